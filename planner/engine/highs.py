"""Linear and integer programs in HiGHS, under a Run's control."""

import math
import threading
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Literal

import highspy
import numpy as np
from scipy.sparse import csc_array

from planner.domain.arrays import Floats
from planner.domain.errors import InputError
from planner.engine.program import Program
from planner.engine.run import Run

_GRACE_SECONDS = 0.15
_LARGEST_COST = 1e12
_Status = highspy.HighsModelStatus
_REFUSED = highspy.HighsStatus.kError


class ProgramRefused(InputError):
    """HiGHS cannot hold the program's numbers."""


@dataclass(eq=False)
class Solution:
    """`bound` is proven for the program whatever the status. Duals are given for a solved LP."""

    status: Literal["optimal", "infeasible", "stopped"] = "stopped"
    values: Floats | None = None
    objective: float = math.inf
    bound: float = -math.inf
    row_duals: Floats | None = None
    column_duals: Floats | None = None


def _load_program(program: Program, **options: Any) -> Any:
    """A silent Highs object that holds `program`."""
    highs: Any = highspy.Highs()
    for key, value in {"output_flag": False, "threads": 1, **options}.items():
        if highs.setOptionValue(key, value) == _REFUSED:
            raise ValueError(f"HiGHS does not take {key} = {value}")
    matrix = csc_array(program.matrix)
    rows, columns = matrix.shape
    integer = np.zeros(columns) if program.integer is None else program.integer
    bounds = (program.cost, program.lower, program.upper, program.row_lower, program.row_upper)
    status = highs.passModel(
        columns, rows, matrix.nnz, 1, 1, program.offset,
        *(np.asarray(values, dtype=float) for values in bounds),
        matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32), matrix.data.astype(float),
        integer.astype(np.int32),
    )  # fmt: skip
    # HiGHS keeps an empty model in place of one that it refuses, and would call that optimal.
    if status == _REFUSED or highs.getNumCol() != columns:
        raise ProgramRefused(
            "The numbers are too far apart in size for the integer program, such as a capacity that is a "
            "tiny fraction of a demand. Check their units, and put 0 or a blank in place of extreme values."
        )
    return highs


def solve_program(
    program: Program,
    run: Run,
    *,
    start: Floats | None = None,
    on_solution: Callable[[Floats], object] | None = None,
    on_bound: Callable[[float], object] | None = None,
    **options: Any,
) -> Solution:
    """Solves until `run` is done. The callbacks hear of each better solution and bound, the last included."""
    defaults = {"mip_rel_gap": run.gap / 2, "mip_abs_gap": 0.0, "random_seed": run.seed % 2**31}
    solver = Solver(program, **(defaults | options))
    if start is not None:
        columns = np.arange(len(start), dtype=np.int32)
        solver.highs.setSolution(len(start), columns, np.asarray(start, dtype=float))
    return solver.solve(run, on_solution=on_solution, on_bound=on_bound)


class Solver:
    """A program held in HiGHS, to be changed through `highs` and solved again from the last basis.

    HiGHS holds the costs divided by `unit`. All that `solve` reports is in the program's own units.
    """

    def __init__(self, program: Program, largest_cost: float = _LARGEST_COST, **options: Any) -> None:
        self.unit = unit = cost_unit(program.cost, largest_cost)
        self._integer = program.integer is not None and bool(program.integer.any())
        if "objective_bound" in options:
            options["objective_bound"] /= unit
        scaled = replace(program, cost=program.cost / unit, offset=program.offset / unit)
        self.highs = _load_program(scaled, **options)

    def solve(
        self,
        run: Run,
        *,
        on_solution: Callable[[Floats], object] | None = None,
        on_bound: Callable[[float], object] | None = None,
    ) -> Solution:
        """After status 'stopped' HiGHS may still be winding down: leave this solver alone."""
        highs, integer, unit, found = self.highs, self._integer, self.unit, Solution()
        faults: list[Exception] = []
        listening = threading.Lock()
        abandoned = False

        def report(values: Any, objective: float, bound: float) -> None:
            objective, bound = objective * unit, bound * unit
            with listening:
                if abandoned:
                    return
                try:
                    if values is not None and objective <= found.objective:
                        found.values, found.objective = np.array(values), objective
                        if on_solution:
                            on_solution(found.values)
                    if found.bound < bound < math.inf:
                        found.bound = bound
                        if on_bound:
                            on_bound(bound)
                except Exception as fault:  # must not unwind through HiGHS
                    faults.append(fault)

        def poll(event: Any) -> None:
            if integer:
                report(None, math.inf, event.data_out.mip_dual_bound)
            event.data_in.user_interrupt = run.done or bool(faults)

        def improved(event: Any) -> None:
            report(event.data_out.mip_solution, event.data_out.objective_function_value, -math.inf)

        if run.done:
            return found
        hooks = [(highs.cbMipInterrupt, poll), (highs.cbMipImprovingSolution, improved)] if integer else []
        for hook, callback in hooks or [(highs.cbIpmInterrupt, poll)]:
            hook.subscribe(callback)
        highs.setOptionValue("time_limit", highs.getRunTime() + run.remaining)
        if not integer:
            highs.cbSimplexInterrupt.subscribe(poll)
        # HiGHS can take seconds to notice a stop, so it gets a thread that we need not wait for.
        worker = threading.Thread(target=highs.run, name="highs")
        worker.start()
        while worker.is_alive() and not run.done:
            worker.join(0.02)
        worker.join(_GRACE_SECONDS)
        if worker.is_alive():
            with listening:
                abandoned = True
        else:
            highs.clearCallbacks()
            _collect(highs, integer, unit, found, report)
        if faults:
            raise faults[0]
        return found


def cost_unit(costs: Floats, largest: float = _LARGEST_COST) -> float:
    """A power of two to divide by. HiGHS takes a cost below 1e-7 for 0, and one above 1e20 for infinite."""
    sizes = np.abs(costs[(costs != 0) & np.isfinite(costs)])
    if not len(sizes):
        return 1.0
    unit = max(min(1.0, 100 * float(np.quantile(sizes, 0.1, method="lower"))), sizes.max() / largest)
    return 2.0 ** round(math.log2(unit))


def _collect(
    highs: Any, integer: bool, unit: float, found: Solution, report: Callable[[Any, float, float], None]
) -> None:
    status, info, solution = highs.getModelStatus(), highs.getInfo(), highs.getSolution()
    if status in (_Status.kInfeasible, _Status.kUnboundedOrInfeasible):
        found.status = "infeasible"
    elif status == _Status.kModelEmpty:
        # With no variables, HiGHS does not look at the rows.
        model, offset = highs.getLp(), highs.getObjectiveOffset()[1]
        met = max(model.row_lower_, default=0.0) <= 0 <= min(model.row_upper_, default=0.0)
        found.status = "optimal" if met else "infeasible"
        if met:
            report([], offset, offset)
    elif status == _Status.kOptimal:
        found.status, found.objective = "optimal", math.inf
        objective = info.objective_function_value
        report(solution.col_value, objective, info.mip_dual_bound if integer else objective)
        if not integer:
            found.row_duals = np.array(solution.row_dual) * unit
            found.column_duals = np.array(solution.col_dual) * unit
    elif integer and status in (_Status.kTimeLimit, _Status.kInterrupt, _Status.kSolutionLimit):
        values = solution.col_value if info.primal_solution_status == 2 else None
        report(values, info.objective_function_value, info.mip_dual_bound)
