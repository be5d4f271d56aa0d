"""Runs a paper's method on any problem, and says which factor holds."""

from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from planner.domain.errors import InputError
from planner.engine.run import Run
from planner.models.facility.capacitated.construction import first_plan
from planner.models.facility.capacitated.feasibility import offer_some_plan
from planner.models.facility.capacitated.incumbent import CapacitatedIncumbent
from planner.models.facility.infeasibility import require_possible
from planner.models.facility.problem import Problem
from planner.models.facility.solution import Solution, cost_of
from planner.models.siting.candidate_lists import Cancelled
from planner.models.siting.metric import why_not_metric

_TOLLS_TRIED = 24

Attempt = Callable[[float], Solution | None]
"""The method's solution with a toll on opening. It may break the site limits and the capacities."""


class Claim(NamedTuple):
    """The factor on metric distances and where it comes from, or None and why."""

    factor: float | None
    reason: str


def approximate(problem: Problem, run: Run, prepare: Callable[[Run], Attempt], claim: Claim) -> None:
    best = CapacitatedIncumbent(problem, run)
    # A run of its own, since a bound that meets the wanted gap must not cut the method short.
    with run.part() as part:
        solution = None
        with suppress(Cancelled):
            attempt = prepare(part)
            solution = attempt(0.0)
        fault = "the method was stopped before its end" if part.done else _broken_limit(problem, solution)
        if not fault:
            claim = _on_these_distances(problem, claim, part)
        with suppress(Cancelled):
            if solution is not None:
                _offer_mended(best, solution)
                if np.count_nonzero(solution.counts) > problem.sites.max_sites:
                    _search_toll(best, attempt, cost_of(problem, solution), part)
            if best.solution is None:
                offer_some_plan(best)
        run.hints.update(part.hints)
        run.raise_bound(part.bound)
    if best.solution is None:
        if not run.done:
            require_possible(problem, run)
            raise InputError(
                "This method found no plan within the capacities and max_sites. Use the method auto."
            )
    elif fault or claim.factor is None:
        run.guarantee = f"No factor holds: {fault or claim.reason}."
    else:
        run.factor = claim.factor
        run.guarantee = f"At most {claim.factor:g} times the best cost: {claim.reason}."


def _on_these_distances(problem: Problem, claim: Claim, run: Run) -> Claim:
    sites, clients = problem.sites.usable, problem.clients
    doubt = why_not_metric(problem.scenario, problem.pairs, sites, clients, run) if claim.factor else ""
    return Claim(None, doubt) if doubt else claim


def _broken_limit(problem: Problem, solution: Solution | None) -> str:
    sites = problem.sites
    if solution is None or (solution.counts > sites.max_facilities).any():
        return "the method's own plan overloaded a site, and had to be mended"
    if not sites.min_sites <= np.count_nonzero(solution.counts) <= sites.max_sites:
        return "the method's own plan broke a limit on the number of sites, and had to be mended"
    return ""


def _offer_mended(best: CapacitatedIncumbent, solution: Solution) -> None:
    problem, sites = best.problem, best.problem.sites
    if (solution.counts > sites.max_facilities).any() or np.count_nonzero(solution.counts) > sites.max_sites:
        best.offer(first_plan(problem, solution.loads, best.run))
    else:
        best.offer(solution)


def _search_toll(best: CapacitatedIncumbent, attempt: Attempt, cost: float, run: Run) -> None:
    """Bisects on a toll for opening until max_sites open, as Jain and Vazirani do for k medians."""
    most, low, high = best.problem.sites.max_sites, 0.0, np.inf
    toll = (max(cost, best.cost if best.solution else 0.0) or 1.0) / max(most, 1)
    for _ in range(_TOLLS_TRIED):
        solution = attempt(toll)
        if solution is None or run.done:
            return
        _offer_mended(best, solution)
        opened = np.count_nonzero(solution.counts)
        low, high = (toll, high) if opened > most else (low, toll)
        if opened == most or low > 0.99 * high:
            return
        toll = 4 * toll if high == np.inf else (low + high) / 2
