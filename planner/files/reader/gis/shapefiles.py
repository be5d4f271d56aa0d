"""A Shapefile is several files of one name: shapes (.shp), attributes (.dbf) and coordinate system (.prj)."""

import codecs
import io
import logging
import warnings
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import shapefile
from shapely.geometry import shape as to_shapely

from planner.domain.errors import InputError
from planner.files.reader.gis.features import damage_explained, feature_grid
from planner.files.reader.grid import Grid, require_within_limits

logging.getLogger("shapefile").setLevel(logging.ERROR)  # it remarks on the direction of rings


def shapefile_grid(parts: Mapping[str, bytes], name: str, title: str, encoding: str) -> Grid:
    """`parts` holds the files by their suffixes. A .dbf alone is a plain table."""
    with damage_explained(name, "Shapefile"), warnings.catch_warnings(action="ignore"):
        records, guess = _records(parts, name, encoding) if ".dbf" in parts else (None, "")
        shapes = _shapes(parts[".shp"]) if ".shp" in parts else [None] * len(records or ())
        if records is not None and len(records) != len(shapes):
            raise InputError(
                f"{name} has {len(shapes):,} shapes, but its .dbf file has {len(records):,} rows. "
                "Export it from your GIS again."
            )
        rows: list[Any] = [{}] * len(shapes) if records is None else records
        live = [k for k, record in enumerate(rows) if record is not None]
        crs = parts.get(".prj", b"").decode("utf-8-sig", errors="replace").strip() or None
        grid = feature_grid(name, title, [rows[k] for k in live], [shapes[k] for k in live], crs)
    if records is None:
        lack = "its .dbf file is missing, so it has no names or demands. Keep a Shapefile's files together."
        return replace(grid, layout_doubt=f"{lack} {grid.layout_doubt}".strip())
    return replace(grid, encoding_guess=guess)


def _shapes(content: bytes) -> list[Any]:
    if 2 * int.from_bytes(content[24:28]) > len(content):
        raise ValueError("cut short")
    shapes = shapefile.Reader(shp=io.BytesIO(content)).iterShapes()
    return [to_shapely(one.__geo_interface__) if one and len(one.points) else None for one in shapes]


def _records(parts: Mapping[str, bytes], name: str, encoding: str) -> tuple[list[Any], str]:
    """None stands for a deleted row. The text says which encoding was guessed, if any."""
    content = parts[".dbf"]
    count, start, width = (int.from_bytes(content[a:b], "little") for a, b in ((4, 8), (8, 10), (10, 12)))
    if not width or start + count * width > len(content):
        raise ValueError("cut short")
    require_within_limits(name, count, start // 32)

    def read(codec: str, errors: str) -> list[Any]:
        table = shapefile.Reader(dbf=io.BytesIO(content), encoding=codec, encodingErrors=errors)
        return [None if (row := table.record(k)) is None else row.as_dict() for k in range(count)]

    if codec := encoding or _declared_encoding(parts.get(".cpg", b"")):
        return read(codec, "replace"), ""
    with suppress(UnicodeError, shapefile.ShapefileException):
        return read("utf-8", "strict"), ""
    return read("cp1252", "replace"), "Western European (Windows-1252)"


def _declared_encoding(content: bytes) -> str:
    text = content.decode("ascii", errors="ignore").strip().upper().removeprefix("ANSI ")
    for name in (text, f"cp{text}", f"iso8859-{text.removeprefix('8859').lstrip('-')}") if text else ():
        with suppress(LookupError, ValueError):
            return codecs.lookup(name).name
    return ""
