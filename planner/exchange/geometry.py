"""The geometry of a GeoDataFrame as a table's columns, and a table's rows as geometry."""

from typing import Any

import numpy as np

from planner.domain.arrays import Array, Floats, texts
from planner.domain.errors import InputError, error
from planner.domain.frames import optional_library, plain_values
from planner.domain.plan import Plan
from planner.domain.scenario import Scenario
from planner.domain.schema import POSITION_COLUMNS, TABLE_SPECS
from planner.domain.table import Table
from planner.exchange.located_rows import places_of_rows, table_named
from planner.geo.resolved import resolve
from planner.geo.sphere import straight_lines

_WGS_84 = 4326


def to_geopandas(scenario: Scenario, table: str, plan: Plan | None = None) -> Any:
    """A table of the scenario or of the plan, with a point or a line for each row that has a position."""
    geopandas, rows = optional_library("geopandas"), table_named(scenario, table, plan)
    scenario = scenario.as_built(plan["facilities"]) if plan else scenario
    frame = rows.to_pandas()
    if "geometry" in frame:
        frame = frame.rename(columns={"geometry": "geometry_text"})
    crs = _WGS_84 if scenario.geographic else None
    return geopandas.GeoDataFrame(frame, geometry=geopandas.GeoSeries(_shapes(scenario, rows), crs=crs))


def has_geometry(frame: Any) -> bool:
    """Whether it is a GeoDataFrame with an active geometry column."""
    return hasattr(type(frame), "set_geometry") and hasattr(frame, "geometry")


def columns_of_geometry(geometry: Any, columns: dict[str, Any], table: str) -> tuple[dict[str, Any], str]:
    """`columns` with what the geometry says, and a remark on anything assumed or passed over."""
    on_map = geometry.crs is not None
    shapes = (geometry.to_crs(_WGS_84) if on_map else geometry).to_numpy()
    if table == "links":
        return _with_lines(columns, shapes, on_map), ""
    if not TABLE_SPECS[table].has_position:
        return columns, f"{table}: the geometry is not used, as its rows have no position of their own."
    given = [name for name in POSITION_COLUMNS if name in columns]
    if given and not (on_map and (geometry.dropna().geom_type == "Point").all()):
        return columns, f"{table}: {' and '.join(given)} give the positions, and the geometry is not used."
    import shapely

    _require_kind(shapes, "Point", table, "Give a point for each, as from .representative_point().")
    points = np.where(shapely.is_empty(shapes), np.array(None), shapes)
    names = ("lon", "lat") if on_map else ("x", "y")
    position = dict(zip(names, (shapely.get_x(points), shapely.get_y(points)), strict=True))
    differs = any(_differ(columns[name], position[name], table, name) for name in names if name in columns)
    remark = ""
    if not on_map:
        remark = f"{table} has no crs, so it is a flat plan. For degrees, call .set_crs(4326) first."
    elif differs or set(given) - set(names):
        remark = f"{table}: the geometry gives the positions, in place of {' and '.join(given)}."
    return {key: values for key, values in columns.items() if key not in given} | position, remark


def _differ(series: Any, values: Floats, table: str, name: str) -> bool:
    given = plain_values(series, Table(table).describe(name))
    return not isinstance(given, np.ndarray) or not np.allclose(given, values, 0, 1e-6, equal_nan=True)


def _with_lines(columns: dict[str, Any], lines: Array, on_map: bool) -> dict[str, Any]:
    """The bends as `shape`, and without a `length` column the length along the line."""
    import shapely

    _require_kind(lines, "LineString", "links", "Give one line for each, as from .line_merge().")
    paths = [shapely.get_coordinates(line) for line in lines]
    lengths = [straight_lines(p[:-1], p[1:], on_map).sum() if len(p) else np.nan for p in paths]
    shapes = texts(", ".join(f"{x} {y}" for x, y in path[1:-1].tolist()) for path in paths)
    return {"length": np.array(lengths)} | columns | {"shape": shapes}


def _require_kind(shapes: Array, kind: str, table: str, way_out: str) -> None:
    import shapely

    wrong = np.flatnonzero(~np.isin(shapely.get_type_id(shapes), (-1, shapely.GeometryType[kind.upper()])))
    if len(wrong):
        text = f"{table}, row {wrong[0] + 1}: its geometry is a {shapes[wrong[0]].geom_type}. {way_out}"
        raise InputError(error(text, table, wrong[:1]))


def _shapes(scenario: Scenario, table: Table) -> list[Any]:
    import shapely

    from planner.geo.paths import all_link_paths, link_paths

    if table.name in TABLE_SPECS and TABLE_SPECS[table.name].has_position:
        return [None if np.isnan(at).any() else shapely.Point(at) for at in table.positions()]
    places, ends = resolve(scenario).places, places_of_rows(scenario, table)
    positions = np.vstack([places.positions, [np.nan, np.nan]])  # the last for an unknown place
    paths: Any = positions[ends]
    drawn = ~np.isnan(paths).any(axis=(1, 2))
    if table.name == "links":
        points, offsets = all_link_paths(scenario)
        paths = np.split(points, offsets[1:])[: len(table)]
    elif "from_table" in table.columns and table.name not in ("flows", "rates"):  # steps along the links
        paths = link_paths(scenario, ends[:, 0], ends[:, 1])
    shape = shapely.linestrings if ends.shape[1] == 2 else lambda path: shapely.points(path[0])
    return [shape(path) if known else None for path, known in zip(paths, drawn, strict=True)]
