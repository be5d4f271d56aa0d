"""A first plan where reach and a limit on sites make one hard to find, or the proof that there is none."""

import math

import numpy as np

from planner.domain.arrays import Bools, Floats, Ints
from planner.domain.errors import Infeasible
from planner.engine.highs import solve_program
from planner.engine.program import Builder
from planner.engine.run import Run
from planner.models.facility.uncapacitated.incumbent import TaskIncumbent
from planner.models.facility.uncapacitated.task import Task

_PAIRS_AT_ONCE = 2_000_000
_SECONDS_TO_SHARPEN = 0.5


class TooFewSites(Infeasible):
    """Reaching `clients` takes at least `needed` sites; infinity if one of them has no site at all."""

    def __init__(self, needed: float, clients: Ints) -> None:
        super().__init__("The sites that may open cannot reach every client.")
        self.needed, self.clients = needed, clients


def patch(incumbent: TaskIncumbent, is_open: Bools) -> Ints:
    """Offers the plan, padded to min_sites and with a site for each stranded client if that fits.

    Returns the clients that it first stranded.
    """
    task, is_open = incumbent.task, is_open.copy()
    closed = task.sites[~is_open[task.sites]]
    if (short := task.min_sites - np.count_nonzero(is_open)) > 0:
        is_open[closed[np.argsort(task.opening[closed], kind="stable")[:short]]] = True
    stranded = incumbent.offer(is_open)
    if len(stranded) and len(task.sites):
        is_open = is_open.copy()
        is_open[task.costs.cheapest(1, task.sites, stranded)[0]] = True
        incumbent.offer(is_open)
    return stranded


def cover(incumbent: TaskIncumbent) -> None:
    """Offers some plan or raises TooFewSites, unless the run ends first.

    A set cover program in HiGHS, whose rows are added as clients turn out stranded.
    """
    task, run = incumbent.task, incumbent.run
    rows, is_open = np.zeros(0, dtype=np.int64), task.required
    random = np.random.default_rng(run.seed)
    while not run.done:
        stranded = patch(incumbent, is_open)
        if incumbent.solution is not None:
            return
        batch = max(100, _PAIRS_AT_ONCE // max(1, len(task.sites)))
        rows = np.union1d(rows, random.permutation(stranded)[:batch])
        found = _few_enough(task, rows, run)
        if found is None:
            return
        is_open = found


def _few_enough(task: Task, clients: Ints, run: Run) -> Bools | None:
    """At most `task.max_sites` sites that reach all of `clients`. None if the run ends first."""
    site, client, _ = task.costs.allowed(task.sites, clients)
    if len(lost := np.setdiff1d(clients, client)):
        raise TooFewSites(math.inf, lost)
    builder = Builder()
    opened = builder.variables(
        "open", len(task.sites), cost=1, lower=task.required[task.sites], upper=1, integer=True
    )
    reaching = opened[np.searchsorted(task.sites, site)].sum_by(
        np.searchsorted(clients, client), len(clients)
    )
    builder.rows("reached", reaching, lower=1)
    with run.part() as part:

        def on_solution(values: Floats) -> None:
            if np.rint(values).sum() <= task.max_sites:
                part.stop()

        def on_bound(bound: float) -> None:
            if bound > task.max_sites + 1e-6:  # a little longer gives the message a sharper number
                part.time_limit = min(part.time_limit, part.elapsed + _SECONDS_TO_SHARPEN)

        found = solve_program(
            builder.program(), part, on_solution=on_solution, on_bound=on_bound, mip_rel_gap=0.0
        )
    if found.bound > task.max_sites + 1e-6:
        raise TooFewSites(math.ceil(found.bound - 1e-6), clients)
    if found.values is None or np.rint(found.values).sum() > task.max_sites:
        return None
    is_open = np.zeros(len(task.opening), dtype=bool)
    is_open[task.sites[found.values > 0.5]] = True
    return is_open
