import subprocess
import sys
from unittest.mock import patch

import geopandas as gpd
import numpy as np
import pandas as pd
import polars as pl
import pytest
from shapely import LineString, Point, box

import planner
from planner import InputError, Scenario
from tests.known_cases import CASES

CLIENTS = {"id": [7, 8], "name": ["a", None], "x": [0, 3], "y": [0.0, 4.0], "demand": [None, 2.5]}
FRAMES = {
    "pandas": pd.DataFrame,
    "nullable": lambda data: pd.DataFrame(data).convert_dtypes(),
    "indexed": lambda data: pd.DataFrame(data).set_index("id"),
    "unnamed index": lambda data: pd.DataFrame(data).set_index("id").rename_axis(None),
    "series": lambda data: dict(pd.DataFrame(data).convert_dtypes().items()),
    "polars": pl.DataFrame,
    "lazy": pl.LazyFrame,
}


@pytest.mark.parametrize("kind", FRAMES)
def test_a_frame_gives_the_same_scenario_as_its_columns(kind):
    assert Scenario.from_tables(clients=FRAMES[kind](CLIENTS)).same_as(Scenario.from_tables(clients=CLIENTS))


def test_ids_that_a_blank_made_floats_stay_whole_and_flags_are_read():
    trucks = pd.DataFrame({"id": ["a", "b"], "start": [7, None]})
    scenario = Scenario.from_tables(trucks=trucks, junctions=pl.DataFrame({"id": [7], "reload": [True]}))
    assert scenario["trucks"]["start"].tolist() == ["7", ""]
    assert scenario["junctions"]["reload"].tolist() == ["yes"]


def test_a_frame_and_a_scenario_share_no_cells():
    given = pd.DataFrame({"id": ["a"], "demand": [1.0]})
    scenario = Scenario.from_tables(clients=given)
    taken = scenario["clients"].to_pandas()
    given.loc[0, "demand"] = taken.loc[0, "demand"] = 9
    assert scenario["clients"]["demand"].tolist() == [1]
    assert scenario.with_tables(clients=taken)["clients"]["demand"].tolist() == [9]


@pytest.mark.parametrize("way", ["to_pandas", "to_polars"])
@pytest.mark.parametrize("case", ["facility-all-1", "cable-roads-1", "robot-idle-buffer"])
def test_tables_come_back_unchanged(case, way):
    scenario = planner.load(CASES / case)
    frames = {
        name: getattr(scenario[name], way)() for name in ("sites", "clients", "links", "jobs", "trucks")
    }
    assert scenario.with_tables(**frames).same_as(scenario)


def test_results_come_out_with_counts_and_an_empty_table_with_its_columns():
    plan = planner.solve(Scenario.from_tables({"max_sites": 1}, clients=CLIENTS), method="mip")
    assert plan["assignments"].to_pandas()["cost"].sum() == plan.cost == 5
    assert plan["facilities"].to_polars().select("site", "count", "utilisation").rows() == [("8", 1, None)]
    assert plan["facilities"].to_pandas()["count"].dtype == np.int64
    assert plan["lanes"].to_polars()["from"].dtype == pl.String and plan["lanes"].to_pandas()["flow"].empty


@pytest.mark.parametrize(
    ("clients", "message"),
    [
        (pd.DataFrame({"id": ["a", "b"], "demand": ["1", "many"]}), "clients, row 2: demand 'many'"),
        (pd.DataFrame([["a", 1, 2]], columns=["id", "x", "x"]), "two columns 'x'"),
        (pd.Series([1]), "single Series"),
        ("clients.csv", "use planner.load"),
        ({"id": ["a"], "demand": 3}, "demand is a single value"),
        (gpd.GeoDataFrame(geometry=[Point(0, 0), box(0, 0, 1, 1)]), "row 2: its geometry is a Polygon"),
    ],
)
def test_what_is_no_table_is_explained(clients, message):
    with pytest.raises(InputError, match=message):
        Scenario.from_tables(clients=clients)


def test_points_are_converted_from_their_coordinate_system():
    frame = gpd.GeoDataFrame({"id": ["a", "b", "c"]}, geometry=[Point(5e5, 0), None, Point()], crs=32632)
    scenario = Scenario.from_tables(clients=frame)
    np.testing.assert_allclose(scenario["clients"]["lon"], [9, np.nan, np.nan])
    assert not scenario.notices


@pytest.mark.parametrize(
    ("columns", "crs", "position", "remark"),
    [
        ({}, None, {"x": 1, "y": 2}, "no crs"),
        ({"lon": [5], "lat": [6]}, None, {"lon": 5, "lat": 6}, "the geometry is not used"),
        ({"lon": [5], "lat": [6]}, 4326, {"lon": 1, "lat": 2}, "in place of lat and lon"),
    ],
)
def test_a_doubt_about_positions_is_said(columns, crs, position, remark):
    scenario = Scenario.from_tables(clients=gpd.GeoDataFrame(columns, geometry=[Point(1, 2)], crs=crs))
    assert list(scenario["clients"]) == [{"id": "0", **position}]
    assert remark in scenario.notices[0].message


def test_lines_with_ends_are_links_and_come_back():
    bent = LineString([(0, 0), (3, 0), (3, 4)])
    links = gpd.GeoDataFrame({"from": [7], "to": [8]}, geometry=[bent])
    scenario = Scenario.from_tables({"max_sites": 1}, clients=CLIENTS, links=links)
    assert planner.solve(scenario, method="mip").cost == 7
    assert planner.to_geopandas(scenario, "links").geometry.tolist() == [bent]
    cable = scenario.with_tables(trucks=[{"id": "van"}]).with_settings(model="cable")
    assert planner.to_geopandas(cable, "lanes", planner.solve(cable, method="mip")).length.tolist() == [7]


def test_lines_without_ends_are_roads():
    lines = [LineString([(8, 50), (8.05, 50.1), (8.1, 50)]), LineString([(8, 50), (8.1, 50)])]
    roads = gpd.GeoDataFrame(
        {"highway": ["primary", None], "waterway": [None, "river"]}, None, geometry=lines
    )
    places = {"sites": [{"id": "s", "lat": 50, "lon": 8}], "clients": [{"id": "c", "lat": 50, "lon": 8.1}]}
    scenario = Scenario.from_tables(links=roads.set_crs(4326).to_crs(32632), **places)
    assert planner.solve(scenario, method="mip").cost == pytest.approx(23.36, abs=0.01)


def test_places_and_a_plan_come_out_on_the_map():
    clients = {"id": ["a", "b"], "lon": [1, 2], "lat": [50, 51], "demand": [2, 1]}
    scenario = Scenario.from_tables({"max_sites": 1}, clients=clients)
    plan = planner.solve(scenario, method="mip")
    flows = planner.to_geopandas(scenario, "assignments", plan).set_index("client")
    assert flows.crs == 4326 and flows.geometry["b"] == LineString([(1, 50), (2, 51)])
    assert planner.to_geopandas(scenario, "facilities", plan).geometry.tolist() == [Point(1, 50)]
    assert planner.to_geopandas(scenario, "tours", plan).empty
    again = scenario.with_tables(clients=planner.to_geopandas(scenario, "clients"))
    assert again.same_as(scenario) and not again.notices
    with pytest.raises(InputError, match="Give the plan too"):
        planner.to_geopandas(scenario, "facilities")
    with pytest.raises(InputError, match="'a' is no place of this scenario"):
        planner.to_geopandas(Scenario.from_tables(clients=CLIENTS), "facilities", plan)


def test_a_missing_library_is_named():
    with (
        patch.dict(sys.modules, polars=None),
        pytest.raises(planner.PlannerError, match="pip install polars"),
    ):
        Scenario()["clients"].to_polars()


def test_none_of_the_libraries_is_imported_unasked():
    program = (
        "import planner, sys; print(planner.Scenario.from_tables(clients={'id': ['a']}));"
        "sys.exit(' '.join({'pandas', 'polars', 'geopandas', 'networkx'} & set(sys.modules)) or 0)"
    )
    subprocess.run([sys.executable, "-c", program], check=True)
