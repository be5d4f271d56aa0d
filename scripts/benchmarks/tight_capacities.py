"""Capacities with little to spare. Each run stops as soon as it meets its target."""

from collections.abc import Callable
from pathlib import Path

import numpy as np

from planner import Plan, Scenario, solve
from planner.engine.run import Run
from planner.models.solving import solve_under
from scripts.benchmarks.capacities import single_source, with_capacities
from scripts.benchmarks.measuring import print_header, print_row, published
from scripts.benchmarks.towns import real_towns


def tight_towns(clients: int, sites: int, opened: int, spare: float, split: str, seed: int = 0) -> Scenario:
    """Real towns, and sites of one size that cost nothing: `opened` of them hold the demand and `spare`."""
    scenario = real_towns(clients, sites, seed).with_settings(split_demand=split, max_sites=opened)
    capacity = np.full(sites, scenario.clients["demand"].sum() * (1 + spare) / opened)
    columns = {"capacity": capacity, "opening_cost": np.zeros(sites)}
    return scenario.with_table(scenario["sites"].with_columns(columns))


def pmedcap(data: Path, instance: str) -> Scenario:
    numbers = np.array((data / "pmedcap" / f"{instance}.txt").read_text().split(), dtype=float)
    (_, medians, capacity), (_, x, y, demand) = numbers[2:5], numbers[5:].reshape(-1, 4).T
    costs = np.floor(np.hypot(x[:, None] - x, y[:, None] - y))
    scenario = with_capacities(costs, np.zeros(len(x)), np.full(len(x), capacity), demand)
    return scenario.with_settings(split_demand="no", max_sites=medians)


def suite_tight_towns(_data: Path) -> None:
    """Three samples of sites for each kind."""
    print_header("towns × sites", "open", "spare capacity", "split", "sample", "target", "proven gap", "time")
    for kind, target in (((3_000, 100, 10, 0.05, "yes"), 0.002), ((500, 500, 8, 0.02, "no"), 0.01)):
        clients, sites, opened, spare, split = kind
        for seed in range(3):
            plan = solve(tight_towns(*kind, seed), time_limit=10, gap=target)
            cells = f"{target:.1%}", f"{plan.gap:.2%}", f"{plan.seconds:.1f} s"
            print_row(f"{clients:,} × {sites:,}", opened, f"{spare:.0%}", split, seed + 1, *cells)


def suite_pmedcap(data: Path) -> None:
    _reach_published(data, "pmedcap", lambda name: pmedcap(data, name))


def suite_yang(data: Path) -> None:
    """The published values; then proofs from scratch, the smallest gap first, until half are proven."""
    plans = _reach_published(data, "yang-sscflp", lambda name: single_source(data / "yang-sscflp" / name))
    print()
    print_header("instance", "cost", "proven gap", "time")
    proven = 0
    for name in sorted(plans, key=lambda name: plans[name].gap or 0.0):
        plan = plans[name]
        if plan.status != "optimal":
            plan = solve(single_source(data / "yang-sscflp" / name), time_limit=60)
        print_row(name, f"{plan.cost:,.0f}", f"{plan.gap:.3%}", f"{plan.seconds:.1f} s")
        proven += plan.status == "optimal"
        if 2 * proven >= len(plans):
            return


def _reach_published(data: Path, instance_set: str, read: Callable[[str], Scenario]) -> dict[str, Plan]:
    print_header("instance", "published", "cost", "proven gap", "time")
    plans = {}
    for row in published(data, instance_set):
        name, value = row["instance"], float(row["value"])
        plan = plans[name] = _solved_down_to(read(name), value)
        print_row(name, f"{value:,.0f}", f"{plan.cost:,.0f}", f"{plan.gap:.3%}", f"{plan.seconds:.1f} s")
    return plans


def _solved_down_to(scenario: Scenario, value: float) -> Plan:
    run = Run(time_limit=20)

    def stop_there() -> None:
        if run.cost <= value * (1 + 1e-9):
            run.stop()

    run.on_news = stop_there
    return solve_under(run, scenario)
