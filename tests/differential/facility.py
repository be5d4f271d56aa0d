"""Facility scenarios, and their optimum by enumeration and by flows in whole numbers."""

import math
from fractions import Fraction
from functools import cache

import numpy as np

from planner import Scenario
from tests.differential.distances import site_distances
from tests.differential.drawing import amounts, ids, magnitude, one_of, placed, some, sometimes
from tests.differential.flows import min_cost_flow
from tests.differential.siting import draw_siting, lanes, obey_site_limits, with_rates

_FINE = 2**200
"""Flows count money in whole parts of this size, far below what a float can tell apart."""


def draw(rng):
    kind = one_of(
        rng, "uncapacitated", "uncapacitated", "capacitated", "capacitated", "modular", "close call"
    )
    if kind == "uncapacitated":
        site_count, client_count = rng.integers(12), rng.integers(1, 16)
        client_count = client_count if site_count else min(client_count, 11)
        demand = amounts(rng, client_count, 5 * magnitude(rng))
        limits = {"max_facilities": rng.choice([1, 2, np.inf], site_count)} if sometimes(rng, 0.1) else {}
    elif kind == "close call":
        return _close_call(rng)
    else:
        site_count, client_count = rng.integers(1, 7), rng.integers(1, 8)
        demand, limits = _demands_and_capacities(rng, site_count, client_count, kind == "modular")
    settings, tables, trip = draw_siting(rng, site_count, demand)
    if site_count:
        tables["sites"] |= limits
    if site_count and sometimes(rng):
        tables["sites"]["handling_cost"] = amounts(rng, site_count, trip / 2, zeros=0.3)
    if sometimes(rng, 0.4):
        penalties = amounts(rng, len(demand), 2 * trip * np.median(demand))
        tables["clients"]["penalty"] = some(rng, penalties, one_of(rng, 0.3, 0.7, 1))
    if sometimes(rng, 0.4):
        settings["split_demand"] = "no"
    if sometimes(rng, 0.1):
        settings["service_distance"] = 30
    scenario = Scenario.from_tables(settings, **tables)
    return with_rates(rng, scenario, trip) if sometimes(rng, 0.2) else scenario


def _close_call(rng):
    """Facilities of several sizes at nearly one price for a unit: heuristics miss, and branching decides."""
    tables = placed(rng, {"sites": ids("s", 7), "clients": ids("c", 8)}, ties=False)
    trip = np.median(site_distances(Scenario.from_tables(**tables)))
    capacity = rng.integers(5, 35, 7)
    tables["clients"]["demand"] = rng.integers(1, 20, 8)
    tables["sites"] |= {
        "capacity": capacity,
        "opening_cost": capacity * trip * rng.uniform(0.7, 1, 7) * one_of(rng, 0.7, 1.5),
        "max_facilities": rng.choice([2, 3, np.inf, np.inf], 7),
    }
    return Scenario.from_tables(**tables)


def _demands_and_capacities(rng, site_count, client_count, modular):
    """Both are multiples of one unit, so a load either fits or passes a capacity by more than rounding."""
    sizes = one_of(rng, [4], [20], [20], [20], [10**7], [20, 20, 10**7])
    demand = np.array([rng.integers(1, one_of(rng, *sizes)) for _ in range(client_count)])
    demand *= rng.random(client_count) < 0.95
    if sometimes(rng):  # some clients fill a site exactly, or just overfill it
        capacity = (rng.random((site_count, client_count)) < 0.6) @ demand - rng.choice(
            [0, 0, 1, 2], site_count
        )
    else:
        capacity = rng.uniform(0.3, 2, site_count) * demand.sum() / site_count * rng.uniform(1.2, 3)
    limits = {}
    if modular:
        limits["max_facilities"] = [one_of(rng, 1, 2, 3, "unlimited", "unlimited") for _ in range(site_count)]
        capacity = capacity / rng.uniform(1, one_of(rng, 2, 4, 4, 12), site_count)
    exponent = int(rng.integers(-3, 9 if max(sizes) < 100 else 3)) if sometimes(rng) else 0

    def scaled(values):
        return [float(f"{max(0, math.ceil(value))}e{exponent}") for value in values]

    limits["capacity"] = some(rng, scaled(capacity), 0.95, one_of(rng, 0, None))
    return scaled(demand), limits


def optimum(scenario):
    case = _Case(scenario)
    if not len(case.demand) or min(case.capacity) >= sum(case.demand):
        best = case.without_capacities()[1].min()
    else:
        best = case.split() if scenario.settings.flag("split_demand") else case.unsplit()
    return float(best) if best < math.inf else None


class _Case:
    """Demands and capacities are whole numbers of one unit. `costs` are for a client's whole demand."""

    def __init__(self, scenario):
        sites, clients, (costs, pins) = scenario.candidates, scenario.clients, lanes(scenario)
        demand, pinned = clients["demand"][clients["demand"] > 0], pins.any(axis=0)
        self.scenario, self.opening, self.most = scenario, sites["opening_cost"], sites["max_facilities"]
        self.costs = np.where(pinned & ~pins, np.inf, (costs + sites["handling_cost"][:, None]) * demand)
        self.penalty = np.where(pinned, np.inf, clients["penalty"][clients["demand"] > 0])
        # As typed, so that 0.1 and 0.2 fit into 0.3.
        typed = [Fraction(str(value)) for value in demand]
        room = [Fraction(str(value)) if value < math.inf else sum(typed) for value in sites["capacity"]]
        unit = math.lcm(*(value.denominator for value in typed + room))
        self.demand, self.capacity = ([int(value * unit) for value in row] for row in (typed, room))

    def without_capacities(self):
        """Every set of open sites, and what it costs if each client goes to its cheapest."""
        serving, sites = self.penalty[None, :], len(self.opening)
        for costs in self.costs:
            serving = np.concatenate([serving, np.minimum(serving, costs)])
        is_open = _members(sites)
        total = is_open @ self.opening + serving.sum(axis=1)
        return is_open, np.where(obey_site_limits(self.scenario, is_open), total, np.inf)

    def unsplit(self):
        """Dynamic programming over the sites: `best[k, group]` settles a group of clients with k open."""
        members, (rest, taken, first) = _members(len(self.demand)), _partitions(len(self.demand))
        loads = members @ np.array(self.demand)
        best = np.full((len(self.opening) + 1, len(members)), np.inf)
        best[0] = np.where(members, self.penalty, 0).sum(axis=1)
        for site, status in enumerate(self.scenario.candidates["status"]):
            count = np.maximum(1, -(-loads // max(1, self.capacity[site])))
            cost = count * self.opening[site] + np.where(members, self.costs[site], 0).sum(axis=1)
            cost[(count > self.most[site]) | (loads > count * self.capacity[site])] = np.inf
            opened = np.minimum.reduceat(best[:-1, rest] + cost[taken], first, axis=1)
            if status == "required":
                best[:] = np.inf
            if status != "excluded":
                best[1:] = np.minimum(best[1:], opened)
        settings, count = self.scenario.settings, np.arange(len(best))
        return best[(settings["min_sites"] <= count) & (count <= settings["max_sites"]), -1].min(
            initial=np.inf
        )

    def split(self):
        """For each set of open sites that could win, branch and bound on their numbers of facilities."""
        (is_open, bounds), best, total = self.without_capacities(), math.inf, sum(self.demand)
        useful = [
            int(min(m, -(-total // c))) if c else 1 for m, c in zip(self.most, self.capacity, strict=True)
        ]
        compulsory = sum(
            d for d, penalty in zip(self.demand, self.penalty, strict=True) if penalty == math.inf
        )
        for k in np.argsort(bounds):
            if bounds[k] >= best:
                break
            waiting = [{site: (1, useful[site]) for site in np.flatnonzero(is_open[k]).tolist()}]
            while waiting:
                ranges = waiting.pop()
                if sum(most * self.capacity[site] for site, (_, most) in ranges.items()) < compulsory:
                    continue
                cost, extra = self._relaxed(ranges)
                if cost >= best:
                    continue
                partial = [site for site, load in extra.items() if load and load % self.capacity[site]]
                if not partial:
                    best = cost
                    continue
                site = max(partial, key=self.opening.__getitem__)
                fewest, most = ranges[site]
                cut = fewest + extra[site] // self.capacity[site]
                waiting += [ranges | {site: (fewest, cut)}, ranges | {site: (cut + 1, most)}]
        return best

    def _relaxed(self, ranges):
        """The cost if facilities beyond each site's fewest can be had in part, and the load on those."""
        arcs = []
        for site, (fewest, most) in ranges.items():
            room = self.capacity[site]
            arcs.append((site, "sink", (most - fewest) * room, _each(self.opening[site], room or 1)))
        arcs += [(site, "sink", fewest * self.capacity[site], 0) for site, (fewest, _) in ranges.items()]
        for client, demand in enumerate(self.demand):
            choices = {site: self.costs[site, client] for site in ranges} | {"sink": self.penalty[client]}
            arcs += [
                (~client, to, demand, _each(cost, demand)) for to, cost in choices.items() if cost < math.inf
            ]
        flows = min_cost_flow(arcs, {~client: demand for client, demand in enumerate(self.demand)}, "sink")
        if flows is None:
            return math.inf, {}
        cost = sum(flow * arc[3] for flow, arc in zip(flows, arcs, strict=True)) / _FINE
        cost += sum(fewest * self.opening[site] for site, (fewest, _) in ranges.items())
        return cost, dict(zip(ranges, flows, strict=False))


def _each(cost, units):
    return int(float(cost) * _FINE) // units


@cache
def _members(count):
    """A row for each subset, numbered by its bits."""
    return (np.arange(2**count)[:, None] >> np.arange(count)) & 1 > 0


@cache
def _partitions(count):
    """Every way to part every subset in two, subset by subset, and where each subset's ways begin."""
    subsets = np.arange(2**count)
    whole, taken = np.nonzero(subsets[:, None] & subsets == subsets)
    return whole ^ taken, taken, np.searchsorted(whole, subsets)
