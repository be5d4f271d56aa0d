"""Coverage and the shortest worst trip, beside spopt and sparse programs in HiGHS."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import block_array, csr_array, eye_array

from planner import Plan, Scenario
from planner.domain.arrays import Floats
from planner.engine.run import Draft, Run
from planner.geo.resolved import resolve
from planner.models.solving import solve, solve_under
from scripts.benchmarks import goal_inputs as inputs
from scripts.benchmarks.facility_inputs import spopt_sf
from scripts.benchmarks.measuring import print_header, print_row, published


@dataclass(eq=False)
class _RunToTarget(Run):
    """Stops once the value is as good as `target`, with a gap under `wanted_gap`."""

    target: float = 0.0
    wanted_gap: float = 0.0
    met_after: float | None = None

    def offer_value(self, value: float, cost: float, describe: Callable[[], Draft]) -> bool:
        kept = super().offer_value(value, cost, describe)
        self._stop_if_met()
        return kept

    def bound_value(self, bound: float) -> None:
        super().bound_value(bound)
        self._stop_if_met()

    def _stop_if_met(self) -> None:
        value, bound, goal = self.value, self.value_bound, self.goal
        if value is None or bound is None or self.met_after is not None:
            return
        if goal.score(value) <= goal.score(self.target) and goal.gap(value, bound) < self.wanted_gap:
            self.met_after = self.elapsed
            self.stop()


def _to_target(scenario: Scenario, value: float, worse: float, gap: float, seconds: float) -> tuple[str, ...]:
    """`worse` is negative where more is better."""
    run = _RunToTarget(seconds, target=value * (1 + worse), wanted_gap=gap)
    plan = solve_under(run, scenario)
    met = f"not in {seconds:g}" if run.met_after is None else f"{run.met_after:.2f}"
    return _off(plan.value, value), f"{plan.gap:.2%}", met


def _off(found: float | None, value: float) -> str:
    return "no plan" if found is None else f"{found / value - 1:+.3%}"


def _distances(scenario: Scenario) -> Floats:
    return resolve(scenario).distances.block(
        np.arange(len(scenario.candidates)), np.arange(len(scenario.clients))
    )


def _sparse_max_cover(scenario: Scenario, seconds: float) -> tuple[float | None, str]:
    """Church and ReVelle's program on the pairs within the radius: its value and gap."""
    near, demand = (
        csr_array(_distances(scenario) <= scenario.settings.number("service_distance")),
        scenario.clients["demand"],
    )
    clients, sites = near.shape
    rows = block_array([[-1.0 * near, eye_array(clients)], [np.ones((1, sites)), None]])
    found = milp(
        np.append(np.zeros(sites), -demand),
        integrality=np.arange(sites + clients) < sites,
        bounds=Bounds(0, 1),
        constraints=LinearConstraint(rows, ub=np.append(np.zeros(clients), scenario.settings["max_sites"])),
        options={"time_limit": seconds},
    )
    if found.x is None or not found.fun:
        return None, "none"
    return -found.fun, f"{1 - found.fun / found.mip_dual_bound:.2%}"


def _bisected_set_cover(distances: Floats, most: int, seconds: float) -> tuple[float, float, float]:
    """Bisection over the distances with a set cover at each (Daskin 1995): its radius, bound and seconds."""
    began, radii = time.perf_counter(), np.unique(distances)
    low, high = 0, int(np.searchsorted(radii, distances.max(axis=0).min()))
    while low < high and (left := seconds - (time.perf_counter() - began)) > 0:
        middle = (low + high) // 2
        found = milp(
            np.ones(distances.shape[1]),
            integrality=1,
            bounds=Bounds(0, 1),
            constraints=LinearConstraint(csr_array(1.0 * (distances <= radii[middle])), lb=1),
            options={"time_limit": left},
        )
        if found.x is not None and found.fun < most + 0.5:
            high = middle
        elif found.status == 2 or (found.x is not None and found.mip_dual_bound > most + 1e-6):
            low = middle + 1
    return radii[high], radii[low], time.perf_counter() - began


def _spopt_p_centre(distances: Floats, most: int, seconds: float) -> tuple[float, bool]:
    """Building and solving its program in HiGHS, and whether that finished."""
    import pulp
    from spopt.locate import PCenter

    began = time.perf_counter()
    model = PCenter.from_cost_matrix(distances, most)
    model.problem.solve(pulp.HiGHS(msg=False, timeLimit=seconds))
    return time.perf_counter() - began, model.problem.sol_status == pulp.LpSolutionOptimal


def _seconds(plan: Plan) -> str:
    return f"{plan.seconds:.3f}" if plan.status == "optimal" else f"not in {plan.seconds:.0f}"


def suite_goals_known(data: Path) -> None:
    """The three goals on San Francisco's roads."""
    print_header("problem", "published", "value", "proven, s")
    goals: tuple[dict[str, object], ...] = (
        {"goal": "fewest-sites", "service_distance": 5000, "max_sites": None},
        {"goal": "coverage", "service_distance": 5000},
        {"goal": "longest-distance"},
    )
    for row, settings in zip(published(data, "spopt-sf-cover"), goals, strict=True):
        plan = solve(spopt_sf(data).with_settings(**settings))
        print_row(row["problem"], row["value"], f"{plan.value:.4f}", _seconds(plan))


def suite_goals_max_cover(data: Path) -> None:
    """Target: within 0.05% of the published value, with a proven gap under 1%, in 10 s."""
    print_header("input", "problem", "off published", "gap", "met, s")
    for row in published(data, "max-cover"):
        cells = _to_target(inputs.max_cover(data, row), float(row["value"]), -0.0005, 0.01, 10)
        print_row(row["instance"], row["problem"], *cells)


def suite_goals_pmed(data: Path) -> None:
    """Target: all proven. The time includes the closing search for a cheaper plan."""
    print_header("input", "off optimum", "proven, s")
    for row in published(data, "p-centre"):
        if row["instance"].startswith("pmed"):
            plan = solve(inputs.p_centre(data, row))
            print_row(row["instance"], _off(plan.value, float(row["value"])), _seconds(plan))


def suite_goals_p_centre(data: Path) -> None:
    """u1060, and every third row of pcb3038. Target: within 0.5%, with a proven gap under 2%, in 30 s."""
    _centres(data, _rows_of(data, "u1060") + _rows_of(data, "pcb3038")[::3])


def suite_goals_p_centre_rest(data: Path) -> None:
    """The other rows of pcb3038, with the same target."""
    _centres(data, [row for k, row in enumerate(_rows_of(data, "pcb3038")) if k % 3])


def _rows_of(data: Path, instance: str) -> list[dict[str, str]]:
    return [row for row in published(data, "p-centre") if row["instance"] == instance]


def _centres(data: Path, rows: list[dict[str, str]]) -> None:
    print_header("input", "problem", "off published", "gap", "met, s")
    for row in rows:
        cells = _to_target(inputs.p_centre(data, row), float(row["value"]), 0.005, 0.02, 30)
        print_row(row["instance"], row["problem"], *cells)


def suite_goals_peers(data: Path) -> None:
    """Target: 50 times faster than spopt on pmed. It is stopped at 60 times our time, or after 10 s."""
    centres = published(data, "p-centre")
    print_header("input", "proven, s", "spopt, s", "faster", "set covers in HiGHS, s", "faster")
    for row in (centres[0], centres[2], centres[4]):
        plan = solve(scenario := inputs.p_centre(data, row))
        distances, most = _distances(scenario), int(scenario.settings["max_sites"])
        seconds, finished = _spopt_p_centre(distances, most, min(10, 60 * plan.seconds))
        spopt = f"{'' if finished else 'not in '}{seconds:.1f}"
        faster = f"{'' if finished else 'at least '}{seconds / plan.seconds:.0f}×"
        radius, bound, seconds = _bisected_set_cover(distances, most, 10)
        sparse = seconds if radius == bound else math.inf
        print_row(
            row["instance"], _seconds(plan), spopt, faster, f"{sparse:.2f}", f"{sparse / plan.seconds:.1f}×"
        )
    print()
    print_header("input", "problem", "HiGHS in 10 s, off published", "gap")
    row = published(data, "max-cover")[2]
    found, gap = _sparse_max_cover(inputs.max_cover(data, row), 10)
    print_row(row["instance"], row["problem"], _off(found, float(row["value"])), gap)
    scenario = inputs.p_centre(data, row := centres[23])
    radius, bound, _ = _bisected_set_cover(_distances(scenario), int(scenario.settings["max_sites"]), 10)
    print_row(row["instance"], row["problem"], _off(radius, float(row["value"])), f"{1 - bound / radius:.2%}")
