"""A Lagrangian bound under all side rules, raised by the volume algorithm (Barahona and Anbil 2000).

The clients' rows and the share are relaxed, and each site fills itself. It tends to the bound of the general
program's relaxation, and shows which sites that would open.
"""

import numpy as np

from planner.domain.arrays import Bools, Floats, Ints
from planner.engine.kernel import as_index, lean_kernel
from planner.engine.knapsack import trim
from planner.engine.run import Run
from planner.engine.volume_algorithm import BOUND, STEP, accept, new_volume, propose, restart
from planner.models.facility.goals.tuning import Tuning
from planner.models.facility.problem import Problem
from planner.models.facility.solution import Solution
from planner.models.siting.checking import CAPACITY_TOLERANCE, SHORTFALL_TOLERANCE
from planner.models.siting.rule_rows import within_radius
from planner.models.siting.site_selection import choose_sites


class SideRuleDual:
    """Sites are positions among the usable ones. Of too many pairs it takes a sample, and proves nothing."""

    def __init__(self, problem: Problem, relaxed: Solution, toll: float, run: Run) -> None:
        self.problem, sites, clients = problem, problem.sites.usable, problem.clients
        step = 1 + len(sites) * len(clients) // Tuning.dual_pairs
        self.is_sample, total = step > 1, problem.demand.sum()
        clients = np.sort(np.random.default_rng(run.seed).permutation(clients)[::step])
        self._demand = problem.demand[clients] * (total / problem.demand[clients].sum() if step > 1 else 1)
        self._cost = np.ascontiguousarray(problem.pairs.block(sites, clients).T)
        self._near = np.ascontiguousarray(
            within_radius(problem.scenario, problem.pairs.distances.block(sites, clients)).T
        )
        self._least = problem.min_throughput[sites] * (1 - SHORTFALL_TOLERANCE)
        self._most = np.minimum(problem.site_capacity[sites], total) * (1 + CAPACITY_TOLERANCE)
        group = problem.sites.groups.group[sites]
        self._place = np.unique(np.where(group < 0, -1 - sites, group), return_inverse=True)[1]
        self._pinned = problem.sites.required[sites]
        is_needed = self._pinned | np.append(problem.sites.groups.required, False)[group]
        self._needed = np.bincount(self._place, is_needed) > 0
        penalty, share = problem.penalty[clients] / problem.demand[clients], problem.needed_near
        self._volume = new_volume(
            np.append(np.full(len(clients), -np.inf), 0),
            np.append(penalty, np.inf if share else 0),
            np.append(self._demand, share or 1),
        )
        paid = (self._cost - toll * self._near)[relaxed.counts[sites] > 0].min(axis=0, initial=np.inf)
        paid = np.where(np.isfinite(paid), paid, 0) + relaxed.counts @ problem.sites.opening_cost / total
        restart(self._volume, np.append(paid, toll), 0.2)
        self._level, self._worth = np.zeros((2, len(sites)))
        self._room, self._item = np.zeros((2, len(clients))), np.arange(len(clients))
        self.shares = np.zeros(len(sites))

    @property
    def bound(self) -> float:
        size = np.abs(self._volume.multipliers) @ self._volume.size
        return 0.0 if self.is_sample else float(self._volume.progress[BOUND] - SHORTFALL_TOLERANCE * size)

    @property
    def toll(self) -> float:
        return float(self._volume.multipliers[-1])

    def step(self, target: float) -> bool:
        """False once steps are of no more use."""
        volume, problem, demand = self._volume, self.problem, self._demand
        if not propose(volume, Tuning.side_rule, max(target, volume.progress[BOUND] * 1.001)):
            return False
        multipliers, toll, level = volume.trial[:-1], volume.trial[-1], self._level
        fill_sites(
            self._cost,
            self._near,
            multipliers,
            toll,
            demand,
            self._least,
            self._most,
            level,
            self._worth,
            self._room,
            self._item,
        )
        worth = self._worth + problem.sites.opening_cost[problem.sites.usable]
        if not np.isfinite(worth[chosen := self._choose(worth)]).all():
            return False
        surplus = self._cost[chosen] - multipliers - toll * self._near[chosen] - level[chosen, None]
        below, tied = surplus < 0, surplus == 0
        lacking = np.where(level[chosen] < 0, self._most[chosen], self._least[chosen]) - below @ demand
        served = below + tied * np.clip(lacking / np.maximum(tied @ demand, 1e-300), 0, 1)[:, None]
        volume.subgradient[:-1] = 1 - served.sum(axis=0)
        volume.subgradient[-1] = 1 - (served * self._near[chosen]).sum(axis=0) @ demand / volume.size[-1]
        volume.subgradient[(volume.trial >= volume.upper) & (volume.subgradient > 0)] = 0
        volume.subgradient[-1] *= toll > 0 or (volume.subgradient[-1] > 0 and problem.needed_near > 0)
        weight = accept(volume, Tuning.side_rule, float(worth[chosen].sum() + volume.trial @ volume.size))
        self.shares += weight * (np.bincount(chosen, minlength=len(worth)) - self.shares)
        return bool(volume.progress[STEP] > Tuning.shortest_side_step)

    def _choose(self, worth: Floats) -> Ints:
        """The best option of each place, and of those the best within the limits on sites."""
        options, sites = self._best_options(worth), self.problem.sites
        return options[
            choose_sites(
                worth[options], self._needed, sites.min_sites, min(sites.max_sites, len(options))
            ).chosen
        ]

    def _best_options(self, worth: Floats) -> Ints:
        order = np.lexsort((worth, ~self._pinned, self._place))
        return order[np.flatnonzero(np.diff(self._place[order], prepend=-1))]

    def favourites(self) -> tuple[Ints, Floats, Bools]:
        """For each place: its most used option, how far it is open, and whether it must be."""
        options = self.problem.sites.usable[self._best_options(-self.shares)]
        return options, np.bincount(self._place, self.shares).astype(float), self._needed


@lean_kernel
def fill_sites(
    cost: Floats,
    near: Bools,
    multipliers: Floats,
    toll: float,
    demand: Floats,
    least: Floats,
    most: Floats,
    level: Floats,
    worth: Floats,
    room: Floats,
    item: Ints,
) -> None:
    """A continuous knapsack at each site: it takes the clients whose reduced cost lies below its `level`.

    That is 0 unless the load would then leave its limits.
    """
    gain, size = room[0], room[1]
    for i in range(len(cost)):
        cut, count, load, gaining = 1.5 * level[i] if level[i] > 0 else 0.0, 0, 0.0, 0.0
        for _ in range(2):  # the last level usually spares a look at most clients
            count, load, gaining = 0, 0.0, 0.0
            for j in range(len(multipliers)):
                reduced = cost[i, j] - multipliers[j] - toll * near[i, j]
                if reduced < cut:
                    gain[count], size[count], count = -reduced, demand[j], count + 1
                    load, gaining = load + demand[j], gaining + demand[j] * (reduced < 0)
            if load >= least[i]:
                break
            cut = np.inf
        wanted, level[i] = most[i] if gaining > most[i] else least[i], 0.0
        if gaining > most[i] or gaining < least[i]:
            level[i] = -trim(gain, size, item, as_index(0), as_index(count), wanted)[1]
        total = level[i] * wanted
        for k in range(count):
            total -= size[k] * max(gain[k] + level[i], 0.0)
        worth[i] = total if load >= least[i] else np.inf
