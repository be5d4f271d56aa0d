"""A GeoPackage is an SQLite database with a table for each layer. It is read from a copy in memory."""

import sqlite3
from contextlib import closing
from itertools import count
from typing import Any

import shapely

from planner.domain.errors import InputError
from planner.files.reader.gis.features import DEGREES, NoPlaces, damage_explained, feature_grid
from planner.files.reader.grid import MOST_ROWS, Grid

_ENVELOPE_BYTES = (0, 32, 48, 48, 64)
_MOST_STEPS = 5000  # of 100,000 instructions each: a layer may be a view that never ends


def geopackage_grids(content: bytes, name: str) -> list[Grid]:
    """A grid for each layer, but for those of lines."""
    with damage_explained(name, "GeoPackage"), closing(sqlite3.connect(":memory:")) as database:
        database.deserialize(content[:18] + b"\1\1" + content[20:])  # memory has no write-ahead log
        database.execute("PRAGMA trusted_schema = OFF")
        steps = count()
        database.set_progress_handler(lambda: next(steps) > _MOST_STEPS, 100_000)
        tables = {row[0] for row in database.execute("SELECT name FROM sqlite_master")}
        if "gpkg_contents" not in tables:
            raise InputError(f"{name} is a database, but no GeoPackage. Export its table as CSV.")
        query = "SELECT table_name FROM gpkg_contents WHERE data_type IN ('features', 'attributes')"
        layers = [row[0] for row in database.execute(query) if row[0] != "layer_styles"]
        grids, refusal = [], InputError(f"{name} has no layer of points or areas. Export one from your GIS.")
        for layer in layers:
            origin = f"{name}, layer {layer}" if len(layers) > 1 else name
            try:
                grids.append(_layer_grid(database, layer, origin, "gpkg_geometry_columns" in tables))
            except NoPlaces as fault:
                refusal = fault
    if not grids:
        raise refusal
    return grids


def _layer_grid(database: sqlite3.Connection, layer: str, origin: str, has_shapes: bool) -> Grid:
    query = (
        "SELECT column_name, srs_id, organization, organization_coordsys_id, definition "
        "FROM gpkg_geometry_columns LEFT JOIN gpkg_spatial_ref_sys USING (srs_id) WHERE table_name = ?"
    )
    described = database.execute(query, [layer]).fetchone() if has_shapes else None
    column, system, authority, code, definition = described or ("", 0, "", 0, "")
    crs = f"EPSG:{code}" if str(authority).upper() == "EPSG" else definition
    quoted = layer.replace('"', '""')
    rows = database.execute(f'SELECT * FROM "{quoted}" LIMIT {MOST_ROWS + 1}')
    headings = [heading for heading, *_ in rows.description]
    records = [dict(zip(headings, row, strict=True)) for row in rows]
    shapes = shapely.from_wkb([_wkb(record.pop(column, None)) for record in records]) if records else []
    is_undefined = system <= 0 or (crs != DEGREES and "undefined" in str(crs).lower())
    return feature_grid(origin, layer, records, list(shapes), None if is_undefined else crs)


def _wkb(blob: Any) -> bytes | None:
    """What follows the header and the bounding box."""
    return None if blob is None else blob[8 + _ENVELOPE_BYTES[blob[3] >> 1 & 7] :]
