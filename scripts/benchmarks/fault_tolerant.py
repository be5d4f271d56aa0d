"""The fault-tolerant model on real towns with 1 to 3 connections, beside the plain integer program."""

from pathlib import Path

import numpy as np

from planner import Scenario, solve
from planner.models.switching import switched
from scripts.benchmarks.capacities import capacitated_towns
from scripts.benchmarks.measuring import print_header, print_row, with_peak_memory
from scripts.benchmarks.towns import real_towns

_MIP_SECONDS = 10


def suite_fault_tolerant(data: Path) -> None:
    print_header(
        "towns × sites", "method", "wanted gap", "gap", "cost", "seconds", "peak MB", "times auto's time"
    )
    for clients, sites, gap, methods in (
        (2000, 500, 0.001, ("auto", "mip")),
        (20_000, 1000, 0.005, ("auto",)),
        (20_000, 1000, 1e-6, ("auto",)),
    ):
        scenario, times = towns_with_backups(clients, sites), []
        for method in methods:
            (cost, reached, seconds), memory = with_peak_memory(_solved, scenario, method, gap)
            times.append(seconds)
            ratio = f"{'' if reached <= gap else 'over '}{seconds / times[0]:.0f}" if method == "mip" else ""
            figures = f"{gap:.4%}", f"{reached:.4%}", f"{cost:,.0f}", f"{seconds:.2f}", f"{memory:.0f}"
            print_row(f"{clients:,} × {sites:,}", method, *figures, ratio)


def suite_backups(_data: Path) -> None:
    """One backup each and a 5% failure chance. Target: a 0.2% gap 20 times faster than `mip`."""
    print_header("towns × sites", "capacities", "method", "gap", "cost", "seconds", "times auto's time")
    for scenario, capacities, methods in (
        (real_towns(2000, 200), "none", ("auto", "mip")),
        (capacitated_towns(2000, 200, "no"), "yes", ("auto",)),
    ):
        scenario, times = switched(scenario.with_settings(split_demand=None), "fault-tolerant"), []
        for method in methods:
            plan = solve(scenario, method=method, gap=0.002, time_limit=10)
            times.append(plan.seconds)
            gap = 1.0 if plan.gap is None else plan.gap
            ratio = f"{'over ' * (gap > 0.002)}{plan.seconds / times[0]:.0f}" * (method == "mip")
            cost = f"{plan.cost or np.inf:,.0f}"
            print_row("2,000 × 200", capacities, method, f"{gap:.2%}", cost, f"{plan.seconds:.2f}", ratio)


def towns_with_backups(clients: int, sites: int) -> Scenario:
    scenario, connections = real_towns(clients, sites), np.random.default_rng(0).integers(1, 4, clients)
    scenario = scenario.with_table(scenario.clients.with_columns({"connections": connections}))
    return scenario.with_settings(model="fault-tolerant")


def _solved(scenario: Scenario, method: str, gap: float) -> tuple[float, float, float]:
    plan = solve(scenario, method=method, gap=gap, time_limit=_MIP_SECONDS if method == "mip" else 30)
    return plan.cost or np.inf, 1.0 if plan.gap is None else plan.gap, plan.seconds
