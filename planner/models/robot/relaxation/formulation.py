"""Empty runs that balance the loads, and reloads that join them up, as an integer program with cuts."""

from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import block_array, coo_array, csr_array

from planner.domain.arrays import Bools, Floats, Ints
from planner.engine.highs import Program, picking
from planner.engine.run import Run
from planner.models.robot.branch_and_cut import branch_and_cut
from planner.models.robot.cut_separation import CutGraph
from planner.models.robot.euler_tour import euler_tours
from planner.models.robot.incumbent import TourIncumbent
from planner.models.robot.min_cost_flow import Transport
from planner.models.robot.problem import Problem
from planner.models.robot.relaxation.candidate_arcs import Empties, Stops, empties_within, stops_within
from planner.models.robot.stations import Stations


class _Reloads(NamedTuple):
    """Their variables, each with an arc. Nodes are the groups of spots, then one for each stop."""

    costs: Floats
    tails: Ints
    heads: Ints
    stop_groups: Ints
    rows: Any
    """Each lies between 0 and 1."""


def prove(stations: Stations, transport: Transport, incumbent: TourIncumbent, part: Run) -> None:
    """Raises the run's bound until `part` ends, and finds the best plan where the program is exact.

    A plan's empty runs balance its loads, and every job is reached from a start by empty runs, loads and
    reloads. Conversely such runs and reloads can be stitched into tours. With too many possible reloads,
    each counts without its load and detour, which leaves only a bound.
    """
    problem, run = stations.problem, incumbent.run
    slack = run.cost * (1 + 1e-9) - problem.rate * transport.distance
    empties = empties_within(stations, transport, slack, part)
    if empties is None:
        return
    group, stops = problem.job_groups(), stops_within(stations, slack)
    reloads = _from_nowhere(stations, group) if stops is None else _by_load(problem, stops, group)
    runs = len(empties.one)

    def on_solution(values: Ints) -> None:
        made = values[runs:] > 0
        if stops is not None or not made.any():
            used = np.column_stack([empties.one, empties.other, values[:runs]])[values[:runs] > 0].tolist()
            routes = {} if stops is None else _routes(stops, made)
            incumbent.offer(euler_tours(problem.origin, problem.target, problem.starts, used, routes))

    program, graph = _program(problem, empties, reloads), _cut_graph(problem, empties, reloads, group)
    branch_and_cut(program, graph, part, lambda: run.cost, on_solution, run.raise_bound)


def _from_nowhere(stations: Stations, group: Ints) -> _Reloads:
    """Where reload stations were left out, any station stands in for them."""
    heads = np.unique(group[stations.spots[stations.reload | (not stations.complete)]])
    costs = np.full(len(heads), stations.problem.reload_cost)
    return _Reloads(costs, 0 * heads, heads, heads[:0], csr_array((0, len(heads))))


def _by_load(problem: Problem, stops: Stops, group: Ints) -> _Reloads:
    """A load has at most one first stop, makes each at most once, and goes on only from one that it made."""
    count = len(stops.load)
    made_at = np.append(np.arange(count), stops.later)
    made = picking(made_at, count).T
    onwards = count + np.arange(len(stops.later))
    left = coo_array((np.ones(len(onwards)), (stops.earlier, onwards)), made.shape)
    first = coo_array((np.ones(count), (stops.load, np.arange(count))), (len(problem.job), len(made_at)))
    return _Reloads(
        np.append(stops.cost, stops.onward_cost),
        np.append(group[problem.origin[stops.load]], len(group) + stops.earlier),
        len(group) + made_at,
        group[stops.spot],
        block_array([[first], [made], [made - left]]),
    )


def _program(problem: Problem, empties: Empties, reloads: _Reloads) -> Program:
    size, runs, count = len(problem.spots), len(empties.one), len(reloads.costs)
    touched = np.union1d(np.flatnonzero(problem.needed), np.append(empties.one, empties.other))
    need = np.bincount(problem.origin, minlength=size) - np.bincount(problem.target, minlength=size)
    arriving = csr_array((picking(empties.other, size) - picking(empties.one, size)).T)[touched]
    rows = reloads.rows.shape[0]
    return Program(
        np.append(problem.rate * empties.length, reloads.costs),
        block_array([[arriving, None], [None, csr_array(np.ones((1, count)))], [None, reloads.rows]]),
        np.concatenate([need[touched], [0], np.zeros(rows)]),
        np.concatenate([need[touched], [problem.max_reloads], np.ones(rows)]),
        np.zeros(runs + count),
        np.append(np.full(runs, np.inf), np.ones(count)),
        offset=problem.rate * empties.base,
    )


def _cut_graph(problem: Problem, empties: Empties, reloads: _Reloads, group: Ints) -> CutGraph:
    stops = len(group) + np.arange(len(reloads.stop_groups))
    tails = np.concatenate([group[empties.one], reloads.tails, stops])
    heads = np.concatenate([group[empties.other], reloads.heads, reloads.stop_groups])
    variables = np.append(np.arange(len(tails) - len(stops)), np.full(len(stops), -1))
    apart, terminals = tails != heads, np.unique(group[problem.origin])
    return CutGraph.of(len(group) + len(stops), tails[apart], heads[apart], variables[apart], terminals)


def _routes(stops: Stops, made: Bools) -> dict[int, list[int]]:
    """The spots at which each load is put down, in order."""
    onward = made[len(stops.load) :]
    following = dict(zip(stops.earlier[onward].tolist(), stops.later[onward].tolist(), strict=True))
    routes: dict[int, list[int]] = {}
    for stop in np.flatnonzero(made[: len(stops.load)]).tolist():
        route = routes[int(stops.load[stop])] = []
        while stop >= 0:
            route.append(int(stops.spot[stop]))
            stop = following.get(stop, -1)
    return routes
