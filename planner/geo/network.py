"""A scenario's links as a graph over its places."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array
from scipy.spatial import KDTree

from planner.domain.arrays import Bools, Floats, Ints
from planner.domain.errors import InputError, error
from planner.geo.links import link_ends
from planner.geo.memo import remember_last
from planner.geo.places import Places
from planner.geo.routing import Router, adjacency
from planner.geo.sphere import embedded

OFF_ROAD_SPEED_PER_HOUR = 20.0
"""In km on a map. Times the straight hop from a snapped place to the network."""

_router = remember_last(Router)


@dataclass(frozen=True, eq=False)
class Network:
    """An edge for each row of `links`, then one for each snapped place, in the chosen measure."""

    places: Places
    tails: Ints
    heads: Ints
    lengths: Floats
    one_way: Bools
    link_count: int
    router: Router
    nodes: Ints
    """For each place, the router's node at which it joins the links, or −1."""
    hops: Floats
    """For each place, the way to that node: 0 unless it is snapped."""

    def graph(self, obey_one_way: bool = False) -> csr_array:
        """The adjacency matrix, with the shortest of parallel links. A length of 0 is a stored zero."""
        two_way = ~self.one_way if obey_one_way else np.ones(len(self.tails), dtype=bool)
        return adjacency(self.tails, self.heads, self.lengths, two_way, len(self.places))


def network_over(places: Places, linked: Ints) -> Network:
    """`linked` is the place of each id that a link names."""
    scenario = places.scenario
    ends = link_ends(scenario["links"])
    tails, heads = linked[ends.tails], linked[ends.heads]
    router = _router(ends, _link_lengths(places, tails, heads))
    nodes, hops = np.full(len(places), -1), np.zeros(len(places))
    nodes[linked] = np.arange(ends.size)
    loose, anchors = _snaps(places, router, linked)
    nodes[loose] = nodes[anchors]
    by_time = scenario.settings["measure"] == "time"
    pace = 60 / (OFF_ROAD_SPEED_PER_HOUR * scenario.units_per_km) if by_time else 1
    hops[loose] = places.straight(loose, anchors) * pace
    return Network(
        places,
        np.concatenate([tails, loose]),
        np.concatenate([heads, anchors]),
        np.concatenate([router.lengths, hops[loose]]),
        np.concatenate([ends.one_way, np.zeros(len(loose), dtype=bool)]),
        len(tails),
        router,
        nodes,
        hops,
    )


def _link_lengths(places: Places, tails: Ints, heads: Ints) -> Floats:
    links, by_time = places.scenario["links"], places.scenario.settings["measure"] == "time"
    lengths = links.raw("minutes" if by_time else "length")
    blank = np.isnan(lengths)
    if not blank.any():
        return lengths
    if by_time:
        row = int(blank.argmax())
        text = f"{links.where(row)}: minutes is blank. Enter it, or set measure to distance."
        raise InputError(error(text, "links", [row], "minutes"))
    tails, heads, lengths = tails[blank], heads[blank], lengths.copy()
    places.require_positions(np.concatenate([tails, heads]), "Add one, or give its links a length.")
    lengths[blank] = places.straight(tails, heads)
    return lengths


def _snaps(places: Places, router: Router, linked: Ints) -> tuple[Ints, Ints]:
    """The places that no link names, and for each the nearest place of the network's core."""
    nothing = np.zeros(0, dtype=np.int64)
    if not places.scenario.settings.flag("snap") or not len(linked):
        return nothing, nothing
    is_loose = places.placed.copy()
    is_loose[linked] = False
    loose, anchors = np.flatnonzero(is_loose), linked[router.core & places.placed[linked]]
    if not len(anchors) or not len(loose):
        return nothing, nothing
    geographic = places.scenario.geographic
    tree = _anchor_tree(places.positions.take(anchors, axis=0), geographic)
    return loose, anchors[tree.query(embedded(places.positions[loose], geographic))[1]]


def point_tree(positions: Floats, geographic: bool) -> KDTree:
    return KDTree(embedded(positions, geographic), balanced_tree=False)


_anchor_tree = remember_last(point_tree)
