"""What all GIS formats share: records and shapes to a grid."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import msgspec
import numpy as np
import shapely

from planner.domain.arrays import Array, Floats
from planner.domain.errors import InputError
from planner.domain.schema import POSITION_COLUMNS
from planner.domain.wording import counted
from planner.files.reader.grid import Grid, require_within_limits

DEGREES = "EPSG:4326"
_LARGEST_EXACT = 2**53


class NoPlaces(InputError):
    """A layer of lines, or an empty one. Beside other layers it is passed over."""


@contextmanager
def damage_explained(name: str, kind: str) -> Iterator[None]:
    """The parsers of these formats raise almost anything for a broken file."""
    try:
        yield
    except InputError:
        raise
    except Exception:
        raise InputError(f"{name} is damaged, or is no {kind}. Export it from your GIS again.") from None


def feature_grid(
    origin: str, title: str, records: Sequence[dict[str, Any]], shapes: Sequence[Any], crs: str | None
) -> Grid:
    """Its rows are numbered as the features are, from 1. A shape may be None, and so may an unknown `crs`."""
    names = list(dict.fromkeys(name for record in records for name in record))
    require_within_limits(origin, len(records), len(names) + 2)
    columns = {name: [_cell(record.get(name)) for record in records] for name in names}
    geometry = np.empty(len(shapes), dtype=object)
    geometry[:] = shapes
    dimensions = np.where(shapely.is_empty(geometry), -1, shapely.get_dimensions(geometry))
    if (dimensions == 1).any() and not np.isin(dimensions, (0, 2)).any():
        raise NoPlaces(
            f"{origin} holds lines, not points or areas. To use them as roads, export them as GeoJSON "
            "and import that as roads (--roads)."
        )
    doubt, system = "", ""
    if (dimensions >= 0).any():
        axes, system = _axes(origin, crs, shapely.total_bounds(geometry))
        for axis, values in zip(axes, _centres(geometry, axes[0] == "lon").T.tolist(), strict=True):
            own = columns.get(axis, [""] * len(values))
            columns[axis] = [new if math.isfinite(new) else old for old, new in zip(own, values, strict=True)]
            if any(old not in ("", new) for old, new in zip(own, columns[axis], strict=True)):
                columns[f"{axis} (property)"] = own  # the geometry decides, but the property is kept
        for other in columns.keys() & set(POSITION_COLUMNS) - set(axes):
            columns[f"{other} (property)"] = columns.pop(other)
        if crs is None and axes[0] == "lon":
            doubt = (
                "it names no coordinate system, so its positions are taken as degrees. Keep its .prj file."
            )
    kept = np.flatnonzero(dimensions != 1).tolist()
    if lines := len(records) - len(kept):
        doubt = f"left out {counted(lines, 'line')}, since only points and areas are places. {doubt}".strip()
    cells_of = (
        np.array([name.strip(), *map(cells.__getitem__, kept)], dtype=object)
        for name, cells in columns.items()
    )
    return Grid(origin, title, tuple(cells_of), crs=system, first_line=0, layout_doubt=doubt)


def _axes(origin: str, crs: str | None, bounds: Floats) -> tuple[tuple[str, str], str]:
    """The headings of the coordinates, and the system from which they are yet to be converted."""
    if crs == DEGREES or (crs is None and (np.abs(bounds) <= (180, 90, 180, 90)).all()):
        return ("lon", "lat"), ""
    if crs is None:
        return ("easting", "northing"), ""
    from pyproj import CRS
    from pyproj.exceptions import ProjError

    try:
        system = CRS.from_user_input(crs)
    except ProjError:
        raise InputError(
            f"{origin} names a coordinate system that is not known. Export it in WGS 84 (EPSG:4326)."
        ) from None
    if system.equals(DEGREES, ignore_axis_order=True):
        return ("lon", "lat"), ""
    return ("x", "y"), "" if system.is_engineering else crs


def _centres(geometry: Array, in_degrees: bool) -> Floats:
    if (shapely.get_type_id(geometry) == shapely.GeometryType.POINT).all():
        return shapely.bounds(geometry)[:, :2]
    with np.errstate(all="ignore"):
        if in_degrees:  # an area that the date line cuts in two
            west, _, east, _ = shapely.bounds(geometry).T
            cut = (west < -150) & (east > 150)
            geometry[cut] = shapely.transform(geometry[cut], lambda xy: xy + (xy[:, :1] < 0) * (360, 0))
        centres = shapely.bounds(shapely.centroid(geometry))[:, :2]
    if in_degrees:
        centres[cut & (centres[:, 0] > 180), 0] -= 360
    return centres


def _cell(value: Any) -> float | str:
    if isinstance(value, str):
        return value.strip()
    if type(value) is float:
        return value if math.isfinite(value) else ""
    if type(value) is int and abs(value) < _LARGEST_EXACT:
        return float(value)
    if value is None or isinstance(value, bytes):
        return ""
    return msgspec.json.encode(value).decode().strip('"')
