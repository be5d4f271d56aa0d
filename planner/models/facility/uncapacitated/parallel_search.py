"""Closes the gap that the relaxation leaves, by branching and annealing side by side."""

import time
from functools import partial

from planner.domain.arrays import Floats
from planner.engine.run import Run
from planner.engine.turns import in_parallel
from planner.models.facility.uncapacitated.annealing import Annealer
from planner.models.facility.uncapacitated.branch_and_bound import BranchAndBound
from planner.models.facility.uncapacitated.lagrangian import bound_of, decide
from planner.models.facility.uncapacitated.primal_heuristic import PrimalHeuristic


def close_gap(heuristic: PrimalHeuristic, multipliers: Floats, shares: Floats) -> None:
    """From the root's `multipliers` and `shares`. Ends early if the heuristic is misled by short lists."""
    incumbent, piece = heuristic.incumbent, heuristic.piece
    instance, run = piece.instance, incumbent.run
    bound, reduced = bound_of(instance, multipliers)
    annealer = Annealer(heuristic, reduced, shares, run.seed)
    # A better plan now rules out more sites for good.
    while annealer.spell(run.flag) and not incumbent.finished:
        pass
    heuristic.raise_bound(min(bound, heuristic.cutoff))
    if incumbent.finished or heuristic.misled_by is not None or bound >= heuristic.cutoff:
        return
    core = piece.restricted(decide(reduced, instance.min_sites, instance.max_sites, heuristic.cutoff - bound))
    tree = BranchAndBound(heuristic, core, bound, *piece.carried(multipliers, shares, core))

    def work(part: Run, explores: bool) -> None:
        branch_until = part.elapsed + 0.005
        while not (part.done or tree.exhausted or heuristic.misled_by is not None):
            if explores and part.elapsed > branch_until:
                began = part.elapsed
                if not annealer.spell(part.flag):
                    branch_until = 2 * part.elapsed - began
            elif not tree.step(partial(tree.expand, part.flag)):
                time.sleep(0.0005)
        part.stop()

    with run.part() as part:
        in_parallel(part, *(partial(work, part, k == run.threads - 1) for k in range(run.threads)))
    tree.report()
