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
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np

from planner import Scenario
from scripts.benchmarks import cable, capacities, facility_inputs, fault_tolerant, robot_inputs
from scripts.benchmarks.measuring import print_header, print_row
from scripts.benchmarks.towns import real_towns

_ROOT = Path(__file__).resolve().parents[2]
_RUNS = 5
_SLOWER = 1.1

Job = tuple[str, Scenario, str, float]
"""A title, an input, what timed_jobs.py does with it, and the gap to reach."""


def suite_against_main(_data: Path) -> None:
    base = os.environ.get("PLANNER_BENCHMARK_BASE", "main")
    print_header("job", f"{base}, s", "this tree, s", "ratio", "")
    with _checked_out(base) as folder, _worker(folder) as theirs, _worker(_ROOT) as ours:
        for title, scenario, task, gap in _jobs():
            tables = {name: dict(table.columns) for name, table in scenario.tables.items()}
            for worker in (theirs, ours):
                _ask(worker, "prepare", task, dict(scenario.settings.given), tables, gap)
            times = [[_ask(worker, "time", seed) for worker in (theirs, ours)] for seed in range(_RUNS)]
            before, now = (median(side) for side in zip(*times, strict=True))
            flag = "slower" if now > _SLOWER * before else ""
            print_row(title, f"{before:.3f}", f"{now:.3f}", f"{now / before:.2f}", flag)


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
    yield "reading 50,000 rows", real_towns(50_000, 2000), "load", 0


@contextmanager
def _checked_out(commit: str) -> Iterator[Path]:
    archive = subprocess.check_output(["git", "archive", commit, "planner", "resources"], cwd=_ROOT)
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
        yield Path(folder)


def _worker(root: Path) -> "subprocess.Popen[bytes]":
    command = [sys.executable, "-P", str(Path(__file__).with_name("timed_jobs.py"))]
    environment = os.environ | {"PYTHONPATH": str(root)}
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment)


def _ask(worker: "subprocess.Popen[bytes]", *request: Any) -> float:
    assert worker.stdin and worker.stdout
    pickle.dump(request, worker.stdin)
    worker.stdin.flush()
    return float(worker.stdout.readline())
