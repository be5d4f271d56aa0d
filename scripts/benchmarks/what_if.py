"""Verdicts, live edits and sweeps on 2,000 towns × 500 sites."""

import time
from collections.abc import Callable, Iterator
from pathlib import Path
from statistics import median
from typing import Any, TypeVar

import numpy as np

from planner import Plan, Scenario, solve, sweep
from planner.domain.table import Table
from planner.whatif.post_optimality import verdict
from planner.whatif.scaling import scaled
from scripts.benchmarks.measuring import print_header, print_row
from scripts.benchmarks.towns import real_towns

Result = TypeVar("Result")
_GAP = 0.001
_REPEATS = 7


def suite_live_edits(data: Path) -> None:
    """Medians over seeded edits. Times are whole calls: building the problem and checking the plan count."""
    scenario = real_towns(2000, 500)
    plan = solve(scenario, gap=_GAP)
    timings: dict[str, list[tuple[float, float, float, bool]]] = {}
    for seed in range(_REPEATS):
        for name, edited in _edits(scenario, plan, seed):
            # Each call gets a copy of its own, so that none profits from another's cached distances.
            said, judging = _timed(verdict, scenario, plan, edited.with_settings())
            warm, warm_ms = _timed(solve, edited.with_settings(), gap=_GAP, start=plan)
            cold, cold_ms = _timed(solve, edited.with_settings(), gap=_GAP)
            assert (warm.gap or 0) <= _GAP and (said.lower_bound or 0) <= (cold.cost or 0) * (1 + 1e-9)
            for key in (name, "all"):
                timings.setdefault(key, []).append((judging, warm_ms, cold_ms, said.stands))
    timings["all"] = timings.pop("all")
    print_header(
        "edit",
        "verdict, ms",
        "plan stands",
        "new plan within 0.1%, ms",
        "slowest, ms",
        "cold, ms",
        "times faster",
    )
    for name, rows in timings.items():
        judging, warm_ms, cold_ms = (median(row[k] for row in rows) for k in range(3))
        stands = f"{sum(row[3] for row in rows)} of {len(rows)}"
        times = (f"{ms:.0f}" for ms in (warm_ms, max(row[1] for row in rows), cold_ms))
        print_row(name, f"{judging:.1f}", stands, *times, f"{cold_ms / warm_ms:.1f}")


def suite_sweep(data: Path) -> None:
    scenario, counts = real_towns(2000, 500), range(1, 21)
    solve(scenario, gap=_GAP)
    print_header(
        "1 to 20 sites, to a gap of", "sweep, s", "20 cold solves, s", "share of the time", "worst gap"
    )
    for gap in (_GAP, 1e-6):
        points, sweep_ms = _timed(sweep, scenario, {"max_sites": counts}, gap=gap, time_limit=10)
        cold_ms = sum(
            _timed(solve, scenario.with_settings(max_sites=k), gap=gap, time_limit=10)[1] for k in counts
        )
        worst = max(point.plan.gap or 0 for point in points)
        times = (f"{milliseconds / 1000:.2f}" for milliseconds in (sweep_ms, cold_ms))
        print_row(f"{gap:.4%}", *times, f"{sweep_ms / cold_ms:.2f}", f"{worst:.4%}")


def _timed(function: Callable[..., Result], *arguments: Any, **options: Any) -> tuple[Result, float]:
    began = time.perf_counter()
    return function(*arguments, **options), 1000 * (time.perf_counter() - began)


def _edits(scenario: Scenario, plan: Plan, seed: int) -> Iterator[tuple[str, Scenario]]:
    random, sites, clients = np.random.default_rng(seed), scenario["sites"], scenario.clients
    client, any_site = int(random.integers(len(clients))), int(random.integers(len(sites)))
    site = sites.row_of[random.choice(plan["facilities"]["site"])]

    def near(table: Table, row: int) -> dict[str, object]:
        return {key: table[key][row] + random.uniform(-0.5, 0.5) for key in ("lat", "lon")}

    new_site = {"id": "new", "opening_cost": sites["opening_cost"].mean(), **near(clients, client)}
    new_client = {"id": "new", "demand": clients["demand"].mean(), **near(clients, client)}
    yield "add a site", scenario.with_table(sites.extended(Table.parse("sites", [new_site])))
    yield "remove an open site", scenario.with_table(sites.without([site]))
    yield "add a client", scenario.with_table(clients.extended(Table.parse("clients", [new_client])))
    yield "remove a client", scenario.with_table(clients.without([client]))
    yield "opening cost +20%, open site", scaled(scenario, "sites", "opening_cost", 1.2, [site])
    yield "opening cost −20%, any site", scaled(scenario, "sites", "opening_cost", 0.8, [any_site])
    yield "move a client", scenario.with_values("clients", clients.ids[client], **near(clients, client))
    yield "move an open site", scenario.with_values("sites", sites.ids[site], **near(sites, site))
    yield "double a demand", scaled(scenario, "clients", "demand", 2, [client])
