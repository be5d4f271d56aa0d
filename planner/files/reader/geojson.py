"""GeoJSON points and areas (RFC 7946, and the `crs` of older files), and JSON lists of records."""

from typing import Any

import msgspec
import numpy as np

from planner.domain.errors import InputError
from planner.files.collector import collector_paused
from planner.files.reader.grid import Grid


@collector_paused()
def json_grid(text: str, origin: str, title: str) -> Grid:
    """Its rows are numbered as the features are, from 1."""
    from shapely.errors import ShapelyError

    from planner.files.reader.gis.features import DEGREES, feature_grid

    try:
        document = msgspec.json.decode(text)
    except (msgspec.DecodeError, RecursionError) as fault:
        raise InputError(f"{origin} is not valid JSON: {fault}. Export it again.") from None
    if isinstance(document, dict) and document.get("type") == "Topology":
        raise InputError(f"{origin} is TopoJSON, which the planner cannot read. Export it as GeoJSON.")
    try:
        crs, items = _declared_crs(document), _items(document)
        records, shapes = list(map(_record, items)), _shapes(items)
    except (AttributeError, TypeError, LookupError, ValueError, OverflowError, ShapelyError):
        raise InputError(
            f"{origin} is not GeoJSON: it needs a FeatureCollection of points or areas."
        ) from None
    return feature_grid(origin, title, records, shapes, crs or DEGREES)


def _declared_crs(document: Any) -> str:
    declared = document.get("crs") if isinstance(document, dict) else None
    name = str(declared["properties"]["name"]) if declared else ""
    return "" if name.endswith(("CRS84", ":4326")) else name


def _items(document: Any) -> list[Any]:
    if isinstance(document, list):
        return document
    kind = document["type"]
    if kind == "FeatureCollection":
        return [{**feature, "type": "Feature"} for feature in document["features"]]
    if kind == "MultiPoint":
        shapes = [{"type": "Point", "coordinates": point} for point in document["coordinates"]]
    else:
        shapes = document["geometries"] if kind == "GeometryCollection" else [document]
    return [document] if kind == "Feature" else [{"type": "Feature", "geometry": shape} for shape in shapes]


def _record(item: Any) -> dict[str, Any]:
    if item.get("type") != "Feature":
        return dict(item)
    record = dict(item.get("properties") or {})
    if item.get("id") is not None and "id" not in map(str.lower, record):
        record["id"] = item["id"]
    return record


def _shapes(items: list[Any]) -> list[Any]:
    import shapely

    shapes = [item.get("geometry") or None if item.get("type") == "Feature" else None for item in items]
    if shapes and all(one and one["type"] == "Point" and len(one["coordinates"]) > 1 for one in shapes):
        pairs = np.array([one["coordinates"][:2] for one in shapes if one], dtype=float)  # texts too
        return list(shapely.points(pairs))  # far quicker
    return [one and shapely.geometry.shape(one) for one in shapes]
