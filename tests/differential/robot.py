"""Small cases of the thesis's robot problem, and their optimum by exhaustive search over states."""

import math

import numpy as np

from planner import Scenario
from tests.differential.distances import edges, floyd_warshall, straight_line

LAYOUTS = ("path", "ring", "tree", "mesh", "free")
_PLACE_TABLES = ("sites", "clients", "junctions")
_MOST_STATES = 5000


def draw(rng):
    layout, nested = rng.choice(LAYOUTS), rng.random() < 0.4
    size = int(rng.integers(6 if nested else 3, 9))
    ids, amount = [f"P{k}" for k in range(size)], _amounts(rng)
    snap = layout != "free" and size > 3 and rng.random() < 0.15
    island = layout != "free" and size > 5 and rng.random() < 0.15
    # Where the nearest place counts, no two may be equally near.
    position = _positions(rng, amount, ties=not snap and rng.random() < 0.7)
    placed = layout == "free" or snap or rng.random() < 0.4
    by_time = layout != "free" and rng.random() < 0.15

    places = [{"id": key, **(position() if placed else {})} for key in ids]
    tables = {name: [] for name in _PLACE_TABLES}
    share = 0.35 if nested else rng.choice([0.2, 0.5, 0.8])
    for place in places:
        for name in rng.choice(_PLACE_TABLES, 1 + (rng.random() < 0.1), replace=False):
            tables[name].append({**place, "reload": "yes" if rng.random() < share else None})

    linked = ids[: size - snap - 2 * island]
    ends = _link_ends(rng, layout, linked) + [tuple(ids[len(linked) :][:2])] * island
    links = [
        {
            "from": one,
            "to": other,
            "length": None if placed and rng.random() < 0.5 else amount(),
            "minutes": amount(),
        }
        for one, other in ends
    ]
    rate = rng.choice([1, 1, 1, 2.5, 1e-3, 1e3, 1e9, 0], p=[0.2, 0.2, 0.2, 0.15, 0.1, 0.08, 0.05, 0.02])
    trucks = [
        {
            "id": f"T{k}",
            "cost_per_distance": rate if rng.random() < 0.85 else rate * rng.choice([0, 0.5, 1.5, 1e3]),
            "start": ids[0] if nested and k == 0 else rng.choice(ids),
        }
        for k in range(rng.choice([1, 1, 1, 2, 2, 3]))
    ]
    if island and rng.random() < 0.8:
        trucks.append({"id": "T9", "cost_per_distance": rate, "start": ends[-1][0]})
    for truck in trucks:
        if placed and rng.random() < 0.25:
            truck |= position(near_tie=False) | ({"start": None} if rng.random() < 0.8 else {})
    settings = {
        "model": "robot",
        "reload_at": "anywhere" if rng.random() < (0.1 if nested else 0.4) else "marked",
        "reload_cost": min(1e9, rng.choice([0, 0.1, 0.5, 1]) * amount() * (rate or 1)),
        "max_reloads": rng.choice([None, None, None, 0, 1, 1, 2]),
        "detour_factor": rng.choice([1, 1, 1.3, 0.5]),
        "map_unit": str(rng.choice(["km", "mi"])),
        "measure": "time" if by_time else "distance",
        "snap": "yes" if snap else "no",
    }
    marked = {row["id"] for rows in tables.values() for row in rows if row["reload"]}
    stations = set(ids) if settings["reload_at"] == "anywhere" else marked
    apart = [linked, list(ends[-1])] if island and rng.random() < 0.8 else [ids]
    jobs = _jobs(rng, apart, nested, stations if settings["max_reloads"] != 0 else set())
    return Scenario.from_tables(settings, **tables, links=links, jobs=jobs, trucks=trucks)


def _amounts(rng):
    """Draws lengths: with ties and zeros, at one magnitude, with an outlier, or at every magnitude."""
    unit, kind = rng.choice([1, 1, 1, 1e-3, 1e3, 1e7]), rng.choice(4, p=[0.4, 0.2, 0.2, 0.2])

    def amount():
        if kind == 1:
            return unit * rng.uniform(1, 50)
        if kind == 2 and rng.random() < 0.2:
            return rng.choice([1e-3, 1e9])
        return 10 ** rng.uniform(-3, 9) if kind == 3 else unit * rng.choice([0, 1, 2, 3, 5, 8, 20, 30, 50])

    return amount


def _positions(rng, amount, ties):
    geographic, reach = rng.random() < 0.25, rng.choice([1e-3, 1, 80])
    centre, unit = rng.choice([0, 179.9995]), rng.choice([1e-3, 1, 1e7])

    def position(near_tie=ties):
        if geographic:
            lat, lon = reach * (rng.integers(-2, 3, 2) / 2 if near_tie else rng.uniform(-1, 1, 2))
            return {"lat": lat, "lon": (centre + lon + 180) % 360 - 180}
        x, y = (amount(), amount()) if near_tie else unit * rng.uniform(0, [40, 8])
        return {"x": x, "y": y}

    return position


def _link_ends(rng, layout, ids):
    if layout == "free":
        return []
    branching = layout in ("tree", "mesh")
    ends = [(rng.choice(ids[:k]) if branching else ids[k - 1], ids[k]) for k in range(1, len(ids))]
    ends += [(ids[-1], ids[0])] * (layout == "ring")
    ends += [tuple(rng.choice(ids, 2)) for _ in range(3 * (layout == "mesh"))]
    return ends + [ends[0][::-1]] * (rng.random() < 0.1)


def _jobs(rng, networks, nested, stations):
    """Mostly there-and-back pairs, since jobs drawn at random seldom need a reload. If `nested`, one long
    haul passes short pairs, so that several reloads may pay."""
    pairs = []
    for ids in networks:
        order = [ids[0], ids[-1], *ids[1:-1]] if nested else rng.permutation(ids).tolist()
        for pair in list(zip(order[::2], order[1::2], strict=False))[: 3 if nested else rng.integers(1, 4)]:
            pairs += [pair, pair[::-1] if rng.random() < 0.85 else tuple(rng.choice(ids, 2))]
    jobs, states = [], 1
    for one, other in pairs:
        count = rng.choice([1, 2, 3], p=[0.94, 0.05, 0.01])
        states *= len({one, other, *stations}) ** int(count)
        if states <= _MOST_STATES or not jobs:
            jobs.append({"id": f"J{len(jobs)}", "from": one, "to": other, "count": count})
    return jobs


def optimum(scenario):
    """The least cost of every state: where each load lies, and how many reloads were made. The trucks drive
    one after the other, and each takes over from states in which no load lies short of its destination.

    It only adds and compares amounts of 0 or more, so it is exact at any magnitude.
    """
    settings, trucks = scenario.settings, scenario["trucks"]
    places, marked, distance, starts = _layout(scenario)
    jobs = scenario["jobs"]
    loads = [
        (places.index(one), places.index(other))
        for one, other, count in zip(jobs["from"], jobs["to"], jobs["count"], strict=True)
        for _ in range(int(count) * (one != other))
    ]
    stations = set(range(len(places))) if settings["reload_at"] == "anywhere" else marked
    limit = settings["max_reloads"]
    # A load's own places: its pickup, its drop-off, then the stations.
    ways = [[*load, *sorted(stations - set(load) if limit else ())] for load in loads]
    done = np.full((*map(len, ways), 1 if limit == math.inf else int(limit) + 1), math.inf)
    settled = (slice(2),) * len(loads)
    done[(0,) * done.ndim] = 0.0
    for start, rate in zip(starts, trucks["cost_per_distance"], strict=True):
        price = np.multiply(distance, rate, out=distance.copy(), where=np.isfinite(distance))
        cost = np.full((len(distance), *done.shape), math.inf)
        cost[start] = done
        while any([_carry(cost, k, way, price, settings) for k, way in enumerate(ways)]):  # noqa: C419
            pass
        done[settled] = (cost.T + price[start]).T.min(axis=0)[settled]
    best = done[(1,) * len(loads)].min()
    return float(best) if best < math.inf else None


def _carry(cost, load, way, price, settings):
    """Fetches a load from wherever it lies, and takes it to each of its places. True if any state gains."""
    view, gained = np.moveaxis(cost, load + 1, -1), False
    fetched = np.min([view[at] + price[at, way] for at in range(len(price))], axis=0)
    fetched[..., 1] = math.inf
    for slot, stop in list(enumerate(way))[1:]:
        new, old = (fetched + price[way, stop]).min(axis=-1), view[stop, ..., slot]
        if slot > 1:
            new += settings["reload_cost"]
            if settings["max_reloads"] < math.inf:
                new, old = new[..., :-1], old[..., 1:]
        gained |= bool((new < old).any())
        np.minimum(old, new, out=old)
    return gained


def _layout(scenario):
    """The places' ids, the marked ones, the distances between places and parked trucks, and the starts."""
    rows, trucks = [row for name in _PLACE_TABLES for row in scenario[name]], list(scenario["trucks"])
    spots = list({row["id"]: row for row in rows}.values())
    places = [spot["id"] for spot in spots]
    marked = {places.index(row["id"]) for row in rows if row.get("reload") == "yes"}
    if len(scenario["links"]):
        ways = [(*edge[:3], False) for edge in edges(scenario)]
        distance = floyd_warshall(places, ways)
        anchors = sorted({places.index(end) for way in ways for end in way[:2]})
    else:
        spots += [truck for truck in trucks if not truck.get("start")]
        distance = np.array([[straight_line(scenario, one, other) for other in spots] for one in spots])
        anchors = range(len(spots))
    starts = [
        places.index(truck["start"])
        if truck.get("start")
        else min(anchors, key=lambda k: straight_line(scenario, truck, spots[k]))
        for truck in trucks
    ]
    return places, marked, distance, starts
