import json
import zipfile

import pytest
from hypothesis import given, settings
from python_calamine import CalamineWorkbook

import planner
from planner.domain.plan import Plan
from planner.domain.schema import INPUT_TABLES
from planner.domain.table import Table
from planner.files.plan_export import export_plan
from planner.files.table_export import export_table, write_template
from tests.files.examples import AWKWARD, csv_rows, notes, scenarios, shop
from tests.known_cases import CASES


@pytest.fixture(scope="module")
def plan():
    return planner.solve(shop(), method="mip")


@given(scenarios())
def test_csv_files_load_again_unchanged(tmp_path, scenario):
    planner.save(scenario, tmp_path)
    assert planner.load(tmp_path).same_as(scenario)


@settings(max_examples=4)
@given(scenarios())
def test_a_workbook_loads_again_unchanged(tmp_path, scenario):
    planner.save(scenario, tmp_path / "s.xlsx")
    assert planner.load(tmp_path / "s.xlsx").same_as(scenario)


@pytest.mark.parametrize("case", ["cable-roads-1", "robot-idle-buffer", "facility-missing-pairs"])
def test_every_kind_of_table_loads_again_without_a_guess(tmp_path, case):
    scenario = planner.load(CASES / case)
    planner.save(scenario, tmp_path)
    again = planner.load(tmp_path)
    assert again.same_as(scenario) and not notes(again)


@pytest.mark.parametrize("name", ["tables", "tables.xlsx"])
def test_text_stays_text(tmp_path, name):
    clients = {"id": AWKWARD, "name": AWKWARD, "demand": [0.1 + 0.2] * len(AWKWARD)}
    scenario = planner.Scenario.from_tables(clients=clients)
    planner.save(scenario, tmp_path / name)
    assert planner.load(tmp_path / name).same_as(scenario)
    if name == "tables":
        cells = [row["id"] for row in csv_rows(tmp_path / name / "clients.csv")]
        assert [cell for cell in cells if cell[0] in "=+-@"] == ["-5"]
    else:
        assert b"<f>" not in zipfile.ZipFile(tmp_path / name).read("xl/worksheets/sheet2.xml")


def test_the_cost_can_be_summed_from_the_files(tmp_path, plan):
    planner.export(shop(), tmp_path, plan)
    summary = {row["key"]: row["value"] for row in csv_rows(tmp_path / "summary.csv")}
    assert summary.keys() >= {*plan.summary(), *plan.cost_parts}
    rows = csv_rows(tmp_path / "facilities.csv") + csv_rows(tmp_path / "assignments.csv")
    assert sum(float(row["cost"]) for row in rows) == float(summary["cost"]) == 50
    assert (rows[0]["site_name"], rows[2]["client"]) == ("'=1+1", "007")
    assert (tmp_path / "unserved.csv").read_bytes().startswith(b"\xef\xbb\xbfclient,amount,penalty,reason")


def test_earlier_results_go_but_the_users_files_stay(tmp_path, plan, write):
    write("route,driver\n1,Ann\n", "routes.csv")
    export_plan(plan, shop(), tmp_path)
    export_plan(Plan("facility", "auto", "infeasible", message="No."), shop(), tmp_path)
    assert {path.name for path in tmp_path.iterdir()} == {"routes.csv", "summary.csv"}


def test_results_beside_the_input_are_not_read_as_input(tmp_path, plan):
    planner.save(shop(), tmp_path)
    (tmp_path / "sites.csv").unlink()
    export_plan(plan, shop(), tmp_path)
    assert planner.load(tmp_path).sites_implied


def test_a_plan_as_one_workbook(tmp_path, plan):
    export_plan(plan, shop(), tmp_path / "plan.xlsx")
    book = CalamineWorkbook.from_path(tmp_path / "plan.xlsx")
    assert ["cost", 50] in book.get_sheet_by_name("summary").to_python()
    assert book.get_sheet_by_name("assignments").to_python()[1][:5] == ["007", "west", 1, 5, 5]


def test_geojson_is_lon_lat_and_cut_at_the_date_line(tmp_path):
    scenario = planner.Scenario.from_tables(
        sites=[{"id": "s", "lat": 10, "lon": 179}], clients=[{"id": "c", "lat": 20, "lon": -179}]
    )
    planner.export(scenario, tmp_path / "plan.geojson", planner.solve(scenario, method="mip"))
    features = json.loads((tmp_path / "plan.geojson").read_bytes())["features"]
    assert {feature["properties"]["layer"]: feature["geometry"]["coordinates"] for feature in features} == {
        "facility": [179, 10],
        "client": [-179, 20],
        "assignment": [[[179, 10], [180, 15]], [[-180, 15], [-179, 20]]],
    }


def test_geojson_lanes_follow_their_links(tmp_path):
    scenario = shop().with_table(Table.parse("links", [{"from": "b", "to": "east", "shape": "41 4, 41 1"}]))
    lanes = Table("lanes", {"from": ["east"], "to": ["b"], "flow": [2.0]})
    export_plan(
        Plan("cable", "auto", "feasible", 1.0, tables={"lanes": lanes}), scenario, tmp_path / "p.geojson"
    )
    lane = json.loads((tmp_path / "p.geojson").read_bytes())["features"][-1]
    assert lane["geometry"]["coordinates"] == [[40, 0], [41, 1], [41, 4], [40, 5]]


def test_a_filled_in_template_loads(tmp_path):
    write_template(tmp_path)
    with pytest.raises(planner.InputError, match="no rows of data"):
        planner.load(tmp_path)
    with (tmp_path / "clients.csv").open("a") as file:
        file.write("a,,,,1,2,3" + "," * (len(INPUT_TABLES["clients"]) - 7) + "\n")
    scenario = planner.load(tmp_path)
    assert scenario.clients["demand"].tolist() == [3] and not scenario.settings.given and not notes(scenario)


def test_an_unknown_format_is_refused(tmp_path, plan):
    with pytest.raises(planner.PlannerError, match="Name a folder"):
        export_plan(plan, shop(), tmp_path / "plan.xls")
    with pytest.raises(planner.PlannerError, match=r"\.csv or \.xlsx"):
        export_table(shop().clients, tmp_path / "clients.pdf")
    assert not list(tmp_path.iterdir())
