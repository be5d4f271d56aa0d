"""The one path from a scenario to a checked plan."""

from dataclasses import replace
from functools import partial

from planner.domain.errors import Infeasible, InputError
from planner.domain.goal import GOALS
from planner.domain.plan import OPTIMAL_GAP, Plan, Today
from planner.domain.scenario import Scenario
from planner.domain.wording import listing
from planner.engine.run import Run
from planner.geo.resolved import resolve
from planner.models.catalog import model_named
from planner.models.checked_plans import CheckedPlans
from planner.models.compiling import get_ready, kernels_for
from planner.models.fallback import Listener, search_with_fallback
from planner.models.input_checks import review
from planner.models.model import GENERAL_PROGRAM, Model
from planner.models.rules import unhonoured
from planner.models.today import as_today, sites_of_today

DEFAULT_TIME_LIMIT = 30.0
_TODAYS_SHARE = 0.25
"""Of the time limit, the most that costing today's network takes."""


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
    resolved, notices = resolve(scenario), review(scenario)
    if errors := [notice for notice in notices if notice.severity == "error"]:
        raise InputError(errors)
    model = model_named(scenario.model)
    asked, run.goal = method, GOALS[scenario.settings.text("goal")]
    anywhere = model.anywhere and scenario.settings["candidates"] == "anywhere"
    if anywhere and model.method(method).name != "auto":
        raise InputError(f"The method {method} cannot put new sites anywhere. Use the method auto.")
    if (
        not anywhere
        and method != GENERAL_PROGRAM
        and (beyond := unhonoured(scenario, model.method(method).honours))
    ):
        if method != "auto":
            raise InputError(f"The method {method} cannot obey {listing(beyond)}. Use the method auto.")
        method = GENERAL_PROGRAM
    get_ready(kernels_for(scenario, method))
    if run.start is not None and (run.start.model != model.name or not run.start.found):
        run.start = None
    build, search = model.module("problem").build, model.module(method).solve
    plans = CheckedPlans(resolved, asked, run, tuple(notices))
    try:
        with run.timed():
            if len(sites_of_today(scenario)):
                plans.best = replace(plans.best, today=_today(run, scenario, model.method(method).compiled))
            if anywhere:
                place = partial(model.module("anywhere.search").solve, resolved)
                return search_with_fallback(place, _no_general_program, plans, on_plan)
            problem = build(resolved)
            general = None if method == GENERAL_PROGRAM else partial(_solve_in_general, model, problem)
            return search_with_fallback(partial(search, problem), general, plans, on_plan)
    except Infeasible as cause:
        found = (*cause.problems, *plans.notices)
        none = Plan(model.name, asked, "infeasible", seconds=run.elapsed, goal=run.goal.name)
        return replace(none, notices=found, message=str(cause))


def _today(run: Run, scenario: Scenario, compiled: bool) -> Today:
    """The earlier plan's will do, unless today has changed or there is now time to cost it better."""
    known, seconds = run.start.today if run.start else None, _TODAYS_SHARE * run.time_limit
    settled = known and (known.plan.status == "optimal" or known.plan.seconds > seconds / 2)
    if known and settled and known.scenario.same_as(as_today(scenario)):
        return known
    for strained in (False, True):
        today = as_today(scenario, strained)
        with run.part(seconds, OPTIMAL_GAP) as part:
            part.time_limit = max(part.time_limit, 1e-3)
            try:
                plan = solve_under(part, today, "auto" if compiled else GENERAL_PROGRAM)
            except InputError as fault:
                plan = Plan(scenario.model, "auto", "no-plan", message=str(fault))
        if plan.status != "infeasible":
            break
    return Today(today, plan, strained)


def _solve_in_general(model: Model, problem: object, run: Run) -> None:
    model.module(GENERAL_PROGRAM).solve(problem, run)


def _no_general_program(_run: Run) -> None:
    raise InputError("The general program cannot put new sites anywhere.")


def require_sound_limits(run: Run) -> None:
    if not run.time_limit > 0:
        raise InputError(f"The time limit is {run.time_limit:g}. Enter a number of seconds above 0.")
    if not 0 <= run.gap < 1:
        raise InputError(f"The gap is {run.gap:g}. Enter a fraction from 0 to below 1, such as 0.01 for 1%.")
    if run.seed < 0:
        raise InputError(f"The seed is {run.seed}. Enter a whole number, 0 or more.")
