"""The verdict under a service goal: what the same sites reach after an edit. It proves nothing of others."""

import numpy as np

from planner.domain.plan import Plan
from planner.models.siting.rule_rows import service_share
from planner.models.siting.sites import labels
from planner.whatif.location_problem import Problem
from planner.whatif.phrases import percent, quantity
from planner.whatif.same_sites import Broken, kept_facilities
from planner.whatif.service import SERVICE_MEASURES, WITHIN_REACH, service_of

GOAL_RULES = ("min_service_share", *(f"goal={goal}" for goal in SERVICE_MEASURES))


def same_sites_service(problem: Problem, plan: Plan) -> str:
    """For a problem in which no capacity binds, so that each client may go to its nearest site."""
    scenario, clients = problem.scenario, problem.clients
    measure = SERVICE_MEASURES[scenario.settings.text("goal")]
    opened = np.flatnonzero(kept_facilities(problem, plan))
    allowed = np.isfinite(problem.pairs.block(opened, clients))
    distance = np.where(allowed, problem.pairs.distances.block(opened, clients), np.inf)
    nearest = distance.min(axis=1, initial=np.inf)
    stranded = np.isinf(nearest) & (np.isinf(problem.penalty[clients]) | (measure is not WITHIN_REACH))
    if stranded.any():
        raise Broken(f"the open sites cannot serve {labels(scenario.clients, clients[stranded])}")
    value = service_of(scenario, problem.demand[clients], nearest)
    if measure is not WITHIN_REACH:
        now = f"have a longest distance of {quantity(value, measure.unit, scenario)}"
    elif value < (asked := service_share(scenario)) * (1 - 1e-9):
        raise Broken(
            f"the same sites put {percent(value)} of the demand within reach, short of {percent(asked)}"
        )
    else:
        now = f"put {percent(value)} of the demand within reach"
    return f"The same sites now {now}. Solve again to see if others do better."
