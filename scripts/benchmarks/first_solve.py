"""The whole first `planner solve` after installing, beside a later one."""

import os
import re
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

from planner.domain.resources import resource_path
from scripts.benchmarks.measuring import print_header, print_row


def suite_first_solve(_data: Path) -> None:
    """Target: at most 5 times a later run. Each example, with an empty cache and with the usual one."""
    import psutil

    print_header("example", "first, s", "later, s", "ratio")
    wanted = os.environ.get("PLANNER_BENCHMARK_EXAMPLES", "*")
    for example in sorted(filter(Path.is_dir, resource_path("examples").glob(wanted))):
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as empty:
            first, said = _timed(example, {"PLANNER_CACHE_DIR": empty})
            for number in re.findall(r"as process (\d+)", said):
                with suppress(psutil.NoSuchProcess):
                    psutil.Process(int(number)).kill()
        later, _ = _timed(example, {"PLANNER_COMPILE_AHEAD": "no"})
        print_row(example.name, f"{first:.1f}", f"{later:.1f}", f"{first / later:.1f}")


def _timed(example: Path, settings: dict[str, str]) -> tuple[float, str]:
    began, command = time.perf_counter(), [sys.executable, "-m", "planner", "solve", str(example)]
    done = subprocess.run(command, env=os.environ | settings, capture_output=True, text=True, check=True)
    return time.perf_counter() - began, done.stderr
