"""The command as a process of its own, under conditions that Windows brings."""

import os
import subprocess
import sys

import pytest
import xlsxwriter

SOLVE = ["solve", "--method", "mip"]


def run(code, *words, **environment):
    command = [sys.executable, "-c", code, *map(str, words)]
    return subprocess.run(command, env=os.environ | environment, capture_output=True, timeout=120)


def test_redirected_output_keeps_every_letter(tmp_path):
    table = tmp_path / "clients.csv"
    table.write_text("id,x,y,demand,Żółć\nŁódź,0,0,1,a\n", "utf-8")
    code = "from planner.cli.main import main; main()"
    done = run(code, *SOLVE, table, "--set", "max_sites=1", PYTHONIOENCODING="cp1252")
    assert "Łódź" in done.stdout.decode()
    assert "Żółć" in done.stderr.decode()


def test_without_streams_a_workbook_is_read_by_a_child_and_solved(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "clients.xlsx") as book:
        sheet = book.add_worksheet("clients")
        sheet.write_row(0, 0, ["id", "x", "y", "demand"])
        sheet.write_row(1, 0, ["Łódź", 0, 0, 1])
    code = (
        "import os, sys; from planner.cli.main import window_main; os.closerange(0, 3);"
        "sys.stdin = sys.stdout = sys.stderr = None; sys.exit(window_main())"
    )
    done = run(code, *SOLVE, tmp_path / "clients.xlsx", "--set", "max_sites=1", "--out", tmp_path / "plan")
    assert done.returncode == 0
    assert "Łódź" in (tmp_path / "plan" / "facilities.csv").read_text("utf-8")


@pytest.mark.parametrize("writable", [True, False])
def test_a_cache_that_cannot_be_written_is_named_and_leaves_no_litter(tmp_path, writable):
    (tmp_path / "file").touch()
    (tmp_path / "temporary").mkdir()
    cache = tmp_path / ("folder" if writable else "file") / "cache"
    code = (
        "from planner.cli import console; console.get_ready = lambda model: None;"
        "console.prepare_solver('facility')"
    )
    said = run(code, PLANNER_CACHE_DIR=str(cache), TMPDIR=str(tmp_path / "temporary")).stderr.decode()
    assert (f"{cache} cannot be written" in said) == ("PLANNER_CACHE_DIR" in said) == (not writable)
    assert ("happens once" in said) == writable
    assert not list((tmp_path / "temporary").iterdir())
