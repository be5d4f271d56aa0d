"""Facility location without capacities on very many pairs."""

from pathlib import Path

import numpy as np

from planner import Scenario, solve
from scripts.benchmarks.measuring import print_header, print_row, with_peak_memory
from scripts.benchmarks.towns import real_towns

_TOWNS = 100_000
_SCATTER_DEGREES = 0.05


def lone_list(sites: int) -> Scenario:
    """Europe's 15,000 largest towns, each of which may get one of the sites."""
    return Scenario().with_settings(max_sites=sites).with_table(real_towns(15_000, 1).clients)


def around_towns(clients: int) -> Scenario:
    """The world's largest towns, each split into equal clients that lie a few km from it, and 5,000 sites."""
    scenario, random = real_towns(_TOWNS, 5000), np.random.default_rng(0)
    towns, each = scenario.clients, clients // _TOWNS
    lat, lon = (
        towns[axis].repeat(each) + random.normal(0, _SCATTER_DEGREES, clients) for axis in ("lat", "lon")
    )
    scattered = {
        "id": [f"c{k}" for k in range(clients)],
        "lat": lat,
        "lon": lon.clip(-180, 180),
        "demand": towns["demand"].repeat(each) / each,
    }
    return scenario.with_table(Scenario.from_tables(clients=scattered).clients)


def suite_facility_scale(data: Path) -> None:
    """Targets: a lone list to 2% in 2 s and 0.1% in 5 s, in 600 MB; a million clients to 0.1% in 15 times
    the time of 100,000, in 2.5 GB. Each row has a process of its own.
    """
    print_header("clients × sites", "wanted gap", "open", "gap", "seconds", "peak MB", "time ratio")
    for sites in (10, 50):
        scenario = lone_list(sites)
        for gap in (0.02, 0.001):
            _measure("a lone list of 15,000", scenario, gap)
    seconds = _measure(f"{_TOWNS:,} × 5,000", around_towns(_TOWNS), 0.001)
    _measure(f"{10 * _TOWNS:,} × 5,000", around_towns(10 * _TOWNS), 0.001, seconds)


def _measure(name: str, scenario: Scenario, gap: float, before: float | None = None) -> float:
    (seconds, opened, reached), memory = with_peak_memory(_solved, scenario, gap)
    growth = f"{seconds / before:.1f}×" if before else ""
    print_row(name, f"{gap:.1%}", opened, reached, f"{seconds:.2f}", f"{memory:,.0f}", growth)
    return seconds


def _solved(scenario: Scenario, gap: float) -> tuple[float, int, str]:
    plan = solve(scenario, gap=gap, time_limit=30)
    return plan.seconds, len(plan["facilities"]), "none" if plan.gap is None else f"{plan.gap:.3%}"
