"""Puts tables into a scenario, whether they come as Python's own containers, data frames or graphs."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from planner.domain.errors import InputError, Notice
from planner.domain.frames import library_of
from planner.domain.lookup import unknown_name
from planner.domain.scenario import Scenario
from planner.domain.schema import INPUT_TABLES, TABLE_SPECS
from planner.domain.table import Table
from planner.exchange.geometry import columns_of_geometry, has_geometry
from planner.exchange.graphs import with_graph
from planner.files.roads import roads_of_features, with_roads


def with_tables(scenario: Scenario, tables: Mapping[str, Any]) -> Scenario:
    # Links come last, since a graph or roads are joined to the other places.
    for name, data in sorted(tables.items(), key=lambda item: item[0] == "links"):
        if name not in INPUT_TABLES:
            raise unknown_name("table", name, INPUT_TABLES)
        scenario = replace(scenario, notices=tuple(n for n in scenario.notices if n.table != name))
        scenario = replace(scenario, measured=frozenset(m for m in scenario.measured if m[0] != name))
        scenario = _with_table(scenario, name, data)
    return scenario


def _with_table(scenario: Scenario, name: str, data: Any) -> Scenario:
    library = library_of(data)
    if library == "networkx":
        if name != "links" or not hasattr(data, "is_directed"):
            raise InputError(f"{name} cannot be a {type(data).__name__}. Give the whole graph as links.")
        return with_graph(scenario, data)
    if not library:
        return scenario.with_table(Table.parse(name, data))
    if name == "links" and has_geometry(data) and not {"from", "to"} & set(data.columns):
        features = data.iterfeatures(na="drop", drop_id=True)
        return with_roads(scenario, roads_of_features(features, data.crs.to_wkt() if data.crs else "", name))
    columns = _columns_of(data, name)
    if has_geometry(data):
        del columns[data.geometry.name]
        columns, remark = columns_of_geometry(data.geometry, columns, name)
        if name == "links" and data.crs and "length" not in data.columns:  # measured along its lines, in km
            per_km = replace(scenario, tables={}, blank_is_map=True).units_per_km
            columns["length"] = columns["length"] * per_km
            scenario = replace(scenario, measured=scenario.measured | {("links", "length")})
        if remark:
            scenario = replace(scenario, notices=(*scenario.notices, Notice(remark, table=name)))
    return scenario.with_table(Table.parse(name, columns))


def _columns_of(frame: Any, name: str) -> dict[str, Any]:
    if type(frame).__name__ == "LazyFrame":
        frame = frame.collect()
    if not hasattr(frame, "columns"):
        raise InputError(f"{name} is a single {type(frame).__name__}. Give a DataFrame.")
    columns = {str(key): frame[key] for key in frame.columns}
    if len(columns) < len(frame.columns):
        headings = [str(key) for key in frame.columns]
        raise InputError(f"{name} has two columns '{max(headings, key=headings.count)}'. Rename or drop one.")
    if library_of(frame) != "pandas":
        return columns
    index = frame.index
    levels = {str(key): index.get_level_values(key) for key in index.names if key is not None}
    if TABLE_SPECS[name].key == ("id",) and "id" not in levels | columns and index.nlevels == 1:
        levels = {"id": index}
    return levels | columns
