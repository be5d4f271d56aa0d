"""Times the jobs that against_main.py sends. It uses only the public API, so it runs on any commit."""

import gc
import os
import pickle
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import planner

_SECONDS = 10


def prepared(task: str, settings: Any, tables: Any, gap: float, folder: Path) -> Callable[[int], object]:
    """The job as a function of a seed. Each call has a scenario of its own, with no cached distances."""
    scenario = planner.Scenario.from_tables(settings, **tables)
    if task == "load":
        planner.save(scenario, folder / "tables")
        return lambda _: planner.load(folder / "tables")
    if task == "sweep":
        return lambda seed: planner.sweep(scenario, {"max_sites": range(1, 21)}, gap=gap, seed=seed)
    if task == "edits":
        plan = planner.solve(scenario, gap=gap)
        edits = [scenario.with_values("clients", key, demand=1) for key in scenario["clients"]["id"][:20]]
        return lambda seed: [planner.solve(e.with_settings(), gap=gap, start=plan, seed=seed) for e in edits]
    planner.solve(scenario, method=task, time_limit=0.01)  # compiles
    return lambda seed: planner.solve(
        scenario.with_settings(), method=task, gap=gap, time_limit=_SECONDS, seed=seed
    )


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
                task, settings, tables, gap = details
                job = prepared(task, settings, tables, gap, Path(folder))
            else:
                job(*details)
            print(time.perf_counter() - began, file=answers, flush=True)


if __name__ == "__main__":
    main()
