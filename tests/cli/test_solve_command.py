import json
import os
import signal
import subprocess
import sys
import time

import pytest

import planner
from planner.cli import main as main_module
from planner.cli import solve as solve_command
from planner.cli.main import main
from planner.domain.errors import CheckFailed
from planner.domain.project import Entry, Project
from planner.files.project_file import read_project, write_project
from planner.models.facility import mip
from tests.files.examples import csv_rows, shop


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    planner.save(shop(), "shop")
    return tmp_path


def solve(*words):
    return main(["solve", "--method", "mip", *words])


def test_a_summary_for_a_person_and_the_files(capsys, folder):
    assert solve("shop", "--set", "currency=€", "--out", "plan") == 0
    printed = capsys.readouterr().out
    assert "Proven best" in printed and "50.00 €" in printed and "Open: =1+1 and <b>" in printed
    assert len(csv_rows(folder / "plan" / "assignments.csv")) == 3


def test_json_is_alone_on_standard_output_whatever_a_solver_prints():
    script = (
        "import os, sys; from planner.cli.main import main; from planner.models.facility import mip;"
        "usual = mip.solve; mip.solve = lambda *given: (os.write(1, b'noise'), usual(*given));"
        "sys.exit(main())"
    )
    command = [sys.executable, "-c", script, "solve", "shop", "--method", "mip", "--json"]
    result = json.loads(subprocess.run(command, capture_output=True, check=True, timeout=100).stdout)
    assert " ".join(result) == "model method status cost lower_bound gap seconds goal value bound"
    assert (result["status"], result["cost"]) == ("optimal", 50)


def test_importing_the_package_loads_nothing_heavy():
    script = (
        "import sys, planner; print(*{'numba', 'highspy', 'shapely', 'pyproj', 'PySide6'} & set(sys.modules))"
    )
    assert not subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stdout.strip()


def test_an_infeasible_scenario_exits_with_3_and_the_cause(capsys):
    assert solve("shop", "--set", "max_distance=1", "--json") == 3
    printed = capsys.readouterr()
    assert json.loads(printed.out)["status"] == "infeasible" and "007" in printed.err


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["nowhere"], "no file or folder nowhere"),
        (["shop", "--set", "max_site=2"], "Did you mean max_sites?"),
        (["shop", "--set", "max_sites"], "needs a name, an equals sign and a value"),
        (["shop", "--model", "magic"], "no model 'magic'"),
        (["shop", "--method", "magic"], "no method 'magic'"),
        (["shop", "--time-limit", "nan"], "time limit"),
        (["shop", "--decimal", "dot"], "Choose point or comma"),
        (["shop", "--out", "plan.xls"], "Name a folder"),
        (["shop", "--picture", "map.gif"], "name a .png or .svg file"),
    ],
)
def test_bad_input_exits_with_2_and_the_way_out(capsys, words, message):
    assert solve(*words) == 2
    printed = capsys.readouterr()
    assert message in printed.err and not printed.out


def test_the_input_is_never_overwritten_by_results(capsys):
    planner.save(shop(), "shop.xlsx")
    assert solve("shop.xlsx", "--out", "./shop.xlsx") == 2
    assert "would overwrite the input" in capsys.readouterr().err


def test_a_project_solved_in_place_keeps_its_other_scenarios(folder):
    write_project(folder / "p.planner", Project((Entry(planner.Scenario()), Entry(shop())), active=1))
    assert solve("p.planner", "--out", "p.planner") == 0
    assert [entry.plan and entry.plan.cost for entry in read_project(folder / "p.planner").entries] == [
        None,
        50,
    ]


def test_a_customer_list_alone_and_the_columns_used(capsys, folder):
    (folder / "list.csv").write_text("Shop,x,y,Peak\n\x1b[2Ja,0,0,1\nb,3,4,2\n")
    assert solve("list.csv", "--set", "max_sites=1", "--column", "demand=Peak", "--json") == 0
    printed = capsys.readouterr()
    assert json.loads(printed.out)["cost"] == 5 and "read Peak as demand" in printed.err
    assert solve("list.csv") == 0
    summary = capsys.readouterr().out
    assert "\x1b" not in summary and "--set max_sites" in summary


def test_roads_lengthen_the_way(capsys, folder):
    line = {"type": "LineString", "coordinates": [[10, 50], [10, 50.01], [10.01, 50.01], [10.01, 50]]}
    features = [{"type": "Feature", "properties": {}, "geometry": line}]
    (folder / "roads.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    (folder / "list.csv").write_text("id,lat,lon\na,50,10\nb,50,10.01\n")
    for words in (["--roads", "roads.geojson"], ["roads.geojson"]):
        assert solve("list.csv", *words, "--set", "max_sites=1", "--json") == 0
        assert json.loads(capsys.readouterr().out)["cost"] == pytest.approx(2.94, abs=0.01)


@pytest.mark.skipif(sys.platform == "win32", reason="sends a Unix signal")
def test_ctrl_c_keeps_the_best_plan(capsys, monkeypatch, folder):
    def search_until_stopped(problem, run):
        with run.part() as part:
            usual(problem, part)
        run.offer(part.cost, part.describe)
        os.kill(os.getpid(), signal.SIGINT)
        while not run.done:
            time.sleep(0.01)
        assert run.remaining > 0

    usual = mip.solve
    monkeypatch.setattr(mip, "solve", search_until_stopped)
    assert solve("shop", "--json", "--out", "plan") == 0
    result = json.loads(capsys.readouterr().out)
    assert (result["status"], result["cost"]) == ("feasible", 50) and (
        folder / "plan" / "summary.csv"
    ).exists()


@pytest.mark.parametrize("fault", [ZeroDivisionError("a slip"), CheckFailed("a slip")])
def test_an_unexpected_error_is_calm_and_logged(capsys, monkeypatch, folder, fault):
    def fail(*_):
        raise fault

    monkeypatch.setenv("PLANNER_LOG_DIR", str(folder / "logs"))
    monkeypatch.setattr(solve_command, "solve_under", fail)
    assert solve("shop") == 1
    message, log = capsys.readouterr().err, folder / "logs" / "errors.log"
    assert str(log) in message and "Traceback" not in message and "a slip" in log.read_text()


def test_with_no_screen_it_solves_and_draws(capsys, monkeypatch, folder, qapp):
    monkeypatch.setattr(main_module, "has_screen", lambda: False)
    assert main(["shop"]) == 0
    assert "Proven best" in capsys.readouterr().out
    assert (folder / "planner-output" / "map.png").read_bytes().startswith(b"\x89PNG")
    assert (folder / "planner-output" / "facilities.csv").exists()
    (folder / "planner-output" / "map.png").write_text("mine")
    assert main(["shop"]) == 2 and "map.png would be lost" in capsys.readouterr().err
