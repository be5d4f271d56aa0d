"""The plain integer program for lines and rings, kept as a baseline."""

import numpy as np
from scipy.sparse import block_array, coo_array, csr_array, eye_array, kron

from planner.domain.arrays import Floats
from planner.domain.errors import InputError, error
from planner.domain.wording import number
from planner.engine.highs import Program, picking, solve_program
from planner.engine.run import Run
from planner.models.robot.arborescence import solve_without_reloads
from planner.models.robot.euler_tour import euler_tours
from planner.models.robot.incumbent import incumbent_of
from planner.models.robot.problem import Problem
from planner.models.robot.tours import Tours, as_listed
from planner.models.robot.track.topology import Track, track_of

_MOST_VARIABLES = 3_000_000


def solve(problem: Problem, run: Run) -> None:
    """Räbiger §7.2: a direction for each load, empty runs that give every edge the same net flow, reload
    stations, and a unit flow from the start to each pickup. Exact, with O(stations³) variables."""
    with incumbent_of(problem, run) as incumbent:
        if not len(problem.job):
            return
        track = track_of(problem)
        if track is None or track.branches:
            raise InputError(
                error("The method mip needs links that form one line or ring. Choose auto.", "links")
            )
        model = _Model(track)
        incumbent.offer(as_listed(problem))
        solve_without_reloads(problem, run, incumbent.compare_with)
        solve_program(
            model.program(),
            run,
            on_solution=lambda values: incumbent.offer(model.tours(values)),
            on_bound=run.raise_bound,
        )


class _Model:
    """The variables: x, a load goes the long way round; y⁺ and y⁻, empty runs; b, a reload; ψ; the flows."""

    def __init__(self, track: Track) -> None:
        self._track = track
        size, origin, target = len(track), track.origin[:, None], track.target[:, None]
        self._sinks = np.setdiff1d(track.origin, track.starts)
        variables = size * (len(np.unique(origin)) + 2) * len(self._sinks) + size * len(origin)
        if variables > _MOST_VARIABLES:
            raise InputError(
                f"The method mip would need about {number(variables)} variables here. Choose auto."
            )
        self._ahead = ahead = (np.arange(size) - origin) % size
        rising = (ahead > 0) & (ahead <= (target - origin) % size)
        # Costs count from the short way, so that no very long edge is added and taken off again.
        self._rises = rising @ track.length <= ~rising @ track.length if track.ring else ~rising[:, 0]
        self._short_edges = rising == self._rises[:, None]
        inner = (ahead > 0) & (np.arange(size) != target) & track.reload
        self._short_passes, self._long_passes = inner & self._short_edges, inner & ~self._short_edges

    def program(self) -> Program:
        track, problem = self._track, self._track.problem
        size, loads, every = len(track), len(track.origin), np.arange(len(track))
        short, turn = self._short_edges.astype(float), np.where(self._rises, 1.0, -1.0)
        # Arcs: the jobs, the edges in both directions, and from each pickup to each station that is passed.
        load, station = np.nonzero(self._short_passes | self._long_passes)
        pairs, pair = np.unique(track.origin[load] * size + station, return_inverse=True)
        tails = np.concatenate([track.origin, track.parent, every, pairs // size])
        heads = np.concatenate([track.target, every, track.parent, pairs % size])
        arcs, rides = np.arange(len(tails)), loads + 2 * size + np.arange(len(pairs))
        sign = np.where(self._long_passes[load, station], 1.0, -1.0)
        passing = coo_array((sign, (pair, load)), (len(pairs), loads))
        passing_at_zero = np.bincount(pair, sign < 0, len(pairs))

        others = np.setdiff1d(every, track.starts)
        incidence = csr_array((picking(heads, size) - picking(tails, size)).T)[others]
        each, repeated = eye_array(len(self._sinks)), np.ones((len(self._sinks), 1))
        blocks = [
            [None, None, np.ones((1, size)), None, None],
            [-np.tile(turn, (size, 1)), kron([[1, -1]], eye_array(size)), None, -np.ones((size, 1)), None],
            [
                None,
                -kron(repeated, eye_array(2 * size)),
                None,
                None,
                kron(each, picking(arcs[loads : loads + 2 * size], len(arcs))),
            ],
            [-kron(repeated, passing), None, None, None, kron(each, picking(rides, len(arcs)))],
            [
                None,
                None,
                -kron(repeated, picking(pairs % size, size)),
                None,
                kron(each, picking(rides, len(arcs))),
            ],
            [None, None, None, None, kron(each, incidence)],
        ]
        sinks = len(self._sinks)
        arriving = (others == self._sinks[:, None]).ravel()
        limits = np.concatenate(
            [np.zeros(sinks * 2 * size), np.tile(passing_at_zero, sinks), np.zeros(sinks * len(pairs))]
        )
        most, flows = loads + 1.0, sinks * len(arcs)
        lower = np.concatenate([np.zeros(loads + 3 * size), [-most], np.zeros(flows)])
        upper = np.concatenate(
            [np.ones(loads), np.full(2 * size, most), track.reload, [most], np.ones(flows)]
        )
        if not track.ring:
            # Nothing crosses edge 0, which would close the line.
            upper[:loads] = 0
            upper[[loads, loads + size]] = 0
        costs = problem.rate * track.length
        return Program(
            np.concatenate(
                [
                    (1 - 2 * short) @ costs,
                    costs,
                    costs,
                    np.full(size, problem.reload_cost),
                    np.zeros(1 + flows),
                ]
            ),
            block_array([[None if block is None else csr_array(block) for block in row] for row in blocks]),
            np.concatenate([[0], -turn @ short, np.full(len(limits), -np.inf), arriving]),
            np.concatenate([[problem.max_reloads], -turn @ short, limits, arriving]),
            lower,
            upper,
            np.arange(len(lower)) <= loads + 3 * size,
            float((short @ costs).sum()),
        )

    def tours(self, values: Floats) -> Tours:
        track, size, loads = self._track, len(self._track), len(self._track.origin)
        whole = values[: loads + 3 * size].round().astype(int)
        long, (down, up, reloads) = whole[:loads] > 0, whole[loads:].reshape(3, size)
        passes = np.where(long[:, None], self._long_passes, self._short_passes) & (reloads > 0)
        stops = {}
        for load in range(loads):
            stations = np.flatnonzero(passes[load])
            stops[load] = stations[
                np.argsort(self._ahead[load, stations] * (1 if self._rises[load] != long[load] else -1))
            ].tolist()
        return euler_tours(track.origin, track.target, track.starts, track.runs(down, up), stops).at(
            track.spots
        )
