"""Rounds of ever shorter subgradient steps, with new cut sets between them."""

from collections.abc import Callable

import numpy as np

from planner.domain.arrays import Floats
from planner.engine.run import Run
from planner.models.cable.bounds.cut_separation import violated_sets
from planner.models.cable.bounds.cut_sets import no_cut_sets, renewed
from planner.models.cable.bounds.lagrangian import Dual, climb, dual_of
from planner.models.cable.bounds.multipliers import Multipliers, in_blocks
from planner.models.cable.bounds.relaxation import Relaxation
from planner.models.cable.problem import Problem
from planner.models.cable.tuning import BOUND


def climb_in_rounds(
    problem: Problem,
    relaxation: Relaxation,
    multipliers: Multipliers,
    paces: Floats,
    rounds: int,
    run: Run,
    report: Callable[[float], None],
) -> None:
    """A round that leaves too little time for a longer one takes all that is left."""
    dual = dual_of(relaxation, problem.trucks, multipliers, no_cut_sets(problem))
    paces, cut_pace = in_blocks(paces, 0.0), BOUND.cut_pace * _usual_hire(problem, relaxation)
    separates = rounds > 1 and problem.trucks.capacity.max() < np.inf
    bound, taken, start = 0.0, 0, run.elapsed
    for steps, first_pace in BOUND.rounds[:rounds]:
        before, began, allowed, progress, step = bound, run.elapsed, run.remaining * 0.95, 0.0, 0
        last = taken > 0 and allowed < 3 * steps * (began - start) / taken
        while progress < 1 and not run.done:
            step, taken = step + 1, taken + 1
            progress = min(1.0, max(0 if last else step / steps, (run.elapsed - began) / max(allowed, 1e-9)))
            pace = first_pace * (1 - progress) ** 2 + BOUND.last_step
            exact = progress == 1 or step % BOUND.exact_every == 0
            value = climb(relaxation, problem.trucks, dual, pace * paces, pace * cut_pace, exact, run.flag)
            if value > bound:
                report(bound := value)
            if taken % BOUND.separate_every == 0:
                if separates and progress < 0.8:
                    dual = _with_new_cuts(problem, relaxation, dual)
                dual.hired[:] = dual.opened[:] = 0
        if last or (before < bound < before * 1.0005 and steps > 1000):
            return


def _usual_hire(problem: Problem, relaxation: Relaxation) -> float:
    """Of a truck from the fourth nearest place."""
    firsts, ends = relaxation.starts[:-1], relaxation.starts[1:]
    lengths = relaxation.lengths[np.minimum(firsts + 3, ends - 1)[ends > firsts]]
    return float(np.median(lengths) * problem.trucks.truck_rate.min()) if len(lengths) else 0.0


def _with_new_cuts(problem: Problem, relaxation: Relaxation, dual: Dual) -> Dual:
    heads = np.repeat(np.arange(problem.size), np.diff(relaxation.starts))
    trucks, opened = dual.hired / BOUND.separate_every, dual.opened / BOUND.separate_every
    found = violated_sets(
        problem, relaxation.tails, heads, trucks, opened, BOUND.largest_cut, BOUND.least_violation
    )
    return dual._replace(cuts=renewed(problem, dual.cuts, found))
