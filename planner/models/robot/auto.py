"""The default method: exact where the layout allows, and elsewhere a search beside a proof."""

from planner.engine.run import Run
from planner.engine.turns import in_parallel
from planner.models.robot.arborescence import solve_on_track
from planner.models.robot.fleet.planning import close_gap, plan_fleet
from planner.models.robot.incumbent import TourIncumbent, incumbent_of
from planner.models.robot.lower_bound import lower_bound
from planner.models.robot.min_cost_flow import cheapest_transport
from planner.models.robot.problem import Problem
from planner.models.robot.relaxation.formulation import prove
from planner.models.robot.search.iterated_local_search import IteratedLocalSearch
from planner.models.robot.stations import stations_of
from planner.models.robot.tours import carried_over
from planner.models.robot.track.topology import track_of
from planner.models.robot.tuning import ANNEALING, SEARCH, SizeLimits


def solve(problem: Problem, run: Run) -> None:
    """On lines, rings and trees, the cheapest Steiner arborescence (Räbiger §5 and §6), which is exact if all
    trucks cost the same. Otherwise iterated local search over the order of the loads and their reloads,
    while cutting planes raise the bound and, on small inputs, close the gap. Fleets have their own methods.
    """
    if not problem.is_classic or (not problem.same_rates and _is_tiny(problem)):
        plan_fleet(problem, run)
        return
    _solve_classic(problem, run)
    small = len(problem.job) <= SizeLimits.exact_loads
    if small and not problem.same_rates and not run.done:
        close_gap(problem, run)


def _is_tiny(problem: Problem) -> bool:
    """Whether the exact search for fleets will be quicker than a search that cannot prove its plan."""
    few_stations = problem.reload.sum() <= SizeLimits.pattern_stations
    few_trucks = len(problem.spots.starts) <= SizeLimits.exact_trucks
    return bool(few_stations and few_trucks and len(problem.job) <= ANNEALING.likely_proven)


def _solve_classic(problem: Problem, run: Run) -> None:
    with incumbent_of(problem, run) as incumbent:
        if run.done:
            return
        if (track := track_of(problem)) is not None:
            share = 1.0 if problem.same_rates else 0.4
            if solve_on_track(track, incumbent, exact=True, share=share) and problem.same_rates:
                return
        if not run.done:
            _search(incumbent)


def _search(incumbent: TourIncumbent) -> None:
    problem, run, found = incumbent.problem, incumbent.run, incumbent.solution
    earlier = None if run.start is None else carried_over(problem, run.start)
    stations = stations_of(problem, run, [tours for tours in (earlier, found) if tours is not None])
    if stations is None:
        return
    incumbent.lengths = stations.between_spots
    incumbent.offer_earlier(reloads=False)
    transport = cheapest_transport(stations, run)
    run.raise_bound(problem.rate * transport.distance)
    search = IteratedLocalSearch(stations, transport, incumbent)

    # First without reloads, which shows what they save.
    search.begin()
    if earlier is not None and not earlier.reloads:
        search.begin(earlier)
    run.raise_bound(lower_bound(stations, transport, run))
    search.improve(SEARCH.first_patience, run.remaining / 5, reloads=False)
    if problem.max_reloads:
        incumbent.offer_earlier(reloads=True)
    for tours in (earlier, found):
        if tours is not None:
            search.begin(tours)
    if problem.max_reloads:
        search.improve(SEARCH.first_patience, run.remaining / 5)
    if run.done:
        return

    if run.threads < 2:
        with run.part(run.remaining / 2) as part:
            prove(stations, transport, incumbent, part)
        search.improve(SEARCH.last_patience)
        return
    in_parallel(
        run, lambda: search.improve(SEARCH.last_patience), lambda: prove(stations, transport, incumbent, run)
    )
