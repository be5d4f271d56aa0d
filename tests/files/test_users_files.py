"""Nothing that was read, or that the planner did not write, is replaced or removed unasked."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import xlsxwriter

import planner
from planner.cli.main import main
from planner.domain.project import Entry, Project
from planner.domain.table import Table
from planner.files.project_file import read_project, write_project
from tests.files.examples import shop

RELEASED = Path(__file__).parent / "released_exports"
SOLVE, SWEEP = ["solve", "--method", "mip"], ["sweep", "--method", "mip", "--vary", "max_sites=1,2"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    planner.save(shop(), "shop")
    return tmp_path


@pytest.fixture(scope="module")
def plans():
    return [planner.solve(shop().with_settings(max_sites=count), method="mip") for count in (2, 1)]


def contents(folder):
    return {str(path.relative_to(folder)): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize(
    ("words", "name"),
    [
        ([*SOLVE, "--out", "mine"], "mine/summary.csv"),
        ([*SOLVE, "--out", "mine"], "mine/unserved.csv"),
        *(([*SOLVE, "--out", name], name) for name in ("a.xlsx", "a.geojson", "a.planner")),
        *(([*SOLVE, "--picture", name], name) for name in ("a.png", "a.svg")),
        ([*SOLVE, "--report", "a.pdf"], "a.pdf"),
        ([*SWEEP, "--out", "mine"], "mine/sweep.csv"),
        ([*SWEEP, "--picture", "a.png"], "a.png"),
        *(([*SWEEP, "--out", name], name) for name in ("a.csv", "a.xlsx", "a.planner")),
    ],
)
def test_a_users_file_is_named_before_solving(capsys, folder, write, words, name):
    write("\ufeffQuarter,Revenue\r\nQ1,5\r\n", name)
    before = contents(folder)
    assert main([*words, "shop"]) == 2
    printed = capsys.readouterr()
    assert str(Path(name)) in printed.err and not printed.out and contents(folder) == before


@pytest.mark.parametrize(
    "words",
    [
        [*SOLVE, "--out", "plan", "--picture", "map.png", "--report", "report.pdf"],
        [*SOLVE, "--out", "plan.xlsx", "--picture", "map.svg"],
        [*SOLVE, "--out", "plan.geojson"],
        [*SOLVE, "--out", "plan.planner"],
        *([*SWEEP, "--out", name] for name in ("sweep", "sweep.csv", "sweep.xlsx", "sweep.planner")),
        ["sweep", "--method", "mip", "--draws", "1", "--out", "draws"],
    ],
)
def test_the_same_export_twice_and_over_that_of_the_first_release(qapp, folder, words):
    shutil.copytree(RELEASED, folder, dirs_exist_ok=True, copy_function=shutil.copyfile)
    assert [main([*words, "shop"]), main([*words, "shop"])] == [0, 0]


@pytest.mark.parametrize("name", ["tables", "tables.xlsx"])
def test_tables_are_saved_over_those_of_the_first_release(folder, name):
    shutil.copytree(RELEASED, folder, dirs_exist_ok=True, copy_function=shutil.copyfile)
    planner.save(planner.load(name).with_settings(max_sites=1), name)
    assert planner.load(name).settings["max_sites"] == 1


def test_overwrite_replaces_but_removes_no_file_of_the_users(folder, write):
    write("Quarter,Revenue\n", "mine/summary.csv")
    lanes = write("from,to,truck,carrier\nA,B,40t,DHL\n", "mine/lanes.csv")
    assert main([*SOLVE, "shop", "--out", "mine", "--overwrite"]) == 0
    assert lanes.exists() and b"optimal" in (folder / "mine" / "summary.csv").read_bytes()


def test_input_inside_the_folder_is_never_replaced(capsys, write):
    write("id,x,y\na,0,0\n", "study/customers.csv")
    sites = write("id,x,y\ns,1,1\n", "study/facilities.csv")
    assert main([*SOLVE, "study", "--out", "study", "--overwrite"]) == 2
    assert "facilities.csv" in capsys.readouterr().err and sites.read_text() == "id,x,y\ns,1,1\n"


def test_a_result_that_was_read_is_input(plans):
    planner.export(shop(), "plan", plans[0])
    scenario = planner.load("plan/facilities.csv", columns={"demand": "served"})
    with pytest.raises(planner.InputError, match=r"overwrite the input .*facilities\.csv"):
        planner.export(scenario, "plan", planner.solve(scenario, method="mip"))


def test_a_removal_is_reported(capsys, write):
    write("\ufefftruck,step,from,to,job,distance,action\r\n", "plan/tours.csv")
    assert main([*SOLVE, "shop", "--out", "plan"]) == 0
    assert f"Removed {Path('plan/tours.csv')}" in capsys.readouterr().err


@pytest.mark.parametrize("name", ["jobs.csv", "clients.csv", "settings.csv"])
def test_saving_tables_keeps_the_users_own(folder, write, name):
    write("id,x,y\nPaint,1,2\n", f"mine/{name}")
    with pytest.raises(planner.InputError, match=name):
        planner.save(shop(), "mine")
    assert list(contents(folder / "mine")) == [name]
    planner.save(shop(), "mine", overwrite=True)
    assert planner.load("mine").same_as(shop())


def test_an_export_that_was_edited_is_the_users(folder, plans):
    clients = folder / "shop" / "clients.csv"
    os.utime(clients, (0, clients.stat().st_mtime + 60))
    with pytest.raises(planner.InputError, match=r"clients\.csv"):
        planner.save(shop(), "shop")
    planner.export(shop(), "plan", plans[0])
    results = folder / "plan" / "assignments.csv"
    results.write_bytes(results.read_bytes().replace(b"\r\n", b",Driver\r\n"))
    with pytest.raises(planner.InputError, match=r"assignments\.csv"):
        planner.export(shop(), "plan", plans[0])


def test_a_workbook_of_another_kind_or_author_stays(plans):
    planner.save(shop(), "tables.xlsx")
    with xlsxwriter.Workbook("mine.xlsx") as book:
        for name in ("overview", "summary"):
            book.add_worksheet(name).write(0, 0, "mine")
    for name in ("tables.xlsx", "mine.xlsx"):
        with pytest.raises(planner.InputError, match=name):
            planner.export(shop(), name, plans[0])


def test_a_projects_other_scenarios_stay(capsys, folder):
    path = folder / "p.planner"
    write_project(path, Project((Entry(planner.Scenario(name="My what-if")), Entry(shop())), active=1))
    for words in (SOLVE, SWEEP):
        assert main([*words, "shop", "--out", "p.planner"]) == 2
        assert "My what-if" in capsys.readouterr().err
    planner.save(planner.load(path).with_settings(max_sites=1), path)
    assert [entry.scenario.settings.given.get("max_sites") for entry in read_project(path).entries] == [
        None,
        1,
    ]


@pytest.mark.parametrize("name", ["facilities.csv", "assignments.csv", "summary.csv", "tours.csv"])
def test_a_locked_file_leaves_the_folder_as_it_was(folder, monkeypatch, plans, write, name):
    planner.export(shop(), "plan", plans[0])
    (folder / "plan" / "unserved.csv").unlink()
    write("\ufefftruck,step,from,to,job,distance,action\r\n", "plan/tours.csv")
    before, replace = contents(folder), os.replace

    def replace_unless_locked(source, target):
        if name in (Path(source).name, Path(target).name):
            raise PermissionError(13, "Access is denied")
        replace(source, target)

    monkeypatch.setattr(os, "replace", replace_unless_locked)
    with pytest.raises(planner.PlannerError, match=f"{name}.*No file in the folder was changed"):
        planner.export(shop(), "plan", plans[1])
    assert contents(folder) == before


@pytest.mark.parametrize("power_cut", [False, True])
def test_a_killed_export_is_undone(folder, power_cut):
    jobs = Table.parse("jobs", [{"id": "j", "from": "west", "to": "east"}])
    planner.save(shop().with_table(jobs), "shop")
    before = contents(folder)
    script = (
        "import os, sys, planner; replace = os.replace\n"
        "os.replace = lambda *ends: (replace(*ends), 'jobs' in str(ends[0]) and os._exit(9))\n"
        f"if {power_cut}: sys.executable = 'none'\n"
        "planner.save(planner.Scenario.from_tables(clients={'id': ['new']}), 'shop')"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, timeout=100).returncode == 9
    if power_cut:
        assert contents(folder) != before
        assert len(planner.load("shop")["jobs"]) == 1
    assert contents(folder) == before


def test_the_drafts_of_a_crash_are_cleared(folder, write):
    draft, own = write("{", ".p.planner.0123abcd.tmp"), write("mine", ".notes.0123abcd.tmp")
    planner.save(shop(), "p.planner")
    assert own.exists() and not draft.exists()
