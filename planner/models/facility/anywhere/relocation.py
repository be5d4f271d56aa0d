"""Location-allocation under any rules: a finite scenario allocates, and sites move as far as they allow."""

import numpy as np

from planner.engine.run import Run
from planner.models.checked_plans import standing
from planner.models.facility.anywhere.circles import dominating_points, smallest_circle
from planner.models.facility.anywhere.finite_sets import FiniteSets
from planner.models.facility.anywhere.location_allocation import centres_of_gravity
from planner.models.facility.anywhere.relaxation import Relaxation
from planner.models.facility.anywhere.tuning import Tuning
from planner.models.siting.pairs import REACH_TOLERANCE


def choice_seconds(run: Run) -> float:
    """For one choice among points. It grows as the search goes on, and is generous until there is a plan."""
    return max(Tuning.choice_seconds, run.elapsed / 8) if run.describe else run.remaining / 3


def service_radius(sets: FiniteSets) -> float:
    """Infinity unless the goal or a share makes it matter."""
    settings = sets.scenario.settings
    matters = sets.run.goal.name in ("coverage", "fewest-sites") or settings.number("min_service_share") > 0
    return settings.number("service_distance") if matters else np.inf


def relocate(sets: FiniteSets, relaxation: Relaxation, rounds: int = 12, seconds: float = np.inf) -> None:
    """Improves the best plan of `sets` while that pays. No move harms the goal or breaks a rule."""
    run, radius = sets.run, service_radius(sets)
    end = run.elapsed + seconds
    for _ in range(rounds):
        if (plan := sets.plan) is None or not len(sets.points) or run.done or run.elapsed > end:
            return
        table = plan["assignments"]
        site = sets.numbers(table.raw("site"))
        table, site, points = table.take(site >= 0), site[site >= 0], sets.points.copy()
        client = np.searchsorted(relaxation.rows, sets.scenario.clients.rows_of(table.raw("client")))
        near = table.raw("distance") <= radius * (1 + REACH_TOLERANCE)
        limit = np.where(near, min(radius, relaxation.reach), relaxation.reach)
        if run.goal.name == "longest-distance":
            for k in np.unique(site).tolist():
                own = relaxation.points[client[site == k]]
                centre = smallest_circle(sets.surface, own)
                allowed = np.minimum(limit[site == k], plan.value or 0.0)
                if (sets.surface.between(own, centre) <= allowed).all():
                    points[k] = centre
            lengths = sets.surface.between(relaxation.points[client], points[site])
            listed = plan["assignments"].raw("distance")[sets.numbers(plan["assignments"].raw("site")) < 0]
            limit = np.minimum(limit, np.append(lengths, listed).max(initial=0.0))
        points = centres_of_gravity(relaxation, points, site, client, table.raw("amount"), limit, 200)
        if np.array_equal(points, sets.points):
            return
        moved = sets.solve(points, max(choice_seconds(run), 2 * plan.seconds if len(client) > 5000 else 0))
        if sets.plan is plan or np.allclose(standing(moved), standing(plan), rtol=1e-7, atol=0):
            return


def solve_dominating(sets: FiniteSets, relaxation: Relaxation, seconds: float) -> float | None:
    """Solves on points that reach whatever any point reaches, if they are few enough.

    Raises Infeasible if they have no plan. Returns their bound, which holds for the whole surface under the
    goals that count demand or sites.
    """
    radii = sorted({radius for radius in (service_radius(sets), relaxation.reach) if radius < np.inf})
    if not (found := dominating_points(sets.surface, relaxation.points, radii)):
        return None
    points, copies = found[0], sets.copies(relaxation.demand)
    if len(points) * copies * len(relaxation.rows) > Tuning.exact_pairs * (10 if copies == 1 else 1):
        return None
    copies = max(copies, -(-relaxation.min_sites // len(points)))
    plan = sets.solve(np.concatenate([sets.points, np.repeat(points, copies, axis=0)]), seconds)
    if plan.status == "infeasible" and found[1]:
        raise sets.refuted(plan)
    return plan.bound if found[1] else None
