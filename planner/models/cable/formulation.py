"""The integer program of Ravi and Sinha's §2.6: a flow for each client, and whole trucks on each lane."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array, diags_array, eye_array, hstack, kron

from planner.domain.arrays import Bools, Floats, Ints
from planner.engine.program import Builder, Linear, Program
from planner.models.cable.problem import Problem
from planner.models.cable.solution import Flows, Solution, summing_to_demand, traced
from planner.models.siting.checking import CAPACITY_TOLERANCE

_BAND = 1e4
_DEAREST = 1e9
"""In units of `scale`. Cutting a cost down to this keeps the bound valid, and HiGHS accurate."""


class FlowProgram:
    """Routes `clients` over the arcs given, beside the `fixed` routes of all others.

    Costs are divided by `scale`, which a `known` solution sets. Demands of one size form a band with its own
    unit of load, lest HiGHS take a small load beside large ones for nothing. Fixed routes are in the first.
    """

    def __init__(self, tails: Ints, heads: Ints, clients: Ints, fixed: Solution, known: Solution) -> None:
        self.problem = problem = fixed.problem
        self.clients, self.fixed, self.scale = clients, fixed, known.cost / 1000 or 1.0
        self._keys = np.unique((tails * problem.size + heads)[np.isfinite(problem.lengths(tails, heads))])
        self._tails, self._heads = np.divmod(self._keys, problem.size)
        places = np.concatenate([tails, heads, problem.client_places[clients]])
        self._sites = np.flatnonzero(
            np.isin(problem.site_places, places) | fixed.used | (problem.min_sites > 0)
        )
        self._capacity = np.minimum(problem.trucks.capacity, problem.demand.sum())
        demand, largest = problem.demand[clients], problem.demand.max()
        sizes = np.floor(np.log(largest / demand) / np.log(_BAND))
        bands = np.union1d(sizes, 0)
        self._units, self._banded = largest / _BAND**bands, (sizes == bands[:, None]) * demand
        self._base = np.outer(bands == 0, self._on_arcs(fixed.flows))
        self._builder = Builder()
        self._define_variables()
        self._define_conservation(np.union1d(places, problem.site_places[self._sites]))
        self._define_capacities(_leeway(known))

    def program(self, cut_sets: list[Ints] | None = None) -> Program:
        """Call it once. `cut_sets` are sets of places, which need enough whole trucks in, or a site."""
        self._define_linking(rounded=cut_sets is not None and not self.problem.split)
        if cut_sets:
            self._define_rounded_cuts(cut_sets)
        program = self._builder.program()
        return replace(program, cost=np.minimum(program.cost / self.scale, _DEAREST))

    def values_of(self, solution: Solution) -> Floats:
        """The variables of a solution whose `clients` keep to the arcs."""
        problem, flows = self.problem, self._on_arcs(solution.flows)
        counts, loads = np.zeros((2, len(flows), len(self._capacity)))
        counts[flows > 0], loads[flows > 0] = problem.truck_mix.mix(flows[flows > 0])
        rows = {client: row for row, client in enumerate(self.clients.tolist())}
        shares, supplies = np.zeros((len(rows), len(flows))), np.zeros((len(rows), len(self._sites)))
        for client, amount, path in solution.routes:
            if client in rows:
                places, share = np.array(path), amount / problem.demand[client]
                shares[rows[client], self._arcs(places[:-1], places[1:])] += share
                supplies[rows[client], np.searchsorted(self._sites, problem.site_at[path[0]])] += share
        by_band = (self._base + self._banded @ shares) / np.maximum(flows, 1) / self._units[:, None]
        blocks = solution.opened[self._sites], counts.T, by_band[:, None] * loads.T, shares, supplies
        return np.concatenate([values.ravel() for values in blocks])

    def solution_of(self, values: Floats) -> Solution:
        problem, routes = self.problem, list(self.fixed.routes)
        opened = np.zeros(len(problem.site_rows), dtype=bool)
        opened[self._sites] = self._open.of(values) > 0.5
        hired = (self._trucks.of(values).reshape(len(self._capacity), -1) > 0.5).any(axis=0)
        shares = self._shares.of(values).reshape(len(self.clients), -1) * hired
        given = self._supplies.of(values).reshape(len(self.clients), -1)
        if not problem.split:
            shares, given = shares.round(), given.round()
        for client, share, supply in zip(self.clients, shares, given, strict=True):
            used, supplies = np.flatnonzero(share > 1e-9), np.where(opened, np.inf, 0.0)
            if not problem.sites_alike:
                supplies[self._sites] = np.ceil(supply * problem.demand[client]) * (supply > 1e-9)
                supplies *= opened
            flows = Flows(self._tails[used], self._heads[used], np.ceil(share[used] * problem.demand[client]))
            routes += summing_to_demand(problem, traced(problem, flows, supplies, np.array([client])))
        return Solution(problem, routes)

    def _define_variables(self) -> None:
        """Trucks are by kind and arc; loads by band, kind and arc; a client's shares by arc and by site."""
        problem = self.problem
        add = self._builder.variables
        sites = self._sites
        whole = not self.problem.split
        lengths, clients = problem.lengths(self._tails, self._heads), len(self.clients)
        hire = np.outer(problem.trucks.truck_rate, lengths).ravel()
        carry = np.outer(np.outer(self._units, problem.trucks.load_rate), lengths).ravel()
        most = np.repeat(np.ceil(problem.demand.sum() / self._capacity), len(lengths))
        opening, held = problem.opening_cost[sites], self.fixed.used[sites]
        self._open = add("open", len(sites), cost=opening, lower=held, upper=1, integer=True)
        self._trucks = add("trucks", len(hire), cost=hire, upper=most, integer=True)
        self._loads = add("loads", len(carry), cost=carry)
        self._shares = add("shares", clients * len(lengths), upper=1, integer=whole)
        handling = np.outer(problem.demand[self.clients], problem.handling[sites]).ravel()
        allowed = problem.allowed[:, sites][problem.rule_of[self.clients]] & (
            problem.site_capacity[sites] > 0
        )
        self._supplies = add("supplies", len(handling), cost=handling, upper=allowed.ravel(), integer=whole)

    def _define_conservation(self, places: Ints) -> None:
        problem, clients = self.problem, np.arange(len(self.clients))[:, None]

        def at(ends: Ints) -> tuple[Ints, int]:
            return (clients * len(places) + np.searchsorted(places, ends)).ravel(), len(clients) * len(places)

        passing = self._shares.sum_by(*at(self._heads)) - self._shares.sum_by(*at(self._tails))
        supplied = self._supplies.sum_by(*at(problem.site_places[self._sites]))
        wanted = problem.client_places[self.clients, None] == places
        self._builder.rows("conservation", passing + supplied, equal=wanted.ravel())

    def _define_capacities(self, leeway: float) -> None:
        """The trucks of a kind hold each band together with all smaller ones."""
        units, arcs, kinds = self._units[:, None], len(self._keys), len(self._capacity)
        band, kind, arc = np.indices((len(units), kinds, arcs)).reshape(3, -1)
        wanted = self._shares.combined(kron(self._banded / units, eye_array(arcs)))
        loaded = self._loads.sum_by(band * arcs + arc, len(wanted))
        self._builder.rows("loads", loaded - wanted, equal=(self._base / units).ravel())
        from_band_on = np.append(np.inf, self._banded.sum(axis=1)[:0:-1].cumsum()[::-1])
        room = np.minimum(self._capacity * (1 + leeway), from_band_on[:, None]) / units
        carried = self._loads.combined(kron(np.triu(units.T / units), eye_array(kinds * arcs)))
        self._builder.rows("capacity", carried - self._trucks[kind * arcs + arc] * room[band, kind], upper=0)

    def _define_linking(self, rounded: bool) -> None:
        """A share needs a truck and an open site, which stands for the paper's connectivity cuts."""
        rows, arcs, clients = self._builder.rows, len(self._keys), len(self.clients)
        demand = self.problem.demand[self.clients]
        needed = trucks_for(demand, self._capacity.max() if rounded else demand.max())
        hired = self._trucks.sum_by(np.tile(np.arange(arcs), len(self._capacity)), arcs)
        shares = self._shares * np.repeat(needed, arcs)
        rows("only on trucks", shares - hired[np.tile(np.arange(arcs), clients)], upper=0)
        sites = self._sites
        site = np.tile(np.arange(len(sites)), clients)
        rows("only if open", self._supplies - self._open[site], upper=0)
        supplied = (self._supplies * np.repeat(demand, len(sites))).sum_by(site, len(sites))
        room = np.maximum(self.problem.site_capacity - self.fixed.supplies, 0)[sites]
        define_site_limits(self._builder, self.problem, sites, self._open, supplied, room)

    def _define_rounded_cuts(self, cut_sets: list[Ints]) -> None:
        """Chvátal–Gomory rounding of each set's demand, by the capacity of each kind."""
        problem, inside = self.problem, np.zeros((len(cut_sets), self.problem.size), dtype=bool)
        for row, places in enumerate(cut_sets):
            inside[row, places] = True
        demand = inside[:, problem.client_places] @ problem.demand
        entering = csr_array(inside[:, self._heads] & ~inside[:, self._tails], dtype=float)
        for divisor in np.unique(self._capacity):
            needed = trucks_for(demand, divisor)
            worth = np.minimum(np.ceil(self._capacity / divisor)[:, None], needed)
            trucks = self._trucks.combined(hstack([diags_array(each) @ entering for each in worth]))
            sites = self._open.combined(inside[:, problem.site_places[self._sites]] * needed[:, None])
            self._builder.rows(f"cut sets in trucks of {divisor}", trucks + sites, lower=needed)

    def _arcs(self, tails: Ints, heads: Ints) -> Ints:
        return np.searchsorted(self._keys, tails * self.problem.size + heads)

    def _on_arcs(self, flows: Flows) -> Floats:
        held = np.isin(flows.tails * self.problem.size + flows.heads, self._keys)
        arcs = self._arcs(flows.tails[held], flows.heads[held])
        return np.bincount(arcs, flows.amounts[held], len(self._keys)).astype(float)


def direct_program(problem: Problem, sites: Ints, costs: Floats, pairs: Bools, whole: bool) -> Program:
    """Capacitated facility location over `pairs` of clients × `sites`, in the blocks "open" and "share"."""
    builder, (client, site) = Builder(), np.nonzero(pairs)
    opening, required = problem.avoidable_cost[sites], problem.required[sites]
    is_open = builder.variables("open", len(sites), cost=opening, lower=required, upper=1, integer=True)
    share = builder.variables("share", len(site), cost=costs[pairs], integer=whole)
    builder.rows("demand", share.sum_by(client, len(pairs)), equal=1)
    builder.rows("only if open", share - is_open[site], upper=0)
    supplied = (share * problem.demand[client]).sum_by(site, len(sites))
    define_site_limits(builder, problem, sites, is_open, supplied, problem.site_capacity[sites])
    return builder.program()


def define_site_limits(
    builder: Builder, problem: Problem, sites: Ints, is_open: Linear, supplied: Linear, room: Floats
) -> None:
    """How many of `sites` open, and that each has `room` for what it supplies."""
    builder.rows(
        "site count", is_open.sum(), lower=min(problem.min_sites, len(sites)), upper=problem.max_sites
    )
    if len(at := np.flatnonzero(np.isfinite(room))):
        unit = np.maximum(problem.site_capacity[sites[at]], 1)
        builder.rows("site capacity", supplied[at] * (1 / unit) - is_open[at] * (room[at] / unit), upper=0)


def _leeway(known: Solution) -> float:
    """By what share a truck may be overloaded.

    Split routes would use it up, so they get it only if a `known` plan needs it or a whole demand fits in it.
    """
    problem = known.problem
    if not problem.split:
        return CAPACITY_TOLERANCE
    counts, loads = problem.truck_mix.mix(known.flows.amounts)
    overloaded = (loads / np.maximum(counts, 1) > problem.trucks.capacity * (1 + 1e-12)).any()
    needed = overloaded or problem.demand.min() <= CAPACITY_TOLERANCE * problem.demand.sum()
    return 0.9 * CAPACITY_TOLERANCE * needed


def trucks_for(demand: Floats, capacity: float) -> Floats:
    return np.ceil(demand * (1 - 2 * CAPACITY_TOLERANCE) / capacity)
