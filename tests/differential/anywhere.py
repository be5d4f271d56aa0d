"""New sites anywhere, and the optimum over every way to part the clients into groups.

The best point for a group is found by nested section search, which is exact since its cost is convex.
"""

import math
from functools import cache

import numpy as np

from planner import Scenario
from tests.differential.distances import EARTH_RADIUS_KM, site_distances
from tests.differential.drawing import ids, one_of, some, sometimes

SECONDS = 5


def draw(rng):
    count, listed = rng.integers(1, 6), one_of(rng, 0, 0, 1, 2)
    size = (2, count + listed)
    x, y = rng.integers(0, 4, size) * 30.0 if sometimes(rng) else rng.uniform(0, 100, size)
    at, unit = {"x": x - 50, "y": y}, 1.0
    if sometimes(rng):
        south, west, step = one_of(rng, (48, 2, 0.001), (40, -5, 0.1), (-20, 175, 0.1), (75, 20, 0.1))
        at, unit = {"lat": south + step * y, "lon": (west + step * x + 180) % 360 - 180}, 90 * step
    demand = rng.integers(sometimes(rng, 0.9), 10, count)
    clients = {"id": ids("c", count), "demand": demand} | {key: at[key][:count] for key in at}
    goal = one_of(rng, "cost", "cost", "cost", "coverage", "fewest-sites", "longest-distance")
    settings, tables, trip = {"candidates": "anywhere", "goal": goal}, {"clients": clients}, 30 * unit
    if sometimes(rng, 0.2):
        settings["squared"], trip = "yes", trip**2
    for key, share, value in (
        ("max_sites", 1 if goal in ("coverage", "longest-distance") else 0.7, rng.integers(1, 4)),
        ("min_sites", 0.15, rng.integers(1, 4)),
        ("new_site_cost", 0.6, trip * rng.uniform(0.5, 8)),
        ("detour_factor", 0.2, 1.3),
        ("transport_rate", 0.2, 0.5),
        ("max_distance", 0.25 * (goal in ("cost", "longest-distance")), unit * rng.uniform(20, 60)),
        (
            "service_distance",
            goal in ("coverage", "fewest-sites"),
            unit * one_of(rng, 15, 30, *rng.uniform(5, 50, 3)),
        ),
        ("min_service_share", 0.5 * (goal == "fewest-sites"), rng.uniform(0.3, 1)),
        ("new_site_capacity", 0.25, rng.integers(5, 20)),
    ):
        settings |= {key: value} if sometimes(rng, share) else {}
    if sometimes(rng, 0.25):
        clients["penalty"] = some(rng, trip * demand * rng.uniform(0.2, 2, count), 0.7)
    if listed:
        tables["sites"] = {key: at[key][count:] for key in at} | {
            "id": ids("s", listed),
            "opening_cost": trip * rng.uniform(0, 4, listed),
            "handling_cost": some(rng, trip * rng.uniform(0, 0.3, listed), 0.3),
            "capacity": some(rng, rng.integers(5, 20, listed), 0.2),
            "status": some(rng, rng.choice(["required", "excluded"], listed), 0.3),
            "existing": some(rng, ["yes"] * listed, 0.2),
        }
        if sometimes(rng):
            tables["rules"] = [{"site": "s0", "client": "c0", "rule": one_of(rng, "pin", "forbid")}]
    scenario = Scenario.from_tables(settings, **tables)
    return scenario.with_settings(split_demand="no") if _capacitated(scenario) else scenario


def _capacitated(scenario):
    return min([*scenario["sites"]["capacity"], scenario.settings["new_site_capacity"]]) < math.inf


def must_prove(scenario):
    goal = scenario.settings["goal"]
    return goal in ("coverage", "fewest-sites") or (goal == "longest-distance" and not _capacitated(scenario))


def optimum(scenario):
    settings, sites, rules = scenario.settings, scenario["sites"], scenario["rules"]
    goal, reach, radius = (
        settings["goal"],
        settings["max_distance"],
        settings["service_distance"] * (1 + 1e-9),
    )
    active = scenario.clients["demand"] > 0
    clients = scenario.clients.take(active)
    demand, power = clients["demand"], 2 if settings.flag("squared") else 1
    groups = (np.arange(2 ** len(demand))[:, None] >> np.arange(len(demand))) & 1 > 0
    pinned, barred = ((clients.ids == "c0") & (rule in rules["rule"]) for rule in ("pin", "forbid"))
    loads, weights = groups @ demand, groups * demand * settings["transport_rate"]

    # A score for each group of clients at each site: money, minus the demand within reach, or a length.
    span = np.zeros(len(groups))
    if goal != "cost" or reach < np.inf:
        span = _least(scenario, clients, lambda away: (away * groups[:, None, None]).max(axis=-1, initial=0))
    if goal == "cost":
        steep = 1e3 * (demand.sum() + 1) * (2 * span.max() + 1e-9) ** (power - 1)

        def charged(away):
            excess = (np.maximum(away - reach, 0) * groups[:, None, None]).sum(axis=-1)
            return (away**power * weights[:, None, None]).sum(axis=-1) + steep * excess

        new = settings["new_site_cost"] + _least(scenario, clients, charged)
    elif goal == "longest-distance":
        new = span
    else:
        inside = ~(groups[None] & ~groups[:, None]).any(axis=2) & (span <= radius)
        new = -(inside * loads).max(axis=1).astype(float)
    new = np.where(
        (span > reach) | (loads > settings["new_site_capacity"]) | (groups & pinned).any(axis=1), np.inf, new
    )

    combine = np.maximum if goal == "longest-distance" else np.add
    penalty = np.where(pinned | (goal == "longest-distance"), np.inf, clients["penalty"])
    left = np.where(groups, penalty if goal == "cost" else np.where(penalty < np.inf, 0, np.inf), 0).sum(
        axis=1
    )
    best = np.full((len(sites) + len(demand) + 4, len(groups)), np.inf)
    best[0] = left
    for row, away in enumerate(site_distances(scenario)[: len(sites), active]):
        status = sites.raw("status")[row] or ("required" if sites["existing"][row] == "yes" else "")
        score = {
            "cost": sites["opening_cost"][row] + weights @ away**power + loads * sites["handling_cost"][row],
            "longest-distance": (groups * away).max(axis=1, initial=0),
        }.get(goal, -(groups @ (demand * (away <= radius))))
        refused = (away > reach) | (barred if row == 0 else pinned)
        score = np.where((groups & refused).any(axis=1) | (loads > sites["capacity"][row]), np.inf, score)
        if status != "excluded":
            best = _with_site(best, score, combine, status == "required")
    for _ in range(len(demand) + 3):
        best = _with_site(best, new, combine, False)

    count = np.arange(len(best))
    scores = np.where(
        (settings["min_sites"] <= count) & (count <= settings["max_sites"]), best[:, -1], np.inf
    )
    if goal == "fewest-sites":
        share = 1 if math.isnan(settings["min_service_share"]) else settings["min_service_share"]
        scores = np.where(-scores >= share * demand.sum(), count, np.inf)
    return abs(float(scores.min())) if scores.min() < np.inf else None


def _with_site(best, score, combine, required):
    """`best[k, group]` settles a group with k open sites."""
    rest, taken, first = _partings(best.shape[1])
    opened = np.minimum.reduceat(combine(best[:-1, rest], score[taken]), first, axis=1)
    opened = np.vstack([np.full(best.shape[1], np.inf), opened])
    return opened if required else np.minimum(best, opened)


@cache
def _partings(count):
    groups = np.arange(count)
    whole, taken = np.nonzero(groups[:, None] & groups == groups)
    return whole ^ taken, taken, np.searchsorted(whole, groups)


def _least(scenario, clients, cost):
    """For each group, the least over all points of `cost`, which takes the distances to the clients."""
    if not len(clients):
        return np.zeros(1)
    flat, detour, size = clients.positions(), scenario.settings["detour_factor"], 2 ** len(clients)
    if scenario.geographic:  # the gnomonic projection, in which great circles are straight
        lon, lat = np.radians(flat - [flat[0, 0], 0]).T
        depth = np.sin(lat[0]) * np.sin(lat) + np.cos(lat[0]) * np.cos(lat) * np.cos(lon)
        north = np.cos(lat[0]) * np.sin(lat) - np.sin(lat[0]) * np.cos(lat) * np.cos(lon)
        flat = np.column_stack([np.cos(lat) * np.sin(lon), north]) / depth[:, None]
    xs, ys = flat.T

    def at(x, y):
        x, y = x[..., None], y[..., None]
        dx, dy = x - xs, y - ys
        if not scenario.geographic:
            return cost(detour * np.sqrt(dx * dx + dy * dy))
        crossed = np.sqrt(dx * dx + dy * dy + (dx * ys - dy * xs) ** 2)
        return cost(detour * EARTH_RADIUS_KM * np.arctan2(crossed, 1 + x * xs + y * ys))

    def along(x):
        return _section_search(lambda y: at(x[..., None], y), ys, x.shape)

    on_clients = at(np.tile(xs, (size, 1, 1)), np.tile(ys, (size, 1, 1))).min(axis=(1, 2))
    return np.minimum(on_clients, _section_search(along, xs, (size,)))


def _section_search(cost, extent, shape):
    centre, half = np.full(shape, (extent.min() + extent.max()) / 2), np.ptp(extent) / 2
    steps = np.linspace(-1, 1, 9)[1:-1]
    for _ in range(18):
        costs = cost(centre[..., None] + half * steps)
        centre, half = centre + half * steps[costs.argmin(axis=-1)], half / 4
    return costs.min(axis=-1)
