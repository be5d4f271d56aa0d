"""Facility location without capacities, beside plain HiGHS, spopt and FasterPAM."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.spatial.distance import cdist

from planner import Plan, Scenario
from planner.domain.arrays import Floats
from planner.engine.run import Draft, Run
from planner.models.solving import solve, solve_under
from scripts.benchmarks import facility_inputs as inputs
from scripts.benchmarks.measuring import print_header, print_row, published

_PUBLISHED_ROUNDING = 1e-6


@dataclass(eq=False)
class _WatchedRun(Run):
    """Notes when a plan first costs at most `target`, and may stop there."""

    target: float = 0.0
    stops: bool = False
    reached_after: float = math.inf

    def offer(self, cost: float, describe: Callable[[], Draft], charges: Floats | None = None) -> bool:
        kept = super().offer(cost, describe, charges)
        if cost <= self.target and math.isinf(self.reached_after):
            self.reached_after = self.elapsed
            if self.stops:
                self.stop()
        return kept


def _watch(scenario: Scenario, seconds: float, value: float, within: float = 0.0) -> tuple[Plan, str]:
    """The plan, and when it reached the published `value`. With `within`, the run ends that near it."""
    run = _WatchedRun(seconds, target=value * (1 + (within or _PUBLISHED_ROUNDING)), stops=within > 0)
    plan = solve_under(run, scenario)
    return plan, "not reached" if math.isinf(run.reached_after) else f"{run.reached_after:.3f}"


def _above(cost: float | None, value: float) -> str:
    return "no plan" if cost is None else f"{round(cost / value - 1, 6) + 0.0:.4%}"


def _proven(plan: Plan) -> str:
    return f"{plan.seconds:.3f}" if plan.status == "optimal" else f"not in {plan.seconds:.0f}"


def _beside_mip(scenario: Scenario, ours: Plan, seconds: float) -> tuple[str, str]:
    peer = solve(scenario, method="mip", time_limit=seconds)
    finished = peer.status == "optimal"
    return _proven(peer), f"{'' if finished else 'at least '}{peer.seconds / ours.seconds:,.0f}×"


def _faster_pam(costs: Floats, medians: int, value: float) -> tuple[str, str]:
    import kmedoids

    began = time.perf_counter()
    loss = kmedoids.fasterpam(costs, medians, random_state=0).loss
    return _above(loss, value), f"{time.perf_counter() - began:.3f}"


def _spopt_seconds(costs: Floats, medians: int, seconds: float) -> tuple[float, bool]:
    """Building and solving its program in HiGHS, and whether that finished."""
    import pulp
    from spopt.locate import PMedian

    began = time.perf_counter()
    model = PMedian.from_cost_matrix(costs, np.ones(len(costs)), medians)
    model.problem.solve(pulp.HiGHS(msg=False, timeLimit=seconds))
    return time.perf_counter() - began, model.problem.sol_status == pulp.LpSolutionOptimal


def suite_facility_known(data: Path) -> None:
    """Two studies on real places, with known answers."""
    print_header("input", "published", "cost", "status", "seconds", "open")
    for name, build in (("daskin", inputs.daskin), ("spopt-sf", inputs.spopt_sf)):
        value, plan = float(published(data, name)[0]["value"]), solve(build(data))
        opened = "; ".join(plan["facilities"]["site"])
        print_row(name, f"{value:,.1f}", f"{plan.cost:,.1f}", plan.status, f"{plan.seconds:.3f}", opened)


def suite_facility_uncap(data: Path) -> None:
    """Target: all 15 proven; capa to capc 20 times faster than plain HiGHS."""
    _proofs_beside_mip(data, "orlib-uncap", ".txt", peer_seconds=5)


def suite_facility_m(data: Path) -> None:
    """Target: every optimum found in 1 s, and proven 10 times faster than plain HiGHS."""
    _proofs_beside_mip(data, "ufllib-m", "", peer_seconds=2)


def _proofs_beside_mip(data: Path, folder: str, suffix: str, peer_seconds: float) -> None:
    print_header("input", "above optimum", "found, s", "proven, s", "mip, s", "faster")
    for row in published(data, folder):
        scenario = inputs.matrix_scenario(*inputs.orlib_costs(data / folder / (row["instance"] + suffix)))
        plan, found = _watch(scenario, 60, value := float(row["value"]))
        peer = _beside_mip(scenario, plan, peer_seconds)
        print_row(row["instance"], _above(plan.cost, value), found, _proven(plan), *peer)


def suite_facility_pmed(data: Path) -> None:
    """Target: every optimum found in 2 s; 18 of 20 proven in 60 s; 100 times faster than spopt on pmed11."""
    print_header("input", "above optimum", "found, s", "proven, s", "FasterPAM above", "FasterPAM, s")
    beside_spopt = None
    for row in published(data, "orlib-pmed"):
        costs, medians = inputs.pmed_costs(data / "orlib-pmed" / f"{row['instance']}.txt")
        plan, found = _watch(
            inputs.matrix_scenario(costs, max_sites=medians), 60, value := float(row["value"])
        )
        peer = _faster_pam(costs, medians, value)
        print_row(row["instance"], _above(plan.cost, value), found, _proven(plan), *peer)
        if row["instance"] == "pmed11":
            seconds, finished = _spopt_seconds(costs, medians, 10)
            ratio = f"{'' if finished else 'at least '}{seconds / plan.seconds:,.0f}"
            beside_spopt = "pmed11", _proven(plan), f"{seconds:.1f}", f"{ratio}×"
    if beside_spopt:
        print_header("input", "proven, s", "spopt, s", "faster")
        print_row(*beside_spopt)


def suite_facility_koerkel_ghosh(data: Path) -> None:
    """Target: within 0.01% of the listed value in 10 s."""
    print_header("input", "within 0.01%, s", "above listed, at that time")
    for row in published(data, "ufllib-koerkel-ghosh"):
        costs = inputs.koerkel_ghosh_costs(data / "ufllib-koerkel-ghosh" / row["instance"])
        plan, found = _watch(inputs.matrix_scenario(*costs), 10, value := float(row["value"]), within=1e-4)
        print_row(row["instance"], found, _above(plan.cost, value))


def suite_facility_tsplib(data: Path) -> None:
    """Target: within 0.1% of the listed values in 60 s. Rounded distances come from a table, read once."""
    print_header("input", "within 0.1%, s", "above listed, at that time", "FasterPAM above", "FasterPAM, s")
    rows = [row for row in published(data, "tsplib") if row["problem"].startswith("p-median")]
    for name, rounding in dict.fromkeys((row["instance"], row["problem"].split()[2]) for row in rows):
        file, floored = data / "tsplib" / f"{name}.tsp", rounding == "floor-euclid"
        scenario, points = inputs.tsplib_scenario(file, floored), inputs.tsplib_points(file)
        costs = np.floor(cdist(points, points)) if floored else cdist(points, points)
        for row in rows:
            if row["instance"] == name and row["problem"].endswith(rounding):
                medians, value = int(row["problem"].split()[1].removeprefix("p=")), float(row["value"])
                plan, found = _watch(scenario.with_settings(max_sites=medians), 60, value, within=1e-3)
                peer = _faster_pam(costs, medians, value)
                print_row(f"{name}, {medians} sites, {rounding}", found, _above(plan.cost, value), *peer)
