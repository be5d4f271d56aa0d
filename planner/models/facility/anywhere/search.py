"""The search for `candidates` = `anywhere`. Every bound that it reports holds for all points."""

from planner.domain.goal import COST
from planner.engine.run import Run
from planner.geo.resolved import Resolved
from planner.models.facility.anywhere.covering import solve_covering
from planner.models.facility.anywhere.finite_sets import FiniteSets
from planner.models.facility.anywhere.least_cost import LeastCost
from planner.models.facility.anywhere.p_centre import shortest_longest_distance
from planner.models.facility.anywhere.relaxation import Relaxation


def solve(resolved: Resolved, run: Run) -> None:
    sets = FiniteSets(resolved, run)
    whole = Relaxation.of(sets)
    if not (whole.free.any() and whole.open_places > 0 and whole.new_capacity > 0):
        _solve_without_use_for_new_sites(sets)
    elif run.goal is COST:
        LeastCost(sets, whole).solve()
    elif run.goal.name == "longest-distance":
        shortest_longest_distance(sets, whole)
    else:
        solve_covering(sets, whole)


def _solve_without_use_for_new_sites(sets: FiniteSets) -> None:
    """No new site can serve anyone, so one point is as good as another."""
    plan = sets.solve(sets.client_points[:1], sets.run.remaining)
    if plan.status == "infeasible":
        raise sets.refuted(plan)
    if plan.bound is not None:
        sets.run.bound_value(plan.bound)
