"""The fault-tolerant model on real towns with 1 to 3 connections, beside the plain integer program."""

from pathlib import Path

import numpy as np

from planner import Scenario, solve
from scripts.benchmarks.measuring import print_header, print_row, with_peak_memory
from scripts.benchmarks.towns import real_towns

_MIP_SECONDS = 90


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


def towns_with_backups(clients: int, sites: int) -> Scenario:
    scenario, connections = real_towns(clients, sites), np.random.default_rng(0).integers(1, 4, clients)
    scenario = scenario.with_table(scenario.clients.with_columns({"connections": connections}))
    return scenario.with_settings(model="fault-tolerant")


def _solved(scenario: Scenario, method: str, gap: float) -> tuple[float, float, float]:
    plan = solve(scenario, method=method, gap=gap, time_limit=_MIP_SECONDS if method == "mip" else 30)
    return plan.cost or np.inf, 1.0 if plan.gap is None else plan.gap, plan.seconds
