"""Distances as the manual defines them, sharing no code with the planner."""

import math

import numpy as np

EARTH_RADIUS_KM = 6371.0088
OFF_ROAD_MINUTES_PER_KM = 3


def km_per_unit(scenario):
    return 1.609344 if scenario.geographic and scenario.settings["map_unit"] == "mi" else 1


def straight_line(scenario, one, other):
    """Between two rows that hold a position, times the detour factor."""
    if "lat" in one:
        north, east = (math.radians(one[key] - other[key]) for key in ("lat", "lon"))
        narrowing = math.cos(math.radians(one["lat"])) * math.cos(math.radians(other["lat"]))
        haversine = math.sin(north / 2) ** 2 + narrowing * math.sin(east / 2) ** 2
        length = 2 * EARTH_RADIUS_KM * math.asin(min(1, math.sqrt(haversine))) / km_per_unit(scenario)
    else:
        length = math.hypot(one["x"] - other["x"], one["y"] - other["y"])
    return length * scenario.settings["detour_factor"]


def place_rows(scenario):
    """The row of each place, by id."""
    return {row["id"]: row for name in ("junctions", "plants", "clients", "sites") for row in scenario[name]}


def edges(scenario):
    """(from, to, length, one way) for each link in the chosen measure, then for each snapped place."""
    places, by_time, found = place_rows(scenario), scenario.settings["measure"] == "time", []
    for link in scenario["links"]:
        length = link.get("minutes" if by_time else "length", math.nan)
        if math.isnan(length):
            length = straight_line(scenario, places[link["from"]], places[link["to"]])
        found.append((link["from"], link["to"], length, link.get("one_way") == "yes"))
    if scenario.settings.flag("snap"):
        linked = sorted({end for edge in found for end in edge[:2]})
        reaches = np.isfinite(floyd_warshall(linked, found))
        core = [linked[k] for k in np.flatnonzero(max(reaches & reaches.T, key=sum))]
        for loose in sorted(places.keys() - set(linked)):
            gap, anchor = min((straight_line(scenario, places[loose], places[key]), key) for key in core)
            pace = OFF_ROAD_MINUTES_PER_KM * km_per_unit(scenario) if by_time else 1
            found.append((loose, anchor, gap * pace, False))
    return found


def floyd_warshall(nodes, edges):
    """Shortest paths from each of `nodes`, the rows, to each."""
    index = {node: k for k, node in enumerate(nodes)}
    lengths = np.where(np.eye(len(nodes)), 0, np.inf)
    for tail, head, length, one_way in edges:
        for one, other in [(tail, head)] if one_way else [(tail, head), (head, tail)]:
            lengths[index[one], index[other]] = min(lengths[index[one], index[other]], length)
    for k in range(len(nodes)):
        lengths = np.minimum(lengths, lengths[:, k, None] + lengths[k])
    return lengths


def site_distances(scenario):
    """A row for each candidate site and a column for each client. No way is infinity."""
    sites, clients = list(scenario.candidates), list(scenario.clients)
    if len(scenario["links"]):
        nodes = list(place_rows(scenario))
        rows, columns = ([nodes.index(row["id"]) for row in table] for table in (sites, clients))
        return floyd_warshall(nodes, edges(scenario))[np.ix_(rows, columns)]
    if len(table := scenario["distances"]):
        given = dict(zip(zip(table["site"], table["client"], strict=True), table["distance"], strict=True))
        return np.array([[given.get((s["id"], c["id"]), math.inf) for c in clients] for s in sites])
    return np.array([[straight_line(scenario, site, client) for client in clients] for site in sites])
