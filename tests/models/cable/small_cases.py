"""Cable scenarios that are written in a line or drawn in any size."""

from functools import cache

import numpy as np

from planner import Scenario


def plane(sites, clients, trucks, **settings):
    """Sites as (x, y, opening cost), clients as (x, y, demand), trucks as (capacity, rate, rate per load)."""
    tables = {
        "sites": ("S", ("x", "y", "opening_cost", "status"), sites),
        "clients": ("C", ("x", "y", "demand"), clients),
        "trucks": ("T", ("capacity", "cost_per_distance", "cost_per_unit_distance"), trucks),
    }
    rows = {
        name: [{"id": f"{prefix}{k}", **dict(zip(keys, row, strict=False))} for k, row in enumerate(table)]
        for name, (prefix, keys, table) in tables.items()
    }
    return Scenario.from_tables({"model": "cable", **settings}, **rows)


@cache
def random_case(seed, clients=4, sites=2, kinds=None):
    """Cycles through split and unsplit, links and straight lanes, limits, statuses and kinds of truck."""
    random = np.random.default_rng(seed)
    spots = random.integers(0, 30, (sites + clients + 1, 2)).tolist()
    demands = (np.ones(clients), random.integers(1, 9, clients), random.uniform(0.2, 7, clients))[seed % 3]
    trucks = [(random.choice([2, 3, 6.5, np.inf], p=[0.3, 0.3, 0.3, 0.1]), 1)]
    if (kinds or 1 + (seed % 4 == 3)) == 2:
        trucks = [(3, 0.6, 0.05), (random.choice([8, np.inf]), 1.2, 0.02 * (seed % 8 // 4))]
    status = ["candidate"] * (sites - 1) + [
        random.choice(["candidate", "required", "excluded"], p=[0.6, 0.2, 0.2])
    ]
    scenario = plane(
        [(*spots[k], random.integers(0, 25), status[k]) for k in range(sites)],
        [(*spots[sites + k], demands[k]) for k in range(clients)],
        trucks,
        split_demand=random.choice(["yes", "no"]),
        max_sites=max(1, sites // 2) if seed % 5 == 0 else None,
    )
    tables = {name: list(table) for name, table in scenario.tables.items()}
    tables["junctions"] = [{"id": "J", "x": spots[-1][0], "y": spots[-1][1]}]
    if seed % 2:
        ids = random.permutation(
            [row["id"] for name in ("sites", "clients", "junctions") for row in tables[name]]
        )
        pairs = [(ids[k], ids[random.integers(k)]) for k in range(1, len(ids))]
        pairs += [random.choice(ids, 2, replace=False) for _ in range(clients)]
        tables["links"] = [{"from": a, "to": b, "length": random.integers(0, 12)} for a, b in pairs]
    return Scenario.from_tables(scenario.settings.given, **tables)
