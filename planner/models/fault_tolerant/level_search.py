"""`auto` where capacity or handling sets the first choice apart from the backups."""

from functools import partial

import numpy as np

from planner.domain.arrays import Bools, Ints
from planner.engine.run import Run
from planner.models.fault_tolerant.instance import GrowingPlacement, at_all_sites
from planner.models.fault_tolerant.level_dual import LevelDual
from planner.models.fault_tolerant.level_formulation import LevelFormulation
from planner.models.fault_tolerant.offering import offer, offer_solution
from planner.models.fault_tolerant.problem import Problem, no_plan
from planner.models.fault_tolerant.tuning import Tuning
from planner.models.siting.exact import solve_formulation
from planner.models.siting.warm_start import earlier_counts


def solve_by_levels(problem: Problem, run: Run, counts: Ints) -> None:
    """The volume algorithm (Barahona and Anbil 2000) on the slots and capacities, rounded into plans. HiGHS
    then takes the sites that it favours, and at last all that the bound leaves. Exact, given the time.

    `counts` are facilities to begin from, which need not make a plan.
    """
    growing = GrowingPlacement(problem, run, Tuning.level_width, layered=False)
    while growing.widen(problem.position[problem.pinned_client]):
        pass
    if run.start is not None:
        offer(problem, run, np.clip(earlier_counts(problem, run.start), problem.sites.required, problem.most))
    offer(problem, run, counts)
    dual = LevelDual(problem, growing, run, counts[problem.sites.usable])
    random, seconds = np.random.default_rng(run.seed), Tuning.core_seconds
    while not run.done:
        gap = run.cost - dual.bound
        small = len(dual.options.cost) <= Tuning.few_pairs
        for _ in range(1 if small else Tuning.level_rounds):
            before = dual.bound
            dual.climb()
            if run.done:
                return
            offer(problem, run, at_all_sites(problem, dual.rounded(random)))
            if not dual.widen() and dual.bound - before < 0.01 * (min(run.cost, 2 * dual.bound) - dual.bound):
                break
        useful = dual.excess() <= run.cost * (1 + 1e-9) - dual.bound
        if useful.sum() > Tuning.highs_pairs_while_gaining:
            with run.part(seconds) as part:
                core = LevelFormulation(problem, growing.instance, dual.options, useful & dual.core(random))
                solve_formulation(core, part, partial(offer_solution, problem, run), cutoff=run.cost)
            seconds *= 2
        stalled = run.cost - dual.bound > 0.5 * gap
        affordable = Tuning.highs_pairs if stalled else Tuning.highs_pairs_while_gaining
        if useful.sum() <= affordable and _close_gap(problem, run, growing, dual, useful):
            return
        dual.revive()


def _close_gap(problem: Problem, run: Run, growing: GrowingPlacement, dual: LevelDual, useful: Bools) -> bool:
    """Whether all is done; not so if the lists proved too short."""
    whole = LevelFormulation(problem, growing.instance, dual.options, useful, beyond=True)
    outcome = solve_formulation(whole, run, partial(offer_solution, problem, run), run.raise_bound, run.cost)
    if outcome.infeasible:
        raise no_plan(problem)
    run.raise_bound(outcome.bound)
    return run.done or not dual.widen(whole.wanting)
