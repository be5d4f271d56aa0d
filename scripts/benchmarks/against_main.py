"""The working tree beside another commit in the same run, so that speed cannot slip unseen.

The other commit is `main`, or what PLANNER_BENCHMARK_BASE names. The two take turns, so that they meet the
same machine. Each job has the kind of input of one of the other suites, and runs to a fixed gap.
"""

import io
import os
import pickle
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np

import planner
from planner import Scenario
from scripts.benchmarks import (
    cable,
    capacities,
    facility_inputs,
    fault_tolerant,
    importing,
    roads,
    robot_inputs,
    window,
)
from scripts.benchmarks.measuring import print_header, print_row, published
from scripts.benchmarks.towns import real_towns

_ROOT = Path(__file__).resolve().parents[2]
_FEWEST_TURNS, _MOST_TURNS, _SECONDS = 3, 25, 4
_SLOWER = 1.1

Job = tuple[str, Any, str, float]
"""A title; a scenario, a list of them, a file or a script; what timed_jobs.py does with it; and the gap."""


def suite_against_main(data: Path) -> None:
    base = os.environ.get("PLANNER_BENCHMARK_BASE", "main")
    print_header("job", f"{base}, s", "this tree, s", "ratio", "")
    with _checked_out(base) as folder, _worker(folder) as theirs, _worker(_ROOT) as ours:
        for title, given, task, gap in chain(_jobs(), _reading_and_starting(folder), _published_jobs(data)):
            for worker in (theirs, ours):
                _ask(worker, "prepare", task, _plain(given), gap)
            times = _in_turns(theirs, ours)
            before, now = (median(side) for side in zip(*times, strict=True))
            ratio = median(new / old for old, new in times)
            print_row(title, f"{before:.3f}", f"{now:.3f}", f"{ratio:.2f}", "slower" * (ratio > _SLOWER))


def _in_turns(theirs: "subprocess.Popen[bytes]", ours: "subprocess.Popen[bytes]") -> list[list[float]]:
    """Pairs of times, each with a seed of its own. A short job gets more, since it is the noisiest."""
    times: list[list[float]] = []
    while len(times) < _FEWEST_TURNS or (len(times) < _MOST_TURNS and np.sum(times) < _SECONDS):
        way = 1 if len(times) % 2 else -1
        times.append([_ask(worker, "time", len(times)) for worker in (theirs, ours)[::way]][::way])
    return times


def _plain(given: Any) -> Any:
    """Scenarios as settings and columns, which any commit can read."""
    if isinstance(given, Path | str):
        return given
    return [
        (dict(one.settings.given), {name: dict(table.columns) for name, table in one.tables.items()})
        for one in (given if isinstance(given, list) else [given])
    ]


def _jobs() -> Iterator[Job]:
    random, towns = np.random.default_rng(0), real_towns(2000, 500)
    yield "sites, 2,000 × 500", towns, "auto", 1e-4
    yield "sites, 50,000 × 2,000", real_towns(50_000, 2000), "auto", 1e-3
    yield (
        "p-median, 1,500 towns",
        Scenario({"clients": real_towns(1500, 1).clients}).with_settings(max_sites=30),
        "auto",
        1e-6,
    )
    costs, opening = random.uniform(2, 10, (100, 100)), random.uniform(50, 300, 100)
    yield "sites, no metric, 100 × 100", facility_inputs.matrix_scenario(costs, opening), "auto", 1e-6
    yield "primal-dual, 2,000 × 500", towns, "primal-dual", 1e-6
    yield "greedy, 2,000 × 500", towns, "greedy", 1e-6
    yield "capacities, 2,000 × 500", capacities.capacitated_towns(2000, 500), "auto", 0.015
    yield "capacities, 300 × 60", capacities.capacitated_towns(300, 60), "auto", 1e-6
    yield "capacities, unsplit, 500 × 100", capacities.capacitated_towns(500, 100, "no"), "auto", 0.005
    yield "mip, 200 × 50", real_towns(200, 50), "mip", 1e-6
    yield "backups, 2,000 × 500", fault_tolerant.towns_with_backups(2000, 500), "auto", 1e-3
    yield "backups, 10,000 × 500", fault_tolerant.towns_with_backups(10_000, 500), "auto", 5e-3
    yield "lanes, 100 × 15", cable.town_case(100, 15, 2000), "auto", 0.15
    yield "lanes by merge, 1,000 × 100", cable.town_case(1000, 100, 1000), "merge", 1e-6
    yield "robot, ring of 300", robot_inputs.ring("W", 300), "auto", 1e-6
    yield "robot, warehouse, 600 jobs", robot_inputs.warehouse(600, "pairs"), "auto", 0.02
    yield (
        "robot, open floor, 400 jobs",
        robot_inputs.open_floor(*random.uniform(0, 100, (2, 400, 2))),
        "auto",
        1e-6,
    )
    yield (
        "roads, 10,000 junctions",
        cable.street_case(100, 1000, 100).with_settings(model="facility"),
        "auto",
        1e-3,
    )
    yield "20 live edits, 2,000 × 500", towns, "edits", 1e-3
    yield "a sweep of 20, 2,000 × 500", towns, "sweep", 1e-3


def _reading_and_starting(folder: Path) -> Iterator[Job]:
    for kind, rows in (
        ("clean CSV", 50_000),
        ("European CSV", 50_000),
        ("GeoJSON", 20_000),
        ("XLSX", 20_000),
    ):
        yield f"reading {kind}, {rows:,} rows", importing.written(folder, kind, rows), "load", 0
    (streets := folder / "streets.geojson").write_text(roads.street_grid(120))
    yield "reading 28,560 links", streets, "roads", 0
    planner.save(real_towns(500, 50), folder / "towns")
    words = ["planner", "solve", str(folder / "towns")]
    solve = f"import sys, planner.cli.main as cli; sys.argv = {words!r}; sys.exit(cli.main())"
    yield "the whole command, 500 × 50", solve, "script", 0
    yield "starting the window", window.START, "script", 0


def _published_jobs(data: Path) -> Iterator[Job]:
    """Each set as a whole, to a proof."""
    if not (data / "optima.csv").exists():
        return

    def files(folder: str, suffix: str = "") -> list[Path]:
        return [data / folder / (row["instance"] + suffix) for row in published(data, folder)]

    for folder, suffix in (("orlib-uncap", ".txt"), ("ufllib-m", "")):
        tables = map(facility_inputs.orlib_costs, files(folder, suffix))
        yield folder, [facility_inputs.matrix_scenario(*costs) for costs in tables], "auto", 1e-6
    graphs = map(facility_inputs.pmed_costs, files("orlib-pmed", ".txt")[:10])
    yield (
        "orlib-pmed, ten",
        [facility_inputs.matrix_scenario(c, max_sites=p) for c, p in graphs],
        "auto",
        1e-6,
    )
    names = [row["instance"] for row in published(data, "orlib-cap")]
    yield "orlib-cap", [capacities.orlib_capacitated(data, name) for name in names], "auto", 1e-6
    yield "holmberg", list(map(capacities.single_source, files("holmberg-sscflp"))), "auto", 1e-6


@contextmanager
def _checked_out(commit: str) -> Iterator[Path]:
    archive = subprocess.check_output(["git", "archive", commit, "planner", "resources"], cwd=_ROOT)
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
        yield Path(folder)


def _worker(root: Path) -> "subprocess.Popen[bytes]":
    command = [sys.executable, "-P", str(Path(__file__).with_name("timed_jobs.py"))]
    environment = os.environ | {"PYTHONPATH": str(root), "QT_QPA_PLATFORM": "offscreen"}
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment)


def _ask(worker: "subprocess.Popen[bytes]", *request: Any) -> float:
    assert worker.stdin and worker.stdout
    pickle.dump(request, worker.stdin)
    worker.stdin.flush()
    return float(worker.stdout.readline())
