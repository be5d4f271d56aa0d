"""Facility scenarios with goals and side rules. Their optimum comes from every choice of facilities in turn,
with every assignment of whole clients or else a linear program in scipy."""

import itertools
import math

import numpy as np
from scipy.optimize import linprog

from planner import Scenario
from tests.differential.distances import site_distances
from tests.differential.drawing import one_of, some, sometimes
from tests.differential.siting import draw_siting, lanes

_ROUNDING = 1e-9


def draw(rng):
    split, goal = sometimes(rng, 0.6), one_of(rng, "cost", "coverage", "fewest-sites", "longest-distance")
    count = int(rng.integers(2, 6))
    demand = rng.integers(1, one_of(rng, 3, 20), rng.integers(1, 8 if split else 6)) * one_of(
        rng, 1, 1, 0.25, 1024
    )
    demand = demand * (rng.random(len(demand)) < 0.95)
    settings, tables, trip = draw_siting(rng, count, demand)
    sites, unit = tables["sites"], demand[demand > 0].min(initial=1e9 if demand.any() else 1)
    capacity = np.full(count, np.inf)
    if sometimes(rng, 0.4):
        capacity = np.ceil(rng.uniform(0.3, 1.2, count) * demand.sum() / unit) * unit
        sites["capacity"] = capacity
        if sometimes(rng, 0.2):
            sites["max_facilities"] = [2, *[1] * (count - 1)]
    if sometimes(rng, 0.6 if goal == "cost" else 0.25):
        least = np.minimum(np.ceil(rng.uniform(0, 0.7, count) * demand.sum() / unit) * unit, capacity)
        sites["min_throughput"] = some(rng, least, 0.7)
    if sometimes(rng, 0.5 if goal == "cost" else 0.25):
        sites["option_group"] = some(rng, rng.choice(["a", "b"], count).tolist(), 0.7)
    if sometimes(rng):
        sites["handling_cost"] = rng.uniform(0, min(trip, 1e11), count)
    if sometimes(rng):
        tables["clients"]["penalty"] = some(rng, np.minimum(rng.uniform(0, 2 * trip) * demand, 1e12), 0.7)
    ground = Scenario.from_tables(settings, **tables)
    distances = site_distances(ground)
    radius = one_of(rng, *distances[np.isfinite(distances)], 10.0)
    settings |= {
        "goal": goal,
        "service_distance": radius * (1.0001 if ground.geographic else 1),
        "split_demand": "yes" if split else "no",
    }
    if sometimes(rng, 0.4):
        settings["min_service_share"] = one_of(rng, 0, 0.25, 0.5, 0.75, 0.875, 1)
    if goal in ("coverage", "longest-distance") and "max_sites" not in settings:
        settings["max_sites"] = rng.integers(max(1, min(count, settings.get("min_sites", 1))), count + 1)
    return Scenario.from_tables(settings, **tables)


def optimum(scenario):
    goal, case = scenario.settings["goal"], _Case(scenario)
    best = math.inf
    for counts in case.choices():
        if goal == "fewest-sites":
            if (
                np.count_nonzero(counts) < best
                and case.least(counts, 0 * case.far, 0 * case.demand) < math.inf
            ):
                best = np.count_nonzero(counts)
        elif goal == "longest-distance":
            for limit in [*np.unique(case.distance[counts > 0])[::-1], 0.0]:
                if limit < best:
                    if (
                        case.least(counts, np.where(case.distance <= limit, 0, np.inf), 0 * case.demand)
                        == math.inf
                    ):
                        break
                    best = limit
        elif goal == "coverage":
            best = min(best, case.least(counts, case.far * case.demand, case.demand, best))
        else:
            opening = counts @ scenario.candidates["opening_cost"]
            best = min(best, opening + case.least(counts, case.costs, case.penalty, best - opening))
    if best == math.inf:
        return None
    return round(case.demand.sum() - best, 6) if goal == "coverage" else float(best)


class _Case:
    """Matrices are sites × clients with demand."""

    def __init__(self, scenario):
        self.settings, self.sites, clients = scenario.settings, scenario.candidates, scenario.clients
        active, (costs, pins), goal = clients["demand"] > 0, lanes(scenario), scenario.settings["goal"]
        self.demand, self.distance = clients["demand"][active], site_distances(scenario)[:, active]
        self.allowed = np.isfinite(costs) & ~(pins.any(axis=0) & ~pins)
        self.costs = (costs + self.sites["handling_cost"][:, None]) * self.demand
        self.penalty = clients["penalty"][active]
        self.optional = np.isfinite(self.penalty) & ~pins.any(axis=0) & (goal != "longest-distance")
        self.far = 1.0 * (self.distance > self.settings["service_distance"] * (1 + 1e-12))
        share = self.settings.given.get("min_service_share", goal == "fewest-sites")
        self.needed = share * self.demand.sum()

    def choices(self):
        status, names = self.sites["status"], self.sites["option_group"]
        most = np.where(status == "excluded", 0, self.sites["max_facilities"]).astype(int)
        mates = np.array(
            [[i == k or (a != "" and a == b) for k, b in enumerate(names)] for i, a in enumerate(names)]
        )
        for counts in map(np.array, itertools.product(*(range(m + 1) for m in most))):
            in_group = mates @ (1 * (counts > 0))
            allowed = self.settings["min_sites"] <= np.count_nonzero(counts) <= self.settings["max_sites"]
            if allowed and in_group.max() <= 1 and in_group[status == "required"].all():
                yield counts

    def least(self, counts, costs, penalty, cutoff=math.inf):
        """The least sum of `costs` and `penalty`, which are for whole clients. The last row is 'unserved'."""
        at = np.flatnonzero(counts)
        costs = np.vstack(
            [np.where(self.allowed, costs, np.inf)[at], np.where(self.optional, penalty, np.inf)]
        )
        near = np.vstack([1 - self.far[at], 0 * self.demand]) * self.demand
        lower = np.append(self.sites["min_throughput"][at] * counts[at], 0)
        upper = np.append(
            np.minimum(self.sites["capacity"][at] * counts[at], self.demand.sum()), self.demand.sum()
        )
        if costs.min(axis=0).sum() >= cutoff or (near * np.isfinite(costs)).max(axis=0).sum() < self.needed:
            return math.inf
        split, clients = self.settings.flag("split_demand"), np.arange(len(self.demand))
        if split:
            ways = costs.argmin(axis=0)[None]
        else:
            ways = np.array(list(itertools.product(range(len(costs)), repeat=len(clients))), dtype=int)
        loads = (ways[:, None, :] == np.arange(len(costs))[:, None]) @ self.demand
        kept = ((lower <= loads) & (loads <= upper)).all(axis=1) & (
            near[ways, clients].sum(axis=1) >= self.needed
        )
        if kept.any() or not split or not len(clients) or lower.sum() > self.demand.sum():
            return costs[ways[kept], clients].sum(axis=1).min(initial=math.inf)
        return self._split(costs, near, lower, upper)

    def _split(self, costs, near, lower, upper):
        """Costs far above the answer would blur it, so they are cut down and it is solved again."""
        site, client = np.nonzero(np.isfinite(costs))
        load, total = (site == np.arange(len(costs))[:, None]) * self.demand[client], self.demand.sum()
        costs, scale = costs[site, client], costs[site, client].max()
        while True:
            shares = linprog(
                np.minimum(costs / (scale or 1), 1e4) * 1e3,
                np.vstack([load, -load, -near[site, client]]) / total,
                np.concatenate([upper, -lower, [-self.needed]]) / total,
                client == np.arange(len(self.demand))[:, None],
                np.ones(len(self.demand)),
            ).x
            if shares is None:
                return math.inf
            found = costs @ np.where(shares > _ROUNDING, shares, 0)
            if found > scale / 100 or not found:
                break
            scale = found
        return found
