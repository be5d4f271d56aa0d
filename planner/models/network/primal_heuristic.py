"""Turns the bound's fractional openings into plans: by rounding, and by diving."""

import numpy as np

from planner.domain.arrays import Bools, Floats
from planner.models.network.arrays import Domain
from planner.models.network.flows import find_flows
from planner.models.network.incumbent import NetworkIncumbent
from planner.models.network.instance import Instance
from planner.models.network.relaxation import Relaxation
from planner.models.network.tuning import Tuning

_SURE = 0.03


class PrimalHeuristic:
    """One for each thread. They may share `tried`, the open sets already seen."""

    def __init__(
        self, instance: Instance, incumbent: NetworkIncumbent, tried: set[bytes], large: bool
    ) -> None:
        self.incumbent, self.run, self.tried = incumbent, incumbent.run, tried
        self.relaxation = Relaxation(instance, self.run, Tuning.large_effort if large else 1.0)
        self._gap = max(self.run.gap / 10, Tuning.large_gap if large else Tuning.rough_gap)

    def has_seen(self, is_open: Bools) -> bool:
        """From now on it has."""
        seen = (key := np.packbits(is_open).tobytes()) in self.tried
        self.tried.add(key)
        return seen

    def attempt(self, is_open: Bools, multipliers: Floats) -> None:
        if not self.has_seen(is_open):
            self.evaluate(is_open, multipliers, self._gap)

    def evaluate(self, is_open: Bools, multipliers: Floats, gap: float) -> float:
        """Finds flows for an open set, unless its bound shows that it cannot win. Returns that bound."""
        relaxation = self.relaxation
        if not relaxation.begin(Domain(is_open, is_open), multipliers):
            return np.inf
        relaxation.climb(Tuning.screening_steps, self.incumbent.cost)
        if relaxation.bound >= self.incumbent.cutoff() or self.run.done:
            return relaxation.bound
        return max(relaxation.bound, find_flows(self.incumbent, is_open, relaxation.prices(), self.run, gap))

    def dive(self, domain: Domain, multipliers: Floats, rng: np.random.Generator | None = None) -> None:
        """Opens the places that the bound likes best, a few at a time, until it has made up its mind."""
        relaxation = self.relaxation
        while not self.run.done and relaxation.begin(domain, multipliers):
            relaxation.climb(Tuning.dive_steps, self.incumbent.cost)
            if relaxation.bound >= self.incumbent.cutoff():
                return
            wish, multipliers, (must, may) = relaxation.work.average, relaxation.multipliers, domain
            doubtful = np.flatnonzero(may & ~must & (wish > _SURE) & (wish < 1 - _SURE))
            if not len(doubtful):
                self.attempt(relaxation.sets.rounded(domain, wish), multipliers)
                return
            liking = wish[doubtful] * (1 if rng is None else rng.uniform(0.3, 1, len(doubtful)))
            must = must.copy()
            must[doubtful[np.argsort(-liking)[: 1 + len(doubtful) // 12]]] = True
            domain = relaxation.sets.narrowed(Domain(must, may))
