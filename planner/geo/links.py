"""A links table as numbers. Each step is kept per table, so that an edit elsewhere repeats none."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from planner.domain.arrays import Bools, Ints
from planner.domain.schema import PLACE_TABLES
from planner.domain.table import Table
from planner.geo.places import Places


@dataclass(frozen=True, eq=False)
class LinkEnds:
    """A node is an id that some link names."""

    node_of: dict[str, int]
    tails: Ints
    heads: Ints
    one_way: Bools

    @property
    def size(self) -> int:
        return len(self.node_of)


@lru_cache(maxsize=2)
def link_ends(links: Table) -> LinkEnds:
    node_of: dict[str, int] = {}
    tails, heads = (
        np.fromiter((node_of.setdefault(key, len(node_of)) for key in links.raw(end).tolist()), np.int64)
        for end in ("from", "to")
    )
    return LinkEnds(node_of, tails, heads, links.raw("one_way") == "yes")


def node_places(places: Places) -> Ints:
    """The place of each node, or −1 for an unknown id."""
    scenario = places.scenario
    ends = link_ends(scenario["links"])
    found = np.full(ends.size, -1, dtype=np.int64)
    for name in reversed(PLACE_TABLES):
        rows, nodes = _named_rows(ends, scenario[name])
        found[nodes] = places.of[name][rows]
    return found


@lru_cache(maxsize=8)
def _named_rows(ends: LinkEnds, table: Table) -> tuple[Ints, Ints]:
    nodes = np.fromiter((ends.node_of.get(key, -1) for key in table.ids.tolist()), np.int64)
    rows = np.flatnonzero(nodes >= 0)
    return rows, nodes[rows]
