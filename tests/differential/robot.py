"""Small robot scenarios that combine every input, and their optimum by exhaustive search over states."""

import math

import numpy as np

from planner import Scenario

ALWAYS_PROVEN = False
"""Bounds count every truck at the least rate, which leaves a gap where the rates differ."""

LAYOUTS = ("path", "ring", "tree", "mesh", "free")
_PLACE_TABLES = ("sites", "clients", "junctions")
_MOST_STATES = 3000


def draw(rng):
    layout, size = rng.choice(LAYOUTS), int(rng.integers(3, 8))
    ids, amount = [f"P{k}" for k in range(size)], _amounts(rng)
    snap = layout != "free" and size > 3 and rng.random() < 0.15
    island = layout != "free" and size > 5 and rng.random() < 0.15
    # Where the nearest place counts, no two may be equally near.
    position = _positions(rng, amount, ties=not snap and rng.random() < 0.7)
    placed = layout == "free" or snap or rng.random() < 0.4
    by_time = layout != "free" and rng.random() < 0.15

    places = [{"id": key, **(position() if placed else {})} for key in ids]
    tables = {name: [] for name in _PLACE_TABLES}
    share = rng.choice([0.2, 0.5, 0.8])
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
            "one_way": "yes" if not snap and rng.random() < 0.05 else None,
        }
        for one, other in ends
    ]
    rate = rng.choice([1, 1, 1, 2.5, 1e-3, 1e3, 1e9, 0], p=[0.2, 0.2, 0.2, 0.15, 0.1, 0.08, 0.05, 0.02])
    trucks = [
        {
            "id": f"T{k}",
            "cost_per_distance": rate if rng.random() < 0.85 else rate * rng.choice([0, 0.5, 1.5, 1e3]),
            "start": rng.choice(ids),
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
        "reload_at": rng.choice(["marked", "marked", "anywhere"]),
        "reload_cost": min(1e9, rng.choice([0, 0.1, 0.5, 1]) * amount() * (rate or 1)),
        "max_reloads": rng.choice([None, None, None, 0, 1, 1, 2]),
        "detour_factor": rng.choice([1, 1, 1.3, 0.5]),
        "measure": "time" if by_time else "distance",
        "snap": "yes" if snap else "no",
    }
    marked = {row["id"] for rows in tables.values() for row in rows if row["reload"]}
    stations = set(ids) if settings["reload_at"] == "anywhere" else marked
    apart = [linked, list(ends[-1])] if island and rng.random() < 0.8 else [ids]
    jobs = _jobs(rng, apart, stations if settings["max_reloads"] != 0 else set())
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


def _jobs(rng, networks, stations):
    """Mostly there-and-back pairs, since jobs drawn at random seldom need a reload."""
    pairs = []
    for ids in networks:
        order = rng.permutation(ids).tolist()
        for pair in list(zip(order[::2], order[1::2], strict=False))[: rng.choice([1, 2, 2, 3, 3])]:
            pairs += [pair, pair[::-1] if rng.random() < 0.85 else tuple(rng.choice(ids, 2))]
    jobs, states = [], 1
    for one, other in pairs:
        count = rng.choice([1, 2, 3], p=[0.9, 0.08, 0.02])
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
    settings, trucks, links = scenario.settings, list(scenario["trucks"]), list(scenario["links"])
    rows = [row for name in _PLACE_TABLES for row in scenario[name]]
    spots = list({row["id"]: row for row in rows}.values())
    places, by_time = [spot["id"] for spot in spots], settings["measure"] == "time"
    marked = {places.index(row["id"]) for row in rows if row.get("reload") == "yes"}

    def straight(one, other):
        return _straight(one, other) * settings["detour_factor"]

    def nearest(row, among):
        return min(sorted(among), key=lambda k: _straight(row, spots[k]))

    if not links:
        spots += [truck for truck in trucks if not truck.get("start")]
        starts = [places.index(t["start"]) if t.get("start") else spots.index(t) for t in trucks]
        return places, marked, np.array([[straight(a, b) for b in spots] for a in spots]), starts

    distance = np.where(np.eye(len(spots)), 0.0, math.inf)

    def join(a, b, length):
        distance[a, b] = distance[b, a] = min(distance[a, b], length)
        through = distance[:, a, None] + distance[a, b] + distance[b]
        np.minimum(distance, np.minimum(through, through.T), out=distance)

    linked = set()
    for link in links:
        a, b = places.index(link["from"]), places.index(link["to"])
        length = link.get("minutes" if by_time else "length", math.nan)
        join(a, b, straight(spots[a], spots[b]) if math.isnan(length) else length)
        linked |= {a, b}
    if settings["snap"] == "yes":
        core = max((np.flatnonzero(np.isfinite(distance[k])) for k in linked), key=len)
        for loose in set(range(len(spots))) - linked:
            anchor = nearest(spots[loose], core)
            join(loose, anchor, straight(spots[loose], spots[anchor]) * (60 / 20 if by_time else 1))
            linked.add(loose)
    starts = [places.index(t["start"]) if t.get("start") else nearest(t, linked) for t in trucks]
    return places, marked, distance, starts


def _straight(one, other):
    """Euclidean, or a great circle by the haversine formula."""
    if "x" in one:
        return math.hypot(one["x"] - other["x"], one["y"] - other["y"])
    lat, other_lat, turn = map(math.radians, (one["lat"], other["lat"], one["lon"] - other["lon"]))
    half = math.sin((lat - other_lat) / 2) ** 2 + math.cos(lat) * math.cos(other_lat) * math.sin(turn / 2) ** 2
    return 2 * 6371.0088 * math.asin(min(1.0, math.sqrt(half)))
