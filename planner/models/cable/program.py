"""The integer program of Ravi and Sinha's §2.6: a flow for each client, and whole trucks on each lane."""

from typing import Any

import numpy as np
from scipy.sparse import coo_array, csr_array, diags_array, eye_array, hstack, kron, vstack

from planner.domain.arrays import Floats, Ints
from planner.engine.highs import Program
from planner.models.cable.problem import Problem
from planner.models.cable.routing import Flows, Routing, summing_to_demand, traced
from planner.models.siting.checking import CAPACITY_TOLERANCE

_BAND = 1e4
_DEAREST = 1e9
"""In units of `scale`. Cutting a cost down to this keeps the bound valid, and HiGHS accurate."""


class FlowProgram:
    """Routes `clients` over the arcs given, beside the `fixed` routes of all others.

    The columns are: sites; trucks by kind and arc; loads by band, kind and arc; and for each client its share
    on each arc and from each site. Costs are divided by `scale`. A band holds the demands of one size and has
    its own unit of load, lest HiGHS take a small load beside large ones for nothing.
    """

    def __init__(
        self, problem: Problem, tails: Ints, heads: Ints, clients: Ints, fixed: Routing, known: Routing
    ) -> None:
        self.problem, self.clients, self.fixed, self.scale = problem, clients, fixed, known.cost / 1000 or 1.0
        self._leeway = _leeway(known)
        self._keys = np.unique(tails * problem.size + heads)
        self._tails, self._heads = np.divmod(self._keys, problem.size)
        self._places = np.unique(np.concatenate([tails, heads, problem.client_places[clients]]))
        self._sites = np.flatnonzero(np.isin(problem.site_places, self._places) | fixed.opened)
        self._places = np.union1d(self._places, problem.site_places[self._sites])
        demand, largest = problem.demand[clients], problem.demand.max()
        sizes = np.floor(np.log(largest / demand) / np.log(_BAND))
        bands = np.union1d(sizes, 0)
        self._units = largest / _BAND**bands
        self._banded = (sizes == bands[:, None]) * demand
        """Bands × clients. The fixed routes count in the first band."""

    def program(self, cut_sets: list[Ints] | None = None) -> Program:
        """`cut_sets` are sets of places, which need enough whole trucks in, or a site of their own."""
        problem, trucks, units = self.problem, self.problem.trucks, self._units
        arcs, sites, kinds, clients = (
            len(self._keys),
            len(self._sites),
            len(trucks.capacity),
            len(self.clients),
        )
        demand, base = problem.demand[self.clients], self._fixed_loads()
        capacity = np.minimum(trucks.capacity, problem.demand.sum())
        each_arc, all_kinds = eye_array(arcs), kron(np.ones((1, kinds)), eye_array(arcs))
        on_arcs, on_sites = eye_array(arcs, arcs + sites), eye_array(sites, arcs + sites, k=arcs)
        arrivals = hstack(
            [self._at(self._heads) - self._at(self._tails), self._at(problem.site_places[self._sites])]
        )
        wanted = self._at(problem.client_places[self.clients]).T.toarray().ravel()
        whole = np.ones(clients) if problem.split or cut_sets is None else _trucks_for(demand, capacity.max())
        from_band_on = np.append(np.inf, self._banded.sum(axis=1)[:0:-1].cumsum()[::-1])
        room = np.minimum(capacity * (1 + self._leeway), from_band_on[:, None]) / units[:, None]
        hired = vstack([kron(diags_array(each), each_arc) for each in room])
        carried = kron(np.triu(units / units[:, None]), eye_array(kinds * arcs))
        loads = {2: kron(eye_array(len(units)), all_kinds), 3: -kron(self._banded / units[:, None], on_arcs)}
        widths, for_all = (
            (sites, kinds * arcs, len(units) * kinds * arcs, clients * (arcs + sites)),
            np.ones((clients, 1)),
        )
        blocks = [
            ({3: kron(eye_array(clients), arrivals)}, wanted, wanted),
            (loads, (base / units[0]).ravel(), (base / units[0]).ravel()),
            ({1: -hired, 2: carried}, -np.inf, 0.0),
            # These two stand for the paper's connectivity cuts.
            ({1: -kron(for_all, all_kinds), 3: kron(diags_array(whole), on_arcs)}, -np.inf, 0.0),
            ({0: -kron(for_all, eye_array(sites)), 3: kron(eye_array(clients), on_sites)}, -np.inf, 0.0),
            ({0: csr_array(np.ones((1, sites)))}, -np.inf, problem.max_sites),
            *self._rounded_cuts(cut_sets or [], capacity),
        ]
        rows, lower, upper = [], [], []
        for parts, least, most in blocks:
            height = next(iter(parts.values())).shape[0]
            rows.append(hstack([parts.get(k, coo_array((height, width))) for k, width in enumerate(widths)]))
            lower.append(np.broadcast_to(least, height))
            upper.append(np.broadcast_to(most, height))
        matrix = vstack(rows, format="csr")
        matrix.eliminate_zeros()

        lengths = problem.lengths(self._tails, self._heads)
        rates = np.append(trucks.truck_rate, np.outer(units, trucks.load_rate))
        costs = problem.opening_cost[self._sites], np.outer(rates, lengths).ravel(), np.zeros(widths[3])
        most_trucks = np.repeat(np.ceil(problem.demand.sum() / capacity), arcs)
        return Program(
            np.minimum(np.concatenate(costs) / self.scale, _DEAREST),
            matrix,
            np.concatenate(lower),
            np.concatenate(upper),
            np.append(self.fixed.opened[self._sites], np.zeros(sum(widths[1:]))),
            np.concatenate([np.ones(sites), most_trucks, np.full(widths[2], np.inf), np.ones(widths[3])]),
            np.repeat([True, True, False, not problem.split], widths),
        )

    def values_of(self, routing: Routing) -> Floats:
        """The columns for a solution whose `clients` keep to the arcs."""
        problem, arcs, flows = self.problem, len(self._keys), self._on_arcs(routing.flows)
        counts, loads = np.zeros((2, arcs, len(problem.trucks.capacity)))
        counts[flows > 0], loads[flows > 0] = problem.tariff.mix(flows[flows > 0])
        rows = {client: row for row, client in enumerate(self.clients.tolist())}
        shares = np.zeros((len(rows), arcs + len(self._sites)))
        for client, amount, path in routing.routes:
            if client in rows:
                places, site = np.array(path), np.searchsorted(self._sites, problem.site_at[path[0]])
                columns = np.append(self._arcs(places[:-1], places[1:]), arcs + site)
                shares[rows[client], columns] += amount / problem.demand[client]
        by_band = (self._fixed_loads() + self._banded @ shares[:, :arcs]) / np.maximum(flows, 1)
        loads = (by_band / self._units[:, None])[:, None] * loads.T
        parts = routing.opened[self._sites], counts.T, loads, shares
        return np.concatenate([values.ravel() for values in parts])

    def routing_of(self, values: Floats) -> Routing:
        problem, arcs, sites = self.problem, len(self._keys), len(self._sites)
        opened = np.zeros(len(problem.site_rows), dtype=bool)
        opened[self._sites] = values[:sites] > 0.5
        kinds = len(problem.trucks.capacity)
        hired = (values[sites : sites + kinds * arcs].reshape(kinds, arcs) > 0.5).any(axis=0)
        shares = (
            values[sites + (1 + len(self._units)) * kinds * arcs :].reshape(len(self.clients), -1)[:, :arcs]
            * hired
        )
        routes = list(self.fixed.routes)
        for client, share in zip(self.clients, shares if problem.split else shares.round(), strict=True):
            used = np.flatnonzero(share > 1e-9)
            flows = Flows(self._tails[used], self._heads[used], np.ceil(share[used] * problem.demand[client]))
            routes += summing_to_demand(problem, traced(problem, flows, opened, np.array([client])))
        return Routing(problem, routes)

    def _rounded_cuts(self, cut_sets: list[Ints], capacity: Floats) -> list[tuple[dict[int, Any], Any, Any]]:
        """Chvátal–Gomory rounding of each set's demand, by the capacity of each kind."""
        problem, blocks = self.problem, []
        inside = np.zeros((len(cut_sets), problem.size), dtype=bool)
        for row, places in enumerate(cut_sets):
            inside[row, places] = True
        demand = inside[:, problem.client_places] @ problem.demand
        entering = csr_array(inside[:, self._heads] & ~inside[:, self._tails], dtype=float)
        for divisor in np.unique(capacity) if cut_sets else ():
            needed = _trucks_for(demand, divisor)
            worth = np.minimum(np.ceil(capacity / divisor)[:, None], needed)
            trucks = hstack([diags_array(each) @ entering for each in worth])
            sites = csr_array(inside[:, problem.site_places[self._sites]] * needed[:, None])
            blocks.append(({0: sites, 1: trucks}, needed, np.inf))
        return blocks

    def _fixed_loads(self) -> Floats:
        return np.outer(np.arange(len(self._units)) == 0, self._on_arcs(self.fixed.flows))

    def _arcs(self, tails: Ints, heads: Ints) -> Ints:
        return np.searchsorted(self._keys, tails * self.problem.size + heads)

    def _on_arcs(self, flows: Flows) -> Floats:
        held = np.isin(flows.tails * self.problem.size + flows.heads, self._keys)
        arcs = self._arcs(flows.tails[held], flows.heads[held])
        return np.bincount(arcs, flows.amounts[held], len(self._keys)).astype(float)

    def _at(self, places: Ints) -> csr_array:
        """A column for each of `places`, with a 1 in that place's row."""
        cells = np.searchsorted(self._places, places), np.arange(len(places))
        return csr_array((np.ones(len(places)), cells), (len(self._places), len(places)))


def whole_program(problem: Problem, tails: Ints, heads: Ints, known: Routing) -> FlowProgram:
    return FlowProgram(problem, tails, heads, np.arange(len(problem.demand)), Routing(problem, []), known)


def _leeway(known: Routing) -> float:
    """By what share a truck may be overloaded.

    Split routes would use it up, so they get it only if a `known` plan needs it or a whole demand fits in it.
    """
    problem = known.problem
    if not problem.split:
        return CAPACITY_TOLERANCE
    counts, loads = problem.tariff.mix(known.flows.amounts)
    overloaded = (loads / np.maximum(counts, 1) > problem.trucks.capacity * (1 + 1e-12)).any()
    needed = overloaded or problem.demand.min() <= CAPACITY_TOLERANCE * problem.demand.sum()
    return 0.9 * CAPACITY_TOLERANCE * needed


def _trucks_for(demand: Floats, capacity: float) -> Floats:
    return np.ceil(demand * (1 - 2 * CAPACITY_TOLERANCE) / capacity)
