"""The primal heuristic: plans from any source are improved by local search before they are offered."""

import threading

import numpy as np

from planner.domain.arrays import Bools, Floats
from planner.engine.kernel import kernel
from planner.models.facility.uncapacitated.incumbent import TaskIncumbent
from planner.models.facility.uncapacitated.lagrangian import bound_of
from planner.models.facility.uncapacitated.listed_task import ListedTask
from planner.models.siting.local_search import NOISE, best_add_and_drop, descend
from planner.models.siting.swap_state import LOGGED, OPENED, SwapState, flip, recount, reset

_TILT = 5e-11


class PrimalHeuristic:
    """Local search on all of `listed`. Of equally good plans it leans to `favoured`, then to fewer sites."""

    def __init__(self, listed: ListedTask, incumbent: TaskIncumbent, favoured: Bools) -> None:
        self.listed, self.incumbent, self.piece = listed, incumbent, listed.piece
        self.misled_by: Bools | None = None
        """A plan that looks best only because lists are cut short."""
        self._lean = np.where(favoured[self.piece.sites], -_TILT, _TILT)
        self._lock = threading.Lock()

    @property
    def cutoff(self) -> float:
        return self.incumbent.cutoff(self.listed.whole_numbers)

    def raise_bound(self, bound: float) -> None:
        self.incumbent.raise_bound(bound, self.listed.whole_numbers)

    def improve(self, is_open: Bools, greedily: bool = False) -> Bools:
        """Descends from this plan, offers what it reaches, and returns that."""
        piece, swaps, incumbent = self.piece, self.listed.swaps, self.incumbent
        with self._lock:
            reset(swaps, is_open[piece.sites])
            if greedily:
                _open_greedily(swaps)
            if swaps.tally[LOGGED]:
                recount(swaps)
            tilt = self._lean * min(swaps.total[0], incumbent.cost)
            swaps.gain[:-1] -= tilt
            swaps.loss[:-1] -= tilt
            tilted = swaps._replace(instance=piece.instance._replace(opening=piece.instance.opening + tilt))
            descend(tilted, np.zeros(len(tilt), dtype=bool), incumbent.run.flag)
            reached = piece.lifted(swaps.counts > 0)
        incumbent.offer(reached, self.listed)
        if self.listed.cost_of(reached) < incumbent.cost * (1 - 1e-9):
            self.misled_by = reached
        return reached

    def multipliers_from(self, is_open: Bools, hinted: Floats | None) -> Floats:
        """Multipliers for the clients of `piece`, between their costs at the first and second open site.

        Without a hint, each site's clients share its price by what they would lose without it.
        """
        instance, swaps, wanted = self.piece.instance, self.listed.swaps, is_open[self.piece.sites]
        reset(swaps, wanted)
        near, far = swaps.first_cost, swaps.second_cost
        # A client with no second site would lose the price of being stranded, which says nothing.
        far = np.minimum(far, near + near.sum() + instance.opening.max(initial=0))
        stake = np.bincount(swaps.owner, far - near, len(wanted) + 1)
        price = 0.0
        if 0 < instance.max_sites <= wanted.sum():
            least_loss = (stake[:-1] - instance.opening)[wanted].min()
            price = max(0.0, min(least_loss, swaps.gain[:-1][~wanted].max(initial=0)))
        share = np.minimum(np.append(instance.opening + price, 0.0), stake) / np.maximum(stake, 1e-300)
        multipliers = near + share[swaps.owner] * (far - near)
        if hinted is None:
            return multipliers
        hinted = hinted[self.piece.clients]
        hinted = np.where(np.isnan(hinted), multipliers, np.clip(hinted, near, swaps.second_cost))
        if not price:
            return hinted
        # A change of the limit on sites changes their price, and with it every multiplier.
        return max(hinted, multipliers, key=lambda tried: bound_of(instance, tried)[0])


@kernel
def _open_greedily(swaps: SwapState) -> None:
    """Many sites to a sweep: all that gain nearly as much as the best."""
    instance, tally, locked = swaps.instance, swaps.tally, np.zeros(len(swaps.counts), np.bool_)
    while tally[OPENED] < instance.max_sites:
        add, gain, _, _ = best_add_and_drop(swaps, locked)
        if add < 0 or (gain <= NOISE * abs(swaps.total[0]) and tally[OPENED] >= instance.min_sites):
            return
        flip(swaps, add)
        for i in range(len(locked)):
            room = (instance.max_sites if gain > 0 else instance.min_sites) - tally[OPENED]
            if room > 0 and not swaps.counts[i] and swaps.gain[i] >= gain - 0.1 * abs(gain):
                flip(swaps, i)
