"""Turns facilities into plans, and hands them to the run."""

import numpy as np

from planner.domain.arrays import Ints
from planner.engine.run import Run
from planner.models.fault_tolerant.first_choices import first_choices
from planner.models.fault_tolerant.problem import Problem
from planner.models.fault_tolerant.results import describe
from planner.models.fault_tolerant.solution import Solution, charges_of, connect, cost_of, overloaded


def offer(problem: Problem, run: Run, counts: Ints) -> float:
    """Offers a plan with these facilities to `run`. Returns its cost, infinity if none was found."""
    solution = connect(problem, counts)
    if solution is not None and not problem.nearest_first and len(problem.clients):
        dearest = np.zeros(len(problem.clients))
        trips = problem.pairs.between(solution.site, solution.client)
        np.maximum.at(dearest, problem.position[solution.client], trips)
        first = first_choices(problem, counts, dearest)
        solution = None if first is None else connect(problem, counts, first)
    return offer_solution(problem, run, solution)


def offer_solution(problem: Problem, run: Run, solution: Solution | None) -> float:
    if solution is None or len(overloaded(problem, solution)):
        return np.inf
    cost = cost_of(problem, solution)
    run.offer(cost, lambda: describe(problem, solution), charges_of(problem, solution))
    return cost


def settle_without_clients(problem: Problem, run: Run) -> bool:
    """Solves a problem in which no client has demand, and says whether it was one."""
    if not len(problem.clients):
        run.raise_bound(offer(problem, run, problem.most))
    return not len(problem.clients)


def offer_last_resort(problem: Problem, run: Run) -> None:
    """For a run that ends without a plan: the nearest facilities for all, if max_sites allows."""
    if run.describe is None:
        offer(problem, run, problem.most)
