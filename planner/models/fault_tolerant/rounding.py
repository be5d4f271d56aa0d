"""What both of Yan and Chrobak's methods share: the linear program, and the rounding of its solution."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array

from planner.domain.arrays import Bools, Floats, Ints
from planner.domain.errors import InputError, error
from planner.engine.highs import solve_program
from planner.engine.run import Run
from planner.models.fault_tolerant.formulation import formulate
from planner.models.fault_tolerant.instance import GrowingPlacement, at_all_sites
from planner.models.fault_tolerant.offering import offer, offer_last_resort, settle_without_clients
from planner.models.fault_tolerant.problem import Problem
from planner.models.fault_tolerant.tuning import Tuning
from planner.models.siting.candidate_lists import Cancelled
from planner.models.siting.metric import why_not_metric
from planner.models.siting.sites import labels


@dataclass(frozen=True, eq=False)
class Fractional:
    """The optimum of the linear program, by the pairs that it uses: client by client, nearest first.

    Sites and clients are numbered as in Placement.
    """

    site: Ints
    client: Ints
    connections: Floats
    unit_cost: Floats
    """For a unit of demand, as are the multipliers."""
    multipliers: Floats
    opening_cost: float


Neighbourhoods = Iterable[tuple[Bools, Floats]]
"""Ways to round: the pairs to keep, and for each client the radius by which it takes its turn."""


def round_relaxation(
    problem: Problem, run: Run, factor: float, ways: Callable[[Fractional], Neighbourhoods]
) -> None:
    """Offers the rounding of each way. The first must be within `factor` of the linear program."""
    _require_placement(problem)
    if settle_without_clients(problem, run):
        return
    fractional = None
    with suppress(Cancelled):
        fractional = _solve_relaxation(problem, run)
    if fractional is None:
        run.guarantee = "No factor holds: the run ended before the linear program was solved."
        offer_last_resort(problem, run)
        return
    if obstacle := _obstacle(problem, run):
        run.guarantee = f"No factor is proven here: {obstacle}."
        run.guarantee += " The lower bound holds all the same." * bool(np.isnan(problem.chance))
    else:
        run.factor = factor
        run.guarantee = (
            f"At most {factor:.3g} times the best cost, since distances obey the triangle inequality."
        )
    for kept, radius in ways(fractional):
        counts = at_all_sites(problem, _rounded(problem, fractional, kept, radius))
        offer(problem, run, np.maximum(np.minimum(counts, problem.most), problem.sites.required))
        if run.done:
            break
    offer_last_resort(problem, run)


def _solve_relaxation(problem: Problem, run: Run) -> Fractional | None:
    """Programs (1) and (2) of the paper, on lists that grow until no pair left out could help."""
    growing = GrowingPlacement(problem, run, Tuning.rounding_width, layered=False)
    clients = len(problem.clients)
    while True:
        # The proofs know no pins and no required sites, which are added after rounding.
        instance = growing.instance._replace(
            pin_start=np.zeros(clients + 1, dtype=np.int64),
            pin_site=np.zeros(0, dtype=np.int64),
            pin_cost=np.zeros(0),
            least=np.zeros(len(problem.sites.usable), dtype=np.int64),
            min_sites=0,
        )
        formulation = formulate(instance)
        relaxed = replace(formulation.program.relaxed(), upper=formulation.program.upper + np.inf)
        found = solve_program(relaxed, run)
        if found.values is None or found.row_duals is None:
            return None
        if np.isnan(problem.chance):  # the program charges every connection in full
            run.raise_bound(found.objective)
        if not len(beyond := formulation.beyond_lists(found.values)):
            break
        if not growing.widen(beyond):
            raise InputError("The linear program of this method is too large here. Use the method auto.")
    connections, demand = formulation.connections.of(found.values), problem.demand[problem.clients]
    used = connections > 1e-9
    client = formulation.client[used]
    return Fractional(
        formulation.site[used],
        client,
        connections[used],
        formulation.connections.of(relaxed.cost)[used] / demand[client],
        found.row_duals[relaxed.rows["needed"]] / demand,
        float(formulation.facilities.of(found.values) @ instance.opening),
    )


def _rounded(problem: Problem, fractional: Fractional, kept: Bools, radius: Floats) -> Ints:
    """Each client in turn opens what it lacks at the cheapest site it uses, for its neighbours too."""
    usable, clients = problem.sites.usable, problem.clients
    pairs = fractional.client[kept], fractional.site[kept]
    sites_of = csr_array((np.ones(kept.sum(), dtype=bool), pairs), shape=(len(clients), len(usable)))
    clients_of, opening = sites_of.tocsc(), problem.sites.opening_cost[usable]
    lacking, counts = problem.connections[clients].copy(), np.zeros(len(usable), dtype=np.int64)
    for centre in np.argsort(radius, kind="stable").tolist():
        if (opened := lacking[centre]) > 0:
            near = sites_of.indices[sites_of.indptr[centre] : sites_of.indptr[centre + 1]]
            site = near[opening[near].argmin()]
            counts[site] += opened
            neighbours = np.unique(clients_of[:, near].indices)
            allowed = np.isfinite(problem.pairs.block(usable[[site]], clients[neighbours])[:, 0])
            lacking[neighbours[allowed]] -= opened
    return counts


def _require_placement(problem: Problem) -> None:
    sites = problem.sites
    if len(capped := sites.usable[np.isfinite(sites.max_facilities[sites.usable])]):
        text = (
            "The LP rounding methods need max_facilities to be unlimited at every site, and it is not at "
            f"{labels(sites.table, capped)}. Use the method auto, or let backups share a site."
        )
        raise InputError(error(text, "sites", capped, "max_facilities"))
    if problem.limited:
        key = "max_sites" if sites.max_sites < len(sites.usable) else "min_sites"
        text = f"The LP rounding methods cannot keep to {key}. Use the method auto, or clear {key}."
        raise InputError(error(text, "settings", column=key))


def _obstacle(problem: Problem, run: Run) -> str:
    """Why the paper's proof does not apply, or ''."""
    if not (problem.nearest_first and np.isnan(problem.chance)):
        return "its proof knows no failure chance, capacity or handling cost"
    if problem.pairs.squared:
        return "squared distances break the triangle inequality"
    if problem.sites.required.any():
        return "its proof does not cover sites that must open"
    return why_not_metric(problem.scenario, problem.pairs, problem.sites.usable, problem.clients, run)
