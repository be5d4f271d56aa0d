"""Empty runs that balance the loads, and reloads that join them up, as an integer program with cuts."""

from typing import NamedTuple

import numpy as np

from planner.domain.arrays import Bools, Ints
from planner.engine.program import Builder, Variables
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

    made: Variables
    tails: Ints
    heads: Ints
    stop_groups: Ints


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
    builder, runs = Builder(), len(empties.one)
    _add_empties(builder, problem, empties)
    reloads = (
        _add_loose_reloads(builder, stations, group)
        if stops is None
        else _add_stops(builder, problem, stops, group)
    )
    builder.rows("most reloads", reloads.made.sum(), lower=0, upper=problem.max_reloads)

    def on_solution(values: Ints) -> None:
        made = values[runs:] > 0
        if stops is not None or not made.any():
            used = np.column_stack([empties.one, empties.other, values[:runs]])[values[:runs] > 0].tolist()
            routes = {} if stops is None else _routes(stops, made)
            incumbent.offer(euler_tours(problem.origin, problem.target, problem.starts, used, routes))

    graph = _cut_graph(problem, empties, reloads, group)
    branch_and_cut(builder.program(), graph, part, lambda: run.cost, on_solution, run.raise_bound)


def _add_empties(builder: Builder, problem: Problem, empties: Empties) -> None:
    size = len(problem.spots)
    touched = np.union1d(np.flatnonzero(problem.needed), np.append(empties.one, empties.other))
    need = np.bincount(problem.origin, minlength=size) - np.bincount(problem.target, minlength=size)
    builder.offset = problem.rate * empties.base
    runs = builder.variables("empty runs", len(empties.one), cost=problem.rate * empties.length)
    arriving = runs.sum_by(empties.other, size) - runs.sum_by(empties.one, size)
    builder.rows("balance", arriving[touched], equal=need[touched])


def _add_loose_reloads(builder: Builder, stations: Stations, group: Ints) -> _Reloads:
    """Reloads of no load in particular. Where reload stations were left out, any station stands in."""
    heads = np.unique(group[stations.spots[stations.reload | (not stations.complete)]])
    made = builder.variables("reloads", len(heads), cost=stations.problem.reload_cost, upper=1)
    return _Reloads(made, 0 * heads, heads, heads[:0])


def _add_stops(builder: Builder, problem: Problem, stops: Stops, group: Ints) -> _Reloads:
    count = len(stops.load)
    stop = np.append(np.arange(count), stops.later)
    made = builder.variables("reloads", len(stop), cost=np.append(stops.cost, stops.onward_cost), upper=1)
    reached, left = made.sum_by(stop, count), made[count:].sum_by(stops.earlier, count)
    builder.rows("one first stop", made[:count].sum_by(stops.load, len(problem.job)), lower=0, upper=1)
    builder.rows("each stop once", reached, lower=0, upper=1)
    builder.rows("on only from a stop", reached - left, lower=0, upper=1)
    tails = np.append(group[problem.origin[stops.load]], len(group) + stops.earlier)
    return _Reloads(made, tails, len(group) + stop, group[stops.spot])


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
