"""The whole first `planner solve` after installing, beside a later one."""

import json
import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import planner
from planner.domain.resources import resource_path
from scripts.benchmarks.facility_scale import lone_list
from scripts.benchmarks.measuring import print_header, print_row

_TIME_LIMIT = "10"


def suite_first_solve(_data: Path) -> None:
    """Target: at most 5 times a later run. The whole command, with a time limit of 10 s."""
    import psutil

    print_header("example", "model", "first, s", "its gap", "later, s", "its gap", "ratio")
    for folder in _inputs():
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as empty:
            first, summary, said = _timed(folder, {"PLANNER_CACHE_DIR": empty})
            for number in re.findall(r"as process (\d+)", said):
                with suppress(psutil.NoSuchProcess):
                    psutil.Process(int(number)).kill()
        later, settled, _ = _timed(folder, {"PLANNER_COMPILE_AHEAD": "no"})
        cells = f"{first:.1f}", f"{summary['gap']:.2%}", f"{later:.1f}", f"{settled['gap']:.2%}"
        print_row(folder.name, summary["model"], *cells, f"{first / later:.1f}")


def _inputs() -> Iterator[Path]:
    """Every example, and a list that is too long to be solved while compiling."""
    yield from sorted(filter(Path.is_dir, resource_path("examples").iterdir()))
    with tempfile.TemporaryDirectory() as folder:
        planner.save(lone_list(10), path := Path(folder, "a lone list of 15,000"))
        yield path


def _timed(folder: Path, settings: dict[str, str]) -> tuple[float, dict[str, float | str], str]:
    command = [sys.executable, "-m", "planner", "solve", str(folder), "--json", "--time-limit", _TIME_LIMIT]
    began = time.perf_counter()
    done = subprocess.run(command, env=os.environ | settings, capture_output=True, text=True, check=True)
    return time.perf_counter() - began, json.loads(done.stdout), done.stderr
