import csv
import json

import pytest

import planner
from planner.cli.main import main
from planner.files.project_file import read_project
from tests.whatif.scenarios import STREET


@pytest.fixture
def sweep(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    planner.save(STREET, "street")
    return lambda flags: main(["sweep", "street", "--method", "mip", *flags.split()])


def rows_of(path):
    with open(path, encoding="utf-8-sig") as lines:
        return list(csv.DictReader(lines))


def test_json_lists_each_point_with_its_changes(sweep, capsys):
    assert sweep("--vary max_sites=0,1,unlimited --json --out results") == 0
    points = json.loads(capsys.readouterr().out)
    assert [(point["changes"]["max_sites"], point["cost"]) for point in points] == [
        (0, None),
        (1, 53),
        ("unlimited", 29),
    ]
    assert points[1].keys() == {
        "model",
        "method",
        "status",
        "cost",
        "lower_bound",
        "gap",
        "seconds",
        "goal",
        "value",
        "bound",
        "changes",
    }
    assert [row["status"] for row in rows_of("results/sweep.csv")] == ["infeasible", "optimal", "optimal"]


def test_a_person_gets_a_table_and_a_project_holds_every_point(sweep, capsys, tmp_path):
    assert sweep("--vary site_count=1..2 --out all.planner") == 0
    assert capsys.readouterr().out.splitlines()[1].split() == ["1", "€53", "1", "Proven", "best"]
    entries = read_project(tmp_path / "all.planner").entries
    assert [(entry.scenario.name, entry.plan.cost) for entry in entries] == [
        ("site_count 1", 53),
        ("site_count 2", 29),
    ]


def test_draws_show_how_often_sites_open(sweep, capsys):
    assert sweep("--draws 3 --spread 0.05 --out shares.csv") == 0
    assert "100%  West" in capsys.readouterr().out
    assert [(row["site"], row["draws"]) for row in rows_of("shares.csv")] == [("w", "3"), ("e", "3")]


def test_no_plan_at_any_point_exits_with_3(sweep):
    assert sweep("--vary max_sites=0") == 3


@pytest.mark.parametrize(
    ("flags", "fault"),
    [
        ("", "--vary"),
        ("--vary max_sites=a", "not a number"),
        ("--vary max_sites=1 --vary max_sites=2", "twice"),
        ("--vary max_sites=1 --spread 0.1", "belongs to --draws"),
        ("--vary max_sites=1 --out sweep.doc", "cannot be written"),
        ("--vary max_sites=1 --time-limit 0", "time limit"),
        ("--draws 0", "number of draws"),
    ],
)
def test_bad_flags_exit_with_2(sweep, capsys, flags, fault):
    assert sweep(flags) == 2
    assert fault in capsys.readouterr().err
