"""A scenario as arrays, with the rules that a bound for the whole surface can take into account."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from planner.domain.arrays import Bools, Floats, Ints
from planner.geo.resolved import Resolved
from planner.models.facility.anywhere.finite_sets import FiniteSets
from planner.models.facility.anywhere.surface import Surface
from planner.models.siting.infeasibility import usable_pins
from planner.models.siting.pairs import REACH_TOLERANCE, Pairs
from planner.models.siting.sites import sites_of


@dataclass(frozen=True, eq=False)
class Relaxation:
    """Demand may be split, and shares, groups and least throughputs are left aside.

    The first arrays have an entry for each client with a demand, the rest for each listed site that can open.
    """

    surface: Surface
    pairs: Pairs
    rows: Ints
    points: Floats
    demand: Floats
    penalty: Floats
    free: Bools
    """Whether a new site may serve it: it is not pinned."""
    listed: Ints
    opening: Floats
    capacity: Floats
    most_facilities: Floats
    required: Bools
    new_cost: float
    new_capacity: float
    min_sites: int
    max_sites: float
    reach: float
    covering: bool = False
    """Whether all within `reach` is free of charge, and the cost is the demand left over."""

    @classmethod
    def of(cls, sets: FiniteSets) -> "Relaxation":
        """Raises Infeasible if statuses, pins and the limits on sites clash."""
        scenario = sets.scenario_at(sets.padded(sets.client_points[:1]))
        table, demand = scenario.candidates, scenario.clients["demand"]
        pairs = Pairs(Resolved(scenario), np.array(table["handling_cost"]), sole_pins=True)
        sites = sites_of(scenario, usable_pins(scenario, pairs, demand > 0)[0])
        rows, listed = np.flatnonzero(demand > 0), sites.usable[sites.usable < len(sets.listed)]
        free = pairs.sole_site[rows] < 0
        return cls(
            surface=sets.surface,
            pairs=pairs,
            rows=rows,
            points=sets.client_points[rows],
            demand=demand[rows],
            penalty=np.where(free, scenario.clients["penalty"][rows], np.inf),
            free=free,
            listed=listed,
            opening=sites.opening_cost[listed],
            capacity=table["capacity"][listed],
            most_facilities=sites.max_facilities[listed],
            required=sites.required[listed],
            new_cost=scenario.new_site_terms[0],
            new_capacity=scenario.new_site_terms[1],
            min_sites=sites.min_sites,
            max_sites=scenario.settings.number("max_sites"),
            reach=pairs.max_distance,
        )

    @property
    def rate(self) -> float:
        return 0.0 if self.covering else self.pairs.rate

    @property
    def capacitated(self) -> bool:
        return bool(self.capacity.min(initial=self.new_capacity) < self.demand.sum())

    @property
    def open_places(self) -> float:
        """How many sites may open besides the required ones."""
        return self.max_sites - int(self.required.sum())

    @cached_property
    def dearest(self) -> Floats:
        """For each client, more than any site within reach charges, and more than opening one."""
        if self.covering:
            return self.demand
        width = math.pi if self.surface.sphere else float(np.linalg.norm(np.ptp(self.points, axis=0)))
        unit = self.rate * min(width * self.surface.scale, self.reach) ** (1 + self.pairs.squared)
        dearest = unit * self.demand + self.opening.max(initial=self.new_cost)
        for piece, costs in self.listed_costs():
            dearest[piece] += np.where(np.isfinite(costs), costs, 0.0).max(axis=1, initial=0.0)
        return dearest

    def cover(self, radius: float) -> "Relaxation":
        """The problem of leaving least demand farther than `radius` from its site."""
        free_of_charge = replace(self, opening=np.zeros(len(self.listed)), new_cost=0.0, covering=True)
        return replace(free_of_charge, penalty=self.demand, reach=min(radius, self.reach))

    def listed_costs(self) -> Iterator[tuple[slice, Floats]]:
        """In pieces, what all of each client's demand costs at each listed site."""
        for piece, unit in self.pairs.blocks(self.listed, self.rows):
            if self.covering:
                near = self._within(self.pairs.distances.block(self.listed, self.rows[piece]))
                unit = np.where(near & np.isfinite(unit), 0.0, np.inf)
            yield piece, unit * self.demand[piece, None]

    @cached_property
    def listed_matrix(self) -> Floats:
        return np.concatenate([costs for _, costs in self.listed_costs()])

    def costs_at(self, sites: Floats) -> Floats:
        """What all of each client's demand costs at new sites at these points."""
        distance = self.surface.matrix(self.points, sites)
        costs = (self.rate * self.demand)[:, None] * (distance**2 if self.pairs.squared else distance)
        costs[~(self._within(distance) & self.free[:, None])] = np.inf
        return costs

    def paid_without_new_sites(self, is_open: Bools) -> Floats:
        """What each client pays with only these of the listed sites, capacities aside."""
        paid = self.penalty.copy()
        for piece, costs in replace(self, listed=self.listed[is_open]).listed_costs():
            paid[piece] = np.minimum(paid[piece], costs.min(axis=1, initial=np.inf))
        return paid

    def take(self, clients: Ints) -> "Relaxation":
        own = {name: getattr(self, name)[clients] for name in ("rows", "points", "demand", "penalty", "free")}
        return replace(self, **own)

    def sample(self, count: int, random: np.random.Generator) -> Ints:
        """Some clients, the larger more likely."""
        if len(self.rows) <= count:
            return np.arange(len(self.rows))
        return np.argpartition(random.exponential(size=len(self.rows)) / np.sqrt(self.demand), count)[:count]

    def grouped(self, count: int, random: np.random.Generator) -> tuple["Relaxation", Ints]:
        """About `count` clients that stand for those nearest to them, and the one for each client."""
        if len(self.rows) <= 2 * count:  # groups would save little
            return self, np.arange(len(self.rows))
        heads = self.sample(count, random)
        used, group = np.unique(KDTree(self.points[heads]).query(self.points)[1], return_inverse=True)
        coarse, demand = self.take(heads[used]), np.bincount(group, self.demand).astype(float)
        centres = np.column_stack([np.bincount(group, self.demand * axis) / demand for axis in self.points.T])
        penalty = np.bincount(group, self.penalty).astype(float)
        return replace(coarse, points=self.surface.onto(centres), demand=demand, penalty=penalty), group

    def _within(self, distance: Floats) -> Bools:
        return distance <= self.reach * (1 + REACH_TOLERANCE)
