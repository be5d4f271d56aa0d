"""The search for the best sites without capacities."""

from collections.abc import Callable

from planner.domain.arrays import Bools, Floats
from planner.engine.run import Draft, Run
from planner.models.facility.uncapacitated.column_generation import generate_columns
from planner.models.facility.uncapacitated.incumbent import Assignment, TaskIncumbent
from planner.models.facility.uncapacitated.listed_task import Earlier
from planner.models.facility.uncapacitated.root_node import TooDeep, begin
from planner.models.facility.uncapacitated.sampling_heuristic import solve_sample
from planner.models.facility.uncapacitated.set_cover import cover, patch
from planner.models.facility.uncapacitated.task import Task
from planner.models.facility.uncapacitated.tiled.search import in_compact_order, search_on_tiles, suits_tiles
from planner.models.facility.uncapacitated.tuning import Tuning


def search(
    task: Task,
    run: Run,
    *,
    start: Bools | None = None,
    multipliers: Floats | None = None,
    earlier: Earlier | None = None,
    describe: Callable[[Assignment], Draft] | None = None,
    on_multipliers: Callable[[Floats], object] | None = None,
) -> TaskIncumbent:
    """Offers plans and bounds to `run` until it is done or the best plan is proven. Returns what it found.

    Lagrangian branch and bound: exact, and exponential in the worst case. An iteration of the bound is linear
    in the listed pairs. `start` (which sites are open), `multipliers` (NaN where unknown) and `earlier` (from
    the `listed` of a result) may come from a slightly different task.
    Raises TooFewSites if there is no plan. To solve a subproblem on arrays:

        with run.part(seconds, gap) as part:
            found = search(Task.of_matrix(costs, opening), part)
        found.solution, found.bound, found.multipliers
    """
    on_tiles = earlier is None and suits_tiles(task)
    task = in_compact_order(task) if on_tiles else task
    incumbent = TaskIncumbent(task, run, describe, on_multipliers)
    favoured = task.required.copy()
    if start is not None:
        favoured[task.sites] |= start[task.sites]
    if not len(task.clients) or not len(task.sites):
        patch(incumbent, task.required)
        cover(incumbent)
        incumbent.raise_bound(incumbent.cost if incumbent.solution else 0.0)
        return incumbent
    is_open = favoured
    if on_tiles and start is not None:
        patch(incumbent, is_open)
    cold = incumbent.solution is None if on_tiles else start is None
    if cold and (on_tiles or len(task.sites) * len(task.clients) > Tuning.sample_from_pairs):
        rough = solve_sample(incumbent, *Tuning.sample_size, steps=3)
        is_open = rough.is_open if rough else is_open
    if on_tiles and search_on_tiles(incumbent, is_open, favoured, multipliers):
        return incumbent
    try:
        if root := begin(incumbent, is_open, favoured, multipliers, earlier):
            root.relax()
            root.prove()
            incumbent.listed = root.heuristic.listed
    except TooDeep:
        patch(incumbent, is_open)
        generate_columns(incumbent, favoured)
    if incumbent.solution is None:
        if is_open.sum() < min(1, task.max_sites) or is_open.sum() > task.max_sites:
            is_open = task.required.copy()
            is_open[task.sites[: min(1, task.max_sites - is_open.sum())]] = True
        patch(incumbent, is_open)
    return incumbent
