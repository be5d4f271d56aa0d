"""New sites anywhere, beside Cooper's method from random starts, which gives no bound."""

import math
import time
from pathlib import Path

import numpy as np
from scipy.spatial.distance import cdist

from planner import Plan, Scenario
from planner.domain.arrays import Floats
from planner.engine.run import Run
from planner.models.compiling import get_ready
from planner.models.solving import solve_under
from scripts.benchmarks.measuring import print_header, print_row, published, with_peak_memory
from scripts.benchmarks.towns import real_towns

_SECONDS, _WITHIN, _GAP = 10.0, 1e-4, 0.02


def suite_weber(data: Path) -> None:
    """Each run ends once it is within 0.01% of the published value with a gap under 2%, or after 10 s."""
    print_header(
        "p654, sites", "above published", "proven gap", "seconds", "Cooper in that time, 1 s at least"
    )
    for row in published(data, "weber"):
        x, y, weight = np.loadtxt(data / "weber" / f"{row['instance']}.txt").T
        count, value = int(row["problem"].rpartition("=")[2]), float(row["value"])
        clients = {"id": list(map(str, range(len(x)))), "x": x, "y": y, "demand": weight}
        scenario = Scenario.from_tables({"candidates": "anywhere", "max_sites": count}, clients=clients)
        plan = _solve_until(scenario, value * (1 + _WITHIN))
        peer = _cooper(np.column_stack([x, y]), weight, count, max(1.0, plan.seconds))
        above = (plan.cost or math.inf) / value - 1
        print_row(
            count,
            f"{round(above, 6) + 0.0:.4%}",
            f"{plan.gap:.3%}",
            f"{plan.seconds:.2f}",
            f"{peer / value - 1:.2%}",
        )


def suite_anywhere_towns(_data: Path) -> None:
    """The world's 100,000 largest towns and 10 sites, until the gap is under 2%, or for 10 s."""
    print_header("first checked plan, s", "its cost above the last", "proven gap", "seconds", "peak MB")
    (first_seconds, above, gap, seconds), memory = with_peak_memory(_many_towns)
    print_row(f"{first_seconds:.2f}", f"{above:.2%}", f"{gap:.2%}", f"{seconds:.1f}", f"{memory:,.0f}")


def _many_towns() -> tuple[float, float, float | None, float]:
    towns = Scenario().with_table(real_towns(100_000, 1).clients)
    scenario, heard = towns.with_settings(candidates="anywhere", max_sites=10), []
    get_ready(scenario.model)
    began = time.perf_counter()
    plan = solve_under(
        Run(_SECONDS, _GAP),
        scenario,
        on_plan=lambda new: heard.append((time.perf_counter() - began, new.cost)),
    )
    seconds, cost = heard[0] if heard else (time.perf_counter() - began, plan.cost)
    return seconds, (cost or math.inf) / (plan.cost or 1.0) - 1, plan.gap, plan.seconds


def _solve_until(scenario: Scenario, target: float) -> Plan:
    run = Run(_SECONDS)

    def judge(plan: Plan) -> None:
        if plan.cost is not None and plan.cost <= target and plan.gap is not None and plan.gap < _GAP:
            run.stop()

    return solve_under(run, scenario, on_plan=judge)


def _cooper(points: Floats, weight: Floats, count: int, seconds: float) -> float:
    """The best cost of location-allocation from random clients, as centre-of-gravity tools run it."""
    random, best, end = np.random.default_rng(0), math.inf, time.perf_counter() + seconds
    while time.perf_counter() < end:
        sites, cost = points[random.choice(len(points), count, replace=False)] + 1e-3, math.inf
        while True:
            lengths = cdist(points, sites)
            own, away = lengths.argmin(axis=1), lengths.min(axis=1)
            before, cost = cost, float(weight @ away)
            if cost > before * (1 - 1e-7):
                break
            pull = weight / np.maximum(away, 1e-9)
            total = np.bincount(own, pull, count)
            moved = np.column_stack([np.bincount(own, pull * axis, count) for axis in points.T])
            sites[total > 0] = moved[total > 0] / total[total > 0, None]
        best = min(best, cost)
    return best
