"""A plan as GeoJSON (RFC 7946): a point for each site and client, a line for each connection or move."""

import math
from collections.abc import Iterator, Mapping
from itertools import chain
from typing import Any

import msgspec
import numpy as np

from planner.domain.column import ANY_PLACE
from planner.domain.errors import PlannerError
from planner.domain.result_schema import RESULT_SPECS
from planner.domain.scenario import Scenario
from planner.domain.table import Table
from planner.domain.table_spec import ResultSpec
from planner.files.roads.network import roads_credit
from planner.geo.places import Places
from planner.geo.resolved import resolve

Line = list[list[float]]


def plan_geojson(tables: Mapping[str, Table], scenario: Scenario) -> bytes:
    """Each feature's `layer` says what it is. A flat plan keeps its x and y."""
    places = resolve(scenario).places
    if np.isnan(places.positions).all():
        raise PlannerError("GeoJSON needs positions, and no place has one. Export as CSV or a workbook.")
    specs = [spec for spec in RESULT_SPECS.values() if spec.layer and spec.name in tables]
    drawn = {spec.name: _features(spec, tables[spec.name], places) for spec in specs}
    points = [feature for spec in specs if len(spec.drawn_at) == 1 for feature in drawn.pop(spec.name)]
    features = chain(points, _clients(tables, places), *drawn.values())
    lines = b",\n".join(map(msgspec.json.encode, features))
    credit = roads_credit(scenario)
    start = b'"attribution":' + msgspec.json.encode(credit) + b"," if credit else b""
    return b'{"type":"FeatureCollection",' + start + b'"features":[\n' + lines + b"\n]}\n"


def _clients(tables: Mapping[str, Table], places: Places) -> Iterator[dict[str, Any]]:
    scenario, positions = places.scenario, places.positions.tolist()
    assignments, unserved = (tables.get(name, Table(name)) for name in ("assignments", "unserved"))
    largest_last = np.lexsort((-np.nan_to_num(assignments.raw("distance")), assignments.raw("amount")))
    site_of = dict(zip(*(assignments.raw(key)[largest_last] for key in ("client", "site")), strict=True))
    missed = dict(zip(unserved.raw("client"), unserved.raw("amount").tolist(), strict=True))
    demands = scenario.clients["demand"]
    if "flows" in tables:  # the demand may be given by product
        owners = scenario.clients.rows_of([*assignments.raw("client"), *missed])
        demands = np.bincount(owners, [*assignments.raw("amount"), *missed.values()], len(demands))
    for key, name, demand, place in zip(
        scenario.clients.ids,
        scenario.clients.raw("name"),
        demands.tolist(),
        places.of["clients"],
        strict=True,
    ):
        row = {"client": key, "client_name": name, "demand": demand}
        row |= {"site": site_of.get(key, ""), "unserved": missed.get(key, 0.0)}
        yield _feature("client", row, [positions[place]])


def _features(spec: ResultSpec, table: Table, places: Places) -> Iterator[dict[str, Any]]:
    positions, columns = places.positions.tolist(), [table.describe(name) for name in spec.drawn_at]
    along_links = all(column.refers_to == ANY_PLACE for column in columns)
    bends = _bends(places.scenario["links"]) if along_links else {}
    for row, *ends in zip(table, *(places.named_in(table, column) for column in columns), strict=True):
        line = [positions[end] if end >= 0 else [math.nan] * 2 for end in ends]
        line[1:1] = bends.get((places.ids[ends[0]], places.ids[ends[-1]]), []) if len(ends) > 1 else []
        yield _feature(spec.layer, row, line, places.scenario.geographic)


def _bends(links: Table) -> dict[tuple[str, str], Line]:
    """The shape of the shortest link between two places, each way."""
    bends: dict[tuple[str, str], Line] = {}
    tails, heads, shapes = links.raw("from"), links.raw("to"), links.raw("shape")
    for row in np.argsort(-links.raw("length")) if links.filled("shape").any() else ():
        try:
            line = np.array(shapes[row].replace(",", " ").split(), dtype=float).reshape(-1, 2).tolist()
        except ValueError:
            line = []
        bends[tails[row], heads[row]], bends[heads[row], tails[row]] = line, line[::-1]
    return bends


def _feature(layer: str, row: Mapping[str, Any], line: Line, geographic: bool = False) -> dict[str, Any]:
    geometry: dict[str, Any] | None
    if any(math.isnan(x) for x, _ in line):
        geometry = None
    elif len(line) == 1:
        geometry = {"type": "Point", "coordinates": line[0]}
    elif geographic and len(parts := _cut_at_date_line(line)) > 1:
        geometry = {"type": "MultiLineString", "coordinates": parts}
    else:
        geometry = {"type": "LineString", "coordinates": line}
    properties = {key: None if value == "" else value for key, value in row.items()}
    return {"type": "Feature", "properties": {"layer": layer, **properties}, "geometry": geometry}


def _cut_at_date_line(line: Line) -> list[Line]:
    parts = [[line[0]]]
    for lon, lat in line[1:]:
        last_lon, last_lat = parts[-1][-1]
        if abs(lon - last_lon) > 180:
            edge, span = math.copysign(180, last_lon), 360 - abs(lon - last_lon)
            crossing = last_lat + (lat - last_lat) * (abs(edge - last_lon) / span if span else 0)
            parts[-1].append([edge, crossing])
            parts.append([[-edge, crossing]])
        parts[-1].append([lon, lat])
    return parts
