"""Turns the ways of a file into the tables `junctions` and `links`."""

import numpy as np

from planner.domain.arrays import texts
from planner.domain.errors import InputError, Notice
from planner.domain.scenario import Scenario
from planner.domain.table import Table
from planner.domain.wording import number
from planner.files.roads.chains import chains_of
from planner.files.roads.network import OSM_CREDIT, Roads
from planner.files.roads.segments import segments_of
from planner.files.roads.ways import Progress, Ways
from planner.geo.layout import drawn_positions
from planner.geo.resolved import resolve

MOST_LINKS = 1_000_000
_WELL_JOINED = 0.8


def roads_from(ways: Ways, progress: Progress) -> Roads:
    segments = segments_of(ways) if ways.sizes else None
    if segments is None or not len(segments.tails):
        raise InputError(f"{ways.origin} holds no roads that a truck can use. {_remarks(ways)}".strip())
    rows: list[tuple[int, int, float, float, bool, str]] = []
    lons, lats = segments.points.round(6).T.tolist()
    for chain in chains_of(segments, progress):
        if len(rows) == MOST_LINKS:
            raise ways.too_large(f"{MOST_LINKS:,} links")
        shape = ", ".join([f"{lons[bend]} {lats[bend]}" for bend in chain.points[1:-1]])
        rows.append((chain.points[0], chain.points[-1], chain.km, chain.minutes, chain.one_way, shape))
    tails, heads, km, minutes, one_way, shapes = zip(*rows, strict=True)
    points, ends = np.unique([*tails, *heads], return_inverse=True)
    ids = texts(f"{'osm' if ways.from_osm else 'road'}:{k + 1}" for k in range(len(points)))
    lon, lat = segments.points[points].round(7).T
    junctions = Table("junctions", {"id": ids, "lat": lat, "lon": lon})
    columns = {
        "from": ids[ends[: len(rows)]],
        "to": ids[ends[len(rows) :]],
        "length": np.round(km, 6),
        "minutes": np.round(minutes, 6),
        "one_way": texts("yes" if flag else "" for flag in one_way),
        "shape": texts(shapes),
    }
    return _finished(Scenario({"junctions": junctions, "links": Table("links", columns)}), ways)


def _finished(alone: Scenario, ways: Ways) -> Roads:
    junctions, links = alone["junctions"], alone["links"]
    if unplaced := np.count_nonzero(~junctions.filled("lat")):
        ways.remarks["junctions without a position, placed by the lengths of their roads"] = int(unplaced)
        lon, lat = drawn_positions(alone)[0].round(7).T
        junctions = junctions.with_columns({"lat": lat, "lon": lon})
    credit = f" {OSM_CREDIT}, under the Open Database License." if ways.from_osm else ""
    messages = [
        f"{ways.origin}: {number(round(links['length'].sum(), 1))} km of road. Driving times not "
        f"given there are estimated from speed limits and kinds of road. {_remarks(ways)}".strip()
        + credit
    ]
    if (joined := resolve(alone).network.router.core.mean()) < _WELL_JOINED:
        messages.append(
            f"{ways.origin}: only {joined:.0%} of the junctions can all reach each other, and places are "
            "joined to those. Lines meet only where they share a point: split them at their crossings."
        )
    return Roads(junctions, links, tuple(Notice(message, table="links") for message in messages))


def _remarks(ways: Ways) -> str:
    return " ".join(
        f"{what[0].upper()}{what[1:]}: {count:,}." for what, count in ways.remarks.items() if count
    )
