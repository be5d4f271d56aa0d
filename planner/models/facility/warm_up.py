"""Calls every kernel of the facility model once."""

from planner.domain.scenario import Scenario
from planner.engine.run import Run
from planner.geo.resolved import resolve
from planner.models.facility import core_warm_up, greedy, primal_dual
from planner.models.facility.anywhere.warm_up import warm_up as warm_up_anywhere
from planner.models.facility.capacitated.generalised_assignment import warm_up as warm_up_tables
from planner.models.facility.capacitated.incumbent import CapacitatedIncumbent
from planner.models.facility.capacitated.instance import listed
from planner.models.facility.capacitated.lagrangian_dual import LagrangianDual
from planner.models.facility.capacitated.primal_heuristic import PrimalHeuristic
from planner.models.facility.goals.warm_up import warm_up as warm_up_goals
from planner.models.facility.problem import build


def warm_up() -> None:
    core_warm_up.warm_up()
    warm_up_anywhere()
    scenario = Scenario.from_tables(
        {"split_demand": "no"},
        sites={"id": ["a", "b"], "x": [0, 9], "y": [0, 0], "capacity": [1, 1], "opening_cost": [1, 1]},
        clients={"id": ["c", "d"], "x": [1, 2], "y": [0, 0]},
    )
    problem, run = build(resolve(scenario)), Run(time_limit=float("inf"))
    warm_up_goals(run.flag)
    for method in (greedy, primal_dual):
        method.solve(problem, Run(time_limit=float("inf")))
    whole = listed(problem, 2, lambda: False)
    dual = LagrangianDual(whole.instance, run.flag)
    dual.begin(whole.allowed, whole.instance.demand, 0.1)
    dual.climb(1, 1.0)
    dual.bounds_if()
    warm_up_tables(run.flag)
    PrimalHeuristic(whole.instance, CapacitatedIncumbent(problem, run), 0).attempt(
        whole.allowed.most, dual.knapsacks.price
    )
