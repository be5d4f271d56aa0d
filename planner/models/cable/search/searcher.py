"""Runs the compiled search on a problem, and translates between its flows and routes."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from planner.domain.arrays import Bools, Floats
from planner.engine.priority_queue import ENTRY
from planner.engine.run import Run
from planner.models.cable.graph import Graph, with_lanes
from planner.models.cable.problem import Problem
from planner.models.cable.search.annealing import anneal
from planner.models.cable.search.state import ARC, BEST, NEIGHBOUR, NODE, PIECE, TALLY, State, load_flows
from planner.models.cable.solution import Flows, Solution, along_flows, along_walks, opened_for, path_to
from planner.models.cable.tuning import ANNEALING

_BUCKETS = 4096


class Searcher:
    """For one thread. It keeps the best flows since `load`."""

    def __init__(self, problem: Problem, graph: Graph, seed: int) -> None:
        self.problem, self.graph = problem, graph
        self._state = _empty_state(problem, graph)
        self._tally = self._state.tally[0]
        self._random = np.random.default_rng(seed)

    @property
    def cost(self) -> float:
        return float(self._tally["best_cost"]) + self.problem.required_cost

    def load(self, solution: Solution) -> None:
        """Sets the flow on each edge of the state. The graph gains the lanes that it lacks."""
        problem = self.problem
        if not problem.split:
            solution = _as_forest(solution)
        tails, heads, amounts = solution.flows
        if (self.graph.find(tails, heads) < 0).any():
            self.graph = with_lanes(problem, self.graph, tails, heads)
            self._state = _empty_state(problem, self.graph)
            self._tally = self._state.tally[0]
        self._tally["overload_rate"] = 20 * solution.cost / problem.demand.sum()
        signed = np.where(tails < heads, amounts, -amounts)
        lanes = np.bincount(self.graph.find(tails, heads), signed, len(self.graph.low))
        load_flows(self._state, np.append(solution.supplies, lanes))

    def best_flows(self) -> Floats:
        state = self._state
        flows, edges = state.arcs["flow"][::2].copy(), state.changed[BEST, : state.change_count[BEST]]
        flows[edges] = state.saved[edges, BEST]
        return flows

    def cool(
        self,
        work: float,
        hottest: float,
        run: Run,
        offer: Callable[[float, Bools, Callable[[], Solution]], None],
    ) -> None:
        """Anneals from `hottest`, a share of the mean cost of a client's lanes. Hurries if time is short."""
        problem, sites = self.problem, len(self.problem.site_rows)
        unit = self._state.arcs["cost"][2 * sites :: 2].sum() or self._tally["cost"]
        unit /= len(problem.demand)
        stages = max(ANNEALING.fewest_stages, math.ceil(work / ANNEALING.work_per_stage))
        # A trial costs many moves, which a short round cannot spare.
        trials = min(ANNEALING.trial_share, work / len(problem.demand) / 1e5) * (
            sites > 1 and not problem.required.all()
        )
        self._tally["work"] = self._tally["trial_work"] = 0
        began, allowed, told = run.elapsed, run.remaining * 0.98, self.cost
        while not run.done:
            progress = max(self._tally["work"] / work, (run.elapsed - began) / allowed)
            if progress >= 1:
                break
            temperature = unit * hottest * (ANNEALING.coldest / hottest) ** progress
            seed = int(self._random.integers(2**31))
            anneal(self._state, int(work / stages) + 1, temperature, trials, seed, run.flag)
            if self.cost < told:
                told, (supplies, flows) = self.cost, np.split(self.best_flows(), [sites])
                used, (tails, heads, lengths) = np.flatnonzero(flows), self.graph.arcs
                arcs, opened = 2 * used + (flows[used] < 0), opened_for(problem, supplies)
                lanes = Flows(tails[arcs], heads[arcs], np.abs(flows[used]))
                # Costed afresh: the running sum loses digits to every huge cost that a move has tried.
                cost = problem.opening_cost[opened].sum() + problem.handling @ supplies
                cost += lengths[arcs] @ problem.truck_mix.rate(lanes.amounts)
                offer(cost, opened, partial(along_flows, problem, lanes, supplies))


def _as_forest(solution: Solution) -> Solution:
    """Where routes meet, the smaller ones follow the larger upstream."""
    problem = solution.problem
    parent, joined = [-1] * problem.size, set(problem.site_places[solution.used].tolist())
    for route in sorted(solution.routes, key=lambda route: -route.amount):
        for step in range(len(route.places) - 1, 0, -1):
            if route.places[step] in joined:
                break
            joined.add(route.places[step])
            parent[route.places[step]] = route.places[step - 1]
    return along_walks(problem, (path_to(place, parent) for place in problem.client_places.tolist()))


def _empty_state(problem: Problem, graph: Graph) -> State:
    size, sites = problem.size, len(problem.site_rows)
    (tails, heads, lengths), (order, starts) = graph.arcs, graph.incoming
    feeds = np.column_stack([np.full(sites, size), problem.site_places])
    arcs = np.zeros(2 * sites + len(tails), ARC)
    arcs["tail"], arcs["head"] = np.append(feeds, tails), np.append(feeds[:, ::-1], heads)
    arcs["length"] = np.append(np.repeat(problem.avoidable_cost, 2), lengths)
    neighbours = np.zeros(len(order), NEIGHBOUR)
    neighbours["arc"] = order + 2 * sites
    neighbours["tail"] = tails[order]
    neighbours["length"] = lengths[order]
    nodes = np.zeros(size + 1, NODE)
    nodes["first_used"], nodes["feed"], nodes["first_neighbour"] = -1, -1, starts
    nodes["feed"][problem.site_places] = 2 * np.arange(sites)
    nodes["counts"][problem.site_places] = ~problem.required
    nodes["capacity"][problem.site_places] = problem.site_capacity
    nodes["handling"][problem.site_places] = problem.handling
    nodes["is_client"][problem.client_places] = True
    nodes["rule"][problem.client_places] = problem.rule_of

    mix, trucks = problem.truck_mix, problem.trucks
    pieces = np.zeros(len(mix.ends), PIECE)
    pieces["end"], pieces["intercept"], pieces["slope"] = mix.ends, mix.intercepts, mix.slopes
    pieces["floor"], pieces["ceiling"] = mix.floors, mix.ceilings
    span, capacity = mix.ends[-1] / _BUCKETS, trucks.capacity[mix.bulk]
    buckets = np.searchsorted(mix.ends, (np.arange(_BUCKETS + 1) - 0.01) * span)
    alone = np.where(np.isinf(trucks.capacity), trucks.truck_rate, np.inf)
    largest = (alone + trucks.load_rate * problem.demand.sum()).argmin()
    if np.isinf(capacity):
        pieces["end"][-1] = np.inf
    tally = np.zeros(1, TALLY)
    for name, value in {
        "bulk_capacity": capacity,
        "bulk_cost": trucks.full_rate[mix.bulk] * capacity if np.isfinite(capacity) else 0.0,
        "buckets_per_flow": 0.0 if np.isinf(capacity) else 1 / span,
        "alone_intercept": alone[largest],
        "alone_slope": trucks.load_rate[largest],
        "full_rate": trucks.full_rate.min(),
        "load_rate": trucks.load_rate.min(),
        "sites": sites,
        "sites_left": problem.max_sites - problem.required.sum(),
        "optional_openings": problem.max_sites - problem.min_sites,
        "one_way": problem.one_way,
        "ruled": problem.rule_of.any(),
        "barred": -1,
        "split": problem.split,
        "all_pairs": problem.roads is None and graph.exhaustive,
        "one_kind": len(trucks.capacity) == 1,
    }.items():
        tally[name] = value
    edges = len(arcs) // 2
    return State(
        tally,
        arcs,
        nodes,
        neighbours,
        pieces,
        buckets,
        np.full((edges, 3), np.nan),
        np.zeros((3, edges), dtype=np.int64),
        np.zeros(3, dtype=np.int64),
        np.zeros(size, dtype=np.int64),
        np.zeros(2 * size, dtype=np.int64),
        np.zeros(len(arcs) + 3 * size + 2, ENTRY),
        problem.client_places.astype(np.int64),
        problem.allowed,
        problem.site_places[np.argsort(problem.opening_cost)[: sites * (problem.min_sites > 0)]].astype(
            np.int64
        ),
    )
