"""Seeded scenarios on a plane."""

import numpy as np

from planner import Scenario


def plane(seed, sites, clients, connections=3, most=1, opening=150, **settings):
    random = np.random.default_rng(seed)
    return Scenario.from_tables(
        {"model": "fault-tolerant", **settings},
        sites={
            "id": [f"s{k}" for k in range(sites)],
            "x": random.uniform(0, 100, sites),
            "y": random.uniform(0, 100, sites),
            "opening_cost": np.round(random.uniform(0.3, 2, sites) * opening),
            "max_facilities": np.broadcast_to(most, sites).astype(float),
        },
        clients={
            "id": [f"c{k}" for k in range(clients)],
            "x": random.uniform(0, 100, clients),
            "y": random.uniform(0, 100, clients),
            "demand": random.integers(1, 6, clients),
            "connections": random.integers(1, connections + 1, clients),
        },
    )
