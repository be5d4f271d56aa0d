"""Integer programs in which every terminal of a graph must be reached from its root, by branch and cut.

HiGHS takes no cuts once it branches, and starting it afresh for each round costs far more than this.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from planner.domain.arrays import Floats, Ints
from planner.engine.best_first import BestFirstSearch
from planner.engine.highs import Solution, Solver
from planner.engine.incumbent import cutoff_below
from planner.engine.program import Program
from planner.engine.run import Run
from planner.models.robot.cut_separation import CutGraph, violated_cuts

_WHOLE = 1e-6
_STRONG_BRANCHINGS = 6
_LARGEST_COST = 1e7
"""With larger costs, rounding exceeds HiGHS's tolerances, and a solve from a basis may end undecided."""

Limits = dict[int, tuple[float, float]]


class _Stopped(Exception):
    pass


def branch_and_cut(
    program: Program,
    graph: CutGraph,
    run: Run,
    upper_bound: Callable[[], float],
    on_solution: Callable[[Ints], object],
    on_bound: Callable[[float], object],
) -> None:
    """Branch and cut (Padberg and Rinaldi 1991) for solutions below `upper_bound()`, a known plan's cost.

    Exact: ends within the run's gap of that cost, or with the program's best solution. No cost is negative.
    """
    # No solution below the upper bound pays more, and one huge cost would drown the others in the tolerances.
    program = replace(program, cost=np.minimum(program.cost, 2 * upper_bound()))
    relaxation, best = _Relaxation(program, graph, run), np.inf

    def cutoff() -> float:
        return min(best, cutoff_below(upper_bound(), run))

    def expand(_: float, limits: Limits) -> None:
        nonlocal best
        found = relaxation.solve(limits)
        while found.bound < cutoff() and relaxation.cut_off(found):
            tree.report(found.bound)
            found = relaxation.solve(limits)
        if found.bound >= cutoff() or found.values is None:
            tree.settle(found.bound)
        elif np.abs(found.values - found.values.round()).max(initial=0.0) < _WHOLE:
            on_solution(relaxation.in_full(found.values))
            tree.settle(best := found.bound)
        else:
            relaxation.drop_slack_cuts()
            if not limits:
                relaxation.drop_dear_columns(found, upper_bound())
            for bound, narrower in relaxation.branches(found, limits, cutoff()):
                tree.add(bound, narrower)

    tree = BestFirstSearch[Limits](cutoff, lambda bound: on_bound(min(bound, upper_bound())))
    tree.add(0.0, {})
    with suppress(_Stopped):
        tree.search(expand, run)


class _Relaxation:
    """The linear program with the cuts found so far."""

    def __init__(self, program: Program, graph: CutGraph, run: Run) -> None:
        self._graph, self._run = graph, run
        self._solver = Solver(program, largest_cost=_LARGEST_COST, presolve="off")
        self._highs = self._solver.highs
        self._upper, self._columns = program.upper, np.arange(len(program.cost))
        self._rows, self._entries = len(program.row_lower), 0
        self._limits: Limits = {}
        self._pseudocosts = np.zeros((2, len(program.cost)))
        self._tried = np.zeros(len(program.cost), dtype=bool)

    def solve(self, limits: Limits) -> Solution:
        """Its bound is infinite if nothing lies within the limits."""
        for column in self._limits.keys() | limits.keys():
            if self._limits.get(column) != limits.get(column):
                self._highs.changeColBounds(column, *self._range(limits, column))
        self._limits = limits
        found = self._solver.solve(self._run)
        if found.status == "stopped":
            raise _Stopped
        found.bound = np.inf if found.status == "infeasible" else found.bound
        return found

    def cut_off(self, found: Solution) -> bool:
        """Adds the cuts that a solution violates, and returns whether there were any."""
        assert found.values is not None
        first, columns = violated_cuts(self._graph, found.values, self._run.flag)
        if self._run.flag[0]:
            raise _Stopped
        sides = np.ones(len(first)), np.full(len(first), np.inf)
        entries = first.astype(np.int32), columns.astype(np.int32), np.ones(len(columns))
        self._highs.addRows(len(first), *sides, len(columns), *entries)
        return len(first) > 0

    def drop_dear_columns(self, root: Solution, upper_bound: float) -> None:
        """Reduced-cost fixing: deletes each variable that alone would lift the bound past the upper one."""
        assert root.column_duals is not None and root.values is not None
        kept = (root.column_duals <= upper_bound - root.bound + _WHOLE * self._solver.unit) | (
            root.values > 0
        )
        self._highs.deleteCols(int((~kept).sum()), np.flatnonzero(~kept).astype(np.int32))
        self._graph = self._graph.only(kept)
        self._columns = self._columns[kept]
        self._upper = self._upper[kept]
        root.values = root.values[kept]

    def drop_slack_cuts(self) -> None:
        """Does so only once they have piled up: those needed again must be found again."""
        if self._highs.getNumNz() > 1.5 * self._entries:
            slack = np.flatnonzero(np.array(self._highs.getSolution().row_value) > 1 + 100 * _WHOLE)
            slack = slack[slack >= self._rows].astype(np.int32)
            self._highs.deleteRows(len(slack), slack)
            self._entries = self._highs.getNumNz()

    def in_full(self, values: Floats) -> Ints:
        """Whole values for the program's own variables."""
        full = np.zeros(len(self._tried), dtype=np.int64)
        full[self._columns] = values.round()
        return full

    def branches(self, found: Solution, limits: Limits, cutoff: float) -> list[tuple[float, Limits]]:
        """Pseudocost branching, initialised by strong branching (Linderoth and Savelsbergh 1999)."""
        values: Floats | None = found.values
        assert values is not None
        share = values % 1
        columns = np.flatnonzero(np.minimum(share, 1 - share) >= _WHOLE)
        steps, tiny = np.array([share, 1 - share])[:, columns], _WHOLE * self._solver.unit
        fresh = np.flatnonzero(~self._tried[columns])
        bounds: dict[int, list[float]] = {}
        for k in fresh[np.argsort(-steps[:, fresh].min(axis=0), kind="stable")[:_STRONG_BRANCHINGS]]:
            column = int(columns[k])
            bounds[column] = [self.solve(half).bound for half in self._halves(limits, column, values[column])]
            self._pseudocosts[:, column] = (np.minimum(bounds[column], cutoff) - found.bound) / steps[:, k]
            self._tried[column] = True
        scores = np.maximum(self._pseudocosts[:, columns] * steps, tiny * steps).prod(axis=0)
        column = int(columns[scores.argmax()])
        halves = self._halves(limits, column, values[column])
        return list(zip(bounds.get(column, [found.bound] * 2), halves, strict=True))

    def _halves(self, limits: Limits, column: int, value: float) -> list[Limits]:
        lower, upper = self._range(limits, column)
        return [limits | {column: (lower, np.floor(value))}, limits | {column: (np.ceil(value), upper)}]

    def _range(self, limits: Limits, column: int) -> tuple[float, float]:
        return limits.get(column, (0.0, self._upper[column]))
