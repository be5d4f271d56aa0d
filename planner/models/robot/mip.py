"""The plain integer program, kept as a baseline: the thesis's for lines and rings, else a general one."""

from collections.abc import Callable

import numpy as np

from planner.domain.arrays import Floats
from planner.domain.errors import InputError
from planner.domain.wording import number
from planner.engine.highs import solve_program
from planner.engine.program import Builder, Program
from planner.engine.run import Run
from planner.models.robot.arborescence import solve_without_reloads
from planner.models.robot.euler_tour import euler_tours
from planner.models.robot.fleet.program import solve_in_general
from planner.models.robot.incumbent import incumbent_of
from planner.models.robot.problem import Problem
from planner.models.robot.tours import Tours, as_listed
from planner.models.robot.track.topology import Track, track_of

_MOST_VARIABLES = 3_000_000


def solve(problem: Problem, run: Run) -> None:
    """Räbiger §7.2: a direction for each load, empty runs that give every edge the same net flow, reload
    stations, and a unit flow from the start to each pickup. Exact, with O(stations³) variables."""
    track = track_of(problem) if problem.is_classic and len(problem.job) else None
    if track is None or track.branches:
        solve_in_general(problem, run)
        return
    with incumbent_of(problem, run) as incumbent:
        program, tours_of = _formulation(track)
        incumbent.offer(as_listed(problem))
        solve_without_reloads(problem, run, incumbent.compare_with)
        solve_program(
            program, run, on_solution=lambda x: incumbent.offer(tours_of(x)), on_bound=run.raise_bound
        )


def _formulation(track: Track) -> tuple[Program, Callable[[Floats], Tours]]:
    """The program, and how to read its solution."""
    problem, size, loads = track.problem, len(track), len(track.origin)
    pickups = np.setdiff1d(track.origin, track.starts)
    variables = size * (len(np.unique(track.origin)) + 2) * len(pickups) + size * loads
    if variables > _MOST_VARIABLES:
        raise InputError(f"The method mip would need about {number(variables)} variables here. Choose auto.")

    # A row for each load, and a column for each station or for the edge to its parent.
    every, origin, target = np.arange(size), track.origin[:, None], track.target[:, None]
    ahead = (every - origin) % size
    rising = (ahead > 0) & (ahead <= (target - origin) % size)
    # Costs count from the short way, so that no very long edge is added and taken off again.
    rises = rising @ track.length <= ~rising @ track.length if track.ring else ~rising[:, 0]
    short, turn = rising == rises[:, None], np.where(rises, 1, -1)
    may_stop = (ahead > 0) & (every != target) & track.reload

    builder, costs = Builder(), problem.rate * track.length
    most = np.where(track.ring | (every > 0), loads + 1, 0)  # edge 0 would close a line
    builder.offset = float((short @ costs).sum())
    long = builder.variables("long way", loads, cost=(1 - 2 * short) @ costs, upper=track.ring, integer=True)
    down, up = (builder.variables(way, size, cost=costs, upper=most, integer=True) for way in ("down", "up"))
    reload = builder.variables("reload", size, cost=problem.reload_cost, upper=track.reload, integer=True)
    net_flow = builder.variables("net flow", 1, lower=-loads - 1, upper=loads + 1, integer=True)
    builder.rows("most reloads", reload.sum(), upper=problem.max_reloads)
    builder.rows("balance", down - up - ((long * turn).sum() + net_flow)[0 * every], equal=-turn @ short)

    # The flows' arcs: the jobs, the edges in both directions, and rides from a pickup to a station passed.
    load, station = np.nonzero(may_stop)
    rides, ride = np.unique(track.origin[load] * size + station, return_inverse=True)
    tails = np.concatenate([track.origin, track.parent, every, rides // size])
    heads = np.concatenate([track.target, every, track.parent, rides % size])
    passing = (long[load] * (1 - 2 * short[load, station])).sum_by(ride, len(rides))
    passing_if_short = np.bincount(ride, short[load, station], len(rides))
    others = np.setdiff1d(every, track.starts)
    for pickup in pickups:
        flow = builder.variables(f"flow to {pickup}", len(tails), upper=1)
        runs_down = flow[loads:][:size]
        runs_up = flow[loads + size :][:size]
        riding = flow[loads + 2 * size :]
        builder.rows(f"down to {pickup}", runs_down - down, upper=0)
        builder.rows(f"up to {pickup}", runs_up - up, upper=0)
        builder.rows(f"passing to {pickup}", riding - passing, upper=passing_if_short)
        builder.rows(f"reload to {pickup}", riding - reload[rides % size], upper=0)
        arriving = flow.sum_by(heads, size) - flow.sum_by(tails, size)
        builder.rows(f"reach {pickup}", arriving[others], equal=others == pickup)

    def tours_of(values: Floats) -> Tours:
        whole = values.round()
        long_way, runs = long.of(whole) > 0, track.runs(*(way.of(whole).astype(int) for way in (down, up)))
        made = may_stop & (short != long_way[:, None]) & (reload.of(whole) > 0)
        order = np.argsort(ahead * np.where(long_way, -turn, turn)[:, None])
        stops = {load: order[load][made[load, order[load]]].tolist() for load in range(loads)}
        return euler_tours(track.origin, track.target, track.starts, runs, stops).at(track.spots)

    return builder.program(), tours_of
