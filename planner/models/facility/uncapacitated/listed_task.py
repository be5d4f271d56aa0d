"""A task on candidate lists, and the reuse of an earlier task's lists."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from planner.domain.arrays import Bools, Floats, Ints
from planner.engine.kernel import kernel
from planner.models.facility.uncapacitated.instance import FREE, OPEN, Piece, serve
from planner.models.facility.uncapacitated.task import Task
from planner.models.siting.candidate_lists import GROWTH, Lister, Lists, narrowed
from planner.models.siting.instance import Instance
from planner.models.siting.swap_state import SwapState, swap_state


class Earlier(NamedTuple):
    """An earlier task on its lists, and the row that each of its sites and clients has now.

    That is −1 for a site that was not on offer, and for any whose costs have changed other than by `scale`.
    """

    listed: "ListedTask"
    site_now: Ints
    client_now: Ints
    scale: Floats
    """For each earlier client, the factor by which all its costs and its penalty have changed."""


class ListedTask:
    """A relaxation of the task: past the end of its list, a client pays only the first cost left out.

    So a bound on `piece` holds for the task, and a plan costs the same in both unless it leaves a client
    whose list is cut short without a listed site. `instance` is by positions in the task's sites and clients.
    """

    def __init__(self, task: Task, lists: Lists, known_cost: float, twin: "ListedTask | None" = None) -> None:
        self.task, self.lists = task, lists
        penalty, opening, lengths = task.penalty[task.clients], task.opening[task.sites], np.diff(lists.start)
        self._cut_short, outside = lists.horizon < penalty, np.minimum(lists.horizon, penalty)
        if (stranded := np.isinf(outside)).any():
            # Being stranded gets a price above that of any plan on the lists, and of the best plan known.
            dearest = (
                outside[~stranded].sum() + opening.sum() + lists.cost[lists.start[1:][lengths > 0] - 1].sum()
            )
            outside[stranded] = np.ceil(2 * max(dearest, known_cost if known_cost < np.inf else 0.0)) or 1.0
        entries = lists.start.astype(np.uint32), lists.site.view(np.uint32), lists.cost
        self.instance = Instance(*entries, outside, opening, int(task.min_sites), int(task.max_sites), 0.0)
        self.piece = Piece(self.instance, task.sites, task.clients, np.zeros(len(task.opening), dtype=bool))
        """Without the required sites, and without the clients that have no choice."""
        if task.required.any() or not lengths.all():
            self.piece = self.piece.restricted(
                np.where(task.required[task.sites], OPEN, FREE).astype(np.int8)
            )
        same = twin and twin.lists.site is lists.site and twin._whole_size == self._whole_size >= 0
        self.swaps: SwapState = swap_state(self.piece.instance, twin=twin.swaps if twin and same else None)

    @property
    def _whole_size(self) -> int:
        return len(self.task.sites) if self.piece.instance is self.instance else -1

    @cached_property
    def whole_numbers(self) -> bool:
        """Whether every plan costs a whole number here, so that bounds may be rounded up."""
        prices = (self.lists.cost[:99], self.instance.outside, self.instance.opening, self.lists.cost)
        return all(np.array_equal(values, np.floor(values)) for values in prices)

    @cached_property
    def settled_prices(self) -> Floats:
        """By the task's rows, what each client pays with only the required sites open."""
        prices = np.zeros(len(self.task.weight))
        prices[self.task.clients] = self.serve(self.piece.decided)[1]
        return prices

    def serve(self, is_open: Bools) -> tuple[Ints, Floats]:
        """As `Task.serve` for all clients, on the lists alone."""
        used, paid = serve(self.instance, is_open[self.task.sites])
        return np.append(self.task.sites, -1)[used], paid

    def cost_of(self, is_open: Bools) -> float:
        return float(self.task.opening[is_open].sum() + self.serve(is_open)[1].sum())

    def lacking(self, is_open: Bools, wanted: int) -> Ints:
        """The positions of the clients whose lists are cut short before `wanted` open sites."""
        found = _open_listed(self.instance, is_open[self.task.sites], wanted)
        return np.flatnonzero((found < wanted) & self._cut_short)


def reused_lists(task: Task, lister: Lister, earlier: Earlier, width: int) -> Lists:
    """The earlier lists that still hold, without the sites that have gone, and new ones for the rest."""
    before, lists = earlier.listed.task, earlier.listed.lists
    position, source = np.full(len(task.opening) + 1, -1, np.int32), np.full(len(task.weight) + 1, -1)
    position[task.sites] = np.arange(len(task.sites))
    site_now, scale = position[earlier.site_now[before.sites]], earlier.scale[before.clients]
    fresh, lengths = np.delete(task.sites, site_now[site_now >= 0]), np.diff(lists.start)
    if len(fresh) * width > len(task.sites):
        return lister.lists(width)
    if (scale != 1).any():
        lists = lists._replace(cost=lists.cost * np.repeat(scale, lengths), horizon=lists.horizon * scale)
    if len(lists.site) > GROWTH * width * len(lengths):  # they were made for a plan with far fewer sites
        cut, horizon = lengths > 2 * width, lists.horizon.copy()
        horizon[cut] = lists.cost[lists.start[:-1][cut] + 2 * width]
        rank = np.arange(len(lists.site)) - np.repeat(lists.start[:-1], lengths)
        lists = narrowed(lists._replace(horizon=horizon), np.flatnonzero(rank < 2 * width))
    if not np.array_equal(site_now, np.arange(len(site_now))):
        site = site_now[lists.site]
        lists = narrowed(lists._replace(site=site), np.flatnonzero(site >= 0))
    source[earlier.client_now[before.clients]] = np.arange(len(lengths))
    source = source[task.clients]
    widths = np.maximum(np.append(np.diff(lists.start), 0)[source], width)
    if len(fresh):  # a list on which a new site belongs is made anew
        cheapest = task.cheapest(fresh, task.clients)[1]
        source[cheapest < np.minimum(lists.horizon[source], task.penalty[task.clients])] = -1
    return lister.completed(lists, source, widths)


@kernel
def _open_listed(instance: Instance, is_open: Bools, enough: int) -> Ints:
    counts = np.empty(len(instance.outside), np.int64)
    for j in range(len(counts)):
        count = 0
        for k in range(instance.start[j], instance.start[j + 1]):
            count += is_open[instance.site[k]]
            if count == enough:
                break
        counts[j] = count
    return counts
