"""Turns the bound's fractional openings into plans: by rounding, and by diving."""

import numpy as np

from planner.domain.arrays import Bools, Floats
from planner.models.network.arrays import Domain
from planner.models.network.flows import find_flows
from planner.models.network.incumbent import NetworkIncumbent
from planner.models.network.instance import Instance
from planner.models.network.relaxation import Relaxation
from planner.models.network.tuning import Pace, Tuning


class PrimalHeuristic:
    """One for each thread. They may share `tried`, the open sets already seen."""

    def __init__(
        self, instance: Instance, incumbent: NetworkIncumbent, tried: set[bytes], large: bool
    ) -> None:
        self.incumbent, self.run, self.tried = incumbent, incumbent.run, tried
        self.relaxation = Relaxation(instance, self.run, Tuning.large_effort if large else 1.0)
        self._gap = max(self.run.gap / 10, Tuning.large_gap if large else Tuning.rough_gap)

    @property
    def pace(self) -> Pace:
        close = self.run.bound > (1 - Tuning.aim_within) * self.incumbent.cost and self.relaxation.effort == 1
        return Tuning.towards_cutoff if close else Tuning.from_nearby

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
        if not relaxation.begin(Domain(is_open, is_open), multipliers, Tuning.from_nearby):
            return np.inf
        relaxation.climb(Tuning.screening_steps, self.incumbent.cost)
        if relaxation.bound >= self.incumbent.cutoff() or self.run.done:
            return relaxation.bound
        return max(relaxation.bound, find_flows(self.incumbent, is_open, relaxation.prices(), self.run, gap))

    def improve(self, domain: Domain, wish: Floats, multipliers: Floats, rng: np.random.Generator) -> None:
        """Rounds a node, tries swaps in the best plan, or dives from a part of that plan."""
        best, sets, draw = self.incumbent.solution, self.relaxation.sets, rng.random()
        if best is None or self.relaxation.effort < 1 or draw < 0.4:
            self.attempt(sets.rounded(domain, wish), multipliers)
            return
        problem, (must, may) = sets.problem, sets.problem.domain
        if draw < 0.75:
            self._try_swaps(best.is_open, multipliers, rng)
            return
        # With the plants settled the bound is tight, so any site may join.
        is_site = np.arange(problem.places) >= problem.plants
        plants = ~is_site & (sets.rounded(domain, wish) if rng.random() < 0.3 else best.is_open)
        kept = best.is_open & is_site & (rng.random(len(must)) < rng.uniform(*Tuning.kept_open))
        self.dive(sets.narrowed(Domain(must | plants | kept, plants | (may & is_site))), multipliers, rng)

    def _try_swaps(self, is_open: Bools, multipliers: Floats, rng: np.random.Generator) -> None:
        """Those that look best at this open set's own prices, with some noise."""
        relaxation, sets = self.relaxation, self.relaxation.sets
        problem, (must, may) = sets.problem, sets.problem.domain
        if not relaxation.begin(Domain(is_open, is_open), multipliers, Tuning.from_afar):
            return
        relaxation.climb(Tuning.node_steps, np.inf)
        multipliers, reduced = relaxation.multipliers, relaxation.reduced_costs()
        leaving, joining = np.flatnonzero(is_open & ~must), np.flatnonzero(may & ~is_open)
        joining = joining[np.argsort(reduced[joining])[: Tuning.swap_candidates]]
        change = reduced[joining] - reduced[leaving, None]
        change += rng.normal(size=change.shape) * (change.std() / 3 if change.size else 0.0)
        change[(leaving[:, None] < problem.plants) != (joining < problem.plants)] = np.inf
        before, tried = self.incumbent.cost, 0
        for pair in np.argsort(change, axis=None)[
            : min(np.isfinite(change).sum(), 10 * Tuning.swaps)
        ].tolist():
            swapped = is_open.copy()
            swapped[[leaving[pair // len(joining)], joining[pair % len(joining)]]] = False, True
            if sets.counts(Domain(swapped, swapped)) is not None and not self.has_seen(swapped):
                self.evaluate(swapped, multipliers, self._gap)
                tried += 1
            if tried == Tuning.swaps or self.incumbent.cost < before or self.run.done:
                return

    def dive(self, domain: Domain, multipliers: Floats, rng: np.random.Generator | None = None) -> None:
        """Opens the places that the bound likes best, a few at a time, until it has made up its mind."""
        relaxation = self.relaxation
        while not self.run.done and relaxation.begin(domain, multipliers, self.pace):
            relaxation.climb(Tuning.dive_steps, self.incumbent.cost)
            if relaxation.bound >= self.incumbent.cutoff():
                return
            wish, multipliers, (must, may) = relaxation.work.average, relaxation.multipliers, domain
            doubtful = np.flatnonzero(may & ~must & (wish > Tuning.sure) & (wish < 1 - Tuning.sure))
            if not len(doubtful):
                self.attempt(relaxation.sets.rounded(domain, wish), multipliers)
                return
            liking = wish[doubtful] * (1 if rng is None else rng.uniform(0.3, 1, len(doubtful)))
            for place in doubtful[np.argsort(-liking)[: 1 + len(doubtful) // 12]].tolist():
                domain = relaxation.sets.decided(domain, place, wish)
