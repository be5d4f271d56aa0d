"""An imported road network, and how it enters a scenario."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import count

import numpy as np

from planner.domain.arrays import texts
from planner.domain.errors import InputError, Notice
from planner.domain.scenario import Scenario
from planner.domain.schema import PLACE_TABLES, POSITIONED_TABLES
from planner.domain.table import Table
from planner.domain.validation import named_places
from planner.domain.wording import counted

OSM_CREDIT = "© OpenStreetMap contributors"
_IMPORTED_ID = re.compile(r"(osm|road)\d*:\d+")


@dataclass(frozen=True, eq=False)
class Roads:
    """Junction ids are 'osm:1', 'osm:2'… for OpenStreetMap's data, else 'road:1'. Lengths are in km."""

    junctions: Table
    links: Table
    notices: tuple[Notice, ...] = ()


def with_roads(scenario: Scenario, roads: Roads) -> Scenario:
    """The scenario with these roads as its links, and every other place snapped to them."""
    if any(scenario[name].filled("x").any() for name in POSITIONED_TABLES):
        raise InputError(
            "Roads lie on a map, but this scenario is a flat plan with x and y. "
            "Import its places with their coordinate system, or give them lat and lon."
        )
    notices = [notice for notice in scenario.notices if notice.table not in ("links", "junctions")]
    if len(scenario["links"]):
        text = f"The roads replace the {counted(len(scenario['links']), 'link')} that the scenario had."
        notices.append(Notice(text, table="links"))
    scenario = scenario.with_table(Table("links"))
    scenario = scenario.with_table(_own_junctions(scenario))
    roads = _renamed(roads, {key for name in PLACE_TABLES for key in scenario[name].ids.tolist()})
    own = scenario["junctions"]
    scenario = scenario.with_table(own.extended(roads.junctions) if len(own) else roads.junctions)
    links = roads.links
    if scenario.units_per_km != 1:  # else the graph that was built on reading serves again
        links = links.with_columns({"length": links.raw("length") * scenario.units_per_km})
    scenario = scenario.with_table(links).with_settings(snap="yes", distance_unit=None)
    return with_roads_measured(replace(scenario, notices=(*notices, *roads.notices)))


def with_roads_measured(scenario: Scenario) -> Scenario:
    """Imported roads keep their true length when the map's unit changes."""
    links = scenario["links"]
    if not len(links) or not _IMPORTED_ID.fullmatch(str(links.cell(0, "from"))):
        return scenario
    return replace(scenario, measured=scenario.measured | {("links", "length")})


def roads_credit(scenario: Scenario) -> str:
    """The credit that a map or an export of this scenario must carry, or ''."""
    return OSM_CREDIT if _has_osm_roads(scenario["links"]) else ""


@lru_cache(maxsize=2)
def _has_osm_roads(links: Table) -> bool:
    """In any row, since the user may have sorted them or put links of their own first."""
    return any(key.startswith("osm") and _IMPORTED_ID.fullmatch(key) for key in links.raw("from").tolist())


def _own_junctions(scenario: Scenario) -> Table:
    """Without those of an earlier import, unless the user has put them to use."""
    junctions, named = scenario["junctions"], named_places(scenario)
    own = np.array([key in named or not _IMPORTED_ID.fullmatch(key) for key in junctions.ids], dtype=bool)
    return junctions.take(own | junctions.filled("name") | (junctions["reload"] == "yes"))


def _renamed(roads: Roads, taken: set[str]) -> Roads:
    if taken.isdisjoint(roads.junctions.row_of):
        return roads
    prefixes, stem = {key.partition(":")[0] for key in taken}, roads.junctions.ids[0].partition(":")[0]
    prefix = next(f"{stem}{number}" for number in count(2) if f"{stem}{number}" not in prefixes)
    ids = texts(prefix + key.removeprefix(stem) for key in roads.junctions.ids)
    ends = {end: ids[roads.junctions.rows_of(roads.links.raw(end))] for end in ("from", "to")}
    return Roads(roads.junctions.with_columns({"id": ids}), roads.links.with_columns(ends), roads.notices)
