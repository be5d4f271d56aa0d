"""Small fleets under every rule, and their optimum by exhaustive search over states on one clock."""

import heapq
import math
from itertools import pairwise
from operator import le

from planner import Scenario
from tests.differential.distances import edges, floyd_warshall, straight_line


def draw(rng, most_states=70):
    """Half are rows of halls with stations at their doors, or hauls past swaps, where putting down pays."""
    shape = rng.choice(["halls", "haul", "mesh", "free"], p=[0.3, 0.3, 0.3, 0.1])
    size, unit = int(rng.integers(4, 7)), rng.choice([1, 1, 1, 1e-3, 1e5])
    ids, even = [f"P{k}" for k in range(size)], rng.random() < 0.6

    def amount():
        return unit * (rng.choice([0, 1, 2, 3, 5, 8, 20, 30]) if even else rng.uniform(1, 30))

    def sometimes(chance, cell):
        return cell if rng.random() < chance else None

    doors = sorted(rng.choice(range(1, size - 1), rng.integers(1, 3), replace=False).tolist())
    pairs = list(pairwise(ids))
    zones = [f"z{sum(door <= k for door in doors)}" for k in range(size - 1)]
    if shape == "mesh" or rng.random() < 0.25:
        pairs += [(ids[-1], ids[0]), *(tuple(rng.choice(ids, 2)) for _ in range(rng.integers(3)))]
    zoned, one_way = shape == "halls" or rng.random() < 0.15, rng.choice([0, 0.6]) * (len(pairs) >= size)
    zones += [rng.choice(["", "z0", "z1", "z0; z1"]) for _ in pairs[size - 1 :]]
    links = [
        {"from": one, "to": other, "length": amount(), "minutes": amount()}
        | {"one_way": sometimes(one_way + 0.01, "yes"), "access_zone": sometimes(0.9 * zoned, zone)}
        for (one, other), zone in zip(pairs, zones, strict=True)
    ]
    marked = {ids[door] for door in doors if rng.random() < (0.95 if shape in ("halls", "haul") else 0.5)}
    junctions = [
        {"id": key, "x": amount(), "y": amount(), "reload": "yes" if key in marked else None} for key in ids
    ]
    trucks = [
        {"id": f"T{k}", "start": rng.choice(ids), "speed": sometimes(0.4, rng.choice([0.5, 1.5, 3]))}
        | {
            "cost_per_distance": sometimes(
                0.4, rng.choice([0, 0.5, 2, 3, 1e3], p=[0.04, 0.3, 0.3, 0.3, 0.06])
            )
        }
        for k in range(len(doors) + 1 if shape == "halls" else rng.choice([1, 2, 2, 2, 3]))
    ]
    for hall, (truck, start) in enumerate(zip(trucks, [0, *doors], strict=False)):
        if zoned and rng.random() < 0.85:
            also = f";z{rng.integers(2)}" if rng.random() < 0.2 else ""
            truck |= {"access_zones": f"z{hall}{also}", "start": ids[start + rng.integers(2)]}
    if rng.random() < 0.35:
        for truck in trucks:
            truck["max_duration"] = sometimes(0.85, unit * rng.choice([40, 70, 100, 160, 250]))
    settings = {
        "model": "robot",
        "goal": rng.choice(["cost", "finish-time"]),
        "handling_time": sometimes(0.5, unit * rng.choice([0.25, 1, 4])),
        "hand_over": sometimes(0.9 if shape == "halls" else 0.6, "yes"),
        "reload_at": sometimes(0.1, "anywhere"),
        "reload_cost": sometimes(0.6, unit * rng.choice([0.5, 2])),
        "max_reloads": sometimes(0.25, rng.choice([0, 1, 2, 3])),
        "measure": sometimes(0.15 * (shape != "free"), "time"),
    }
    ends = [(ids[0], ids[-1]), (ids[-1], ids[0]), (ids[1], ids[2]), (ids[2], ids[1]), (ids[0], ids[-1])]
    stations, jobs, states = set(ids) if settings["reload_at"] else marked, [], len(trucks) / 2
    for pair in ends:
        one, other = (
            pair if rng.random() < (0.75 if shape in ("halls", "haul") else 0.2) else rng.choice(ids, 2)
        )
        count = 1 + (rng.random() < 0.1)
        states *= max(2, len({one, other, *stations})) ** count
        if states <= most_states or not jobs:
            jobs.append({"id": f"J{len(jobs)}", "from": one, "to": other, "count": count})
    links = [] if shape == "free" else links
    return Scenario.from_tables(settings, junctions=junctions, links=links, jobs=jobs, trucks=trucks)


def optimum(scenario):
    """Lets any truck take any load to any station, in every order, and the best states first.

    A state holds each load's place and last carrier, each truck's place, and what has been spent: money,
    reloads, each truck's time and the time at which each load was put down.
    """
    settings, trucks, places = scenario.settings, scenario["trucks"], list(scenario["junctions"])
    index = {place["id"]: k for k, place in enumerate(places)}
    loads = [
        (index[job["from"]], index[job["to"]])
        for job, count in zip(scenario["jobs"], scenario["jobs"]["count"], strict=True)
        for _ in range(int(count) * (job["from"] != job["to"]))
    ]
    anywhere, soonest = settings["reload_at"] == "anywhere", settings["goal"] == "finish-time"
    stations = {k for k, place in enumerate(places) if anywhere or place.get("reload") == "yes"}
    by_time = settings["measure"] == "time" and len(scenario["links"])
    speeds, limits = (
        [1.0] * len(trucks) if by_time else trucks["speed"].tolist(),
        trucks["max_duration"].tolist(),
    )
    rates, homes = trucks["cost_per_distance"].tolist(), [index[start] for start in trucks["start"]]
    ways = [_distances(scenario, zones) for zones in trucks["access_zones"]]
    timed, shared = soonest or min(limits) < math.inf, settings.flag("hand_over")
    handling, most, reload_cost = (
        2 * settings["handling_time"],
        settings["max_reloads"],
        settings["reload_cost"],
    )

    def if_all_went_home(at, cost, clocks):
        lengths = [way[place][home] for way, place, home in zip(ways, at, homes, strict=True)]
        backs = [clock + length / speed for clock, length, speed in zip(clocks, lengths, speeds, strict=True)]
        if math.inf in lengths or any(
            back > limit * (1 + 1e-10) for back, limit in zip(backs, limits, strict=True)
        ):
            return None
        return max(backs) if soonest else cost + sum(map(math.prod, zip(rates, lengths, strict=True)))

    def put(values, k, value):
        return (*values[:k], value, *values[k + 1 :])

    queue = [
        (
            0.0,
            tuple((one, -1) for one, _ in loads),
            tuple(homes),
            0.0,
            0,
            (0.0,) * len(homes),
            (0.0,) * len(loads),
        )
    ]
    seen = {}
    while queue:
        value, lying, at, cost, reloads, clocks, ready = heapq.heappop(queue)
        spent = (0 if soonest else cost, reloads * (most < math.inf), *clocks, *ready)
        if any(all(map(le, other, spent)) for other in seen.setdefault((lying, at), [])):
            continue
        seen[lying, at].append(spent)
        undone = [n for n, (place, _) in enumerate(lying) if place != loads[n][1]]
        if not undone:
            return value
        for n in undone:
            (place, owner), target = lying[n], loads[n][1]
            for k in range(len(homes)) if owner < 0 else [owner]:
                for stop in ({target, *stations} if reloads < most else {target}) - {place}:
                    empty, loaded, down = ways[k][at[k]][place], ways[k][place][stop], stop != target
                    if empty + loaded == math.inf:
                        continue
                    end = timed * (
                        max(clocks[k] + empty / speeds[k], ready[n]) + loaded / speeds[k] + handling
                    )
                    paid = cost + rates[k] * (empty + loaded) + down * reload_cost
                    moved, later = put(at, k, stop), put(clocks, k, end)
                    if (worth := if_all_went_home(moved, paid, later)) is not None:
                        left = put(lying, n, (stop, k if down and not shared else -1))
                        heapq.heappush(
                            queue,
                            (worth, left, moved, paid, reloads + down, later, put(ready, n, end * down)),
                        )
    return None


def _distances(scenario, listed):
    places = list(scenario["junctions"])
    if not len(scenario["links"]):
        return [[straight_line(scenario, one, other) for other in places] for one in places]
    own = set(listed.replace(" ", "").split(";"))
    usable = [
        edge
        for edge, zones in zip(edges(scenario), scenario["links"]["access_zone"], strict=True)
        if not listed or not zones or own & set(zones.replace(" ", "").split(";"))
    ]
    return floyd_warshall([place["id"] for place in places], usable).tolist()
