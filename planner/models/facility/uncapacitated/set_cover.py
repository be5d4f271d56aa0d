"""A first plan where reach and a limit on sites make one hard to find, or the proof that there is none."""

import math

import numpy as np
from scipy.sparse import csr_array

from planner.domain.arrays import Bools, Ints
from planner.domain.errors import Infeasible
from planner.engine.run import Run
from planner.models.facility.uncapacitated.incumbent import TaskIncumbent
from planner.models.facility.uncapacitated.task import Task
from planner.models.siting.cover_programs import cover_with
from planner.models.siting.sites import made_up_to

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
    task = incumbent.task
    is_open = made_up_to(task.min_sites, is_open, task.sites, task.opening)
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
    pairs = np.searchsorted(clients, client), np.searchsorted(task.sites, site)
    matrix = csr_array((np.ones(len(site)), pairs), (len(clients), len(task.sites)))
    chosen, needed = cover_with(matrix, task.max_sites, run, task.required[task.sites], _SECONDS_TO_SHARPEN)
    if needed > task.max_sites:
        raise TooFewSites(needed, clients)
    return None if chosen is None else np.isin(np.arange(len(task.opening)), task.sites[chosen])
