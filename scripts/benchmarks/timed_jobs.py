"""Times the jobs that against_main.py sends. It uses only what every release has."""

import gc
import os
import pickle
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import planner
from planner.files.roads import read_roads

_SECONDS = 10


def prepared(task: str, given: Any, gap: float, folder: Path) -> Callable[[int], object]:
    """The job as a function of a seed. Each call has scenarios of its own, with no cached distances."""
    if task == "load":
        return lambda _: planner.load(given)
    if task == "roads":
        return lambda _: read_roads(given)
    if task == "script":
        environment = os.environ | {"PLANNER_DATA_DIR": str(folder), "PLANNER_COMPILE_AHEAD": "no"}
        command = [sys.executable, "-P", "-c", given]
        return lambda _: subprocess.run(command, env=environment, capture_output=True, check=True)
    scenario, *_ = scenarios = [
        planner.Scenario.from_tables(settings, **tables) for settings, tables in given
    ]
    if task == "sweep":
        return lambda seed: planner.sweep(scenario, {"max_sites": range(1, 21)}, gap=gap, seed=seed)
    if task == "edits":
        plan = planner.solve(scenario, gap=gap)
        edits = [scenario.with_values("clients", key, demand=1) for key in scenario["clients"]["id"][:20]]
        return lambda seed: [planner.solve(e.with_settings(), gap=gap, start=plan, seed=seed) for e in edits]
    return lambda seed: [
        planner.solve(one.with_settings(), method=task, gap=gap, time_limit=_SECONDS, seed=seed)
        for one in scenarios
    ]


def main() -> None:
    with os.fdopen(os.dup(1), "w") as answers, tempfile.TemporaryDirectory() as folder:
        os.dup2(2, 1)  # HiGHS may print
        while True:
            try:
                kind, *details = pickle.load(sys.stdin.buffer)
            except EOFError:
                return
            gc.collect()
            began = time.perf_counter()
            if kind == "prepare":
                task, given, gap = details
                job = prepared(task, given, gap, Path(folder))
                job(0)  # compiles, and imports
            else:
                job(*details)
            print(time.perf_counter() - began, file=answers, flush=True)


if __name__ == "__main__":
    main()
