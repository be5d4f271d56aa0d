"""The positions of a table's rows: from two columns or one, in any coordinate system, checked for sense."""

import math
from functools import partial

import numpy as np

from planner.domain.arrays import Array, Floats
from planner.domain.schema import INPUT_TABLES
from planner.domain.wording import counted, listing
from planner.files.reader.cells import each_distinct, parsed_floats, within_range, written_cells
from planner.files.reader.coordinates import declared_crs, is_wkt, parse_degrees, parse_pair
from planner.files.reader.grid import as_text
from planner.files.reader.map_or_plan import swap_fix
from planner.files.reader.options import Reading

_SCHEMA = INPUT_TABLES["clients"]
_SAMPLE = 200
_NEAR_LAND_DEGREES = 0.5


def read_positions(reading: Reading, columns: dict[str, Array]) -> None:
    """Adds lat and lon, or x and y, to `columns`, which already holds x and y if the table has them."""
    roles, crs = reading.roles, reading.choices.crs or reading.body.grid.crs
    if pair := next((role for role in ("lat_lon", "lon_lat") if role in roles), ""):
        cells = reading.body.columns[roles[pair]]
        points = each_distinct(
            reading, pair, cells, lambda cell: parse_pair(as_text(cell), pair == "lat_lon"), (math.nan,) * 2
        )
        east, north = np.array(points, dtype=float).reshape(-1, 2).T
        example = next(iter(reading.body.sample(roles[pair])), "")
        crs = crs or declared_crs(example)
        flat = crs or (is_wkt(example) and np.nanmedian(np.abs(north)) > 180)
        columns |= {"x": east, "y": north} if flat else {"lat": north, "lon": east}
    for axis in ("lat", "lon"):
        if axis in roles and not pair:
            cells = reading.body.columns[roles[axis]]
            written = written_cells(cells)
            mark = "," if "," in written else "."
            columns[axis] = parsed_floats(
                reading, axis, cells, written, mark, partial(parse_degrees, axis=axis)
            )
    for one, other in (("lat", "lon"), ("lon", "lat"), ("x", "y"), ("y", "x")):
        if one in columns and other not in columns and not np.isnan(columns[one]).all():
            reading.refuse(
                f"{roles[one]} is read as {one}, but no column as {other}. {reading.way_out('columns')}"
            )
            del columns[one]
    if crs:
        _to_wgs84(reading, columns, crs)
    elif "x" in columns and "y" in columns:
        _query_flat(reading, columns["x"], columns["y"])
    if "lat" in columns and "lon" in columns:
        if (np.abs(columns["lat"]) > 90).any():
            reading.doubts.add("swap")
        for axis in ("lat", "lon"):
            columns[axis] = within_range(reading, pair or axis, _SCHEMA[axis], columns[axis])
        _query_odd_places(reading, columns["lat"], columns["lon"])


def _to_wgs84(reading: Reading, columns: dict[str, Array], crs: str) -> None:
    from pyproj import CRS, Transformer
    from pyproj.exceptions import ProjError

    flat = "x" in columns and "y" in columns and not np.isnan(columns["x"]).all()
    if not flat and not ("lat" in columns and "lon" in columns):
        return
    reading.doubts.add("crs")
    east, north = (columns[name] for name in (("x", "y") if flat else ("lon", "lat")))
    try:
        system = CRS.from_user_input(f"EPSG:{crs}" if crs.strip().isdigit() else crs)
        if not flat and not system.is_geographic and not (np.abs(north) > 90).any():
            return  # already in degrees: the system was named for another table
        lon, lat = map(np.asarray, Transformer.from_crs(system, 4326, always_xy=True).transform(east, north))
    except ProjError:
        reading.refuse(f"the coordinate system '{crs}' is not known. Give its EPSG code, such as EPSG:25832.")
        return
    half = np.isnan(east) != np.isnan(north)
    lost = (half | np.isinf(lon) | np.isinf(lat)) & ~reading.bad
    reading.reject(np.flatnonzero(lost), "x", f"this is no position in {system.name}. Correct it.")
    for name in ("x", "y"):
        columns.pop(name, None)
    columns |= {"lat": np.where(lost, np.nan, lat), "lon": np.where(lost, np.nan, lon)}
    if system.to_epsg() != 4326:
        reading.remark(f"positions are converted from {system.name} to latitude and longitude.")


def _query_flat(reading: Reading, x: Floats, y: Floats) -> None:
    """Columns called just x and y are a flat plan by definition. Others may be a national grid's."""
    placed = ~np.isnan(x + y)
    if reading.roles.get("x") == "x" or not placed.any():
        return
    if np.median(np.abs(y[placed])) > 50_000:
        reading.remark(f"positions are read as a flat plan. Are they on a map? {reading.way_out('crs')}")


def _query_odd_places(reading: Reading, lat: Floats, lon: Floats) -> None:
    def flag(rows: Array, text: str) -> None:
        if len(rows):
            lines = listing(reading.body.lines[rows[:1000]].tolist()) if len(rows) <= 1000 else "many"
            reading.warn(f"{counted(len(rows), 'row')} ({lines}) {text}", rows[:1000], "lat")

    nowhere = (lat == 0) & (lon == 0)
    flag(np.flatnonzero(nowhere), "at latitude 0, longitude 0, in the Atlantic. Are the coordinates missing?")
    rows = np.flatnonzero(~np.isnan(lat + lon) & ~nowhere)
    if not len(rows):
        return
    lat, lon = lat[rows], lon[rows]
    if len(rows) >= 5:
        middle_lat, middle_lon = np.median(lat), np.median(lon)
        away, if_swapped = (
            np.hypot(lat - middle_lat, lon - middle_lon),
            np.hypot(lon - middle_lat, lat - middle_lon),
        )
        usual = max(float(np.median(away)), 0.1)
        odd = (away > 6 * usual) & (if_swapped < 3 * usual)
        flag(rows[odd], "far from the rest, but among them if latitude and longitude are swapped.")
    lat, lon = (values[:: max(1, len(rows) // _SAMPLE)] for values in (lat, lon))
    if np.abs(lon).max() <= 90 and _share_on_land(lon, lat) <= 0.6 and _share_on_land(lat, lon) >= 0.9:
        reading.doubts.add("swap")
        text = (
            "many rows lie in the sea, and the other way round on land. Are latitude and longitude swapped?"
        )
        reading.warn(text, role="lat", fix=swap_fix(reading.choices.table))


def _share_on_land(lon: Floats, lat: Floats) -> float:
    import shapely

    from planner.geo.basemap import basemap

    # This way round it is the land that is prepared, which is many times quicker.
    points = shapely.STRtree(shapely.points(lon, lat))
    near = points.query(basemap(0)["land"], "dwithin", _NEAR_LAND_DEGREES)[1]
    return len(set(near.tolist())) / len(lon)
