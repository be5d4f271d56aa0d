"""Robot fleets: small ones proven, large ones against their bound, and shifts beside PyVRP."""

import time
from pathlib import Path

import numpy as np
from scipy.spatial.distance import cdist

from planner import solve
from planner.domain.arrays import Floats
from scripts.benchmarks import fleet_inputs
from scripts.benchmarks.measuring import print_header, print_row, with_peak_memory

_DRAWS = 10


def suite_fleets_small(data: Path) -> None:
    """Target: 8 jobs and 3 robots proven best in 2 s."""
    print_header("rules", "goal", f"proven of {_DRAWS}", "with reloads", "median s", "most s", "largest gap")
    for rules in fleet_inputs.SMALL_RULES:
        for goal in ("cost", "finish-time"):
            plans = [solve(fleet_inputs.small(rules, goal, seed), time_limit=2) for seed in range(_DRAWS)]
            proven = sum(plan.status in ("optimal", "infeasible") for plan in plans)
            reloading, seconds = sum(bool(p.figure("reloads")) for p in plans), [p.seconds for p in plans]
            gap = max(plan.gap or 0 for plan in plans)
            print_row(
                rules,
                goal,
                proven,
                reloading,
                f"{np.median(seconds):.2f}",
                f"{max(seconds):.2f}",
                f"{gap:.1%}",
            )


def suite_fleets_large(data: Path) -> None:
    """Targets, finishing soonest: 400 jobs within 3% in 20 s, with a first plan in 0.5 s; 2,000 jobs within
    5% in 30 s and 1 GB. Each run stops at its target."""
    print_header("layout", "jobs", "robots", "finishing time", "gap", "seconds", "first plan, s", "peak MB")
    for jobs, robots, gap, seconds in ((400, 10, 0.03, 20), (2000, 30, 0.05, 30)):
        for layout in fleet_inputs.LARGE_LAYOUTS:
            cells, megabytes = with_peak_memory(_solve_large, layout, jobs, robots, gap, seconds)
            print_row(layout, f"{jobs:,}", robots, *cells, f"{megabytes:,.0f}")


def suite_fleets_shifts(data: Path) -> None:
    """Target: with a longest duration and no reloads, no dearer than PyVRP in the same time."""
    print_header("jobs", "robots", "starts", "time limit, s", "cost", "gap", "PyVRP", "ratio")
    for jobs, robots, starts, seconds in ((60, 6, 1, 2), (200, 12, 3, 4), (1000, 30, 1, 8)):
        random = np.random.default_rng(jobs)
        pickups, drop_offs = random.uniform(0, 1000, (2, jobs, 2))
        homes, limit = random.uniform(0, 1000, (starts, 2)), round(800 * jobs / robots)
        plan = solve(fleet_inputs.shifts(pickups, drop_offs, homes, robots, limit), time_limit=seconds)
        peer = _pyvrp_cost(pickups, drop_offs, homes, robots, limit, seconds)
        ours = f"{plan.cost:,.0f}", f"{plan.gap:.2%}"
        print_row(
            f"{jobs:,}", robots, starts, seconds, *ours, f"{peer:,.0f}", f"{(plan.cost or 0) / peer:.4f}"
        )


def _solve_large(layout: str, jobs: int, robots: int, gap: float, seconds: float) -> tuple[str, ...]:
    scenario = fleet_inputs.large(layout, jobs, robots)
    solve(fleet_inputs.small("no reloads", "cost", 0))  # loads the kernels
    seen, began = [], time.perf_counter()
    plan = solve(scenario, gap=gap, time_limit=seconds, on_plan=lambda _: seen.append(time.perf_counter()))
    first = min([*seen, time.perf_counter()]) - began
    return f"{plan.value:,.0f}", f"{plan.gap:.2%}", f"{plan.seconds:.1f}", f"{first:.2f}"


def _pyvrp_cost(
    pickups: Floats, drop_offs: Floats, homes: Floats, robots: int, limit: int, seconds: float
) -> float:
    """Each job is a client whose service is its loaded run. Lengths are rounded to thousandths."""
    import pyvrp

    begins, ends, starts = np.vstack([homes, pickups]), np.vstack([homes, drop_offs]), len(homes)
    empty, loaded = (
        np.round(1000 * cdist(ends, begins)).astype(np.int64),
        np.linalg.norm(pickups - drop_offs, axis=1),
    )
    np.fill_diagonal(empty, 0)
    service = np.round(1000 * (loaded + 2 * fleet_inputs.SHIFT_HANDLING)).astype(int).tolist()
    problem = pyvrp.ProblemData(
        [pyvrp.Location(x, y) for x, y in begins],
        [pyvrp.Client(starts + job, service_duration=span) for job, span in enumerate(service)],
        [pyvrp.Depot(start) for start in range(starts)],
        [
            pyvrp.VehicleType(
                robots // starts, start_depot=start, end_depot=start, shift_duration=1000 * limit
            )
            for start in range(starts)
        ],
        [empty],
        [empty],
    )
    best = pyvrp.solve(problem, pyvrp.stop.MaxRuntime(seconds), seed=0, display=False).best
    return best.distance() / 1000 + float(loaded.sum()) if best.is_feasible() else np.inf
