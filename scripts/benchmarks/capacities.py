"""Facility location with capacities, beside the plain program in HiGHS; and the papers' methods."""

import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from planner import Plan, Scenario, solve
from planner.domain.arrays import Floats
from scripts.benchmarks.facility_inputs import matrix_scenario, orlib_costs
from scripts.benchmarks.measuring import print_header, print_row, published, with_peak_memory
from scripts.benchmarks.towns import real_towns


def orlib_capacitated(data: Path, instance: str) -> Scenario:
    """`capa_8000` is the file capa with a capacity of 8000 at every site."""
    name, _, given = instance.partition("_")
    file = next(path for kind in ("cap", "uncap") for path in (data / f"orlib-{kind}").glob(f"{name}.*"))
    costs, opening = orlib_costs(file)
    tokens, sites = file.read_text().split(), len(opening)
    capacity = np.array([given] * sites if given else tokens[2 : 2 + 2 * sites : 2], dtype=float)
    return with_capacities(
        costs, opening, capacity, np.array(tokens[2 + 2 * sites :: sites + 1], dtype=float)
    )


def single_source(file: Path) -> Scenario:
    """An instance of Holmberg's or of Yang's."""
    numbers = np.array(file.read_text().replace("\0", " ").split(), dtype=float)
    sites, clients = int(numbers[0]), int(numbers[1])
    _, pairs, demand, costs, _ = np.split(numbers, np.cumsum([2, 2 * sites, clients, sites * clients]))
    scenario = with_capacities(costs.reshape(sites, clients).T, pairs[1::2], pairs[::2], demand)
    return scenario.with_settings(split_demand="no")


def capacitated_towns(clients: int, sites: int, split: str = "yes", modular: bool = False) -> Scenario:
    """Real towns where a site holds, give or take half, the mean load of those worth opening, or more
    if the largest town needs that. Modular sites have a third of the capacity and cost, any number of times.
    """
    scenario = real_towns(clients, sites).with_settings(split_demand=split)
    demand, table, parts = scenario.clients["demand"], scenario["sites"], 3 if modular else 1
    usual = max(demand.sum() / (0.08 * sites), 0 if split == "yes" else demand.max())
    columns = {
        "capacity": np.round(usual * np.random.default_rng(1).uniform(0.5, 1.5, sites) / parts),
        "opening_cost": table["opening_cost"] / parts,
        "max_facilities": np.full(sites, np.inf if modular else 1.0),
    }
    return scenario.with_table(table.with_columns(columns))


def suite_orlib_cap(data: Path) -> None:
    """Split demand. Those of up to 50 sites share a row; on the others `mip` gets 2 s."""
    print_header("instance", "above the optimum", "proven gap", "auto", "mip", "mip above the optimum")
    small = []
    for row in published(data, "orlib-cap"):
        scenario, optimum = orlib_capacitated(data, row["instance"]), float(row["value"])
        if len(scenario["sites"]) <= 50:
            small.append(
                (optimum, solve(scenario, time_limit=10), solve(scenario, method="mip", time_limit=10))
            )
        else:
            peer = solve(scenario, method="mip", time_limit=2)
            _compare(row["instance"], [(optimum, solve(scenario, time_limit=60), peer)])
    _compare(f"cap41 to cap134, all {len(small)}", small)


def suite_holmberg(data: Path) -> None:
    """Unsplit demand."""
    print_header("instance", "above the optimum", "proven gap", "auto", "mip", "mip above the optimum")
    for row in published(data, "holmberg-sscflp"):
        scenario = single_source(data / "holmberg-sscflp" / row["instance"])
        plans = solve(scenario, time_limit=10), solve(scenario, method="mip", time_limit=5)
        _compare(row["instance"], [(float(row["value"]), *plans)])


def suite_capacitated_towns(_data: Path) -> None:
    """Spare capacity is what lies beyond the demand: at all sites, and at those that a plan opens."""
    results = "first plan", "time", "proven gap", "open sites", "spare at all sites", "spare at open sites"
    print_header("towns × sites", "kind", "method", *results, "peak memory")
    for clients, sites, kind, method, seconds in _town_runs():
        (first, *outcome), memory = with_peak_memory(_solve_towns, clients, sites, kind, method, seconds)
        print_row(f"{clients:,} × {sites:,}", kind, method, first, *outcome, f"{memory:,.0f} MB")


def suite_facility_methods(_data: Path) -> None:
    """The papers' methods without capacities, against the bound that `auto` proves."""
    print_header("towns × sites", "method", "time", "above auto's bound", "own proven gap", "factor")
    for clients, sites in ((2_000, 500), (20_000, 1_000)):
        scenario = real_towns(clients, sites)
        bound = solve(scenario, time_limit=10, gap=1e-3).lower_bound or 0.0
        for method in ("primal-dual", "greedy"):
            plan = solve(scenario, method=method)
            cells = f"{plan.seconds:.2f} s", _above(bound, plan), f"{plan.gap:.1%}", f"{plan.factor:g}"
            print_row(f"{clients:,} × {sites:,}", method, *cells)


def _town_runs() -> Iterator[tuple[int, int, str, str, float]]:
    for kind in ("split", "unsplit", "modular"):
        yield 2_000, 500, kind, "auto", 10
    yield 2_000, 500, "split", "mip", 10
    yield 20_000, 1_000, "split", "auto", 10
    yield 100_000, 2_000, "split", "auto", 10


def _solve_towns(clients: int, sites: int, kind: str, method: str, seconds: float) -> tuple[str, ...]:
    scenario = capacitated_towns(clients, sites, "no" if kind == "unsplit" else "yes", kind == "modular")
    solve(capacitated_towns(20, 13), time_limit=1)
    began, arrivals = time.perf_counter(), []
    plan = solve(
        scenario, method=method, time_limit=seconds, on_plan=lambda _: arrivals.append(time.perf_counter())
    )
    table, demand = scenario["sites"], scenario.clients["demand"].sum()
    room = (table["capacity"] * table["max_facilities"]).sum()
    offered = "unlimited" if np.isinf(room) else f"{room / demand - 1:,.0%}"
    if not plan.found:
        return "none", f"{plan.seconds:.1f} s", "", "", offered, ""
    first = arrivals[0] - began if arrivals else plan.seconds
    capacity, built = dict(zip(table["id"], table["capacity"], strict=True)), plan["facilities"]
    opened = sum(capacity[site] * count for site, count in zip(built["site"], built["count"], strict=True))
    cells = f"{plan.gap:.2%}", f"{plan.figure('open_sites'):g}", offered, f"{opened / demand - 1:.1%}"
    return f"{first:.2f} s", f"{plan.seconds:.1f} s", *cells


def with_capacities(costs: Floats, opening: Floats, capacity: Floats, demand: Floats) -> Scenario:
    """`costs` are for each client's whole demand."""
    scenario = matrix_scenario(costs / demand[:, None], opening)
    return scenario.with_table(
        scenario["sites"].with_columns({"capacity": capacity}),
        scenario.clients.with_columns({"demand": demand}),
    )


def _above(optimum: float, plan: Plan) -> str:
    return "no plan" if plan.cost is None else f"{abs(plan.cost / optimum - 1):.3%}"


def _compare(name: str, runs: list[tuple[float, Plan, Plan]]) -> None:
    """The worst gaps, and the times added up."""
    optimum, plan, _ = max(runs, key=lambda run: abs((run[1].cost or np.inf) / run[0] - 1))
    peer_optimum, _, peer = max(runs, key=lambda run: (run[2].cost or np.inf) / run[0])
    seconds, peer_seconds = sum(run[1].seconds for run in runs), sum(run[2].seconds for run in runs)
    capped = "" if all(run[2].status == "optimal" for run in runs) else "over "
    gap = max(run[1].gap or 0.0 for run in runs)
    cells = f"{gap:.3%}", f"{seconds:.2f} s", f"{capped}{peer_seconds:.2f} s"
    print_row(name, _above(optimum, plan), *cells, _above(peer_optimum, peer))
