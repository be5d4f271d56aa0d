"""Jain, Mahdian and Saberi's greedy, with Mahdian, Ye and Zhang's scaling and augmentation."""

import numpy as np

from planner.engine.run import Run
from planner.models.facility.approximation.method import Attempt, Claim, approximate
from planner.models.facility.approximation.pruning import scaled_greedy
from planner.models.facility.approximation.reduction import Reduction, modular_sites
from planner.models.facility.problem import Problem
from planner.models.facility.solution import Solution


def solve(problem: Problem, run: Run) -> None:
    """Facility location within 1.52 of the optimum on metric distances, with demands and handling costs.

    Modular capacities double the factor: a site is charged one facility and, for each unit, its share of
    another, which is at least what it costs and at most twice that. For m pairs it takes O(m log m), and as
    much again each time all clients switch. The lower bound is that of Jain and Vazirani's duals.
    """
    modular = bool(modular_sites(problem).any())

    def prepare(part: Run) -> Attempt:
        reduction = Reduction(problem, part, 1.0, 1.0)
        bounding = Reduction(problem, part, 0.75, 0.25) if modular else reduction

        def attempt(toll: float) -> Solution | None:
            uflp, dual = reduction.grown(scaled_greedy, toll)
            solution = reduction.solution(uflp, dual, dual.is_open)
            bounding.bounding_ascent(toll)
            return solution

        return attempt

    approximate(problem, run, prepare, _claim(problem, modular))


def _claim(problem: Problem, modular: bool) -> Claim:
    if problem.pairs.squared:
        return Claim(None, "squared distances break the triangle inequality. The method primal-dual has one")
    if np.isfinite(problem.penalty[problem.clients]).any():
        return Claim(None, "the greedy's proof does not cover penalties. The method primal-dual has one")
    reason = "Mahdian, Ye and Zhang's factor for metric distances"
    return Claim(3.04, f"{reason}, doubled for modular capacities") if modular else Claim(1.52, reason)
