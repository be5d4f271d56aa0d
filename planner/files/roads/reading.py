"""Tells road files from others, and reads them."""

import os
from collections.abc import Callable, Iterable
from importlib import import_module
from pathlib import Path
from typing import Any

from planner.domain.errors import InputError
from planner.files.collector import collector_paused
from planner.files.disk import MOST_BYTES, shown_name
from planner.files.roads.network import Roads

_READERS = {
    **dict.fromkeys((".pbf", ".osm", ".osm.gz", ".osm.bz2", ".osm.xml"), "osm"),
    ".graphml": "graphml",
    **dict.fromkeys((".geojson", ".json"), "geojson"),
}
_BYTES_SNIFFED = 2**25
_SHARE_OF_READING = 0.7


def is_road_file(path: str | os.PathLike[str]) -> bool:
    """By its name; for GeoJSON, by whether it holds more lines than points."""
    reader = _reader_of(Path(path))
    if reader != "geojson":
        return bool(reader) and not Path(path).is_dir()
    try:
        with open(path, "rb") as file:
            start = file.read(_BYTES_SNIFFED).replace(b"\0", b"")  # UTF-16 too
    except OSError:
        return False
    return start.count(b'LineString"') > start.count(b'"Point"')


@collector_paused()
def read_roads(path: str | os.PathLike[str], progress: Callable[[float], object] | None = None) -> Roads:
    """`progress` gets the share that is done, many times a second. It may raise, to cancel."""
    from planner.files.roads.tables import roads_from
    from planner.files.roads.ways import Ways

    file, report = Path(path), progress or _unheard
    ways, reader = Ways(shown_name(file)), _reader_of(file)
    if not reader:
        raise InputError(f"{ways.origin} is no road file. Use .osm.pbf, .osm, .geojson or .graphml.")
    try:
        with file.open("rb") as opened:
            size = opened.seek(0, os.SEEK_END)
    except OSError as fault:
        raise InputError(f"{file} cannot be read: {fault.strerror or fault}.") from None
    if size > MOST_BYTES:
        raise ways.too_large("1 GB")
    if not size:
        raise InputError(f"{ways.origin} is empty. Export or download it again.")
    report(0.0)
    import_module(f"planner.files.roads.{reader}").read(
        file, ways, lambda share: report(share * _SHARE_OF_READING)
    )
    roads = roads_from(ways, lambda share: report(_SHARE_OF_READING + share * (1 - _SHARE_OF_READING)))
    report(1.0)
    return roads


def roads_of_graph(graph: Any, origin: str) -> Roads:
    """Of an OSMnx graph. `origin` names it in messages."""
    from planner.files.roads.street_graph import add_street_graph, elements_of
    from planner.files.roads.tables import roads_from
    from planner.files.roads.ways import Ways

    add_street_graph(elements_of(graph), ways := Ways(origin), _unheard)
    return roads_from(ways, _unheard)


def roads_of_features(features: Iterable[Any], crs: str, origin: str) -> Roads:
    """Of GeoJSON features, in lon/lat if `crs` is ''."""
    from planner.files.roads.geojson import add_features
    from planner.files.roads.tables import roads_from
    from planner.files.roads.ways import Ways

    add_features(list(features), ways := Ways(origin), _unheard)
    ways.crs = crs
    return roads_from(ways, _unheard)


def _unheard(_share: float) -> None:
    """Progress that no one follows."""


def _reader_of(path: Path) -> str:
    return next((reader for ending, reader in _READERS.items() if path.name.lower().endswith(ending)), "")
