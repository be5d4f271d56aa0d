"""Whether the compulsory demand fits into the sites within its reach, by maximum flow."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import block_array, csr_array
from scipy.sparse.csgraph import breadth_first_order, connected_components, maximum_flow

from planner.domain.arrays import Array, Bools, Floats, Ints
from planner.engine.run import Run
from planner.models.facility.problem import Problem
from planner.models.siting.checking import CAPACITY_TOLERANCE, fits

_WHOLE = 2**30
LINKS_A_ROUND = 100_000
_MOST_SHORTAGES = 20


@dataclass(frozen=True, eq=False)
class Reach:
    """The compulsory clients, grouped by the sites within their reach: positions among the usable ones."""

    group: Ints
    bits: Array
    """A row for each group, with a bit for each site."""
    demand: Floats
    sites: int

    def matrix(self, groups: Ints) -> Bools:
        return np.unpackbits(self.bits[groups], axis=1, count=self.sites).astype(bool)

    def reached(self, groups: Ints) -> Bools:
        return np.unpackbits(np.bitwise_or.reduce(self.bits[groups], axis=0), count=self.sites).astype(bool)

    def fit(self, room: Floats, run: Run) -> tuple[list[Ints], csr_array]:
        """Sets of groups that need more than their sites' `room`, and the flow, in some scale.

        The flow begins on a sample of the pairs, and gets more where it falls short.
        """
        random, links = np.random.default_rng(0), csr_array((len(self.demand), self.sites), dtype=bool)
        starved: Ints = np.arange(len(self.demand))
        unused = room > 0
        while True:
            links = links + self._sample(starved, unused, random)
            starved, flow = _maximum_flow(links, self.demand, room)
            unused = self.reached(starved) & (room > 0) & (links[starved].sum(axis=0) == 0)
            if not unused.any() or run.done:
                break
        graph = block_array([[None, links[starved]], [links[starved].T, None]])
        part = connected_components(graph, directed=False)[1][: len(starved)]
        for sets in ([starved[part == label] for label in np.unique(part)[:_MOST_SHORTAGES]], [starved]):
            short = [s for s in sets if not fits(self.demand[s].sum(), room[self.reached(s)].sum())]
            if short:
                break
        return short, flow

    def _sample(self, groups: Ints, sites: Bools, random: np.random.Generator) -> csr_array:
        most, pairs = max(2, LINKS_A_ROUND // len(groups)), []
        for some in np.array_split(random.permutation(groups), 1 + len(groups) // 100):
            columns = random.permutation(np.flatnonzero(sites))
            allowed = self.matrix(some)[:, columns]
            row, column = np.nonzero(allowed & (allowed.cumsum(axis=1, dtype=np.int32) <= most))
            pairs.append((some[row], columns[column]))
        group, site = map(np.concatenate, zip(*pairs, strict=True))
        return csr_array((np.ones(len(site), dtype=bool), (group, site)), (len(self.demand), self.sites))


def reach_of(problem: Problem, run: Run) -> Reach | None:
    """None if no client is compulsory, or the run ends. An unsplit client reaches only sites that hold it."""
    clients, sites = problem.compulsory, problem.sites.usable
    if not len(clients):
        return None
    least = problem.demand[clients] * (0 if problem.split else 1 / (1 + CAPACITY_TOLERANCE))
    known, group = dict[bytes, int](), []
    for piece, costs in problem.pairs.blocks(sites, clients):
        if piece.start and run.done:
            return None
        rows = np.packbits(np.isfinite(costs) & (problem.site_capacity[sites] >= least[piece, None]), axis=1)
        group += [known.setdefault(bits, len(known)) for bits in map(bytes, rows)]
    bits = np.frombuffer(b"".join(known), dtype=np.uint8).reshape(len(known), -1)
    return Reach(np.array(group), bits, np.bincount(group, problem.demand[clients]).astype(float), len(sites))


def _maximum_flow(links: csr_array, demand: Floats, room: Floats) -> tuple[Ints, csr_array]:
    """The groups on the source's side of a minimum cut, and the flow on each link.

    scipy's flows are whole numbers, so demands are rounded down and rooms up.
    """
    groups, sites = links.shape
    source, sink = groups + sites, groups + sites + 1
    scale = 2.0 ** np.floor(np.log2(_WHOLE / demand.sum()))  # keeps whole amounts exact
    pairs = links.tocoo()
    tails = np.concatenate([np.full(groups, source), pairs.row, groups + np.arange(sites)]).astype(np.int32)
    heads = np.concatenate([np.arange(groups), groups + pairs.col, np.full(sites, sink)]).astype(np.int32)
    widths = (
        np.floor(demand * scale),
        np.full(pairs.nnz, _WHOLE + 1),
        np.ceil(np.minimum(room * scale, _WHOLE)),
    )
    graph = csr_array((np.concatenate(widths).astype(np.int32), (tails, heads)), shape=(sink + 1, sink + 1))
    flow = maximum_flow(graph, source, sink).flow
    reached = np.zeros(sink + 1, dtype=bool)
    reached[breadth_first_order((graph - flow) > 0, source, return_predecessors=False)] = True
    flow.eliminate_zeros()
    return np.flatnonzero(reached[:groups] | (np.diff(links.indptr) == 0)), flow[:groups, groups:source]
