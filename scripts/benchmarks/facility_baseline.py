"""Facility location beside the strongest open programs that we could run."""

import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from planner import Scenario, solve
from planner.domain.arrays import Floats
from planner.geo.resolved import resolve
from planner.models.compiling import get_ready
from scripts.benchmarks.facility_peers import Benders, NearestSites, solved
from scripts.benchmarks.measuring import print_header, print_row, with_peak_memory
from scripts.benchmarks.towns import real_towns

_GAP = 1e-4
_SECONDS = 8
_MIP_PAIRS = 200_000


def suite_facility_baseline(_data: Path) -> None:
    """Seconds to a proven gap of 0.01% on real towns, beside Benders cuts and a sparse program in HiGHS."""
    get_ready("facility")
    solve(real_towns(300, 60), gap=_GAP)
    print_header("towns × sites", "open", "auto, s", "Benders, s", "sparse, s", "mip, s", "best peer ÷ auto")
    for title, scenario in _inputs():
        began = time.perf_counter()
        plan = solve(scenario, gap=_GAP, time_limit=_SECONDS)
        ours = time.perf_counter() - began, plan.gap is not None and plan.gap <= _GAP
        costs, opening = cost_arrays(scenario)
        most, peers = int(min(scenario.settings["max_sites"] or np.inf, len(opening))), []
        for kind in (Benders, NearestSites):
            (cost, bound, seconds), _ = with_peak_memory(solved, kind, costs, opening, most, _GAP, _SECONDS)
            assert max(bound, plan.lower_bound or 0) <= min(cost, plan.cost or 0) * (1 + 1e-6), (
                "they disagree"
            )
            peers.append((seconds, bound >= cost * (1 - _GAP)))
        if costs.size <= _MIP_PAIRS:
            plain = solve(scenario, method="mip", gap=_GAP, time_limit=_SECONDS)
            peers.append((plain.seconds, plain.gap is not None and plain.gap <= _GAP))
        seconds, ended = min(peers)
        ratio = f"{'' if ended else 'over '}{seconds / ours[0]:,.1f}×" if ours[1] else "auto did not end"
        times = [f"{taken:.3f}" if proven else f"not in {taken:.0f}" for taken, proven in (ours, *peers)]
        print_row(title, len(plan["facilities"]), *[*times, "not run"][:4], ratio)


def cost_arrays(scenario: Scenario) -> tuple[Floats, Floats]:
    """The cost of serving each client, a row, from each site; and the opening costs."""
    sites, clients = scenario["sites"], scenario.clients
    distances = resolve(scenario).distances.block(np.arange(len(sites)), np.arange(len(clients)))
    return distances * clients["demand"][:, None], np.array(sites["opening_cost"])


def _inputs() -> Iterator[tuple[str, Scenario]]:
    yield "1,000 × 200", real_towns(1000, 200)
    yield "2,000 × 500", real_towns(2000, 500)
    free = real_towns(2000, 200).with_settings(max_sites=10)
    sites = free["sites"].with_columns({"opening_cost": np.zeros(200)})
    yield "2,000 × 200, the best 10", free.with_table(sites)
    yield "5,000 × 1,000", real_towns(5000, 1000)
