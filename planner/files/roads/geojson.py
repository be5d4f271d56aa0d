"""Reads the lines of a GeoJSON file. They meet where they share a point."""

import json
import math
from array import array
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from planner.domain.column import LARGEST
from planner.domain.errors import InputError
from planner.files.disk import read_bytes
from planner.files.roads.tags import tags_of
from planner.files.roads.ways import Progress, Ways

_DIGITS = 7  # a centimetre


def read(path: Path, ways: Ways, progress: Progress) -> None:
    document = _parsed(read_bytes(path), ways, progress)
    features = document.get("features", [document]) if isinstance(document, dict) else None
    if not isinstance(features, list):
        raise ways.damaged("GeoJSON", "it holds no features")
    ways.crs = _crs(document.get("crs"), ways)
    add_features(features, ways, progress)


def add_features(features: list[Any], ways: Ways, progress: Progress) -> None:
    has_classes = any(map(_has_class, features))
    for index, feature in enumerate(features):
        if index % 200 == 0:
            progress(0.4 + 0.6 * index / len(features))
        try:
            lines = list(_lines(feature.get("geometry", feature)))
            tags = tags_of(feature.get("properties") or {})
        except (AttributeError, LookupError, TypeError, ValueError, RecursionError):
            raise InputError(
                f"{ways.origin}, feature {index + 1}: this is no valid GeoJSON line. "
                "It needs two or more positions, each a pair of numbers. Correct or delete it."
            ) from None
        ways.from_osm |= "highway" in tags or "osm_id" in tags
        # A line from OSM without a class is no road, unless the export dropped all classes.
        unmarked = has_classes and "osm_id" in tags and "highway" not in tags
        if not lines:
            ways.remarks["features left out that are not lines"] += 1
        elif driving := ways.driving(tags, all_marked=unmarked):
            ways.add([([0] * (len(line) // 2), line) for line in lines], driving)
    _number_by_position(ways)


def _number_by_position(ways: Ways) -> None:
    points = np.asarray(ways.coordinates).reshape(-1, 2).clip(-LARGEST, LARGEST).round(_DIGITS)
    # Lines are cut in two at the date line, where 180 and −180 are one meridian.
    points[points[:, 0] == -180, 0] = 180
    ways.numbers = array(
        "q", np.unique(points.view(complex), return_inverse=True)[1].astype(np.int64).tobytes()
    )


def _parsed(content: bytes, ways: Ways, progress: Progress) -> Any:
    # Only names could be in another code page, and they are not used.
    text = content.decode(json.detect_encoding(content), errors="replace")
    expected, seen = max(1, text.count("{")), 0

    def counted(members: dict[str, Any]) -> dict[str, Any]:
        nonlocal seen
        if (seen := seen + 1) % 1000 == 0:
            progress(0.4 * seen / expected)
        return members

    try:
        return json.loads(text, object_hook=counted, parse_int=float)
    except json.JSONDecodeError as fault:
        raise ways.damaged("GeoJSON", f"line {fault.lineno}, column {fault.colno}: {fault.msg}") from None
    except RecursionError:
        raise ways.damaged("GeoJSON", "it is nested too deeply") from None


def _crs(member: Any, ways: Ways) -> str:
    """RFC 7946 allows only lon/lat, but QGIS and GDAL still write this member of the 2008 format."""
    try:
        properties = member["properties"] if member else {"name": ""}
        return str(properties["name"]) if "name" in properties else f"EPSG:{int(properties['code'])}"
    except (KeyError, TypeError, ValueError, OverflowError):
        raise ways.damaged("GeoJSON", "its crs names no coordinate system") from None


def _lines(geometry: Any) -> Iterator[list[float]]:
    """Each as x, y, x, y…, without heights."""
    kind = geometry["type"] if geometry else None
    if kind == "GeometryCollection":
        for part in geometry["geometries"]:
            yield from _lines(part)
    elif kind in ("LineString", "MultiLineString"):
        for line in filter(
            None, [geometry["coordinates"]] if kind == "LineString" else geometry["coordinates"]
        ):
            values = [value for position in line for value in (position[0], position[1])]
            if len(line) < 2 or not math.isfinite(sum(values)):
                raise ValueError
            yield values


def _has_class(feature: Any) -> bool:
    properties = feature.get("properties") if isinstance(feature, dict) else None
    return isinstance(properties, dict) and "highway" in tags_of(properties)
