"""Reads a street graph as OSMnx makes it, with lengths in metres."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from planner.domain.errors import InputError
from planner.files.roads.speeds import fastest_for_trucks
from planner.files.roads.tags import tags_of
from planner.files.roads.ways import Driving, Progress, Ways

Point = tuple[float, float]
GraphElement = tuple[str, dict[str, str], dict[str, str]]
"""As in GraphML: 'node', 'edge' or 'graph', its attributes, and its data by name. All are text."""
_NOWHERE = (math.nan, math.nan)
_LINE = re.compile(r"\s*LINESTRING\s*Z?\s*\((.*)\)\s*", re.IGNORECASE | re.DOTALL)


class _Edge(NamedTuple):
    tail: str
    head: str
    line: list[Point]
    km: float
    driving: Driving


def elements_of(graph: Any) -> Iterator[GraphElement]:
    """Those of a networkx graph."""

    def as_text(data: Mapping[Any, Any]) -> dict[str, str]:
        return {str(key).lower(): str(value) for key, value in data.items() if value is not None}

    yield "graph", {}, as_text(graph.graph)
    for node, data in graph.nodes(data=True):
        yield "node", {"id": str(node)}, as_text(data)
    directed = str(graph.is_directed()).lower()
    for tail, head, data in graph.edges(data=True):
        yield "edge", {"source": str(tail), "target": str(head), "directed": directed}, as_text(data)


def add_street_graph(elements: Iterable[GraphElement], ways: Ways, progress: Progress) -> None:
    nodes: dict[str, Point] = {}
    edges = []
    for kind, attributes, values in elements:
        try:
            if kind == "node":
                has_position = values.get("x") or values.get("y")
                nodes[attributes["id"]] = (
                    (_number(values, "x"), _number(values, "y")) if has_position else _NOWHERE
                )
            elif kind == "edge":
                if edge := _edge(attributes, values, ways):
                    edges.append(edge)
                ways.from_osm |= "osmid" in values
            else:
                ways.crs = values.get("crs", "")
        except (KeyError, ValueError) as fault:
            name = (
                attributes.get("id")
                if kind == "node"
                else f"{attributes.get('source')} – {attributes.get('target')}"
            )
            cause = f"it has no {fault.args[0]}" if isinstance(fault, KeyError) else fault
            raise InputError(
                f"{ways.origin}, {kind} {name}: {cause}. Correct it, or save the graph again."
            ) from None
    _place_by_geometry(nodes, edges, ways)
    numbers: dict[object, int] = {}
    for index, edge in enumerate(edges):
        if index % 1000 == 0:
            progress(0.8 + 0.2 * index / len(edges))
        start, end, line = nodes[edge.tail], nodes[edge.head], edge.line
        if line and math.dist(line[-1], start) < math.dist(line[0], start):
            line = line[::-1]
        # Bends belong to their pair of nodes: the graph alone says where streets meet.
        pair = frozenset((edge.tail, edge.head))
        keys = [edge.tail, *((pair, bend) for bend in line[1:-1]), edge.head]
        coordinates = [value for point in (start, *line[1:-1], end) for value in point]
        points = [numbers.setdefault(key, len(numbers)) for key in keys]
        ways.add([(points, coordinates)], edge.driving, edge.km)


def _edge(attributes: dict[str, str], values: dict[str, str], ways: Ways) -> _Edge | None:
    tags = tags_of(values)
    tags.pop("oneway", None)  # the graph's own edges give the directions
    if not (driving := ways.driving(tags)):
        return None
    km, given_speed, seconds = (_amount(values, name) for name in ("length", "speed_kph", "travel_time"))
    km /= 1000
    speed = given_speed if given_speed > 0 else driving.speed
    if seconds > 0 and km > 0:
        speed = km / seconds * 3600
    speed = min(speed, fastest_for_trucks(tags))  # OSMnx's times are a car's
    tail, head, one_way = attributes["source"], attributes["target"], attributes["directed"] in ("true", "1")
    if not one_way and values.get("oneway", "").lower() == "true" and "from" in values:
        tail, head, one_way = values["from"], values["to"], True  # an undirected graph keeps these
    return _Edge(tail, head, _line(values.get("geometry", "")), km, Driving(one_way, speed, driving.minutes))


def _line(text: str) -> list[Point]:
    if not text:
        return []
    try:
        inside = _LINE.fullmatch(text)
        line = [(float(x), float(y)) for x, y, *_ in map(str.split, (inside[1] if inside else "").split(","))]
        if len(line) > 1 and math.isfinite(sum(map(sum, line))):
            return line
    except ValueError:
        pass
    raise ValueError(f"geometry '{text[:40]}' is not a line")


def _number(values: dict[str, str], name: str) -> float:
    try:
        if math.isfinite(number := float(values[name])):
            return number
    except ValueError:
        pass
    raise ValueError(f"{name} '{values[name][:40]}' is not a number")


def _amount(values: dict[str, str], name: str) -> float:
    """NaN if it is not given."""
    if values.get(name, "").lower() in ("", "nan", "none"):
        return math.nan
    if not 0 <= (number := _number(values, name)) < 1e9:
        raise ValueError(f"{name} {values[name]} is negative or too large")
    return number


def _place_by_geometry(nodes: dict[str, Point], edges: list[_Edge], ways: Ways) -> None:
    """Some files have lost their nodes' x and y, but the ends of their edges' lines still tell."""
    for edge in edges:
        for node, end in ((edge.tail, 0), (edge.head, -1)):
            if node not in nodes:
                raise ways.damaged("GraphML", f"an edge names the node {node}, which is not in the file")
            if edge.line and nodes[node] is _NOWHERE:
                nodes[node] = edge.line[end]
