"""Seeded scenarios with capacities."""

import numpy as np

from planner import Scenario


def spread(seed, clients, sites, tightness=0.25, **settings):
    """Points in a square, with hard capacities of which the demand takes the share `tightness`."""
    random = np.random.default_rng(seed)
    demand = random.integers(1, 20, clients).astype(float)
    capacity = random.uniform(0.5, 1.5, sites)
    capacity = np.ceil(capacity * demand.sum() / capacity.sum() / tightness)
    return Scenario.from_tables(
        settings,
        clients={**_points("c", clients, random), "demand": demand},
        sites={
            **_points("s", sites, random),
            "capacity": capacity,
            "opening_cost": np.round(capacity * random.uniform(10, 30, sites)),
        },
    )


def with_everything(seed):
    """A small scenario in which each column and setting is used about every third time."""
    random = np.random.default_rng(seed)
    clients, sites = int(random.integers(1, 16)), int(random.integers(1, 8))

    def sometimes(share=0.3):
        return random.random() < share

    def some(values, others, share):
        return np.where(random.random(len(values)) < share, values, others)

    demand = some(random.integers(1, 20, clients), 0, 0.93) / (10 if sometimes() else 1)
    capacity = np.round(random.uniform(0.3, 2, sites) * demand.sum() / sites * random.uniform(1, 3), 1)
    site = {**_points("s", sites, random), "capacity": some(capacity, np.inf if sometimes() else 0, 0.9)}
    client = {**_points("c", clients, random), "demand": demand}
    settings = {
        "split_demand": "no" if sometimes(0.5) else "yes",
        "squared": "yes" if sometimes(0.15) else "no",
    }
    tables = {}
    if sometimes(0.85):
        site["opening_cost"] = np.round(random.uniform(0, 60, sites) * demand.mean() * random.choice([1, 5]))
    if sometimes():
        site["max_facilities"] = random.choice([1, 2, 4, np.inf], sites)
        site["capacity"] = site["capacity"] / random.choice([1, 4])
    if sometimes():
        site["handling_cost"] = random.integers(0, 30, sites)
    if sometimes():
        site["status"] = random.choice(["candidate"] * 4 + ["required", "excluded"], sites).tolist()
    if sometimes(0.4):
        client["penalty"] = some(random.uniform(0, 120, clients) * demand, np.inf, random.choice([0.5, 1]))
    for key, low, high in (
        ("max_sites", 0, sites + 1),
        ("min_sites", 0, sites + 1),
        ("max_distance", 35, 90),
    ):
        if sometimes(0.2):
            settings[key] = int(random.integers(low, high))
    pairs = [{"site": s, "client": c} for s in site["id"] for c in client["id"]]
    if sometimes(0.2):
        tables["distances"] = [
            pair | {"distance": int(random.integers(60))} for pair in pairs if sometimes(0.8)
        ]
    if sometimes(0.2):
        ruled = {pairs[k]["client"]: pairs[k] for k in random.integers(len(pairs), size=3)}
        tables["rules"] = [pair | {"rule": "pin" if sometimes() else "forbid"} for pair in ruled.values()]
    return Scenario.from_tables(settings, sites=site, clients=client, **tables)


def _points(prefix, count, random):
    x, y = random.integers(0, 100, (2, count))
    return {"id": [f"{prefix}{k}" for k in range(count)], "x": x, "y": y}


def barely_enough(seed):
    """A few of many sites must hold the demand. On a line, every unsplit plan costs a whole number."""
    random = np.random.default_rng(seed)
    clients, sites, opened = random.integers(8, 15), random.integers(9, 14), int(random.integers(2, 5))
    demand, height = random.integers(1, 9, clients), 100 if seed % 3 else 1
    capacity = np.ceil(1.05 * demand.sum() / opened * random.uniform(1, 1 + 0.3 * (seed % 4 == 3), sites))

    def places(kind, count):
        x, y = random.integers(0, 100, count), random.integers(0, height, count)
        return {"id": [f"{kind}{k}" for k in range(count)], "x": x, "y": y}

    penalty = np.where(random.random(clients) < 0.3 * (seed % 5 == 0), 200, np.inf)
    opening = random.integers(0, 60, sites) * (seed % 7 < 3)
    return Scenario.from_tables(
        {"max_sites": opened, "split_demand": ["no", "yes"][seed % 2]},
        clients=places("c", clients) | {"demand": demand, "penalty": penalty},
        sites=places("s", sites) | {"capacity": capacity, "opening_cost": opening},
    )
