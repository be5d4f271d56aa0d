"""Robot tours: the thesis's rings beside `mip`, large layouts against their bound, and plain routing."""

from pathlib import Path

import numpy as np
from scipy.spatial.distance import cdist

from planner import Plan, Scenario, solve
from planner.domain.arrays import Floats
from scripts.benchmarks import robot_inputs
from scripts.benchmarks.measuring import print_header, print_row, published, with_peak_memory

_RINGS = [(family, limit) for family in "VW" for limit in ("loose", "tight")]


def suite_robot_rings(data: Path) -> None:
    """Targets: 80 stations proven best in 1 s; 1,000 within 0.01% in 30 s."""
    print_header("family", "limit", "stations", "reloads", "cost", "gap", "seconds")
    for stations in (80, 1000):
        for family, limit in _RINGS:
            plan = solve(_ring(family, limit, stations))
            print_row(family, limit, f"{stations:,}", f"{plan.figure('reloads'):.0f}", *_outcome(plan))


def suite_robot_mip(data: Path) -> None:
    """Rings of 20 stations. Target: 100 times faster than `mip`, which gets 10 s."""
    print_header("family", "limit", "auto, s", "mip, s", "faster", "mip's cost ÷ auto's")
    for family, limit in _RINGS:
        scenario = _ring(family, limit, 20)
        plan, peer = solve(scenario), solve(scenario, method="mip", time_limit=10)
        ended = peer.status == "optimal"
        times = f"{plan.seconds:.3f}", f"{'' if ended else 'not in '}{peer.seconds:.1f}"
        faster = f"{'' if ended else 'at least '}{peer.seconds / plan.seconds:,.0f}×"
        print_row(family, limit, *times, faster, f"{(peer.cost or np.inf) / (plan.cost or 0):.4f}")


def suite_robot_layouts(data: Path) -> None:
    """Target: a 2,000-job warehouse within 1% of its bound in 30 s and 1 GB."""
    print_header("layout", "jobs", "reloads", "cost", "gap", "seconds", "seconds to 1%", "peak MB")
    for layout, jobs in (("docks", 2000), ("pairs", 2000), ("streets", 300)):
        cells, megabytes = with_peak_memory(_solve_layout, layout, jobs)
        title = "22,500 junctions, 3 trucks" if layout == "streets" else f"warehouse, {layout}"
        print_row(title, f"{jobs:,}", *cells, f"{megabytes:,.0f}")


def suite_robot_routing(data: Path) -> None:
    """Targets, without reloads: as good as PyVRP in the same time; TSPLIB within 2% in 10 s."""
    print_header("jobs", "time limit, s", "cost", "gap", "seconds", "PyVRP", "ratio")
    for jobs, seconds in ((100, 5), (1000, 10)):
        pickups, drop_offs = np.random.default_rng(jobs).uniform(0, 1000, (2, jobs, 2))
        plan = solve(robot_inputs.open_floor(pickups, drop_offs), time_limit=seconds)
        peer = _pyvrp_cost(pickups, drop_offs, seconds)
        print_row(f"{jobs:,}", seconds, *_outcome(plan), f"{peer:,.0f}", f"{(plan.cost or 0) / peer:.4f}")
    print_header("instance", "length, rounded as in TSPLIB", "optimum", "above it", "seconds")
    for row in published(data, "tsplib"):
        if row["instance"] in ("kroA100", "pr1002") and row["problem"].startswith("tsp"):
            cities = robot_inputs.tsplib_cities(data / "tsplib" / f"{row['instance']}.tsp")
            plan = solve(robot_inputs.open_floor(cities, cities), time_limit=10)
            length, best = np.floor(plan["tours"]["distance"] + 0.5).sum(), float(row["value"])
            print_row(
                row["instance"],
                f"{length:,.0f}",
                f"{best:,.0f}",
                f"{length / best - 1:.2%}",
                f"{plan.seconds:.1f}",
            )


def _outcome(plan: Plan) -> tuple[str, str, str]:
    return (
        f"{plan.cost:,.0f}",
        "proven" if plan.status == "optimal" else f"{plan.gap:.4%}",
        f"{plan.seconds:.2f}",
    )


def _ring(family: str, limit: str, stations: int) -> Scenario:
    """A tight limit allows half the reloads that the best plan has under the loose one."""
    loose = robot_inputs.ring(family, stations)
    return (
        loose
        if limit == "loose"
        else loose.with_settings(max_reloads=(solve(loose).figure("reloads") or 0) // 2)
    )


def _solve_layout(layout: str, jobs: int) -> tuple[str, ...]:
    streets = layout == "streets"
    scenario = robot_inputs.streets(150, jobs, 3) if streets else robot_inputs.warehouse(jobs, layout)
    seen: list[tuple[float | None, float]] = []
    plan = solve(
        scenario, time_limit=10 if streets else 30, on_plan=lambda p: seen.append((p.gap, p.seconds))
    )
    close = [seconds for gap, seconds in [*seen, (plan.gap, plan.seconds)] if gap is not None and gap <= 0.01]
    return f"{plan.figure('reloads'):.0f}", *_outcome(plan), f"{close[0]:.1f}" if close else "never"


def _pyvrp_cost(pickups: Floats, drop_offs: Floats, seconds: float) -> float:
    """Each job is a client of an asymmetric tour, which suits PyVRP far better than shipments of size 1."""
    import pyvrp

    begins, ends = np.vstack([pickups[:1], pickups]), np.vstack([pickups[:1], drop_offs])
    empty = cdist(ends, begins)
    np.fill_diagonal(empty, 0)
    whole = np.round(100 * empty).astype(np.int64)
    problem = pyvrp.ProblemData(
        [pyvrp.Location(x, y) for x, y in begins],
        [pyvrp.Client(location) for location in range(1, len(begins))],
        [pyvrp.Depot(0)],
        [pyvrp.VehicleType(1)],
        [whole],
        [np.zeros_like(whole)],
    )
    best = pyvrp.solve(problem, pyvrp.stop.MaxRuntime(seconds), seed=0, display=False).best
    assert best.is_complete()
    return best.distance() / 100 + float(np.linalg.norm(pickups - drop_offs, axis=1).sum())
