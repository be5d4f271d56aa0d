"""The strong integer program of facility location, on all pairs or on some."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import block_array, csr_array, diags_array, eye_array

from planner.domain.arrays import Floats, Ints
from planner.engine.highs import Program, picking
from planner.models.facility.problem import Problem
from planner.models.facility.solution import Solution
from planner.models.siting.checking import fits

_NOISE = 1e-9
_LEEWAY = 1e-6
"""HiGHS may lose a packing of whole clients that fills a site to the brim, so its sites are a little larger.

`solve_formulation` cuts off what then does not fit.
"""


@dataclass(frozen=True, eq=False)
class Formulation:
    """The columns of `program`, in order:

    - for each of `sites`, whether it is open;
    - for each of `sites[modular]`, its facilities beyond the first;
    - for each pair, the share of `client[k]` that `site[k]` serves;
    - for each of `optional`, the share left unserved.

    Its first rows say, for each of `problem.clients`, that the shares add up to 1.
    """

    problem: Problem
    program: Program
    sites: Ints
    modular: Ints
    site: Ints
    client: Ints
    optional: Ints

    def solution(self, values: Floats) -> Solution:
        """The solution that HiGHS's `values` stand for, cleared of its rounding noise."""
        problem = self.problem
        ends = np.cumsum([len(self.sites), len(self.modular), len(self.site)])
        is_open, extra, share, missing = np.split(values, ends)
        counts = np.zeros(len(problem.sites), dtype=np.int64)
        counts[self.sites] = np.rint(is_open)
        counts[self.sites[self.modular]] += np.rint(extra).astype(np.int64)
        if not problem.split:
            share, missing = np.rint(share), np.rint(missing)
        used = (share > _NOISE) & (counts[self.site] > 0)
        site, client, share = self.site[used], self.client[used], share[used]
        unserved = np.zeros(len(problem.demand))
        unserved[self.optional] = np.where(missing > _NOISE, missing, 0.0)
        total = np.maximum(np.bincount(client, share, len(unserved)) + unserved, _NOISE)
        amount = share / total[client] * problem.demand[client]
        if problem.split:  # the errors of a site's row and of its clients' rows may add up
            load, room = np.bincount(site, amount, len(counts))[site], problem.capacity[site] * counts[site]
            amount *= np.where(~fits(load, room) & fits(load, room * (1 + 10 * _NOISE)), room / load, 1.0)
        return Solution(counts, site, client, amount, unserved / total * problem.demand)

    def overloaded(self, solution: Solution) -> Ints:
        opened = np.flatnonzero(solution.counts)
        load = np.bincount(solution.site, solution.amount, len(solution.counts))[opened]
        return opened[~fits(load, self.problem.capacity[opened] * solution.counts[opened])]


def formulate(
    problem: Problem, sites: Ints | None = None, pairs: tuple[Ints, Ints] | None = None
) -> Formulation:
    """The program over `sites`, which must hold the required ones, and the (site, client) `pairs`.

    Both default to all. Pairs that are not allowed, or whose site is not among `sites`, are dropped.
    """
    sites = problem.sites.usable if sites is None else sites
    column = np.full(len(problem.sites), -1)
    column[sites] = np.arange(len(sites))
    if pairs is None:
        site, client, unit_cost = problem.pairs.allowed(sites, problem.clients)
    else:
        site, client, unit_cost = *pairs, problem.pairs.between(*pairs)
        kept = np.isfinite(unit_cost) & (column[site] >= 0) & (problem.demand[client] > 0)
        site, client, unit_cost = site[kept], client[kept], unit_cost[kept]

    demand, capacity, most = problem.demand, problem.capacity[sites], problem.sites.max_facilities[sites]
    # A pair that can carry only a share lost in the noise would put a huge entry into the matrix.
    kept = fits(demand[client] * (_NOISE if problem.split else 1), problem.site_capacity[site])
    site, client, unit_cost = site[kept], client[kept], unit_cost[kept]
    optional = problem.clients[np.isfinite(problem.penalty[problem.clients])]
    limited = np.flatnonzero(capacity < demand.sum())
    modular = limited[(most[limited] > 1) & (capacity[limited] > 0)]
    most_extra = np.minimum(most[modular], np.ceil(demand.sum() / capacity[modular])) - 1

    site_of_pair, site_of_extra = picking(column[site], len(sites)), picking(modular, len(sites))
    # Loads count in facilities, so that HiGHS's absolute tolerance is a relative one.
    facilities_per_unit = 1 / np.where(capacity > 0, capacity, demand[problem.clients].min(initial=1))
    load = diags_array(facilities_per_unit) @ site_of_pair.T @ diags_array(demand[client])
    room = diags_array((capacity > 0) * (1.0 if problem.split else 1 + _LEEWAY)).tocsr()[limited]
    served, unserved = (picking(c, len(demand)).T.tocsr()[problem.clients] for c in (client, optional))
    extra_if_open = diags_array(most_extra) @ site_of_extra
    limits = problem.sites.min_sites, problem.sites.max_sites
    rows = [
        ([None, None, served, unserved], len(problem.clients), 1, 1),
        ([-site_of_pair, None, eye_array(len(site)), None], len(site), -np.inf, 0),
        ([-room, -room @ site_of_extra.T, load.tocsr()[limited], None], len(limited), -np.inf, 0),
        ([-extra_if_open, eye_array(len(modular)), None, None], len(modular), -np.inf, 0),
        ([csr_array(np.ones((1, len(sites)))), None, None, None], 1, *limits),
    ]
    blocks, heights, row_lower, row_upper = zip(*rows, strict=True)
    opening, shares = problem.sites.opening_cost[sites], len(site) + len(optional)
    program = Program(
        cost=np.concatenate(
            [opening, opening[modular], unit_cost * demand[client], problem.penalty[optional]]
        ),
        matrix=block_array(blocks, format="csc"),
        row_lower=np.repeat(np.array(row_lower, dtype=float), heights),
        row_upper=np.repeat(np.array(row_upper, dtype=float), heights),
        lower=np.concatenate([problem.sites.required[sites], np.zeros(len(modular) + shares)]),
        upper=np.concatenate([np.ones(len(sites)), most_extra, np.ones(shares)]),
        integer=np.repeat([True, not problem.split], [len(sites) + len(modular), shares]),
    )
    return Formulation(problem, program, sites, modular, site, client, optional)
