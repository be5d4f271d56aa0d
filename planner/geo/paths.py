"""Polylines along a scenario's links, in drawn positions."""

from contextlib import suppress
from functools import lru_cache

import numpy as np

from planner.domain.arrays import Floats, Ints
from planner.domain.errors import InputError
from planner.domain.scenario import Scenario
from planner.geo.layout import drawn_positions
from planner.geo.links import LinkEnds, link_ends
from planner.geo.memo import remember_last
from planner.geo.resolved import resolve
from planner.geo.shapes import Bends, bends_of


def all_link_paths(scenario: Scenario) -> tuple[Floats, Ints]:
    """A polyline for each row of `links`, then for each snapped place: points[offsets[k]:offsets[k + 1]].

    An end that names no place is NaN.
    """
    positions, (tails, heads) = _positions(scenario), resolve(scenario).link_places
    bends = bends_of(scenario["links"])
    points, offsets = _with_ends(bends, positions.take(tails, axis=0), positions.take(heads, axis=0))
    with suppress(InputError):  # links that cannot be measured are still drawn
        network = resolve(scenario).network
        hops = np.column_stack([network.tails[len(tails) :], network.heads[len(tails) :]])
        points = np.concatenate([points, positions[hops.ravel()]])
        offsets = np.concatenate([offsets, offsets[-1] + 2 * np.arange(1, len(hops) + 1)])
    return points, offsets


def link_paths(scenario: Scenario, tails: Ints, heads: Ints, obey_one_way: bool = False) -> list[Floats]:
    """From each tail to its head: along the shortest link between them, or straight if there is none."""
    tails, heads = np.asarray(tails, dtype=np.int64), np.asarray(heads, dtype=np.int64)
    positions, bends = _positions(scenario), bends_of(scenario["links"])
    paths = list(np.stack([positions[tails], positions[heads]], axis=1))
    if not len(bends.points):
        return paths
    nodes, links = _nodes(scenario), scenario["links"]
    ends = link_ends(links)
    try:
        lengths = resolve(scenario).network.router.lengths
    except InputError:
        lengths = links.raw("length")
    pairs, rows = _links_by_pair(ends, lengths, obey_one_way)
    wanted = np.where((nodes[tails] < 0) | (nodes[heads] < 0), -1, nodes[tails] * ends.size + nodes[heads])
    at = np.searchsorted(pairs, wanted).clip(max=len(pairs) - 1)
    for pair in np.flatnonzero(pairs[at] == wanted).tolist():
        row = rows[at[pair]]
        between = bends.points[bends.offsets[row] : bends.offsets[row + 1]]
        if len(between):
            forwards = ends.tails[row] == nodes[tails[pair]]
            paths[pair] = np.concatenate(
                [paths[pair][:1], between[:: 1 if forwards else -1], paths[pair][1:]]
            )
    return paths


def road_paths(scenario: Scenario, site_places: Ints, client_places: Ints) -> list[Floats]:
    """The links and hops on the shortest paths from each site to its client, each once."""
    network, linked = resolve(scenario).network, resolve(scenario).node_places
    steps: dict[tuple[int, int], None] = {}
    for site in np.unique(site_places).tolist():
        source = int(network.nodes[site])
        if source < 0:
            continue
        before, reached = network.router.tree(source), {source}
        for client in np.asarray(client_places)[np.asarray(site_places) == site].tolist():
            node = int(network.nodes[client])
            if client == site or node < 0 or (node != source and before[node] < 0):
                continue
            steps[site, int(linked[source])] = steps[int(linked[node]), client] = None
            while node not in reached:
                reached.add(node)
                steps[int(linked[before[node]]), int(linked[node])] = None
                node = int(before[node])
    once = [(tail, head) for tail, head in steps if tail < head or (head, tail) not in steps]
    tails, heads = np.array(once, dtype=np.int64).reshape(-1, 2).T
    return link_paths(scenario, tails, heads, obey_one_way=True)


@lru_cache(maxsize=2)
def _positions(scenario: Scenario) -> Floats:
    """With a last row of NaN, for the −1 of an unknown place."""
    return np.vstack([drawn_positions(scenario)[0], [np.nan, np.nan]])


@lru_cache(maxsize=2)
def _nodes(scenario: Scenario) -> Ints:
    """The node of each place that a link names, else −1; also for the place −1."""
    nodes, linked = np.full(len(_positions(scenario)), -1), resolve(scenario).node_places
    nodes[linked] = np.arange(len(linked))
    nodes[-1] = -1
    return nodes


@remember_last
def _with_ends(bends: Bends, starts: Floats, ends: Floats) -> tuple[Floats, Ints]:
    offsets = bends.offsets + 2 * np.arange(len(bends.offsets))
    points, is_bend = np.empty((offsets[-1], 2)), np.ones(offsets[-1], dtype=bool)
    is_bend[offsets[:-1]] = is_bend[offsets[1:] - 1] = False
    points[offsets[:-1]], points[offsets[1:] - 1], points[is_bend] = starts, ends, bends.points
    return points, offsets


@remember_last
def _links_by_pair(ends: LinkEnds, lengths: Floats, obey_one_way: bool) -> tuple[Ints, Ints]:
    """Sorted codes of ordered pairs of nodes, the shortest link first, and the row of each."""
    back = np.flatnonzero(~ends.one_way) if obey_one_way else np.arange(len(lengths))
    rows = np.concatenate([np.arange(len(lengths)), back])
    pairs = np.concatenate([ends.tails * ends.size + ends.heads, (ends.heads * ends.size + ends.tails)[back]])
    order = np.lexsort((lengths[rows], pairs))
    return pairs[order], rows[order]
