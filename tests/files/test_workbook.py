import io
import sys
import zipfile
from dataclasses import replace

import pytest
from python_calamine import CalamineWorkbook

import planner
from planner.domain.errors import warning
from planner.domain.project import Entry, Project
from planner.domain.study_result import ChartLine, StudyChart, StudyResult
from planner.domain.table import Table
from planner.files.authorship import is_own_drawing, is_own_result
from planner.files.plan_export import export_plan
from planner.files.project_file import write_project
from planner.files.stamp import stamped
from planner.reporting.export import export_results
from planner.reporting.workbook import table_sheets

SHOP = planner.Scenario.from_tables(
    {"currency": "€", "demand_unit": "t"},
    sites=[
        {
            "id": "old",
            "name": "=1+1",
            "x": 30,
            "y": 0,
            "opening_cost": 10,
            "existing": "yes",
            "status": "candidate",
        },
        {"id": "new", "name": "<r>Lyon</r>", "x": 0, "y": 0, "opening_cost": 12},
    ],
    clients=[{"id": "007", "x": 3, "y": 0, "demand": 1}, {"id": "b", "x": 1, "y": 0, "demand": 2}],
)


@pytest.fixture(scope="module")
def plan():
    return planner.solve(SHOP, method="mip")


@pytest.fixture
def no_map(monkeypatch):
    monkeypatch.setattr(sys, "frozen", True, raising=False)


def sheets(path):
    book = CalamineWorkbook.from_path(path)
    return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


def test_it_opens_with_today_beside_the_plan_a_chart_and_the_map(tmp_path, plan):
    planner.export(SHOP, tmp_path / "plan.xlsx", plan)
    first = next(iter(sheets(tmp_path / "plan.xlsx").values()))
    assert ["Total cost", 95, 17, -78] in [row[:4] for row in first]
    assert "<r>Lyon</r>" in first[3][0] and "close =1+1" in first[3][0]
    with zipfile.ZipFile(tmp_path / "plan.xlsx") as archive:
        assert archive.read("xl/media/image1.png").startswith(b"\x89PNG")
        assert b"<c:barChart>" in archive.read("xl/charts/chart1.xml")
        assert not any(b"<f>" in archive.read(name) for name in archive.namelist() if "worksheets" in name)


def test_it_says_so_if_the_map_cannot_be_drawn(tmp_path, plan, monkeypatch):
    (tmp_path / "PySide6.py").write_text("raise ImportError('libEGL.so.1')")
    monkeypatch.syspath_prepend(tmp_path)
    planner.export(SHOP, tmp_path / "plan.xlsx", plan)
    assert "The map is missing" in str(sheets(tmp_path / "plan.xlsx")["Recommendation"])


def test_a_warning_stands_under_the_recommendation(tmp_path, no_map):
    scenario = replace(SHOP, notices=(warning("Demand was guessed.", "clients"),))
    planner.export(scenario, tmp_path / "plan.xlsx", planner.solve(scenario, method="mip"))
    assert sheets(tmp_path / "plan.xlsx")["Recommendation"][6][0] == "Warning: Demand was guessed."


def test_programs_find_their_sheets_unchanged(tmp_path, plan, no_map):
    export_plan(plan, SHOP, tmp_path / "plain.xlsx")
    planner.export(SHOP, tmp_path / "plan.xlsx", plan)
    plain, whole = sheets(tmp_path / "plain.xlsx"), sheets(tmp_path / "plan.xlsx")
    assert list(whole.items())[-len(plain) :] == list(plain.items())
    assert whole["Who serves whom"][4][0] == "007" and "Cost (€)" in whole["Who serves whom"][3]
    assert is_own_result(tmp_path / "plain.xlsx")


def test_a_long_table_points_to_the_whole_one(tmp_path, plan, no_map, monkeypatch):
    monkeypatch.setattr(table_sheets, "MOST_ROWS", 1)
    planner.export(SHOP, tmp_path / "plan.xlsx", plan)
    found = sheets(tmp_path / "plan.xlsx")
    assert found["Who serves whom"][2][0].startswith("The first 1 of 2 rows. The sheet “assignments”")
    assert [row[0] for row in found["Who moves"][4:]] == ["b", "007"]


def test_studies_get_free_names_and_labels_that_stay_text(tmp_path, plan, no_map):
    chart = StudyChart((ChartLine("=Sheet1!A1", [1, 2], [5, float("nan")]),), "=Sheet1!B1", "Cost")
    table = Table("sweep", {"cost": [5.0]})
    studies = tuple(
        StudyResult(title, "Found.", table, ("cost",), chart, outdated=title == "a/b?")
        for title in ("Summary", "Summary", "a/b?")
    )
    export_results(Project((Entry(SHOP, plan, studies=studies),)), "Shop", tmp_path / "plan.xlsx")
    found = sheets(tmp_path / "plan.xlsx")
    assert {"Summary in the plan", "Summary in the plan 2", "summary"} <= found.keys()
    assert "out of date" in found["a b"][0][0] and "out of date" not in str(found["Summary in the plan"])
    drawn = zipfile.ZipFile(tmp_path / "plan.xlsx").read("xl/charts/chart2.xml")
    assert b"<c:v>=Sheet1!A1<" in drawn and b"<c:f>Sheet1" not in drawn


@pytest.mark.parametrize("changes", [{}, {"max_sites": 2}])
def test_a_loaded_project_brings_its_studies(tmp_path, plan, no_map, changes):
    study = StudyResult("Trial", "Found.", Table("sweep", {"cost": [5.0]}), ("cost",))
    write_project(tmp_path / "p.planner", Project((Entry(SHOP, plan, studies=(study,)),)))
    planner.export(planner.load(tmp_path / "p.planner").with_settings(**changes), tmp_path / "p.xlsx", plan)
    assert sheets(tmp_path / "p.xlsx")["Trial"][0][0] == "Trial" + " (out of date)" * bool(changes)


def test_no_sheet_of_it_is_read_as_input(tmp_path, plan, no_map):
    planner.export(SHOP, tmp_path / "plan.xlsx", plan)
    with pytest.raises(planner.InputError, match="holds results"):
        planner.load(tmp_path / "plan.xlsx")
    planner.save(SHOP, tmp_path)
    assert planner.load(tmp_path).same_as(SHOP)


def test_it_is_replaced_only_until_it_is_saved_again(tmp_path, plan, no_map):
    path = tmp_path / "plan.xlsx"
    planner.export(SHOP, path, plan)
    planner.export(SHOP, path, plan)
    with zipfile.ZipFile(io.BytesIO(path.read_bytes())) as before, zipfile.ZipFile(path, "w") as after:
        for name in before.namelist():
            later = (b'modified xsi:type="dcterms:W3CDTF">2', b'modified xsi:type="dcterms:W3CDTF">3')
            after.writestr(name, before.read(name).replace(*later))
    with pytest.raises(planner.InputError, match="would be lost"):
        planner.export(SHOP, path, plan)


@pytest.mark.parametrize("suffix", [".pdf", ".html"])
def test_any_edit_loses_the_stamp(tmp_path, suffix):
    path, content = tmp_path / f"paper{suffix}", b"%PDF Lyon\nstartxref\n9\n%%EOF\n"
    own = stamped(content, suffix)
    for version in (own, content, own.replace(b"Lyon", b"Nice"), own + b"a note"):
        path.write_bytes(version)
        assert is_own_drawing(path) == (version == own)
