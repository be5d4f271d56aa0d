"""What counts, option groups and total capacities allow of a set of open places."""

import math

import numpy as np

from planner.domain.arrays import Bools, Floats, Ints
from planner.models.network.arrays import Domain, Problem
from planner.models.network.infeasibility import room_of, ships_direct
from planner.models.siting.checking import CAPACITY_TOLERANCE

_MOST_FITTED = 60
_SLACK = 0.1
"""A bound that opens this little more than a whole number of places wants no more."""


class OpenSets:
    """The plants make all that must be served. Unless they ship direct, it passes through the sites."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.tiers = problem, (slice(0, problem.plants), slice(problem.plants, problem.places))
        needed = np.append(problem.compulsory, problem.compulsory.sum()) * (1 - 2 * CAPACITY_TOLERANCE)
        self.needed = needed * (problem.plants > 0), needed * (not ships_direct(problem))
        """For each tier: of each product, and in all."""
        self.room = np.minimum(np.column_stack(room_of(problem)), needed * 2)

    def start(self) -> Domain:
        """A place that costs nothing and hinders nothing may as well be open."""
        problem, (must, may) = self.problem, self.problem.domain
        harmless = may & (problem.opening == 0) & (problem.least == 0) & (problem.groups.group < 0)
        harmless[problem.plants :] &= problem.max_sites >= may[problem.plants :].sum()
        return self.narrowed(Domain(must | harmless, may))

    def narrowed(self, domain: Domain) -> Domain:
        """Without the rivals of open places in their option groups."""
        groups = self.problem.groups
        if not len(groups.names):
            return domain
        taken = np.append(groups.opened(domain.must) > 0, False)[groups.group]
        return Domain(domain.must, domain.may & (domain.must | ~taken))

    def counts(self, domain: Domain) -> Ints | None:
        """The fewest and the most open places of each tier, or None if there is no plan."""
        problem, groups, (must, may) = self.problem, self.problem.groups, domain
        if len(groups.names) and ((groups.opened(must) > 1) | (groups.opened(may) < groups.required)).any():
            return None
        counts = np.array([[0, problem.plants], [problem.min_sites, problem.max_sites]], dtype=np.int64)
        for count, tier, needed in zip(counts, self.tiers, self.needed, strict=True):
            lacking, free = needed - must[tier] @ self.room[tier], self.room[tier][may[tier] & ~must[tier]]
            short = np.cumsum(np.sort(free, axis=0)[::-1], axis=0) < lacking
            count[0] = max(count[0], must[tier].sum() + (short.sum(axis=0) + (lacking > 0)).max())
            if count[0] > min(count[1], may[tier].sum()):
                return None
        return counts

    def decided(self, domain: Domain, place: int, wish: Floats) -> Domain:
        """With the place open, unless it is so small that one more would have to open beside it."""
        one = (np.arange(len(domain.may)) == place) & domain.may
        choices = self.narrowed(Domain(domain.must | one, domain.may)), Domain(domain.must, domain.may & ~one)
        tier = int(place >= self.problem.plants)
        opened, closed = (
            np.inf if (counts := self.counts(choice)) is None else counts[tier, 0] for choice in choices
        )
        enough = (
            domain.must[self.tiers[tier]].sum() >= closed or wish[self.tiers[tier]].sum() > closed + _SLACK
        )
        return choices[int(closed < opened and (opened == np.inf or not enough))]

    def rounded(self, domain: Domain, wish: Floats, level: float = 0.5) -> Bools:
        """The places with a `wish` above `level`, and the next ones while room or sites are lacking."""
        problem, groups, is_open = self.problem, self.problem.groups, domain.must.copy()
        taken = np.append(groups.opened(is_open) > 0, False)
        owed = np.append(groups.required, False) & ~taken
        limits = (0, problem.plants), (problem.min_sites, problem.max_sites)
        for tier, needed, (fewest, most) in zip(self.tiers, self.needed, limits, strict=True):
            lacking, count = needed - is_open[tier] @ self.room[tier], is_open[tier].sum()
            free = tier.start + np.flatnonzero(domain.may[tier] & ~is_open[tier])
            enough = count + max(math.ceil(wish[free].sum() - _SLACK), 1) if level > 0 else most
            ranked = free[np.argsort(-wish[free], kind="stable")]
            for place in self._fitting_first(ranked, lacking, math.ceil(wish[free].sum() - _SLACK)).tolist():
                group, promised = groups.group[place], owed.sum() * (tier is self.tiers[1])
                wanted = (
                    (wish[place] > level and count < enough)
                    or count + promised < fewest
                    or self.room[place][lacking > 0].any()
                )
                if owed[group] or (wanted and count + promised < most and not taken[group]):
                    is_open[place], taken[group], owed[group] = True, group >= 0, False
                    lacking, count = lacking - self.room[place], count + 1
        return is_open

    def _fitting_first(self, ranked: Ints, lacking: Floats, count: int) -> Ints:
        """Moves to the back the places with which `count` of them could not make up what is `lacking`."""
        if not (lacking > 0).any():
            return ranked
        put_off = np.zeros(len(ranked), dtype=bool)
        for k, place in enumerate(ranked[: 4 * count if count <= _MOST_FITTED else 0].tolist()):
            if count == 0:
                break
            rest = np.sort(self.room[ranked[k + 1 : k + 1 + 2 * _MOST_FITTED]], axis=0)[::-1][: count - 1]
            put_off[k] = (self.room[place] + rest.sum(axis=0) < lacking).any()
            if not put_off[k]:
                lacking, count = lacking - self.room[place], count - 1
        return ranked if count else ranked[np.argsort(put_off, kind="stable")]
