"""Räbiger's method for lines, rings and trees."""

from collections.abc import Callable

from planner.domain.errors import InputError, error
from planner.domain.plan import OPTIMAL_GAP
from planner.engine.run import Run
from planner.models.robot.incumbent import TourIncumbent, incumbent_of
from planner.models.robot.problem import Problem
from planner.models.robot.tours import Tours
from planner.models.robot.track.branch_and_bound import TrackSolver
from planner.models.robot.track.topology import Track, track_of


def solve(problem: Problem, run: Run) -> None:
    """Balances the loads with empty runs, and joins the components by the cheapest arborescence of further
    empty runs and at most `max_reloads` reloads.

    Exact on lines and rings (Räbiger §5), with O(loads) arborescences of O(stations²) each at worst; an
    integer program closes any gap that the limit or idle reload stations leave. On trees at most 4/3 times
    the best cost, or 4/3 + gap under a limit (§6.3).
    """
    with incumbent_of(problem, run) as incumbent:
        if not len(problem.job):
            return
        track = track_of(problem)
        if track is None:
            text = "The method arborescence needs links that form one line, ring or tree. Choose auto."
            raise InputError(error(text, "links"))
        finished = solve_on_track(track, incumbent, exact=not track.branches)
    slack = run.gap if run.gap > OPTIMAL_GAP else 0.0
    if not problem.same_rates:
        run.guarantee = "No factor holds, since the trucks differ in cost."
    elif not finished and run.cost * (1 - run.gap) > run.bound:
        run.guarantee = "No factor holds, since the method was stopped."
    elif not track.branches:
        run.factor = 1 / (1 - slack)
        run.guarantee = "The method is exact on a line or a ring, up to the gap asked for."
    elif len(problem.starts) > 1:
        run.guarantee = "No factor holds for trucks at several starts on a tree."
    else:
        run.factor = max(4 / 3 + slack, 1 / (1 - slack))
        run.guarantee = "On a tree the method costs at most 4/3 times the best, plus the gap asked for."


def solve_on_track(track: Track, incumbent: TourIncumbent, exact: bool, share: float = 1.0) -> bool:
    """Uses at most this share of the time left. Returns whether that was enough."""
    problem, run = incumbent.problem, incumbent.run
    with run.part(run.remaining * share) as whole:
        incumbent.offer_earlier(reloads=False)
        # The factor 4/3 relies on the plan being no dearer than this one.
        solve_without_reloads(problem, whole, incumbent.offer, exact)
        incumbent.offer_earlier(reloads=True)
        return TrackSolver(track, whole, incumbent.offer, run.raise_bound, exact).solve()


def solve_without_reloads(
    problem: Problem, run: Run, on_tours: Callable[[Tours], object], exact: bool = True
) -> None:
    """Where reloads are allowed, finds what they are to be compared with, in a third of the time at most."""
    track = track_of(problem.without_reloads()) if problem.max_reloads else None
    if track is not None:
        with run.part(run.remaining / 3) as part:
            TrackSolver(track, part, on_tours, exact=exact).solve()
