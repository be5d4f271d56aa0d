"""A program written against the first release's API page and flags. It must pass on every later one.

Add to it, but never adapt it to a change.
"""

import csv
import json
import os
import subprocess
import sys
from contextlib import chdir
from pathlib import Path

import pytest

import planner

SHOPS = """Shop,Latitude,Longitude,Pallets,Returns
Leeds,53.80,-1.55,120,4
Bristol,51.45,-2.59,80,9
Norwich,52.63,1.30,45,2
Glasgow,55.86,-4.25,95,6
"""
SUMMARY = {"model", "method", "status", "cost", "lower_bound", "gap", "seconds"}


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path):
    with chdir(tmp_path):
        yield


@pytest.fixture
def scenario():
    return planner.Scenario.from_tables(
        {"transport_rate": 2},
        sites={"id": ["west", "east"], "x": [0, 40], "y": [0, 0], "opening_cost": [10, 10]},
        clients=[{"id": "a", "x": 0, "y": 5, "demand": 1}, {"id": "b", "x": 43, "y": 4, "demand": 3}],
    )


def run(line, code=0):
    environment = os.environ | {"PYTHONPATH": str(Path(planner.__file__).parents[1])}
    command = [sys.executable, "-m", "planner", *line.split()]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", env=environment)
    assert done.returncode == code, done.stderr
    return done


def rows(path):
    return list(csv.DictReader(Path(path).read_text(encoding="utf-8-sig").splitlines()))


def test_solving(scenario):
    heard = []
    plan = planner.solve(
        scenario, model="facility", method="auto", time_limit=10, gap=1e-6, seed=1, on_plan=heard.append
    )
    assert isinstance(plan, planner.Plan) and all(earlier.cost >= 60 for earlier in heard)
    assert (plan.status, plan.found, plan.cost, plan.message) == ("optimal", True, 60, "")
    assert (plan.lower_bound, plan.gap) == pytest.approx((60, 0), abs=1e-4) and plan.seconds >= 0
    assert sum(plan.cost_parts.values()) == 60 and not plan.notices
    assert plan.summary().keys() >= SUMMARY
    assert {row["client"]: row["site"] for row in plan["assignments"]} == {"a": "west", "b": "east"}
    assert sorted(plan["facilities"]["served"]) == [1, 3] and len(plan["lanes"]) == len(plan["tours"]) == 0
    closed = scenario.with_values("sites", "west", status="excluded")
    assert planner.solve(closed, start=plan).cost == pytest.approx(40 + 2 * 1625**0.5)
    impossible = planner.solve(scenario.with_settings(max_distance=1))
    assert (impossible.status, impossible.found) == ("infeasible", False) and impossible.message


def test_scenarios(scenario):
    assert scenario.settings["transport_rate"] == 2 and not scenario.notices
    assert len(scenario["sites"]) == 2 and scenario["sites"]["max_facilities"].tolist() == [1, 1]
    assert not scenario["clients"]["demand"].flags.writeable
    noted = scenario.with_values("clients", ["a", "b"], demand=2, demand2="own column")
    assert noted["clients"]["demand2"].tolist() == ["own column"] * 2 and not noted.same_as(scenario)
    assert scenario.with_settings(transport_rate=2).same_as(scenario)


def test_sweeping(scenario):
    points = planner.sweep(scenario, {"max_sites": range(1, 3)}, time_limit=10)
    costs = {point.changes["max_sites"]: point.plan.cost for point in points}
    assert costs == pytest.approx({1: 40 + 2 * 1625**0.5, 2: 60})


def test_files(scenario):
    plan = planner.solve(scenario)
    planner.save(scenario, "study.planner", plan)
    assert planner.load_plan("study.planner").cost == 60
    for path in ("study.planner", "tables", "tables.xlsx"):
        planner.save(scenario, path)
        assert planner.load(path).same_as(scenario)
    assert planner.load_plan("study.planner") is None
    for path in ("results", "results.xlsx", "results.geojson") * 2:
        planner.export(scenario, path, plan)
    assert sum(float(row["cost"]) for row in rows("results/assignments.csv")) == 40
    assert len(json.loads(Path("results.geojson").read_bytes())["features"]) == 6
    Path("orders.csv").write_text("Account;x;y;Boxes\nK-1;3;4;1.200\nK-2;40;9;300\n")
    options = {"decimal": ",", "encoding": "cp1250", "guess_towns": True, "skip_bad_rows": True}
    read = planner.load(
        "tables", clients="orders.csv", columns={"id": "Account", "demand": "Boxes"}, **options
    )
    assert read["clients"]["demand"].tolist() == [1200, 300]
    assert all(isinstance(notice.message, str) for notice in read.notices)
    assert planner.load("tables.xlsx", sheet="clients")["clients"]["id"].tolist() == ["a", "b"]


def test_errors(scenario):
    with pytest.raises(planner.InputError, match="clients, row 1: demand 'many' is not a number") as caught:
        planner.Scenario.from_tables(clients={"id": ["a"], "demand": ["many"]})
    assert isinstance(caught.value, planner.PlannerError) and len(caught.value.problems) == 1
    with pytest.raises(planner.PlannerError):
        planner.save(scenario.with_settings(transport_rate=3), "a.planner", planner.solve(scenario))
    with pytest.raises(KeyError):
        scenario["depots"]


def test_the_flags_for_solving_and_writing():
    Path("shops.csv").write_text(SHOPS)
    answer = run(
        "solve shops.csv --model facility --method mip --set max_sites=3 --time-limit 20 --gap 0.000001 "
        "--seed 2 --column demand=Returns --json --out plan --picture map.png --report report.pdf"
    )
    summary = json.loads(answer.stdout)
    assert summary.keys() >= SUMMARY and summary["status"] == "optimal"
    assert summary["cost"] == pytest.approx(2 * 230.1, abs=0.5)  # Norwich from Leeds
    assert {row["site"] for row in rows("plan/facilities.csv")} == {"Leeds", "Bristol", "Glasgow"}
    assert Path("map.png").read_bytes()[1:4] == b"PNG" and Path("report.pdf").read_bytes()[:4] == b"%PDF"


def test_the_flags_for_reading():
    Path("a.csv").write_bytes("id;x;y;demand\nŁódź;500000;0;1,500\nbad;500000;0;-1\n".encode("cp1250"))
    Path("b.csv").write_text("id;x;y\ns;501000;0\n")
    line = {"type": "LineString", "coordinates": [[9, 0], [9, 0.001], [9.008987, 0.001], [9.008987, 0]]}
    Path("roads.geojson").write_text(json.dumps({"type": "Feature", "properties": {}, "geometry": line}))
    run(
        "solve clients=a.csv sites=b.csv --decimal comma --encoding cp1250 --crs EPSG:32632 --guess-towns "
        "--skip-bad-rows --roads roads.geojson --out study.planner"
    )
    (served,) = planner.load_plan("study.planner")["assignments"]
    assert (served["client"], served["amount"]) == ("Łódź", 1.5)
    assert served["distance"] == pytest.approx(1.222, abs=0.001)


def test_sweeps_and_exit_codes(scenario):
    planner.save(scenario, "a.xlsx")
    points = json.loads(run("sweep a.xlsx --sheet clients --vary max_sites=1..2 --json --out a.csv").stdout)
    assert [point["changes"]["max_sites"] for point in points] == [1, 2] and len(rows("a.csv")) == 2
    assert json.loads(run("solve a.xlsx --set max_distance=1 --json", code=3).stdout)["message"]
    assert "missing.csv" in run("solve missing.csv", code=2).stderr
