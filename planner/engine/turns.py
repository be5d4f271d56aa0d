"""Shares the time of a run among searches, each a generator that yields whenever it can pause."""

import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial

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
    in_parallel(run, partial(take_turns, run, main), partial(take_turns, run, helper))


def in_parallel(run: Run, *tasks: Callable[[], object]) -> None:
    """The first task on this thread, and each other on its own. A fault stops `run`, and is raised here."""

    def guarded(task: Callable[[], object]) -> None:
        try:
            task()
        except BaseException:
            run.stop()
            raise

    with ThreadPoolExecutor(max(1, len(tasks) - 1), "helper") as pool:
        helpers = [pool.submit(guarded, task) for task in tasks[1:]]
        for task in (tasks[0], *(helper.result for helper in helpers)):
            guarded(task)
