"""Where to draw places, including those that have no position."""

from functools import lru_cache

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from planner.domain.arrays import Bools, Floats, Ints
from planner.domain.column import LARGEST
from planner.domain.scenario import Scenario
from planner.domain.table import Table
from planner.geo.graph_layout import graph_layout, stress_majorisation
from planner.geo.layered_layout import layered_layout
from planner.geo.memo import remember_last
from planner.geo.resolved import resolve
from planner.geo.routing import adjacency

_KM_PER_DEGREE = 111.2
# As shares of the mean length, so that close places can be told apart.
_SHORTEST_LINK = 0.35
_SHORTEST_DISTANCE = 0.03


@lru_cache(maxsize=2)
def drawn_positions(scenario: Scenario) -> tuple[Floats, bool]:
    """A position for each of the scenario's places, and whether any had to be made up.

    Given positions stay. The others follow the lengths of links, or else the distances table, as well as
    a plane allows. Any scenario can be drawn, even one with errors.
    """
    places = resolve(scenario).places
    if places.placed.all():
        return places.positions, False
    from_table = not len(scenario["links"])
    if from_table and len(scenario["rates"]) and not (len(scenario["distances"]) or places.placed.any()):
        return layered_layout(scenario), True
    tails, heads, lengths = _table_edges(scenario) if from_table else _link_edges(scenario)
    return _laid_out(
        places.positions, places.placed, tails, heads, lengths, from_table, scenario.geographic
    ), True


def _link_edges(scenario: Scenario) -> tuple[Ints, Ints, Floats]:
    links = scenario["links"]
    return *resolve(scenario).link_places, links.raw("length" if links.filled("length").any() else "minutes")


def _table_edges(scenario: Scenario) -> tuple[Ints, Ints, Floats]:
    table, of = scenario["distances"], resolve(scenario).places.of
    sites = np.append(of["sites"], -1)[_rows_named(table, "site", scenario.candidates)]
    clients = np.append(of["clients"], -1)[_rows_named(table, "client", scenario.clients)]
    given = table.filled("distance")
    return sites[given], clients[given], table.raw("distance")[given]


@lru_cache(maxsize=4)
def _rows_named(table: Table, column: str, home: Table) -> Ints:
    return home.rows_of(table.raw(column).tolist())


@remember_last
def _laid_out(
    given: Floats,
    placed: Bools,
    tails: Ints,
    heads: Ints,
    lengths: Floats,
    from_table: bool,
    geographic: bool,
) -> Floats:
    usable = (tails >= 0) & (heads >= 0) & ~(placed[tails] & placed[heads])
    tails, heads, lengths = tails[usable], heads[usable], lengths[usable]
    sound = (lengths > 1 / LARGEST) & (lengths <= LARGEST)
    usual = float(lengths[sound].mean()) if sound.any() else 1.0
    shortest = usual * (_SHORTEST_DISTANCE if from_table else _SHORTEST_LINK)
    lengths = np.maximum(np.where(sound | (lengths == 0), lengths, usual), shortest)
    graph = adjacency(tails, heads, lengths, np.ones(len(tails), dtype=bool), len(given))
    if not placed.any():
        return graph_layout(graph, from_table)
    # A degree of longitude is shorter than one of latitude.
    squeeze = np.array(
        [max(0.1, np.cos(np.radians(given[placed, 1].clip(-90, 90).mean()))) if geographic else 1.0, 1.0]
    )
    positions = _around_anchors(graph, given * squeeze, placed, geographic) / squeeze
    if len(rest := np.flatnonzero(np.isnan(positions).any(axis=1))):
        positions[rest] = _beneath(
            graph_layout(graph[rest][:, rest], from_table), np.delete(positions, rest, axis=0)
        )
    if geographic:
        positions = positions.clip([-180, -85], [180, 85])
    return np.where(placed[:, None], given, positions)


def _around_anchors(graph: csr_array, given: Floats, placed: Bools, geographic: bool) -> Floats:
    """Positions for the places that are joined to one with a position; NaN for the rest."""
    reach, _, anchor = dijkstra(
        graph, indices=np.flatnonzero(placed), min_only=True, return_predecessors=True
    )
    joined = np.flatnonzero(np.isfinite(reach) & ~placed)
    positions = np.where(placed[:, None], given, np.nan)
    if not len(joined):
        return positions
    # Lengths may be in any unit, so nothing is drawn farther out than the given places are wide.
    scale = min(
        1 / _KM_PER_DEGREE if geographic else 1.0, (_width(given[placed]) or np.inf) / reach[joined].max()
    )
    angles = np.random.default_rng(0).uniform(0, 2 * np.pi, len(joined))
    away = scale * reach[joined, None] * np.column_stack([np.cos(angles), np.sin(angles)])
    positions[joined] = given[anchor[joined]] + away
    edges = graph.tocoo()
    moves = (np.isfinite(reach) & ~placed)[edges.row]
    return stress_majorisation(positions, edges.row[moves], edges.col[moves], scale * edges.data[moves])


def _beneath(drawing: Floats, others: Floats) -> Floats:
    width = _width(others) or 1.0
    scale = width * min(1.0, 0.1 * np.sqrt(len(drawing))) / (_width(drawing) or 1.0)
    corner = np.array([drawing[:, 0].min(), drawing[:, 1].max()])
    return (drawing - corner) * scale + others.min(axis=0) - [0, 0.1 * width]


def _width(points: Floats) -> float:
    return float(np.ptp(points, axis=0).max())
