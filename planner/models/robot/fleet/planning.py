"""Plans a fleet without reloads, then with them, and at last as cheaply as its finishing time allows."""

import math

import numpy as np

from planner.domain.errors import Infeasible, Notice, error
from planner.domain.goal import COST
from planner.domain.wording import counted, number, with_unit
from planner.engine.run import Run
from planner.models.robot.fleet.a_star import is_small
from planner.models.robot.fleet.incumbent import FleetIncumbent
from planner.models.robot.fleet.search import Search
from planner.models.robot.fleet.work import ROUNDING, Task, task_of
from planner.models.robot.fleet.work_bound import round_trips
from planner.models.robot.incumbent import saving_figures
from planner.models.robot.problem import Problem
from planner.models.robot.results import describe
from planner.models.robot.tours import Tours, carried_over
from planner.models.robot.tuning import ANNEALING


def plan_fleet(problem: Problem, run: Run) -> None:
    """Exact for small fleets; otherwise simulated annealing, with a bound from the work that there is."""
    problem = problem.with_every_truck()
    if (task := begin(problem, run)) is None:
        return
    best = FleetIncumbent(task, run, run.bound_value)
    if run.start is not None:
        _offer_earlier(best, carried_over(problem, run.start))
    search, plain = Search(best, run), best
    if len(task.work.reloads):
        plain = FleetIncumbent(task.without_reloads(), run)
        plain.raise_bound(best.bound)
        if best.carries is not None and len(best.carries) == len(problem.job):
            plain.offer(best.carries)
        if not task.hand_overs.any() and not plain.within(run.gap):
            # A proven cost has ended the run, yet the saving still needs its plan without reloads.
            proven = run.goal is COST and best.within(run.gap) and not run.cancelled
            host = Run(min(run.remaining, ANNEALING.short_seconds), seed=run.seed) if proven else run
            with host.part(host.remaining / 2, run.gap) as part:
                Search(plain, part, search.charges).improve(part, ANNEALING.plain_round)
        if plain.carries is not None:
            best.offer(plain.carries)
    search.improve(run)
    run.figures[:] = saving_figures(problem, best.value, plain.value)
    if best.carries is None:
        explain_lateness(task, run, proven=best.bound == math.inf)
    elif task.work.soonest and not run.done:
        limit = np.minimum(task.work.limit, best.value * (1 + 5e-12))
        cheapest = FleetIncumbent(task.changed(soonest=False, limit=limit), run)
        cheapest.offer(best.carries)
        with run.part(ANNEALING.short_seconds / 3, run.gap) as part:
            Search(cheapest, part, search.charges).improve(part, ANNEALING.first_round)


def begin(problem: Problem, run: Run) -> Task | None:
    """The task, unless there is nothing to carry or no time left."""
    if len(problem.job):
        return task_of(problem, run)
    run.offer_value(0.0, 0.0, lambda: describe(problem, Tours.of([])))
    run.bound_value(0.0)
    return None


def _offer_earlier(best: FleetIncumbent, tours: Tours) -> None:
    """Offers the plan from before an edit if it still does every job, so that it wins ties."""
    task = best.task
    stops = np.column_stack([np.tile(tours.load, 2), np.append(tours.origin, tours.target)])
    loads = len(task.work.origin)
    whole = len(tours.load) - tours.reloads == loads
    carriers = len(np.unique(np.column_stack([tours.load, tours.truck]), axis=0))
    no_loops = len(np.unique(stops, axis=0)) == len(tours.load) + loads
    if (
        whole
        and no_loops
        and (carriers == loads or task.work.hand_over)
        and np.isin(stops[:, 1], task.spots).all()
    ):
        best.offer(np.column_stack([*tours[:2], *np.searchsorted(task.spots, tours[2:])]))


def explain_lateness(task: Task, run: Run, proven: bool) -> None:
    """Says why there is no plan within the longest durations. Raises Infeasible if that is `proven`."""
    scenario, limits = task.problem.scenario, task.problem.vehicles.limit
    rows = np.flatnonzero(np.isfinite(limits))
    if not proven:
        text = (
            "No plan was found within max_duration. The goal finish-time, without it, shows what is needed."
        )
        run.notices += [Notice(text, table="trucks", column="max_duration")] if len(rows) else []
        return

    def time(amount: float) -> str:
        return with_unit(number(amount), scenario.unit("{time}"))

    free = task.changed(soonest=True, limit=np.full(len(limits), np.inf))
    quickest = FleetIncumbent(free, None)
    with run.part(ANNEALING.short_seconds, 1e-6) as part:
        Search(quickest, part).improve(part, ANNEALING.first_round)
    low, high = limits[rows].min(), limits[rows].max()
    given = time(high) if low == high else f"{number(low)} to {time(high)}"
    enough = time(math.ceil(quickest.value * 100 * (1 - ROUNDING)) / 100)
    if len(late := np.flatnonzero(np.isinf(round_trips(task)))):
        trips = round_trips(free)
        row = int(task.problem.job[late[trips[late].argmax()]])
        text = (
            f"Job {scenario['jobs'].label(row)} cannot be done within max_duration ({given}): to fetch it, "
            f"deliver it and drive back takes at least {time(trips[late].max())}. Raise max_duration: "
            f"{enough} is enough for all jobs."
        )
        raise Infeasible(error(text, "jobs", [row]))
    work = f"{counted(len(limits), 'truck')} cannot carry {counted(len(task.work.origin), 'load')}"
    least = f" The last is back at {time(quickest.bound)} at the soonest." if quickest.bound > high else ""
    text = f"{work} within max_duration ({given}).{least} Give each at least {enough}, or add a truck."
    raise Infeasible(error(text, "trucks", rows, "max_duration"))


def close_gap(problem: Problem, run: Run) -> None:
    """For the thesis's problem with trucks that differ in cost, where its bounds fall short."""
    if (task := task_of(problem.with_every_truck(), run)) is not None and is_small(task):
        best = FleetIncumbent(task, run, run.raise_bound)
        best.value = best.cost = run.cost
        Search(best, run).improve(run, ANNEALING.first_round)
