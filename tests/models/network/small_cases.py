"""A network that can be summed by hand, and a drawn one that is too large for HiGHS to take at once."""

import numpy as np

from planner import Scenario

# All on a line: the mill at 0, the sites at 10 and 30, the clients at 12 and 34.
LINE = Scenario.from_tables(
    {"model": "network", "inbound_rate": 0.5},
    plants=[{"id": "mill", "x": 0, "y": 0, "opening_cost": 7, "unit_cost": 2}],
    sites=[
        {"id": "west", "x": 10, "y": 0, "opening_cost": 20, "handling_cost": 1},
        {"id": "east", "x": 30, "y": 0, "opening_cost": 20},
    ],
    clients=[{"id": "a", "x": 12, "y": 0}, {"id": "b", "x": 34, "y": 0}],
    demands={
        "client": ["a", "b", "b", "b"],
        "product": ["tea", "tea", "rice", "rice"],
        "amount": [4, 2, 1, 2],
    },
)


def region(seed, clients=40, tight=True):
    rng = np.random.default_rng(seed)

    def places(prefix, count, **columns):
        x, y = rng.uniform(0, 100, (2, count))
        return {"id": [f"{prefix}{k}" for k in range(count)], "x": x, "y": y, **columns}

    amount = rng.integers(1, 9, 2 * clients)
    total = amount.sum()
    plant_limits = {"capacity": [total * 0.6] * 3, "opening_cost": [total * 3] * 3} if tight else {}
    site_limits = {"capacity": [total * 0.4] * 8} if tight else {}
    lines = {"client": [f"c{k // 2}" for k in range(2 * clients)], "product": ["tea", "rice"] * clients}
    return Scenario.from_tables(
        {"model": "network", "inbound_rate": 0.4},
        plants=places("p", 3, **plant_limits),
        sites=places("s", 8, opening_cost=total * rng.uniform(1, 3, 8), **site_limits),
        clients=places("c", clients),
        demands=lines | {"amount": amount},
        products=[{"place": "p0", "product": "tea"}],
    )
