"""What a solve takes from an earlier plan, which may belong to the scenario as it was before an edit."""

import numpy as np

from planner.domain.arrays import Bools, Floats, Texts
from planner.domain.plan import Plan
from planner.domain.table import Table
from planner.engine.run import Run
from planner.models.network.arrays import Problem
from planner.models.network.instance import Instance


def earlier_open_set(problem: Problem, plan: Plan) -> Bools:
    plants = problem.scenario["plants"].rows_of(plan["production"].raw("plant"))
    sites = problem.scenario.candidates.rows_of(plan["facilities"].raw("site"))
    return np.isin(np.arange(problem.places), np.append(plants, problem.plants + sites[sites >= 0]))


def leave_order_multipliers(problem: Problem, run: Run, multipliers: Floats, hint: str = "duals") -> None:
    """`multipliers` are what a unit of each order is worth."""
    run.hints[hint] = Table(hint, _order_names(problem) | {"value": multipliers})


def earlier_order_multipliers(problem: Problem, plan: Plan, hint: str = "duals") -> Floats:
    """NaN for an order that is new."""
    return _looked_up(plan.hints.get(hint), _order_names(problem))


def leave_multipliers(instance: Instance, run: Run, multipliers: Floats) -> None:
    orders = len(instance.problem.orders)
    leave_order_multipliers(instance.problem, run, multipliers[:orders], "margins")
    run.hints["tolls"] = Table("tolls", _limit_names(instance) | {"value": multipliers[orders:]})


def earlier_multipliers(instance: Instance, plan: Plan) -> Floats:
    """NaN for a row that is new."""
    tolls = _looked_up(plan.hints.get("tolls"), _limit_names(instance))
    return np.append(earlier_order_multipliers(instance.problem, plan, "margins"), tolls)


def _order_names(problem: Problem) -> dict[str, Texts]:
    orders = problem.orders
    product = problem.products[orders.lines.product[orders.first[:-1]]]
    return {"client": problem.scenario.clients.ids[orders.client], "product": product}


def _limit_names(instance: Instance) -> dict[str, Texts]:
    problem, net = instance.problem, instance.upstream
    ids = np.append("plant " + problem.scenario["plants"].ids, "site " + problem.scenario.candidates.ids)
    kind = np.where(
        net.limit_sign > 0, np.append("of " + problem.products, "all")[net.limit_product], "least"
    )
    return {"place": np.append(ids[net.limit_place], ""), "limit": np.append(kind, "service share")}


def _looked_up(hint: Table | None, names: dict[str, Texts]) -> Floats:
    keys = [cells.tolist() for cells in names.values()]
    if hint is None:
        return np.full(len(keys[0]), np.nan)
    known = [hint.raw(name).tolist() for name in names]
    if known == keys:
        return np.array(hint.raw("value"))
    value = dict(zip(zip(*known, strict=True), hint.raw("value").tolist(), strict=True))
    return np.array([value.get(key, np.nan) for key in zip(*keys, strict=True)])
