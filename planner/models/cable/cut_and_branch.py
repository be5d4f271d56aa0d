"""Cut and branch on one flow for all clients: exact, and a far smaller program, kept tight by cut sets."""

from collections import defaultdict

import numpy as np
from scipy.sparse import csr_array

from planner.domain.arrays import Bools, Floats, Ints
from planner.engine.highs import solve_program
from planner.engine.program import Builder
from planner.engine.run import Run
from planner.models.cable.formulation import define_site_limits, trucks_for
from planner.models.cable.graph import Graph
from planner.models.cable.incumbent import CableIncumbent
from planner.models.cable.mip import PROVING
from planner.models.cable.problem import Problem
from planner.models.cable.solution import Flows, Solution, along_flows, summing_to_demand
from planner.models.cable.tuning import MIP

_WIDEST_RANGE = 1e3


def suits(problem: Problem) -> bool:
    """One flow cannot tell whose load it carries, and HiGHS would lose small loads beside large ones."""
    sizes = np.append(problem.demand, problem.trucks.capacity[np.isfinite(problem.trucks.capacity)])
    plain = problem.split and not problem.rule_of.any() and sizes.max() <= _WIDEST_RANGE * sizes.min()
    return plain and MIP.one_flow_from <= problem.size <= MIP.one_flow_up_to


def cut_and_branch(incumbent: CableIncumbent, graph: Graph, run: Run) -> None:
    """Adds the most violated of all cut sets until the linear program keeps them, then lets HiGHS branch."""
    model = _OneFlow(incumbent.problem, graph)
    for _ in range(MIP.cut_rounds):
        values = solve_program(model.builder.program().relaxed(), run, presolve="off").values
        if values is None or not model.add_violated_cuts(values):
            break
    solve_program(
        model.builder.program(),
        run,
        start=model.values_of(incumbent.solution()),
        on_solution=lambda values: incumbent.offer(model.solution_of(values)),
        on_bound=incumbent.run.raise_bound,
        mip_feasibility_tolerance=MIP.tolerances[0],
        **PROVING,
    )


class _OneFlow:
    """Amounts are in units of the largest demand. Trucks and loads are by kind and arc."""

    def __init__(self, problem: Problem, graph: Graph) -> None:
        self.problem, self.builder, self._unit = problem, Builder(), problem.demand.max()
        (tails, heads, lengths), exist = graph.arcs, np.isfinite(graph.arcs[2])
        self._tails, self._heads, lengths = tails[exist], heads[exist], lengths[exist]
        add, rows, trucks, size = self.builder.variables, self.builder.rows, problem.trucks, problem.size
        self._demand = np.bincount(problem.client_places, problem.demand, size) / self._unit
        total, sites = self._demand.sum(), np.arange(len(problem.site_places))
        self._room, self._rounds = np.minimum(trucks.capacity / self._unit, total), 0
        kind, arc = np.indices((len(self._room), len(lengths))).reshape(2, -1)
        self._open = add(
            "open", len(sites), cost=problem.opening_cost, lower=problem.required, upper=1, integer=True
        )
        hire, most = trucks.truck_rate[kind] * lengths[arc], np.ceil(total / self._room[kind])
        self._trucks = add("trucks", len(arc), cost=hire, upper=most, integer=True)
        self._loads = add("loads", len(arc), cost=trucks.load_rate[kind] * lengths[arc] * self._unit)
        self._supplies = add("supplies", len(sites), cost=problem.handling * self._unit)
        self._hired, self._flow = (
            self._trucks.sum_by(arc, len(lengths)),
            self._loads.sum_by(arc, len(lengths)),
        )
        passing = self._flow.sum_by(self._heads, size) - self._flow.sum_by(self._tails, size)
        rows("conservation", passing + self._supplies.sum_by(problem.site_places, size), equal=self._demand)
        rows("capacity", self._loads - self._trucks * self._room[kind], upper=0)
        rows("only if open", self._supplies - self._open * total, upper=0)
        supplied = self._supplies * self._unit
        define_site_limits(self.builder, problem, sites, self._open, supplied, problem.site_capacity)
        self._needed = trucks_for(_subset_sums(self._demand), self._room.max())

    def add_violated_cuts(self, values: Floats) -> bool:
        """Tries every set of places, which is numbered by its bits."""
        problem, size = self.problem, self.problem.size
        hired = csr_array((self._hired.of(values), (self._tails, self._heads)), (size, size)).toarray()
        entering = np.zeros(1)
        for place in range(size):
            joined = _subset_sums((hired[place] + hired[:, place])[:place])
            entering = np.append(entering, entering + hired[:, place].sum() - joined)
        opened = _subset_sums(np.bincount(problem.site_places, self._open.of(values), size).astype(float))
        lacking = self._needed * (1 - opened) - entering
        sets = np.flatnonzero(lacking > 0.02)
        if len(sets):
            self._define_cuts(_unlike(sets, lacking[sets] / np.sqrt(self._needed[sets]), size))
        return len(sets) > 0

    def _define_cuts(self, inside: Bools) -> None:
        needed, self._rounds = trucks_for(inside @ self._demand, self._room.max()), self._rounds + 1
        trucks = self._hired.combined(inside[:, self._heads] & ~inside[:, self._tails])
        sites = self._open.combined(inside[:, self.problem.site_places] * needed[:, None])
        self.builder.rows(f"cut sets {self._rounds}", trucks + sites, lower=needed)

    def values_of(self, solution: Solution) -> Floats:
        size, (tails, heads, amounts) = self.problem.size, solution.flows
        flows = np.bincount(tails * size + heads, amounts, size * size)[self._tails * size + self._heads]
        counts, loads = np.zeros((2, len(flows), len(self._room)))
        counts[flows > 0], loads[flows > 0] = self.problem.truck_mix.mix(flows[flows > 0].astype(float))
        blocks = solution.opened, counts.T, loads.T / self._unit, solution.supplies / self._unit
        return np.concatenate([values.ravel() for values in blocks])

    def solution_of(self, values: Floats) -> Solution | None:
        flows = np.ceil(self._flow.of(values) * self._unit) * (self._hired.of(values) > 0.5)
        supplies = np.ceil(self._supplies.of(values) * self._unit) * (self._open.of(values) > 0.5)
        lanes = Flows(self._tails[flows > 0], self._heads[flows > 0], flows[flows > 0])
        routes = defaultdict(list)
        for route in along_flows(self.problem, lanes, supplies).routes:
            routes[route.client].append(route)
        scaled = [route for own in routes.values() for route in summing_to_demand(self.problem, own)]
        return Solution(self.problem, scaled) if len(routes) == len(self.problem.demand) else None


def _subset_sums(values: Floats) -> Floats:
    sums = np.zeros(1)
    for value in values:
        sums = np.append(sums, sums + value)
    return sums


def _unlike(sets: Ints, violations: Floats, size: int) -> Bools:
    """The most violated sets, without those that differ from a worse one in a single place."""
    waiting, chosen = sets[np.argsort(-violations)[:3000]], list[int]()
    while len(waiting) and len(chosen) < MIP.cuts_at_once:
        chosen.append(waiting[0])
        differences = waiting ^ waiting[0]
        waiting = waiting[differences & (differences - 1) != 0]
    return np.array(chosen)[:, None] >> np.arange(size) & 1 > 0
