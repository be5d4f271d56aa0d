"""Reads the ways of an OpenStreetMap extract that a truck can use."""

from collections.abc import Callable, Iterator
from functools import cache, partial
from itertools import groupby, islice
from pathlib import Path
from typing import Any

import osmium

from planner.files.roads.osm_buffer import OsmBuffer, buffer_of
from planner.files.roads.ways import Line, Progress, Ways

_BYTES_PER_ROAD = 400
_MISSING = "roads cut short, as the file lacks some of their nodes"
_NOWHERE = osmium.osm.Location()


def read(path: Path, ways: Ways, progress: Progress) -> None:
    ways.from_osm = True
    buffer = buffer_of(path, ways, lambda share: progress(0.1 * share))
    objects = partial(_objects, buffer, ways)
    expected = max(1, path.stat().st_size // _BYTES_PER_ROAD)
    locations = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
    locations.ignore_errors()
    # Nodes get a pass of their own, since Overpass writes them after the ways. Those with a highway tag
    # come through only so that a long pass can be cancelled.
    for seen, _ in enumerate(objects(osmium.osm.NODE, locations, osmium.filter.KeyFilter("highway"))):
        if seen % 100 == 0:
            progress(0.1 + 0.2 * seen / (seen + expected))
    share = 0.3

    @cache
    def new_nodes() -> dict[int, Any]:
        """An editor numbers what it adds below zero, and osmium's index leaves those out."""
        found = {}
        for seen, node in enumerate(objects(osmium.osm.NODE)):
            if seen % 5000 == 0:
                progress(share)
            if node.id < 0 and node.location.valid():
                found[node.id] = osmium.osm.Location(node.lon, node.lat)
        return found

    for handlers in ([locations], []):  # a file without nodes may carry the positions on its ways
        ways.remarks.clear()
        roads = objects(osmium.osm.WAY, osmium.filter.KeyFilter("highway", "route"), *handlers)
        for seen, way in enumerate(roads):
            if seen % 500 == 0:
                progress(share := max(share, 0.3 + 0.7 * seen / (seen + expected)))
            if way.deleted or way.id in buffer.deleted_ways:
                ways.remarks["deleted roads left out"] += 1
            elif driving := ways.driving(_tags(way, ways), all_marked=True):
                ways.add(_lines(way, ways, new_nodes), driving)
        if ways.sizes or not ways.remarks[_MISSING]:
            break


def _objects(buffer: OsmBuffer, ways: Ways, kind: Any, *handlers: Any) -> Iterator[Any]:
    try:
        processor = osmium.FileProcessor(osmium.io.FileBuffer(buffer.content, buffer.format), kind)
        for handler in handlers:
            processor = processor.with_filter(handler)
        yield from processor
    except (RuntimeError, ValueError, IndexError, TypeError, osmium.InvalidLocationError) as fault:
        raise ways.damaged("OpenStreetMap data", fault) from None


def _tags(way: Any, ways: Ways) -> dict[str, str]:
    try:
        return dict(islice(way.tags, len(way.tags)))  # running off the end costs an exception in C++
    except UnicodeDecodeError:
        raise ways.damaged("OpenStreetMap data", f"way {way.id} has a tag that is not UTF-8") from None


def _lines(way: Any, ways: Ways, new_nodes: Callable[[], dict[int, Any]]) -> list[Line]:
    """The stretches of the way whose nodes are in the file."""
    nodes = [(node.ref, node.location) for node in way.nodes]
    if all(at.valid() for _, at in nodes) and len(nodes) > 1:
        return [([ref for ref, _ in nodes], [value for _, at in nodes for value in (at.lon, at.lat)])]
    nodes = [(ref, at if ref >= 0 or at.valid() else new_nodes().get(ref, _NOWHERE)) for ref, at in nodes]
    runs = [(valid, list(run)) for valid, run in groupby(nodes, lambda node: node[1].valid())]
    ways.remarks[_MISSING] += not all(valid for valid, _ in runs)
    return [
        ([ref for ref, _ in run], [value for _, at in run for value in (at.lon, at.lat)])
        for valid, run in runs
        if valid and len(run) > 1
    ]
