"""The Lagrangian bound where capacity or handling sets the first choice apart from the backups."""

import numpy as np

from planner.domain.arrays import Bools, Floats, Ints
from planner.engine.run import Run
from planner.engine.volume_algorithm import STEP, accept, new_volume, propose, restart
from planner.models.fault_tolerant.instance import GrowingPlacement
from planner.models.fault_tolerant.level_formulation import options_of
from planner.models.fault_tolerant.problem import Problem
from planner.models.fault_tolerant.tuning import Tuning
from planner.models.siting.site_selection import choose_sites


class LevelDual:
    """The Lagrangian relaxation of the rows that fill each slot and of the capacities. Pins are left out."""

    def __init__(self, problem: Problem, growing: GrowingPlacement, run: Run, counts: Ints) -> None:
        self._problem, self._growing, self._run = problem, growing, run
        self._take_lists()
        options, lists, total = self.options, growing.instance, problem.demand.sum()
        capacity = problem.capacity[problem.sites.usable]
        self._capacity, self._slots = np.where(np.isfinite(capacity), capacity, 0.0), len(options.needed)
        near, typical = self._costs_at_level(counts, 0), self._costs_at_level(counts, 1)
        typical += 1e-6 * typical.mean() + 1e-3 * lists.opening.mean() / self._slots or 1.0
        self._volume = new_volume(
            np.zeros(self._slots + len(capacity)),
            np.append(options.outside, np.where(self._capacity > 0, np.inf, 0)),
            np.append(options.needed, np.where(self._capacity > 0, self._capacity, 1)),
            np.append(typical, np.full(len(capacity), Tuning.price_scale * typical.sum() / total)),
        )
        restart(self._volume, np.append(near + 0.4 * (typical - near), 0 * self._capacity), Tuning.first_step)
        self.bound, self._mean = -np.inf, np.zeros(len(capacity))

    def climb(self) -> None:
        volume, run, rule = self._volume, self._run, Tuning.step_rule
        for _ in range(Tuning.steps):
            target = min(
                run.cost, self.bound + max(0.3 * abs(self.bound), 0.1 * volume.scale[: self._slots].sum())
            )
            if run.done or not propose(volume, rule, float(target)):
                return
            value, counts, regret, reduced = self._relaxed(volume.trial)
            self._mean += accept(volume, rule, value) * (counts - self._mean)
            if value > self.bound:
                self.bound, self._regret, self._reduced = value, regret, reduced
                run.raise_bound(min(value, run.cost))

    def revive(self) -> None:
        self._volume.progress[STEP] = max(self._volume.progress[STEP], Tuning.revived_step)

    def widen(self, wanting: Ints | None = None) -> bool:
        """By default for the clients whose multipliers have reached the end of their lists."""
        if wanting is None:
            wanting = np.unique(
                self.options.owner[self._volume.multipliers[: self._slots] >= self.options.outside]
            )
        if grown := self._growing.widen(wanting):
            self._take_lists()
            self._volume.upper[: self._slots] = self.options.outside
            self.bound, _, self._regret, self._reduced = self._relaxed(self._volume.multipliers)
        return grown

    def excess(self) -> Floats:
        """The least that using each option adds to the bound."""
        return np.maximum(self._reduced, 0) + self._regret[self.options.site]

    def rounded(self, random: np.random.Generator) -> Ints:
        """The averaged facilities, rounded, with more of them while their capacity is short."""
        lists, problem = self._growing.instance, self._problem
        mean = self._mean + random.uniform(-0.1, 0.1, len(self._mean)) * (self._mean > 0.05)
        order = np.argsort(np.where(lists.least > 0, -np.inf, -mean))
        counts = np.clip(np.rint(mean), 1, lists.most).astype(np.int64)
        room = np.cumsum((counts * problem.capacity[problem.sites.usable])[order])
        enough = np.searchsorted(room, problem.demand.sum() * random.uniform(1, 1.03)) + 1
        wanted = max(np.rint(np.minimum(self._mean, 1).sum()), enough, lists.least.sum(), lists.min_sites)
        wanted = max(wanted, np.searchsorted(np.cumsum(counts[order]), lists.needed.max()) + 1)
        counts[order[int(min(wanted, lists.max_sites)) :]] = 0
        return counts

    def core(self, random: np.random.Generator) -> Bools:
        """For each slot, its few best options at the sites that the relaxation favours."""
        options = self.options
        favoured = (self._mean > random.uniform(0.05, 0.3)) | (self._growing.instance.least > 0)
        order = np.lexsort((self._reduced, ~favoured[options.site], options.slot))
        place = np.empty(len(order), dtype=np.int64)
        place[order] = np.arange(len(order)) - np.searchsorted(options.slot[order], options.slot[order])
        return favoured[options.site] & (
            place < self._growing.instance.needed[options.owner][options.slot] + 2
        )

    def _costs_at_level(self, counts: Ints, further: int) -> Floats:
        """For each slot, the cost at the open site of its rank or `further` ones on, or else its dearest."""
        options, slots = self.options, np.arange(self._slots)
        dearest = np.zeros(self._slots)
        np.maximum.at(dearest, options.slot, options.cost)
        at_open = np.flatnonzero(counts[options.site] > 0)
        at_open = at_open[np.lexsort((options.cost[at_open], options.slot[at_open]))]
        slot, cost = np.append(options.slot[at_open], self._slots), np.append(options.cost[at_open], 0)
        rank = slots - np.searchsorted(options.owner, options.owner) + further
        wanted = np.minimum(np.searchsorted(slot, slots) + rank, len(at_open))
        return np.where(slot[wanted] == slots, cost[wanted], dearest)

    def _take_lists(self) -> None:
        self.options = options_of(self._problem, self._growing.instance)
        self._groups = np.flatnonzero(np.diff(self.options.entry, prepend=-1))
        self._group = np.cumsum(np.diff(self.options.entry, prepend=-1) != 0) - 1

    def _relaxed(self, multipliers: Floats) -> tuple[float, Floats, Floats, Floats]:
        """The bound, the facilities, what opening each closed site would add, and the reduced costs.

        Each facility offers a client one connection, at the level where it gains most.
        """
        options, lists, sites = self.options, self._growing.instance, len(self._capacity)
        paid, prices = multipliers[: self._slots], multipliers[self._slots :]
        reduced = options.cost - paid[options.slot] + prices[options.site] * options.load
        best = np.minimum.reduceat(reduced, self._groups) if len(reduced) else reduced
        taken = np.flatnonzero((reduced < 0) & (reduced == best[self._group]))
        taken = taken[np.diff(self._group[taken], prepend=-1) != 0]
        site = options.site[taken]
        each = lists.opening - prices * self._capacity + np.bincount(site, reduced[taken], sites)
        many = np.where(each < 0, lists.most, 1)
        chosen, threshold = choose_sites(each * many, lists.least > 0, lists.min_sites, lists.max_sites)
        counts = many * chosen * 1.0
        made = np.bincount(options.slot[taken], counts[site], self._slots)
        load = np.bincount(site, counts[site] * options.load[taken], sites)
        over = np.divide(load, self._capacity, out=counts.copy(), where=self._capacity > 0) - counts
        self._volume.subgradient[:] = np.append(1 - made / options.needed, over)
        gained, spent = float(each @ counts), float(paid @ options.needed)
        rounding = 1e-14 * (spent + float(prices * self._capacity @ counts))
        return spent + gained - rounding, counts, np.where(chosen, 0, each * many - threshold), reduced
