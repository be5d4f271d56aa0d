"""Notices about places that join the roads badly."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from planner.domain.arrays import Floats, Ints
from planner.domain.errors import InputError, Notice
from planner.domain.schema import PLACE_TABLES
from planner.domain.wording import listing, number
from planner.geo.links import node_places
from planner.geo.memo import remember_last
from planner.geo.network import Network, point_tree
from planner.geo.resolved import Resolved
from planner.geo.sphere import chord_to_distance, embedded, straight_lines

FAR_KM = 1.0
_NOTICEABLE = 0.2
"""The share of 'far' from which it matters that a nearer road was passed over."""
_MOST_ROWS = 1000
_outlying_tree = remember_last(point_tree)


@lru_cache(maxsize=2)
def snap_notices(resolved: Resolved) -> tuple[Notice, ...]:
    """For places that lie far from the roads, on a part that is cut off, or nowhere."""
    scenario = resolved.scenario
    if not scenario.settings.flag("snap") or not len(scenario["links"]) or resolved.errors:
        return ()
    try:
        return tuple(_notices(resolved.network))
    except InputError as fault:
        return fault.problems


def _notices(network: Network) -> Iterator[Notice]:
    places, scenario = network.places, network.places.scenario
    loose, anchors = network.tails[network.link_count :], network.heads[network.link_count :]
    gaps = straight_lines(places.positions[loose], places.positions[anchors], scenario.geographic)
    far = _far(network)
    on_island = (gaps > _NOTICEABLE * far) & (_gaps_to_outlying(network, loose) < np.minimum(gaps / 2, far))
    too_far = (gaps > far) & ~on_island
    if too_far.any():
        widest = number(float(f"{gaps[too_far].max() * scenario.units_per_km:.3g}"))
        gap = f"{widest} {scenario.settings['map_unit']}" if scenario.geographic else widest
        text = f"Far from the roads, by up to {gap}: {{}}. The gap counts as a straight line."
        yield from _about(network, loose[too_far], f"{text} Check the position, or import a wider area.")
    text = "On an island of roads, with no way to the main network and back: {}."
    yield from _about(network, loose[on_island], f"{text} The gap to that network counts as a straight line.")
    ends = np.union1d(places.of["sites"], places.of["clients"])
    stranded = ends[(network.nodes[ends] >= 0) & ~network.router.core[network.nodes[ends]]]
    yield from _about(network, stranded, f"{text} Add a link to that network.")
    text = "Not joined to the roads, for want of a position: {}. Enter one, or add a link."
    yield from _about(network, np.flatnonzero((network.nodes < 0) & ~places.placed), text)


def _far(network: Network) -> float:
    """A kilometre on a map; more where links are usually longer, as places join only at their ends."""
    places, geographic = network.places, network.places.scenario.geographic
    sample = slice(0, network.link_count, 1 + network.link_count // 1000)
    spans = straight_lines(
        places.positions[network.tails[sample]], places.positions[network.heads[sample]], geographic
    )
    spans = spans[~np.isnan(spans)]
    return max(FAR_KM if geographic else 0.0, float(np.median(spans)) if len(spans) else 0.0)


def _gaps_to_outlying(network: Network, loose: Ints) -> Floats:
    """From each loose place to the nearest junction outside the network's core."""
    places, geographic = network.places, network.places.scenario.geographic
    outlying = node_places(places)[~network.router.core]
    outlying = outlying[places.placed[outlying]]
    if not len(outlying) or not len(loose):
        return np.full(len(loose), np.inf)
    tree = _outlying_tree(places.positions[outlying], geographic)
    return chord_to_distance(tree.query(embedded(places.positions[loose], geographic))[0], geographic)


def _about(network: Network, culprits: Ints, template: str) -> Iterator[Notice]:
    places = network.places
    for table in PLACE_TABLES:
        rows = places.rows[culprits[places.tables[culprits] == table]]
        if len(rows):
            labels = [places.scenario[table].label(row) for row in rows[:6].tolist()] + [""] * (len(rows) - 6)
            yield Notice(template.format(listing(labels)), "notice", table, tuple(rows[:_MOST_ROWS].tolist()))
