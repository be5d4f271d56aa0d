"""Shares the time of a run among searches, each a generator that yields whenever it can pause."""

import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

from planner.engine.run import Run


def take_turns(run: Run, *tasks: Iterator[object]) -> None:
    """Gives the tasks equal time until the run is done or they have ended."""
    spent = dict.fromkeys(tasks, 0.0)
    try:
        while spent and not run.done:
            task, began = min(spent, key=spent.__getitem__), time.perf_counter()
            if next(task, spent) is spent:
                del spent[task]
            else:
                spent[task] += time.perf_counter() - began
    except BaseException:
        run.stop()
        raise


def side_by_side(run: Run, main: Iterator[object], helper: Iterator[object]) -> None:
    """On two threads if the run has them. It returns when both have ended, or the run has."""
    if run.threads < 2:
        take_turns(run, main, helper)
        return
    with ThreadPoolExecutor(1, "helper") as pool:
        helping = pool.submit(take_turns, run, helper)
        take_turns(run, main)
        helping.result()
