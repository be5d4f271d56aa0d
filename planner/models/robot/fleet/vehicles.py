"""What each truck may do: its speed, its longest duration and the links that are open to it."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from scipy.sparse import csr_array

from planner.domain.arrays import Bools, Floats, Ints
from planner.domain.errors import Notice, warning
from planner.domain.wording import listing
from planner.geo.resolved import Resolved
from planner.geo.routing import adjacency


def zones_in(cell: str) -> frozenset[str]:
    return frozenset(zone.strip().casefold() for zone in cell.split(";")) - {""}


@dataclass(frozen=True, eq=False)
class Vehicles:
    """`speed`, `limit` and `access` have an entry for each row of `trucks`."""

    resolved: Resolved
    speed: Floats
    limit: Floats
    access: Ints
    """Its row of `open_edges`."""
    open_edges: Bools
    """A column for each edge of the network."""
    handling: float
    notices: tuple[Notice, ...]

    @property
    def free_roaming(self) -> bool:
        """Whether every truck may drive every link, both ways."""
        closed = self.open_edges.size and (not self.open_edges.all() or self.resolved.network.one_way.any())
        return not closed

    @cached_property
    def graphs(self) -> list[csr_array]:
        """One for each row of `open_edges`, or none without links."""
        return [self.graph_of(edges) for edges in self.open_edges if len(edges)]

    def graph_of(self, edges: Bools) -> csr_array:
        network = self.resolved.network
        ends = network.tails[edges], network.heads[edges]
        return adjacency(*ends, network.lengths[edges], ~network.one_way[edges], len(network.places))


@lru_cache(maxsize=2)
def vehicles_of(resolved: Resolved) -> Vehicles:
    scenario = resolved.scenario
    trucks, links = scenario["trucks"], scenario["links"]
    cells: dict[str, int] = {}
    cell_of = np.array([cells.setdefault(cell, len(cells)) for cell in links["access_zone"].tolist()], int)
    link_zones = [zones_in(cell) for cell in cells]
    truck_zones = [zones_in(cell) for cell in trucks["access_zones"].tolist()]
    kinds: dict[tuple[bool, ...], int] = {}
    access = [
        kinds.setdefault(tuple(not own or not zones or bool(own & zones) for zones in link_zones), len(kinds))
        for own in truck_zones
    ]
    open_edges = np.ones((len(kinds), len(resolved.network.tails) if len(links) else 0), dtype=bool)
    for row, opened in enumerate(kinds):
        open_edges[row, : len(links)] = np.array(opened, dtype=bool)[cell_of]

    notices = _unknown_zones(resolved, truck_zones, frozenset().union(*link_zones))
    speed = trucks["speed"].astype(float)
    if len(links) and scenario.settings["measure"] == "time" and (speed != 1).any():
        text = "speed is not used: measure is time, so a move takes its link's minutes."
        notices.append(Notice(text, table="trucks", column="speed"))
        speed = np.ones(len(trucks))
    limit, handling = trucks["max_duration"].astype(float), scenario.settings.number("handling_time")
    return Vehicles(resolved, speed, limit, np.array(access, np.int64), open_edges, handling, tuple(notices))


def _unknown_zones(resolved: Resolved, listed: list[frozenset[str]], known: frozenset[str]) -> list[Notice]:
    rows = [row for row, zones in enumerate(listed) if zones - known]
    if not rows:
        return []
    names = listing(resolved.scenario["trucks"].label(row) for row in rows)
    zones = listing((f"'{zone}'" for zone in sorted(frozenset().union(*listed) - known)), last="or")
    text = f"No link has the zone {zones}, listed for {names}. Check the spelling, and separate zones by ';'."
    return [warning(text, "trucks", rows, "access_zones")]
