"""The sparse programs of set cover (Toregas et al. 1971) and maximal cover (Church and ReVelle 1974)."""

from collections.abc import Callable

import numpy as np
from scipy.sparse import csr_array

from planner.domain.arrays import Bools, Floats
from planner.engine.highs import solve_program
from planner.engine.program import Builder
from planner.engine.run import Run


def cover_with(
    matrix: csr_array, most: int, run: Run, required: Bools | bool = False, sharpening: float = 0.0
) -> tuple[Bools | None, float]:
    """At most `most` columns that cover every row, if it finds them; and how many any cover takes at least.

    Once `most` proves too few, it spends up to `sharpening` seconds on a sharper number.
    """
    builder = Builder()
    opened = builder.variables("open", matrix.shape[1], cost=1, lower=required, upper=1, integer=True)
    builder.rows("covered", opened.combined(matrix), lower=1)
    with run.part() as part:

        def on_solution(values: Floats) -> None:
            if np.rint(values).sum() <= most:
                part.stop()

        def on_bound(bound: float) -> None:
            if bound > most + 1e-6:
                part.time_limit = min(part.time_limit, part.elapsed + sharpening)

        cutoff, program = np.inf if sharpening else most + 0.5, builder.program()
        found = solve_program(
            program, part, on_solution=on_solution, on_bound=on_bound, objective_bound=cutoff, mip_rel_gap=0.0
        )
    if found.values is not None and np.rint(found.values).sum() <= most:
        return found.values > 0.5, 0.0
    needed = float(np.ceil(found.bound - 1e-6))
    return None, needed if found.status == "stopped" else max(needed, most + 1)


def cover_more(
    matrix: csr_array,
    weight: Floats,
    most: int,
    cutoff: float,
    run: Run,
    on_solution: Callable[[Bools], object],
    on_bound: Callable[[float], object],
) -> None:
    """Looks for `most` columns that cover more weight than `cutoff`, below which no bound falls."""
    builder = Builder()
    opened = builder.variables("open", matrix.shape[1], upper=1, integer=True)
    covered = builder.variables("covered", len(weight), cost=-weight, upper=1)
    builder.rows("only if open", covered - opened.combined(matrix), upper=0)
    builder.rows("sites", opened.sum(), upper=most)
    found = solve_program(
        builder.program(),
        run,
        on_solution=lambda values: on_solution(opened.of(values) > 0.5),
        on_bound=lambda bound: on_bound(max(cutoff, -bound)),
        objective_bound=-cutoff,
        mip_feasibility_tolerance=1e-9,
    )
    if found.status == "infeasible":
        on_bound(cutoff)
