"""Capacities with little to spare."""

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
    """Three samples of sites for each kind. Each run stops as soon as it meets its target."""
    print_header("towns × sites", "open", "spare capacity", "split", "sample", "target", "proven gap", "time")
    for kind, target in (((3_000, 100, 10, 0.05, "yes"), 0.002), ((500, 500, 8, 0.02, "no"), 0.01)):
        clients, sites, opened, spare, split = kind
        for seed in range(3):
            plan = solve(tight_towns(*kind, seed), time_limit=10, gap=target)
            cells = f"{target:.1%}", f"{plan.gap:.2%}", f"{plan.seconds:.1f} s"
            print_row(f"{clients:,} × {sites:,}", opened, f"{spare:.0%}", split, seed + 1, *cells)


def suite_pmedcap(data: Path) -> None:
    """Each run goes on to a proof, for at most 20 s."""
    _reach_and_prove(data, "pmedcap", lambda name: pmedcap(data, name), 20)


def suite_yang(data: Path) -> None:
    """Target: every published value within 20 s, and half of them proven within 60 s."""
    _reach_and_prove(data, "yang-sscflp", lambda name: single_source(data / "yang-sscflp" / name), 60)


def _reach_and_prove(data: Path, instance_set: str, read: Callable[[str], Scenario], seconds: float) -> None:
    print_header("instance", "published", "cost", "reached after", "proven gap", "time")
    for row in published(data, instance_set):
        name, value = row["instance"], float(row["value"])
        plan, reached = _solved_past(read(name), value, seconds)
        print_row(
            name, f"{value:,.0f}", f"{plan.cost:,.0f}", reached, f"{plan.gap:.3%}", f"{plan.seconds:.1f} s"
        )


def _solved_past(scenario: Scenario, value: float, seconds: float) -> tuple[Plan, str]:
    """The plan, and when the search first held one that costs no more than `value`."""
    run, reached = Run(time_limit=seconds), list[str]()

    def note_arrival() -> None:
        if not reached and run.cost <= value * (1 + 1e-9):
            reached.append(f"{run.elapsed:.1f} s")

    run.on_news = note_arrival
    return solve_under(run, scenario), reached[0] if reached else "never"
