"""Checks what a method reports, and alone decides a plan's status."""

import math
from collections.abc import Callable
from dataclasses import replace

from planner.domain.errors import CheckFailed, Notice, warning
from planner.domain.goal import COST, GOALS
from planner.domain.plan import OPTIMAL_GAP, Plan
from planner.domain.scenario import Scenario
from planner.domain.wording import number
from planner.engine.run import Draft, Run
from planner.geo.resolved import Resolved, resolve
from planner.models.catalog import model_named
from planner.models.siting.located import with_locations
from planner.models.today import as_today, sites_of_today

_TOLERANCE = 1e-6


def verify(scenario: Scenario, plan: Plan) -> None:
    """Raises CheckFailed unless the plan is feasible, costs and reaches what it says, and keeps its bound."""
    _verify(resolve(scenario), plan)
    if today := plan.today:
        if not len(sites_of_today(scenario)) or not today.scenario.same_as(
            as_today(scenario, today.strained)
        ):
            raise CheckFailed("The plan is compared with another network than the one that runs today.")
        if today.plan.found:
            verify(today.scenario, today.plan)


def _verify(resolved: Resolved, plan: Plan) -> None:
    assert plan.cost is not None and plan.value is not None
    checker = model_named(plan.model).module("check")
    if (
        model_named(plan.model).anywhere
        and (built := resolved.scenario.as_built(plan["facilities"])) is not resolved.scenario
    ):
        resolved = Resolved(built)
    cost = checker.check(resolved, plan)
    slack = _TOLERANCE * abs(cost) + 1e-9
    if not abs(cost - plan.cost) <= slack or not abs(cost - sum(plan.cost_parts.values())) <= slack:
        raise CheckFailed(f"The plan claims to cost {plan.cost}, but the check finds {cost}.")
    value = cost if plan.goal == COST.name else checker.value(resolved, plan)
    if not abs(value - plan.value) <= _TOLERANCE * abs(value) + 1e-9:
        raise CheckFailed(f"The plan claims the value {plan.value}, but the check finds {value}.")
    _require_within_bound(plan, plan.bound)
    if plan.status == "optimal" and (plan.gap is None or plan.gap > OPTIMAL_GAP):
        raise CheckFailed("The plan claims to be optimal, but its lower bound does not prove it.")


def _require_within_bound(plan: Plan, bound: float | None) -> None:
    assert plan.value is not None
    goal, slack = GOALS[plan.goal], _TOLERANCE * abs(plan.value) + 1e-9
    if bound is not None and not goal.score(bound) <= goal.score(plan.value) + slack:
        if goal is COST:
            raise CheckFailed(f"The plan costs {plan.cost}, less than its lower bound of {bound}.")
        raise CheckFailed(f"The plan's value of {plan.value} is better than its bound of {bound}.")


class CheckedPlans:
    """Turns the state of a run into checked plans, describing and checking each solution once."""

    def __init__(self, resolved: Resolved, method: str, run: Run, notices: tuple[Notice, ...]) -> None:
        self.run = run
        self._resolved = resolved
        self._describe: Callable[[], Draft] | None = None
        self.notices = notices
        self.best = Plan(resolved.scenario.model, method, "no-plan", goal=run.goal.name)
        """The best plan that has passed the check. It outlives a method that fails."""

    def latest(self) -> Plan:
        run, seconds = self.run, self.run.elapsed
        # The bound is read first: it may have been proven only for a plan offered just before it.
        bound, describe = run.bound if run.goal is COST else run.value_bound, run.describe
        if describe is not None and describe is not self._describe:
            checked, self._describe = self._check(describe()), describe
            if not self.best.found or not run.goal.prefers(*standing(self.best), *standing(checked)):
                self.best = checked
        plan = replace(self.best, seconds=seconds, notices=(*self.notices, *self.best.notices, *run.notices))
        if plan.value is None:
            message = "Stopped before a plan was found. Allow more time, or loosen the tightest limits."
            return replace(plan, message=message)
        _require_within_bound(plan, bound)
        bound = None if bound is None else min(bound, plan.value, key=run.goal.score)
        plan = replace(plan, lower_bound=bound) if run.goal is COST else replace(plan, goal_bound=bound)
        return replace(
            plan,
            notices=(*plan.notices, *_hidden_gap(plan, run)),
            status="optimal" if plan.gap is not None and plan.gap <= OPTIMAL_GAP else "feasible",
            figures=(*plan.figures, *run.figures),
            factor=run.factor,
            guarantee=run.guarantee,
            hints=dict(run.hints),
        )

    def _check(self, draft: Draft) -> Plan:
        plan = replace(
            self.best,
            status="feasible",
            cost=math.fsum(draft.cost_parts.values()),
            cost_parts={part: float(cost) for part, cost in draft.cost_parts.items()},
            tables=with_locations(self._resolved.scenario, draft.tables),
            figures=draft.figures,
            notices=draft.notices,
            goal_value=None if self.run.goal is COST else draft.value,
        )
        _verify(self._resolved, plan)
        return plan


def standing(plan: Plan) -> tuple[float, float]:
    return plan.value or 0.0, plan.cost or 0.0


def _hidden_gap(plan: Plan, run: Run) -> list[Notice]:
    """A warning if the plan counts as proven only because outsized charges swell its cost."""
    if not run.outsized or plan.cost is None or plan.lower_bound is None:
        return []
    excess, rest = plan.cost - plan.lower_bound, plan.cost - run.outsized
    if not max(max(run.gap, OPTIMAL_GAP) * rest, 1e-12 * plan.cost) < excess <= OPTIMAL_GAP * plan.cost:
        return []
    text = (
        f"Very large penalties or opening costs make up {number(run.outsized)} of the cost. The remaining "
        f"{number(rest)} is not proven best: it may be up to {number(min(excess, rest))} too high."
    )
    return [warning(text)]
