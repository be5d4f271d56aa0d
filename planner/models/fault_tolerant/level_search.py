"""`auto` where capacity or handling sets the first choice apart from the backups."""

from functools import partial

import numpy as np

from planner.domain.arrays import Bools, Floats, Ints
from planner.engine.run import Run
from planner.engine.volume_algorithm import STEP, accept, new_volume, propose, restart
from planner.models.fault_tolerant.instance import GrowingPlacement, at_all_sites
from planner.models.fault_tolerant.level_formulation import LevelFormulation, options_of
from planner.models.fault_tolerant.offering import offer, offer_solution
from planner.models.fault_tolerant.problem import Problem, no_plan
from planner.models.fault_tolerant.tuning import Tuning
from planner.models.siting.exact import solve_formulation
from planner.models.siting.site_selection import choose_sites
from planner.models.siting.warm_start import earlier_counts


def solve_by_levels(problem: Problem, run: Run) -> None:
    """The volume algorithm (Barahona and Anbil 2000) on the slots and capacities, rounded into plans. HiGHS
    then takes the sites that it favours, and at last all that the bound leaves. Exact, given the time.
    """
    growing = GrowingPlacement(problem, run, Tuning.level_width, layered=False)
    while growing.widen(problem.position[problem.pinned_client]):
        pass
    if run.start is not None:
        offer(problem, run, np.clip(earlier_counts(problem, run.start), problem.sites.required, problem.most))
    dual, random, seconds = _Dual(problem, growing, run), np.random.default_rng(run.seed), Tuning.core_seconds
    while not run.done:
        small = len(dual.options.cost) <= Tuning.few_pairs
        for _ in range(1 if small else Tuning.rounds):
            before = dual.bound
            dual.climb()
            if run.done:
                return
            offer(problem, run, at_all_sites(problem, dual.rounded(random)))
            if not dual.widen() and dual.bound - before < 0.01 * (min(run.cost, 2 * dual.bound) - dual.bound):
                break
        useful = dual.excess() <= run.cost * (1 + 1e-9) - dual.bound
        if useful.sum() > Tuning.highs_pairs_while_gaining:
            with run.part(seconds) as part:
                core = LevelFormulation(problem, growing.instance, dual.options, useful & dual.core(random))
                solve_formulation(core, part, partial(offer_solution, problem, run), cutoff=run.cost)
            seconds *= 2
        affordable = (
            Tuning.highs_pairs if seconds > 8 * Tuning.core_seconds else Tuning.highs_pairs_while_gaining
        )
        if useful.sum() <= affordable and _close_gap(problem, run, growing, dual, useful):
            return
        dual.revive()


def _close_gap(problem: Problem, run: Run, growing: GrowingPlacement, dual: "_Dual", useful: Bools) -> bool:
    """Whether all is done; not so if the lists proved too short."""
    whole = LevelFormulation(problem, growing.instance, dual.options, useful, beyond=True)
    outcome = solve_formulation(whole, run, partial(offer_solution, problem, run), run.raise_bound, run.cost)
    if outcome.infeasible:
        raise no_plan(problem)
    run.raise_bound(outcome.bound)
    return run.done or not dual.widen(whole.wanting)


class _Dual:
    """The Lagrangian relaxation of the rows that fill each slot and of the capacities. Pins are left out."""

    def __init__(self, problem: Problem, growing: GrowingPlacement, run: Run) -> None:
        self._problem, self._growing, self._run = problem, growing, run
        self._take_lists()
        options, lists, total = self.options, growing.instance, problem.demand.sum()
        capacity = problem.capacity[problem.sites.usable]
        self._capacity, self._slots = np.where(np.isfinite(capacity), capacity, 0.0), len(options.needed)
        typical = np.bincount(options.slot, options.cost, self._slots)
        typical /= np.maximum(np.bincount(options.slot, minlength=self._slots), 1)
        typical += 1e-6 * typical.mean() + 1e-3 * lists.opening.mean() / self._slots or 1.0
        self._volume = new_volume(
            np.zeros(self._slots + len(capacity)),
            np.append(options.outside, np.where(self._capacity > 0, np.inf, 0)),
            np.append(options.needed, np.where(self._capacity > 0, self._capacity, 1)),
            np.append(typical, np.full(len(capacity), Tuning.price_scale * typical.sum() / total)),
        )
        restart(self._volume, np.append(0.5 * typical, 0 * self._capacity), Tuning.first_step)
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
