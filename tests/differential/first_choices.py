"""Backups with capacities and handling, and their optimum by trying every first choice of every client."""

from itertools import product

import numpy as np

from planner import Scenario
from tests.differential.drawing import amounts, magnitude, one_of, sometimes
from tests.differential.siting import draw_siting, lanes, obey_site_limits


def draw(rng):
    site_count, client_count, shared = rng.integers(2, 6), rng.integers(1, 6), sometimes(rng)
    site_count = min(site_count, 3) if shared else site_count
    demand = np.array(amounts(rng, client_count, 5 * magnitude(rng)))
    settings, tables, trip = draw_siting(rng, site_count, demand, several_pins=True)
    sites, most = tables["sites"], 4 if shared else min(3, site_count)
    tables["clients"]["connections"] = rng.integers(1, most + 1, client_count)
    if shared:
        sites["max_facilities"] = rng.integers(1, 4, site_count)
    if sometimes(rng, 0.8):
        # Some capacities hold a set of clients to the brim.
        brims = (rng.random((site_count, client_count)) < 0.6) @ demand
        loose = demand.sum() * rng.uniform(0.3, 1.1, site_count)
        sites["capacity"] = [one_of(rng, *pair, *pair, np.nan) for pair in zip(brims, loose, strict=True)]
    if "capacity" not in sites or sometimes(rng):
        sites["handling_cost"] = amounts(rng, site_count, trip)
    settings["failure_chance"] = one_of(rng, None, None, 0, 0.001, 0.05, 0.3, 0.5)
    return Scenario.from_tables({"model": "fault-tolerant", **settings}, **tables)


def optimum(scenario):
    sites, clients, (trips, pins) = scenario.candidates, scenario.clients, lanes(scenario)
    active, best = clients["demand"] > 0, np.inf
    demand, needed = clients["demand"][active], clients["connections"][active].astype(int)
    firsts = np.array(list(product(range(len(sites)), repeat=len(demand))), dtype=int)
    loads = np.stack([(firsts == site) @ demand for site in range(len(sites))], axis=1)
    every = np.array(list(product(*(range(int(most) + 1) for most in sites["max_facilities"]))))
    for counts in every[obey_site_limits(scenario, every > 0)]:
        total = np.full(len(firsts), counts @ sites["opening_cost"])
        for k in range(len(demand)):
            each = [
                _trips(scenario, trips[:, k], pins[:, k], counts, needed[k], i) for i in range(len(sites))
            ]
            total += demand[k] * (np.array(each) + sites["handling_cost"])[firsts[:, k]]
        room = np.where(counts > 0, sites["capacity"], 0) * counts
        best = min(best, total[(loads <= room * (1 + 1e-9)).all(axis=1)].min(initial=np.inf))
    return float(best) if np.isfinite(best) else None


def _trips(scenario, trips, pinned, counts, needed, first):
    """What one unit's connections cost with this first choice."""
    forced = {first, *np.flatnonzero(pinned).tolist()}
    if len(forced) > needed or not all(counts[site] and trips[site] < np.inf for site in forced):
        return np.inf
    spare = sorted(trips[i] for i, count in enumerate(counts) for _ in range(count - (i in forced)))
    made = [
        trips[first],
        *sorted([*(trips[site] for site in forced - {first}), *spare[: needed - len(forced)]]),
    ]
    if len(made) < needed or made[-1] == np.inf:
        return np.inf
    if np.isnan(q := scenario.settings["failure_chance"]):
        return sum(made)
    return sum(trip * q**k * (1 - q if k < needed - 1 else 1) for k, trip in enumerate(made))
