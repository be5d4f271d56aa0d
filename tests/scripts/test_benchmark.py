import queue
import time
from contextlib import suppress

import psutil
import pytest

from scripts.benchmarking.command import run
from scripts.benchmarking.running import find_suites

SUITES = '''
import subprocess, sys, time
from pathlib import Path
from scripts.benchmarks.measuring import print_header, print_row, published

def suite_timed(data):
    """Three runs that differ."""
    with Path(__file__).with_name("runs").open("a") as runs:
        k = runs.tell()
        runs.write("x")
    print_header("size", "time", "ratio", "proof")
    print("a solver's chatter")
    cells = ("0.30 s", "900×", 1), ("0.10 s", "1,300×", "no"), ("0.14 s", "1,200×", 2)
    print_row("2,000 × 500", *cells[k])

def suite_listed(data):
    print_header("instance", "seconds")
    for row in published(data, "set"):
        print_row(row["instance"], row["value"])

def suite_endless(data):
    helper = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"])
    print_header("case", "process")
    print_row("first", helper.pid)
    print("waiting", flush=True)
    time.sleep(600)

def suite_broken(data):
    raise ValueError
'''
PAGE = "# Page\n\n<!-- suite listed -->\nold\n<!-- end -->\n\n<!-- more from mocks -->\n\n## Last\n"


@pytest.fixture
def benchmark(tmp_path, monkeypatch):
    """Runs the command on mock suites, and returns its exit code and the page."""
    (tmp_path / "mocked").mkdir()
    (tmp_path / "mocked/mocks.py").write_text(SUITES, encoding="utf-8")
    docs = tmp_path / "docs"
    docs.mkdir()
    (docs / "benchmarks.md").write_text(PAGE)
    (tmp_path / "README.md").write_text("<!-- suite timed -->\n<!-- end -->\n")
    rows = [f"set,p{k},{k}.0" for k in range(1, 10)]
    (tmp_path / "optima.csv").write_text("\n".join(["set,instance,value", *rows, "set,q,not reached"]))
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))

    def call(*words):
        code = run([*map(str, words)], find_suites(tmp_path / "mocked", "mocked"), docs)
        return code, (docs / "benchmarks.md").read_text(encoding="utf-8")

    return call


def test_three_runs_give_medians_with_their_spread_in_a_new_section(benchmark, tmp_path):
    code, page = benchmark("timed", "--write")
    assert code == 0
    assert "| 2,000 × 500 | 0.14 s (0.10–0.30) | 1,200× (900–1,300) | 1 / no / 2 |" in page
    assert page.index("old") < page.index("### timed\n\nThree runs that differ.") < page.index("## Last")
    assert "| 0.14 s (0.10–0.30) |" in (tmp_path / "README.md").read_text(encoding="utf-8")
    assert "of 3 runs" in page and "missing" not in page and "chatter" not in page


def test_a_long_table_is_condensed_and_replaces_the_old_figures(benchmark, tmp_path):
    assert benchmark(tmp_path, "listed", "--runs", 1)[1] == PAGE
    _, page = benchmark(tmp_path, "listed", "--runs", 1, "--write")
    assert "| all 10 | 1.0 to 9.0, median 5.0 (9 of them); not reached (1 of them) |" in page
    assert "old" not in page and "One run" in page and page.endswith("## Last\n")
    assert "| p7 | 7.0 |" in (tmp_path / "docs/benchmark-rows.md").read_text(encoding="utf-8")


def test_a_subset_is_stated(benchmark, tmp_path):
    _, page = benchmark(tmp_path, "listed", "--runs", 1, "--write", "--instances", "p[12],q")
    assert "| p1 | 1.0 |\n| p2 | 2.0 |\n| q | not reached |" in page and "only `p[12],q`" in page
    _, page = benchmark(tmp_path, "listed", "--runs", 2, "--write", "--rows", 1)
    assert "| p1 | 1.0 |\n\n" in page and "missing: it was stopped after row 1" in page


def test_suites_that_give_nothing_are_named_and_leave_the_page_alone(benchmark, capsys):
    assert benchmark("broken", "listed", "--write") == (1, PAGE)
    assert "Skipped broken: it failed.\nSkipped listed: it needs outside files." in capsys.readouterr().out


@pytest.mark.parametrize("reason", ["it was interrupted", "its time ran out"])
def test_a_suite_cut_short_keeps_its_rows_and_leaves_nothing_running(benchmark, monkeypatch, reason):
    get, began = queue.Queue.get, time.monotonic()

    def cut_when_waiting(self, **options):
        line = get(self, **options)
        if line == "waiting\n":
            if "interrupted" in reason:
                raise KeyboardInterrupt
            monkeypatch.setattr("time.monotonic", lambda: 1e18)
        return line

    with monkeypatch.context() as monkeypatch:
        monkeypatch.setattr(queue.Queue, "get", cut_when_waiting)
        _, page = benchmark("endless", "--write", "--seconds", 500)
    assert f"Later rows are missing: {reason}." in page
    helper = int(page.split("| first | ")[1].split()[0])
    with suppress(psutil.NoSuchProcess):
        process = psutil.Process(helper)
        while process.status() != psutil.STATUS_ZOMBIE:
            assert time.monotonic() - began < 300
            time.sleep(0.01)
