"""KML, as Google Earth and My Maps save it. Its positions are always degrees."""

import re
from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import Element, fromstring

import shapely

from planner.domain.errors import InputError
from planner.files.reader.gis.features import DEGREES, NoPlaces, damage_explained, feature_grid
from planner.files.reader.grid import Grid
from planner.files.reader.headings import table_hinted


def kml_grids(content: bytes, name: str, title: str) -> list[Grid]:
    """One grid; or one for each folder, if folders are called such as Customers and Warehouses."""
    with damage_explained(name, "KML file"):
        if b"<!ENTITY" in content.replace(b"\0", b""):
            raise ValueError("entities may expand without end")
        folders: dict[str, list[Element]] = {}
        for folder, mark in _placemarks(fromstring(content.lstrip()), ""):
            folders.setdefault(folder, []).append(mark)
        if not folders:
            raise NoPlaces(
                f"{name} has no placemarks. If it only links to a map online, export it again without "
                "'Keep data up to date'."
            )
        if len({table_hinted(folder) for folder in folders} - {""}) > 1:
            return [_grid(f"{name}, folder {one}", one, {one: marks}) for one, marks in folders.items()]
        return [_grid(name, title, folders)]


def _placemarks(parent: Element, folder: str) -> Iterator[tuple[str, Element]]:
    for child in parent:
        tag = child.tag.rpartition("}")[2]
        if tag == "Placemark":
            yield folder, child
        elif tag in ("Document", "Folder"):
            yield from _placemarks(child, child.findtext("{*}name", "").strip() or folder)


def _grid(origin: str, title: str, folders: dict[str, list[Element]]) -> Grid:
    records, shapes = [], []
    for folder, marks in folders.items():
        for mark in marks:
            records.append(_record(mark) | ({"folder": folder} if len(folders) > 1 else {}))
            try:
                shapes.append(_shape(mark))
            except (ValueError, shapely.errors.ShapelyError):
                raise InputError(
                    f"{origin}, placemark {len(records)}: its coordinates cannot be read. "
                    "Write them as longitude,latitude."
                ) from None
    return feature_grid(origin, title, records, shapes, DEGREES)


def _record(mark: Element) -> dict[str, Any]:
    record = {tag: text for tag in ("name", "address", "description") if (text := mark.findtext("{*}" + tag))}
    record |= {one.get("name", ""): one.findtext("{*}value", "") for one in mark.iterfind(".//{*}Data")}
    return record | {one.get("name", ""): one.text or "" for one in mark.iterfind(".//{*}SimpleData")}


def _shape(mark: Element) -> Any:
    areas = [
        shapely.Polygon(
            _points(area.find("{*}outerBoundaryIs")),
            [_points(hole) for hole in area.iterfind("{*}innerBoundaryIs/{*}LinearRing")],
        )
        for area in mark.iterfind(".//{*}Polygon")
    ]
    points = [point for one in mark.iterfind(".//{*}Point") for point in _points(one)]
    if areas or points:
        return shapely.MultiPolygon(areas) if areas else shapely.MultiPoint(points)
    line = mark.find(".//{*}LineString")
    return None if line is None else shapely.LineString(_points(line))


def _points(element: Element | None) -> list[tuple[float, float]]:
    text = "" if element is None else element.findtext(".//{*}coordinates", "")
    tuples = (one.split(",") for one in re.sub(r"\s*,\s*", ",", text).split())
    return [(float(lon), float(lat)) for lon, lat, *_ in tuples]
