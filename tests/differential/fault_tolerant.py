"""Scenarios with backups, and their optimum by trying every number of facilities at every site."""

import numpy as np

from planner import Scenario
from tests.differential.drawing import amounts, magnitude, one_of, sometimes
from tests.differential.siting import draw_siting, lanes, obey_site_limits


def draw(rng):
    # The more connections, the fewer sites, so that there are a few thousand choices at most.
    most_sites, most_connections, shared = one_of(
        rng, (11, 3, False), (11, 2, False), (7, 2, True), (6, 3, True), (4, 6, True), (2, 50, True)
    )
    site_count, client_count = rng.integers(most_sites * 2 // 3, most_sites + 1), rng.integers(1, 15)
    if not shared and sometimes(rng, 0.15):
        site_count, client_count = 0, min(client_count, most_sites)
    demand = amounts(rng, client_count, 5 * magnitude(rng))
    settings, tables, _ = draw_siting(rng, site_count, demand, several_pins=True)
    tables["clients"]["connections"] = rng.integers(1, most_connections + 1, client_count)
    if shared:
        limits = ["unlimited"] if sometimes(rng) else [1, 2, most_connections // 2 + 1, "unlimited"]
        tables["sites"]["max_facilities"] = [one_of(rng, *limits) for _ in range(site_count)]
    settings["failure_chance"] = one_of(rng, None, None, None, None, 0, 0.001, 0.05, 0.3, 0.5)
    return Scenario.from_tables({"model": "fault-tolerant", **settings}, **tables)


def optimum(scenario):
    most = np.minimum(scenario.candidates["max_facilities"], scenario.clients["connections"].max())
    best = costs_with(scenario, np.indices(most.astype(int) + 1).reshape(len(most), -1).T).min()
    return float(best) if np.isfinite(best) else None


def costs_with(scenario, counts):
    """The cost of each row of `counts`, the facilities at each site. Infinity if it is no plan."""
    (costs, pins), clients = lanes(scenario), scenario.clients
    active = clients["demand"] > 0
    possible = obey_site_limits(scenario, counts > 0) & (counts[:, pins.any(axis=1)] > 0).all(axis=1)
    total, counts = np.full(len(counts), np.inf), counts[possible]
    found = counts @ scenario.candidates["opening_cost"]
    for cost, pinned, demand, needed in zip(
        costs.T, pins.T, clients["demand"][active], clients["connections"][active], strict=True
    ):
        lacking = np.full(len(counts), needed - pinned.sum())
        made = np.zeros(len(counts))
        for site in np.argsort(cost)[: np.isfinite(cost).sum()]:
            taken = np.minimum(counts[:, site] - pinned[site], np.maximum(lacking, 0))
            before, made, lacking = made, made + taken + pinned[site], lacking - taken
            charged = np.append(0, np.cumsum(_shares(scenario, int(needed))[::-1]))[::-1]
            start, end = (np.minimum(k, needed).astype(int) for k in (before, made))
            found = found + demand * cost[site] * (charged[start] - charged[end])
        found[made != needed] = np.inf
    total[possible] = found
    return total


def _shares(scenario, needed):
    if np.isnan(q := scenario.settings["failure_chance"]):
        return np.ones(needed)
    return np.array([q**k * (1 - q if k < needed - 1 else 1) for k in range(needed)])
