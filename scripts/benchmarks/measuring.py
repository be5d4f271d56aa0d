"""Published values, peak memory and table output for the suites."""

import csv
import multiprocessing
import os
import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any, TypeVar

Result = TypeVar("Result")


def published(data: Path, instance_set: str) -> list[dict[str, str]]:
    """The rows of optima.csv for one set: instance, problem, value, status. `--instances` narrows them."""
    patterns = (os.environ.get("PLANNER_BENCHMARK_INSTANCES") or "*").split(",")
    with (data / "optima.csv").open(encoding="utf-8") as lines:
        rows = [row for row in csv.DictReader(lines) if row["set"] == instance_set]
    return [row for row in rows if any(fnmatchcase(row["instance"], pattern) for pattern in patterns)]


def print_header(*titles: str) -> None:
    print()
    print_row(*titles)
    print_row(*["---"] * len(titles))


def print_row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def with_peak_memory(function: Callable[..., Result], *arguments: Any) -> tuple[Result, float]:
    """Calls `function` in a new process. Returns its result and that process's peak memory in MB."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_measured, function, arguments).result()


def _measured(function: Callable[..., Result], arguments: tuple[Any, ...]) -> tuple[Result, float]:
    result = function(*arguments)
    if sys.platform == "linux":
        # Unlike ru_maxrss, this does not inherit the parent's peak.
        status = Path("/proc/self/status").read_text()
        return result, int(status.split("VmHWM:")[1].split()[0]) / 1024
    if sys.platform == "win32":
        import psutil

        return result, psutil.Process().memory_info().peak_wset / 2**20
    import resource

    return result, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
