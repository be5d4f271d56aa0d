"""The default method: a plan at once, then search and proof side by side."""

from collections.abc import Iterator

import numpy as np

from planner.engine.run import Run
from planner.engine.turns import in_parallel, take_turns
from planner.models.cable.bounds.lower_bound import prove, relax
from planner.models.cable.cut_and_branch import cut_and_branch, suits
from planner.models.cable.graph import Graph
from planner.models.cable.incumbent import CableIncumbent, started
from planner.models.cable.layered import layered
from planner.models.cable.merge import merge, with_cheapest_feeds
from planner.models.cable.mip import column_count, solve_whole
from planner.models.cable.mip_neighbourhood import solve_neighbourhood
from planner.models.cable.problem import Problem
from planner.models.cable.search.searcher import Searcher
from planner.models.cable.steiner import spanning_graph
from planner.models.cable.tuning import ANNEALING, MIP
from planner.models.cable.warm_start import resumed


def solve(problem: Problem, run: Run) -> None:
    """Starts from the best of the earlier plan, direct shipping, `merge` and `layered`, and anneals it.

    A second thread raises a Lagrangian bound, and then solves the case exactly if it is small, or else
    takes turns at annealing and at solving neighbourhoods exactly. It claims no factor, only its gap.
    """
    if (incumbent := started(problem, run)) is None:
        return
    graph = _start(incumbent, run)
    if run.done:
        return
    rounds = _annealing_rounds(incumbent, graph, run.seed * 2, run)
    if run.threads < 2:
        early_rounds = 3 if len(problem.demand) <= ANNEALING.early_rounds_up_to else 0
        for _ in range(early_rounds):
            next(rounds, None)
        prove(problem, graph, incumbent.locator, run, run.remaining / 3)
        _finish(incumbent, graph, rounds, run)
    else:
        in_parallel(run, lambda: take_turns(run, rounds), lambda: _prove_and_finish(incumbent, graph, run))


def _start(incumbent: CableIncumbent, run: Run) -> Graph:
    """Offers the first plans. Returns the lanes to search, which hold those of the best one."""
    problem, locator = incumbent.problem, incumbent.locator
    if run.start is not None:
        incumbent.offer(resumed(problem.relaxed, locator, run.start))
    incumbent.offer(incumbent.direct)
    graph = with_cheapest_feeds(problem, spanning_graph(problem), locator)
    if column_count(problem, graph) <= MIP.tiny_columns:
        _solve_tiny(incumbent, graph, run)
    kinds = np.argsort(problem.trucks.full_rate, kind="stable").tolist()
    for kind in kinds:
        if (kind == kinds[0] or run.elapsed < run.time_limit / 4) and not run.done:
            incumbent.offer(merge(problem.relaxed, graph, locator, kind, run).solution)
    if len(kinds) > 1 and run.elapsed < run.time_limit / 4 and not run.done:
        incumbent.offer(layered(problem.relaxed, graph, locator, np.random.default_rng(run.seed), run))
    return graph


def _solve_tiny(incumbent: CableIncumbent, graph: Graph, run: Run) -> None:
    """A short round of each kind of work, since a second thread would cost more than the whole proof."""
    next(_annealing_rounds(incumbent, graph, run.seed, run), None)
    if not run.done:
        relax(incumbent.problem, graph, run, run, rounds=1)
    if not run.done:
        solve_whole(incumbent, graph, run)


def _annealing_rounds(
    incumbent: CableIncumbent, graph: Graph, seed: int, run: Run, work: float = ANNEALING.first_work
) -> Iterator[None]:
    """Ever longer and hotter rounds, each from the best plan so far. Yields after each."""
    problem, random = incumbent.problem, np.random.default_rng(seed)
    searcher, size = Searcher(problem, graph, seed), len(problem.demand) + problem.size / 20
    while not run.done:
        searcher.load(incumbent.solution())
        share = random.uniform(0.15, 1) if work >= ANNEALING.most_work else 1
        temperature = share * min(ANNEALING.hottest, work / 30_000)
        searcher.cool(work * size, temperature, run, incumbent.offer_lazily)
        work = min(3 * work, ANNEALING.most_work)
        yield


def _prove_and_finish(incumbent: CableIncumbent, graph: Graph, run: Run) -> None:
    seconds = MIP.bound_seconds if suits(incumbent.problem) else run.remaining
    prove(incumbent.problem, graph, incumbent.locator, run, seconds)
    rounds = _annealing_rounds(incumbent, graph, run.seed * 2 + 1, run, ANNEALING.most_work)
    _finish(incumbent, graph, rounds, run)


def _finish(incumbent: CableIncumbent, graph: Graph, rounds: Iterator[None], run: Run) -> None:
    problem, random = incumbent.problem, np.random.default_rng(run.seed)
    centres = len(problem.demand) if MIP.neighbours < len(problem.demand) <= MIP.neighbourhoods_up_to else 0

    def solve_neighbourhoods(seconds: float) -> None:
        until = run.elapsed + seconds
        for client in random.permutation(centres):
            if run.elapsed < until and not run.done:
                solve_neighbourhood(incumbent, graph, int(client), run, MIP.neighbourhood_seconds)

    if suits(problem) and not run.done:
        with run.part(run.remaining * (0.5 if run.threads < 2 else 0.8)) as part:
            cut_and_branch(incumbent, graph, part)
    # Unsplit routes may meet and part again, which annealing on a forest cannot find.
    if column_count(problem, graph) <= MIP.small_columns and not run.done:
        solve_neighbourhoods(0 if problem.split else min(3.0, run.remaining / 2))
        with run.part(run.remaining / (2 if run.threads < 2 else 1)) as part:
            solve_whole(incumbent, graph, part)
    began = run.elapsed
    for _ in rounds:
        solve_neighbourhoods((run.elapsed - began) * (0.3 if problem.split else 2))
        began = run.elapsed
