"""Solves a formulation in HiGHS without letting its tolerances into a plan or a bound."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import replace
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from planner.domain.arrays import Floats, Ints
from planner.engine.highs import solve_program
from planner.engine.program import Builder, Linear, Program, Variables
from planner.engine.run import Run, outsized_part
from planner.models.siting.checking import CAPACITY_TOLERANCE

LEEWAY = 1e-6
"""HiGHS may lose a packing of whole clients that fills a site to the brim, so its sites are a little larger.

`add_covers` cuts off what then does not fit.
"""
_ROUNDING = 1e-15
"""The error of HiGHS's bound, as a share of the sum of all costs: presolve moves them into a constant."""
_DEAREST = 1e4
"""Beside a known plan, no column need cost more than this many times as much."""


Solution = TypeVar("Solution")


class SitingFormulation(ABC, Generic[Solution]):
    builder: Builder

    @abstractmethod
    def solution(self, values: Floats) -> Solution | None:
        """None if HiGHS's `values` stand for no plan."""

    @abstractmethod
    def priced(self, solution: Solution) -> tuple[float, Floats]:
        """Its cost, and the lump sums in it as `Run.offer` takes them."""

    def overloaded(self, solution: Solution) -> Ints:
        """The sites that it fills beyond their capacity."""
        return np.zeros(0, dtype=np.int64)

    def add_covers(self, solution: Solution) -> bool:
        """Cuts off its overloads, if it has any and they are of whole clients."""
        return False


class Outcome(NamedTuple):
    bound: float
    finished: bool
    """Whether more time would be of no use."""

    @property
    def infeasible(self) -> bool:
        return self.bound == math.inf


def solve_formulation(
    formulation: SitingFormulation[Solution],
    run: Run,
    on_solution: Callable[[Solution], object],
    on_bound: Callable[[float], object] = lambda _: None,
    cutoff: float = math.inf,
    costless: bool = False,
) -> Outcome:
    """Looks for solutions below `cutoff`, which no bound passes. With `costless`, any solution will do.

    HiGHS starts again if its answer overloads a site, with a cover inequality against that load; and if costs
    that the answer avoids have blurred the bound, with those costs cut down. Both keep the bound valid.
    """
    program = _cut_down(formulation.builder.program(), 0.0 if costless else cutoff)
    best, bound, gap = cutoff, -math.inf, run.effective_gap

    def take(values: Floats) -> None:
        nonlocal best, gap
        solution = formulation.solution(values)
        if solution is not None and not len(formulation.overloaded(solution)):
            on_solution(solution)
            cost, charges = formulation.priced(solution)
            if cost < best:
                best, outsized = cost, outsized_part(cost, charges)
                gap = min(gap, run.gap * (1 - outsized / (cost or 1)))

    def prove(claimed: float) -> None:
        nonlocal bound
        bound = max(bound, min(claimed - error, best))
        on_bound(bound)

    while True:
        error, asked = _ROUNDING * float(program.cost.sum()), gap
        found = solve_program(
            program,
            run,
            on_solution=take,
            on_bound=prove,
            objective_bound=cutoff + error,
            mip_rel_gap=gap / 2,
            mip_feasibility_tolerance=CAPACITY_TOLERANCE,
        )
        if found.status == "infeasible":
            return Outcome(cutoff if best == cutoff else bound, True)
        if found.status == "stopped" or found.values is None or bound >= best * (1 - gap):
            return Outcome(bound, found.status != "stopped")
        if (last := formulation.solution(found.values)) is not None and formulation.add_covers(last):
            program = replace(formulation.builder.program(), cost=program.cost)
        elif (tamer := _cut_down(program, best or 1.0)).cost.sum() < program.cost.sum() / 2 or gap < asked:
            program = tamer
        else:
            return Outcome(bound, True)


def define_cover(builder: Builder, cover: Variables, facilities: Linear, needed: int) -> None:
    """A cover inequality: a site that serves all of these whole clients needs this many facilities."""
    name = f"cover of {cover.column.tolist()} by {needed}"
    builder.rows(name, needed * cover.sum() - facilities, upper=needed * (len(cover) - 1))


def _cut_down(program: Program, cost: float) -> Program:
    """A relaxation. A whole-number column need only be too dear for a plan of this `cost`."""
    assert program.integer is not None
    return replace(program, cost=np.minimum(program.cost, cost * np.where(program.integer, 2, _DEAREST)))
