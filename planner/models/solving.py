"""The one path from a scenario to a checked plan."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from typing import TypeAlias

from planner.domain.errors import CheckFailed, Infeasible, InputError, Notice
from planner.domain.goal import COST, GOALS
from planner.domain.plan import OPTIMAL_GAP, Plan
from planner.domain.scenario import Scenario
from planner.domain.wording import listing
from planner.engine.error_log import log_error
from planner.engine.run import Draft, Run
from planner.models.catalog import model_named
from planner.models.compiling import get_ready
from planner.models.input_checks import review
from planner.models.model import GENERAL_PROGRAM
from planner.models.rules import unhonoured

DEFAULT_TIME_LIMIT = 30.0
_TOLERANCE = 1e-6
_FELL_BACK = "By a fault of the planner, the method"

Listener: TypeAlias = Callable[[Plan], object]


def solve(
    scenario: Scenario,
    *,
    model: str | None = None,
    method: str = "auto",
    time_limit: float = DEFAULT_TIME_LIMIT,
    gap: float = OPTIMAL_GAP,
    seed: int = 0,
    start: Plan | None = None,
    on_plan: Listener | None = None,
) -> Plan:
    """Solves until the plan is proven within `gap` of the best, or for `time_limit` seconds.

    `start` is an earlier plan to begin from. `on_plan` hears, on another thread, of better plans and bounds.
    Bad input raises InputError; a scenario that cannot be met gives a plan with status 'infeasible'.
    If the method fails its check, the general program takes over, and a notice says so.
    """
    if model is not None:
        scenario = scenario.with_settings(model=model)
    return solve_under(Run(time_limit, gap, seed, start), scenario, method, on_plan)


def solve_under(run: Run, scenario: Scenario, method: str = "auto", on_plan: Listener | None = None) -> Plan:
    """As `solve`, for a caller that keeps `run` in order to cancel it."""
    require_sound_limits(run)
    notices = review(scenario)
    if errors := [notice for notice in notices if notice.severity == "error"]:
        raise InputError(errors)
    model = model_named(scenario.model)
    asked = method
    if method != GENERAL_PROGRAM and (beyond := unhonoured(scenario, model.method(method).honours)):
        if method != "auto":
            raise InputError(f"The method {method} cannot obey {listing(beyond)}. Use the method auto.")
        method = GENERAL_PROGRAM
    if model.method(method).compiled:
        get_ready(model.name)
    if run.start is not None and (run.start.model != model.name or not run.start.found):
        run.start = None
    build, search = model.module("problem").build, model.module(method).solve
    plans = _Plans(scenario, asked, run, tuple(notices))
    try:
        with run.timed():
            problem = build(scenario)
            try:
                return _attempt(partial(search, problem), plans, on_plan)
            except _MethodFailed as failure:
                if method == GENERAL_PROGRAM:
                    raise failure.fault from None
                general = model.module(GENERAL_PROGRAM).solve
                return _fall_back(failure.fault, partial(general, problem), plans, on_plan)
    except Infeasible as cause:
        found = (*cause.problems, *plans.notices)
        none = Plan(model.name, asked, "infeasible", seconds=run.elapsed, goal=run.goal.name)
        return replace(none, notices=found, message=str(cause))


class _MethodFailed(Exception):
    """A method crashed or failed its check, as opposed to refusing its input or a listener's own fault."""

    def __init__(self, fault: Exception) -> None:
        self.fault = fault


@contextmanager
def _blaming_the_method() -> Iterator[None]:
    try:
        yield
    except (InputError, Infeasible, MemoryError):
        raise
    except Exception as fault:
        raise _MethodFailed(fault) from fault


def _attempt(search: Callable[[Run], None], plans: "_Plans", on_plan: Listener | None) -> Plan:
    with _publishing(plans, on_plan), _blaming_the_method():
        try:
            search(plans.run)
        except Infeasible as cause:
            if plans.run.describe is not None or plans.best.found:
                raise CheckFailed(f"The planner found a plan, yet concluded: {cause}") from cause
            raise
    with _blaming_the_method():
        return plans.latest()


def _fall_back(
    fault: Exception, general: Callable[[Run], None], plans: "_Plans", on_plan: Listener | None
) -> Plan:
    """Gives the general program the time that is left. Of the failed method only a checked plan is kept."""
    run, said = plans.run, plans.notices
    run.stop()
    with suppress(Exception):
        plans.latest()
    run.restart()
    fault.add_note("Falling back on the general program.")
    log = log_error(fault)
    what = "failed its check" if isinstance(fault, CheckFailed) else "broke down"
    cause = f"{_FELL_BACK} {plans.best.method} {what}"
    details = f" The details are in {log}." if log else ""
    plans.notices = (Notice(f"{cause}, so the slower general program took over.{details}"), *said)
    try:
        return _attempt(general, plans, on_plan)
    except _MethodFailed as failure:
        raise failure.fault from fault
    except (InputError, MemoryError):
        if not plans.best.found:
            raise fault from None
    run.restart()
    text = f"{cause}, and the general program cannot take this case. The plan is checked, but has no bound."
    plans.notices = (Notice(text + details), *said)
    return plans.latest()


def fallback_notice(plan: Plan) -> str:
    """What the plan says of its method having failed, or ''."""
    return next((notice.message for notice in plan.notices if notice.message.startswith(_FELL_BACK)), "")


def verify(scenario: Scenario, plan: Plan) -> None:
    """Raises CheckFailed unless the plan is feasible, costs and reaches what it says, and keeps its bound."""
    assert plan.cost is not None and plan.value is not None
    checker = model_named(plan.model).module("check")
    cost = checker.check(scenario, plan)
    slack = _TOLERANCE * abs(cost) + 1e-9
    if not abs(cost - plan.cost) <= slack or not abs(cost - sum(plan.cost_parts.values())) <= slack:
        raise CheckFailed(f"The plan claims to cost {plan.cost}, but the check finds {cost}.")
    value = cost if plan.goal == COST.name else checker.value(scenario, plan)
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


def require_sound_limits(run: Run) -> None:
    if not run.time_limit > 0:
        raise InputError(f"The time limit is {run.time_limit:g}. Enter a number of seconds above 0.")
    if not 0 <= run.gap < 1:
        raise InputError(f"The gap is {run.gap:g}. Enter a fraction from 0 to below 1, such as 0.01 for 1%.")
    if run.seed < 0:
        raise InputError(f"The seed is {run.seed}. Enter a whole number, 0 or more.")


class _Plans:
    """Turns the state of a run into checked plans, describing and checking each solution once."""

    def __init__(self, scenario: Scenario, method: str, run: Run, notices: tuple[Notice, ...]) -> None:
        self.run = run
        self._scenario = scenario
        self._describe: Callable[[], Draft] | None = None
        self.notices = notices
        self.best = Plan(scenario.model, method, "no-plan", goal=run.goal.name)
        """The best plan that has passed the check. It outlives a method that fails."""

    def latest(self) -> Plan:
        run, seconds = self.run, self.run.elapsed
        # The bound is read first: it may have been proven only for a plan offered just before it.
        bound, describe = run.bound if run.goal is COST else run.value_bound, run.describe
        if describe is not None and describe is not self._describe:
            checked, self._describe = self._check(describe()), describe
            if not self.best.found or not run.goal.prefers(*_standing(self.best), *_standing(checked)):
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
            tables=draft.tables,
            figures=draft.figures,
            notices=draft.notices,
            goal_value=None if self.run.goal is COST else draft.value,
        )
        verify(self._scenario, plan)
        return plan


def _standing(plan: Plan) -> tuple[float, float]:
    return plan.value or 0.0, plan.cost or 0.0


@contextmanager
def _publishing(plans: _Plans, on_plan: Listener | None) -> Iterator[None]:
    """Passes on news from a thread of its own, spending at most a fifth of the time on it."""
    if on_plan is None:
        yield
        return
    finished, run = threading.Event(), plans.run
    faults: list[Exception] = []

    def publish() -> None:
        told: tuple[float | None, ...] = ()
        pause = 0.05
        while not finished.wait(pause):
            if run.describe is not None and (news := run.standing) != told:
                began, told = time.perf_counter(), news
                try:
                    with _blaming_the_method():
                        plan = plans.latest()
                    on_plan(plan)
                except Exception as fault:
                    faults.append(fault)
                    run.stop()
                    return
                pause = max(0.1, 4 * (time.perf_counter() - began))

    thread = threading.Thread(target=publish, name="publisher")
    thread.start()
    try:
        yield
    finally:
        finished.set()
        thread.join()
        if faults:
            raise faults[0]
