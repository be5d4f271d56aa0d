"""Studies in a project; towns, the basis of distances and the roads' credit in exports."""

import csv
import json
from pathlib import Path

import pytest

import planner
from planner.files.project_file import read_project
from planner.files.roads import roads_credit
from planner.models.basis import could_estimate_roads, rests_on

SAMPLE = Path(__file__).parent / "samples" / "format-2.planner"
CREDIT = "© OpenStreetMap contributors"
CLIENTS = {"id": ["a", "b"], "lat": [35.1, 35.11], "lon": [-90.0, -90.0], "demand": [2, 1]}


def test_the_saved_sample_holds_a_study():
    (study,) = read_project(SAMPLE).entries[0].studies
    assert (study.title, study.finding, study.outdated) == ("How many sites?", "Cheapest: 50.", False)
    assert study.table["cost"][1] == study.chart.lines[0].ys[1] == 50
    assert study.table.describe("cost").unit == "{money}"


@pytest.mark.parametrize(
    ("change", "marks"),
    [
        (lambda saved: saved["studies"][0].update(finding="Cheapest: 5."), []),
        (lambda saved: saved["studies"][0].update(columns=3), []),
        (lambda saved: saved.setdefault("settings", {}).update(max_sites=1), [True]),
    ],
)
def test_a_study_is_not_trusted_after_an_edit_of_the_file(change, marks, tmp_path):
    document = json.loads(SAMPLE.read_bytes())
    change(document["scenarios"][0])
    (tmp_path / "a.planner").write_text(json.dumps(document))
    entry = read_project(tmp_path / "a.planner").entries[0]
    assert [study.outdated for study in entry.studies] == marks
    assert any("saved study" in notice.message for notice in entry.scenario.notices) == (not marks)


def test_credit_and_towns_reach_every_export(tmp_path):
    scenario = planner.Scenario.from_tables(
        {"max_sites": 1},
        clients=CLIENTS,
        junctions={"id": ["osm:1"], "lat": [35.105], "lon": [-90.0]},
        links={"from": ["a", "osm:1"], "to": ["osm:1", "b"]},
    )
    for name in ("tables", "tables.xlsx", "a.planner"):
        planner.save(scenario, tmp_path / name)
        again = planner.load(tmp_path / name)
        assert again.same_as(scenario) and roads_credit(again) == CREDIT
    assert CREDIT in (tmp_path / "tables" / "settings.csv").read_text("utf-8")
    plan = planner.solve(again)
    for name in ("plan", "plan.geojson"):
        planner.export(again, tmp_path / name, plan)
    assert CREDIT in (tmp_path / "plan" / "summary.csv").read_text("utf-8")
    assert json.loads((tmp_path / "plan.geojson").read_bytes())["attribution"] == CREDIT
    pairs = csv.DictReader((tmp_path / "plan" / "assignments.csv").read_text("utf-8-sig").splitlines())
    assert [pair["site_town"] for pair in pairs] == ["Memphis"] * 2


@pytest.mark.parametrize(
    ("settings", "tables", "words", "offer"),
    [
        ({"map_unit": "mi"}, {}, "Straight-line distances, in miles.", True),
        ({"detour_factor": 1.3}, {}, "Road distances estimated as straight lines × 1.3, in km.", False),
        ({}, {"links": {"from": ["a"], "to": ["b"]}}, "Distances along the roads, in km.", False),
        (
            {},
            {"distances": [{"site": "a", "client": "b", "distance": 2}]},
            "Distances from your table.",
            False,
        ),
        ({"model": "cable", "deliveries": 52}, {}, "in km. Weekly deliveries (52 a year).", True),
    ],
)
def test_figures_say_what_they_rest_on(settings, tables, words, offer):
    scenario = planner.Scenario.from_tables(settings, clients=CLIENTS, **tables)
    assert rests_on(scenario).endswith(words) and could_estimate_roads(scenario) == offer
