"""The relaxation of the whole problem: its bound, its rounding, and the tree that grows from it."""

from collections.abc import Iterator

import numpy as np

from planner.domain.arrays import Floats, Ints
from planner.domain.errors import Infeasible
from planner.models.facility.approximation.dual_ascent import UFLP
from planner.models.facility.approximation.pruning import scaled_greedy
from planner.models.facility.capacitated.assignment_mip import find_any_plan
from planner.models.facility.capacitated.branch_and_bound import BranchAndBound
from planner.models.facility.capacitated.construction import first_plan
from planner.models.facility.capacitated.incumbent import CapacitatedIncumbent
from planner.models.facility.capacitated.instance import listed
from planner.models.facility.capacitated.lagrangian_dual import LagrangianDual
from planner.models.facility.capacitated.large_neighbourhood_search import Guide
from planner.models.facility.capacitated.primal_heuristic import PrimalHeuristic
from planner.models.facility.capacitated.rounding import dive, rounded
from planner.models.facility.capacitated.site_groups import SiteGroups
from planner.models.facility.capacitated.tuning import Tuning
from planner.models.facility.infeasibility import clash
from planner.models.siting.warm_start import earlier_multipliers, multipliers_table


class RootNode:
    def __init__(self, best: CapacitatedIncumbent, guide: Guide) -> None:
        self._best, self._guide, self._run = best, guide, best.run
        problem = best.problem
        sites, clients = len(problem.sites.usable), len(problem.clients)
        width = (
            sites
            if sites * clients <= Tuning.all_pairs_up_to
            else max(Tuning.shortest_list, Tuning.all_pairs_up_to // 4 // clients)
        )
        self.listed = listed(problem, width, lambda: self._run.done)
        self.guiding = False
        """Whether there is a plan, and a guide worth following."""
        self.tree: BranchAndBound | None = None
        self.prices, self._rounds = np.zeros(sites), 0
        self._heuristic = PrimalHeuristic(self.listed.instance, best, self._run.seed)
        self._dual = LagrangianDual(self.listed.instance, self._run.flag)

    def steps(self) -> Iterator[None]:
        """Yields after each piece of work. The caller stops asking when the run is done."""
        best = self._best
        self._dual.begin(self.listed.allowed, self._first_multipliers(), 0.03)
        yield
        yield from self._climb(4, 0.9)
        multipliers, step = self._dual.multipliers.copy(), self._dual.step
        yield from dive(self._dual, self._heuristic)
        self._dual.begin(self.listed.allowed, multipliers, max(step, 2e-3))
        yield from self._climb(12, 0.94)
        multipliers = self._dual.multipliers
        yield from self._find_any_plan()
        if best.solution is not None and self.listed.instance.lists.complete:
            self.guiding = True
            best.whole_costs = self.listed.whole_costs
            self.tree = BranchAndBound(
                self.listed.instance, best, self.listed.allowed, multipliers, self._groups()
            )
            yield from self.tree.nodes(self._run.seed)

    def _groups(self) -> SiteGroups | None:
        """Quotas steer the relaxation only where the number of sites binds, rather than their room."""
        most, sites = self.listed.instance.max_sites, len(self.prices)
        binds = np.minimum(self._dual.averaged, 1).sum() > most - 0.1
        useful = binds and 0 < 2 * most < sites <= Tuning.grouped_sites
        return SiteGroups(self._best.problem, self._run.seed) if useful else None

    def _first_multipliers(self) -> Floats:
        """Those of the earlier plan, or of the greedy without capacities, whose sites also make a plan."""
        best, problem, instance = self._best, self._best.problem, self.listed.instance
        lists, usable = instance.lists, problem.sites.usable
        with np.errstate(divide="ignore", invalid="ignore"):
            per_unit = np.nan_to_num(instance.opening / instance.capacity, posinf=0.0)
        full = np.minimum.reduceat(np.append(lists.cost + per_unit[lists.site], np.inf), lists.start[:-1])
        multipliers = np.nan_to_num(np.minimum(full, np.minimum(lists.horizon, instance.penalty)), posinf=0.0)
        self._run.raise_bound((multipliers * instance.demand).sum())  # every unit at a full site
        if self._run.start is not None and best.solution is not None:
            self._heuristic.attempt(best.solution.counts[usable], self.prices)
            earlier = earlier_multipliers(problem, self._run.start)[problem.clients] / instance.demand
            if not np.isnan(earlier).all():
                return np.where(np.isnan(earlier), multipliers, earlier)
        opening = np.where(self.listed.allowed.fewest > 0, 0.0, instance.opening)
        dual = scaled_greedy(UFLP(lists, instance.demand, instance.penalty, opening), self._run.flag)
        served, wanted = dual.witness >= 0, np.zeros(len(problem.sites))
        wanted[usable] = np.bincount(dual.witness[served], instance.demand[served], len(usable))
        if not self._run.done and (plan := first_plan(problem, wanted, self._run, lists)):
            best.offer(plan)
        return np.maximum(0.85 * np.maximum(multipliers, dual.level), self._cost_of_sharing())

    def _cost_of_sharing(self) -> Floats:
        """Roughly what each client pays for a unit when only max_sites of the sites open."""
        lists, sites = self.listed.instance.lists, self._best.problem.sites
        rank = np.minimum(len(sites.usable) // max(1, sites.max_sites), np.diff(lists.start))
        return np.append(0.0, lists.cost)[lists.start[:-1] + rank] * (rank > 0)

    def _climb(self, rounds: int, shrink: float) -> Iterator[None]:
        best, problem, widenings = self._best, self._best.problem, 0
        while rounds and self._dual.step >= Tuning.smallest_step:
            dual, rounds = self._dual, rounds - 1
            self._run.raise_bound(dual.climb(Tuning.steps_a_round, best.cost, shrink))
            self._guide.multipliers[problem.clients] = dual.multipliers
            self._guide.site_values[problem.sites.usable] = dual.knapsacks.value
            self.prices = dual.knapsacks.price.copy()
            self._run.hints["duals"] = multipliers_table(problem, dual.multipliers * dual.instance.demand)
            yield
            self._heuristic.attempt(rounded(dual), self.prices)
            self._rounds += 1
            self.guiding = best.solution is not None and self._rounds >= 2
            yield
            held, weight = dual.held_back(), dual.instance.demand * dual.multipliers
            if weight[held].sum() > 0.005 * weight.sum() and widenings < 8 and self._widen(held):
                self._dual.begin(self.listed.allowed, dual.multipliers, max(dual.step, 0.01))
                rounds, widenings = max(rounds, 1), widenings + 1

    def _widen(self, clients: Ints) -> bool:
        wider = self.listed.widened(clients, lambda: self._run.done)
        if wider is not None:
            self._heuristic.instance, self.listed = wider.instance, wider
            self._dual = LagrangianDual(wider.instance, self._run.flag)
        return wider is not None

    def _find_any_plan(self) -> Iterator[None]:
        problem = self._best.problem
        while self._best.solution is None:
            lists = self.listed.instance.lists
            if len(lists.site) > Tuning.any_plan_pairs:
                return
            if not find_any_plan(
                self._best, (problem.sites.usable[lists.site], problem.clients[lists.clients()])
            ):
                if lists.complete:
                    raise Infeasible(clash(problem, self._run))
                if not self._widen(np.flatnonzero(np.isfinite(lists.horizon))):
                    return
            yield
