"""Branching on how many sites open in a group of like ones.

Closing one of many neighbours hardly moves a bound, since the next takes its place. The groups are those of
Ward's hierarchical clustering. They nest, so the best choice of sites under their quotas is still greedy.
"""

from typing import NamedTuple

import numpy as np
from scipy.cluster.hierarchy import leaves_list, linkage
from scipy.spatial.distance import pdist, squareform

from planner.domain.arrays import Floats, Ints
from planner.models.facility.capacitated.tuning import Tuning
from planner.models.facility.problem import Problem


class Quotas(NamedTuple):
    place: Ints
    """Each site's place in an order in which every group is a stretch."""
    rows: Ints
    """A group's first place, its end, and the fewest and most sites that open in it. Small groups first."""


def no_quotas(sites: int) -> Quotas:
    return Quotas(np.arange(sites), np.zeros((0, 4), dtype=np.int64))


class SiteGroups:
    """Sites are alike if their costs to a sample of the clients are. Needs at least two."""

    def __init__(self, problem: Problem, seed: int) -> None:
        usable, demand = problem.sites.usable, problem.demand[problem.clients]
        sample = np.random.default_rng(seed).choice(
            problem.clients, Tuning.group_sample, p=demand / demand.sum()
        )
        costs = problem.pairs.block(usable, sample).T
        dearest = costs[np.isfinite(costs)].max(initial=0.0) or 1.0
        distances = pdist(np.minimum(costs / dearest, 2.0))
        merges = linkage(distances, "ward")
        self._order = leaves_list(merges)
        self._place, self._distance = np.argsort(self._order), squareform(distances)
        stretches = [(place, place + 1) for place in self._place.tolist()]
        for left, right in merges[:, :2].astype(int).tolist():
            stretches.append((stretches[left][0], stretches[right][1]))
        self._stretches = np.array(stretches[::-1])

    def divided(self, quotas: Quotas, opened: Floats) -> tuple[Quotas, Quotas] | None:
        """Two sets of quotas that between them allow all that `quotas` do, the likelier last.

        The group is the one whose share of `opened` is furthest from whole and has furthest to move. None if
        that is a single site.
        """
        opened = opened[self._order]
        used, total = np.flatnonzero(opened > 0.05), np.append(0.0, np.cumsum(opened))
        held = total[self._stretches[:, 1]] - total[self._stretches[:, 0]]
        doubt, spans = np.abs(held - np.rint(held)), np.searchsorted(used, self._stretches)
        distance = self._distance[np.ix_(self._order[used], self._order[used])]
        known = {(first, end): (fewest, most) for first, end, fewest, most in quotas.rows.tolist()}
        best, chosen = 0.0, None
        for group in np.unique(spans[:, 0] * (len(used) + 1) + spans[:, 1], return_index=True)[1].tolist():
            (low, high), (first, end) = spans[group].tolist(), self._stretches[group].tolist()
            (fewest, most), cut = known.get((first, end), (0, end - first)), int(held[group])
            if doubt[group] > 0.1 and 0 < high - low < len(used) and fewest <= cut < most:
                inside = distance[low:high]
                way_out = min(inside[:, :low].min(initial=np.inf), inside[:, high:].min(initial=np.inf))
                if doubt[group] * way_out > best:
                    best, chosen = doubt[group] * way_out, (first, end, fewest, most, held[group])
        if chosen is None or chosen[1] - chosen[0] == 1:
            return None
        first, end, fewest, most, count = chosen
        fewer = self._quotas(known | {(first, end): (fewest, int(count))})
        more = self._quotas(known | {(first, end): (int(count) + 1, most)})
        return (fewer, more) if count % 1 >= 0.5 else (more, fewer)

    def _quotas(self, limits: dict[tuple[int, int], tuple[int, int]]) -> Quotas:
        groups = sorted(limits, key=lambda group: group[1] - group[0])
        return Quotas(self._place, np.array([group + limits[group] for group in groups], dtype=np.int64))
