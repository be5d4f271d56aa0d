"""A networkx graph as a scenario's links, and a table of links, lanes, flows or tours as such a graph."""

import math
from collections import Counter
from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np

from planner.domain.errors import InputError
from planner.domain.plan import Plan
from planner.domain.scenario import Scenario
from planner.domain.schema import PLACE_TABLES, POSITION_COLUMNS
from planner.domain.table import Table
from planner.exchange.located_rows import places_of_rows, table_named
from planner.files.roads import roads_of_graph, with_roads
from planner.geo.resolved import resolve


def with_graph(scenario: Scenario, graph: Any) -> Scenario:
    """OSMnx's graphs are read as roads. In any other, each node is the id of a place."""
    if "crs" in graph.graph or any(way is not None for *_, way in graph.edges(data="osmid")):
        return with_roads(scenario, roads_of_graph(graph, "links"))
    ids = {node: _id_of(node) for node in graph}
    for key, count in Counter(ids.values()).items():
        if count > 1:
            raise InputError(f"links: {count} nodes of the graph would have the id '{key}'. Relabel them.")
    nodes = {ids[node]: _node_cells(node, data) for node, data in graph.nodes(data=True)}
    for name in PLACE_TABLES:
        if len(scenario[name]):
            scenario = scenario.with_table(_placed_at_nodes(scenario[name], nodes))
    known = {key for name in PLACE_TABLES for key in scenario[name].ids.tolist()}
    junctions = Table.parse("junctions", [cells | {"id": k} for k, cells in nodes.items() if k not in known])
    return scenario.with_table(scenario["junctions"].extended(junctions), _links(graph, ids))


def to_networkx(scenario: Scenario, table: str, plan: Plan | None = None) -> Any:
    """A MultiDiGraph with an edge for each row. Nodes are ids, or (table, id) where places share one."""
    import networkx as nx

    rows = table_named(scenario, table, plan)
    scenario = scenario.as_built(plan["facilities"]) if plan else scenario
    places = resolve(scenario).places
    ends = places_of_rows(scenario, rows) if table not in PLACE_TABLES else None
    if ends is None or ends.shape[1] != 2:
        raise InputError(f"The rows of {table} join no two places. Try links, assignments, lanes or tours.")
    graph, nodes, sharing = nx.MultiDiGraph(), {}, Counter(places.ids.tolist())
    axes = ("lon", "lat") if scenario.geographic else ("x", "y")
    for place in np.unique(ends[ends >= 0]).tolist():
        key, home, position = places.ids[place], places.tables[place], places.positions[place].tolist()
        nodes[place] = (home, key) if sharing[key] > 1 else key
        at = (
            {"pos": tuple(position), **dict(zip(axes, position, strict=True))} if places.placed[place] else {}
        )
        graph.add_node(nodes[place], name=places.label(place), table=home, **at)
    for row, (tail, head) in zip(rows, ends.tolist(), strict=True):
        if min(tail, head) < 0:
            continue
        cells = {key: cell for key, cell in row.items() if cell != "" and not _is_nan(cell)}
        graph.add_edges_from([(nodes[tail], nodes[head], cells)])
        if table == "links" and cells.get("one_way") != "yes":
            graph.add_edges_from([(nodes[head], nodes[tail], _turned_round(cells))])
    if table == "links":
        _fill_in_lengths(graph, scenario, nodes)
    return graph


def _is_nan(cell: object) -> bool:
    return isinstance(cell, float) and math.isnan(cell)


def _turned_round(link: Mapping[str, Any]) -> dict[str, Any]:
    back = {**link, "from": link["to"], "to": link["from"]}
    if "shape" in link:
        back["shape"] = ", ".join(bend.strip() for bend in reversed(str(link["shape"]).split(",")))
    return back


def _fill_in_lengths(graph: Any, scenario: Scenario, nodes: Mapping[int, Hashable]) -> None:
    """A blank length is a straight line to the planner, but networkx would count it as 1."""
    place_of = {node: place for place, node in nodes.items()}
    blank = [edge for edge in graph.edges(data=True) if "length" not in edge[2]]
    tails, heads = (np.array([place_of[edge[end]] for edge in blank], dtype=np.int64) for end in (0, 1))
    for (_, _, cells), length in zip(
        blank, resolve(scenario).places.straight(tails, heads).tolist(), strict=True
    ):
        if not math.isnan(length):
            cells["length"] = length


def _id_of(node: Hashable) -> str:
    return str(node).strip()


def _node_cells(node: Hashable, data: Mapping[Any, Any]) -> dict[str, Any]:
    cells = {str(key): value for key, value in data.items() if key not in ("pos", "table")}
    if "pos" in data and cells.keys().isdisjoint(POSITION_COLUMNS):
        if np.shape(data["pos"]) != (2,):
            raise InputError(f"links, node {node}: pos {data['pos']} is not a pair (x, y). Correct it.")
        cells["x"], cells["y"] = data["pos"]
    return cells


def _placed_at_nodes(table: Table, nodes: Mapping[str, Mapping[str, Any]]) -> Table:
    """A place without a position takes that of its node."""
    unplaced = np.flatnonzero(np.isnan(table.positions()).all(axis=1))
    at = [
        {k: v for k, v in nodes.get(key, {}).items() if k in POSITION_COLUMNS} for key in table.ids[unplaced]
    ]
    return table.with_cells(unplaced, Table.parse(table.name, at).columns)


def _links(graph: Any, ids: Mapping[Hashable, str]) -> Table:
    """In a directed graph, two opposite edges that are alike become one two-way link."""
    rows: list[dict[str, Any]] = []
    unpaired: dict[tuple[str, ...], dict[str, Any]] = {}
    for tail, head, data in graph.edges(data=True):
        row = {str(key): value for key, value in data.items()} | {"from": ids[tail], "to": ids[head]}
        if "length" not in row and "weight" in row:
            row["length"] = row.pop("weight")
        if graph.is_directed():
            row["one_way"] = "yes"
            if twin := unpaired.pop(_likeness(_turned_round(row)), None):
                twin["one_way"] = None
                continue
            unpaired[_likeness(row)] = row
        rows.append(row)
    return Table.parse("links", rows)


def _likeness(link: Mapping[str, Any]) -> tuple[str, ...]:
    return tuple(f"{key}={link[key]}" for key in sorted(link))
