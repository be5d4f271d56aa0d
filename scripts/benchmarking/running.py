"""Finds the suites, and runs each in a process of its own, which can be ended in the middle of a solve."""

import ast
import os
import queue
import subprocess
import sys
import threading
import time
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from importlib import import_module
from pathlib import Path

import psutil

from scripts.benchmarking.tables import Table, is_row, parsed

ROOT = Path(__file__).resolve().parents[2]
NO_FOLDER = ROOT / "no data folder"
_LACKS_FILES, _LACKS_PACKAGE = 3, 4
FAILED, INTERRUPTED = "it failed", "it was interrupted"
_ENDINGS = {0: "", _LACKS_FILES: "it needs outside files", _LACKS_PACKAGE: "it needs another package"}


@dataclass(frozen=True)
class Suite:
    name: str
    module: str
    description: str


@dataclass
class Outcome:
    """The tables of each run that gave a row, whether any run ended, and why the last was cut short."""

    runs: list[list[Table]] = field(default_factory=list)
    complete: bool = False
    cut: str = ""


def find_suites(folder: Path, package: str) -> dict[str, Suite]:
    """Reads the modules without importing them, so that one that cannot load fails alone."""
    suites = {}
    for path in sorted(folder.glob("*.py")):
        tree = ast.parse(path.read_text(encoding="utf-8"))
        for node in tree.body:
            if isinstance(node, ast.FunctionDef) and node.name.startswith("suite_"):
                name = node.name.removeprefix("suite_").replace("_", "-")
                description = ast.get_docstring(node) or (ast.get_docstring(tree) or "").split("\n\n")[0]
                suites[name] = Suite(name, f"{package}.{path.stem}", description)
    return suites


def measure(suite: Suite, data: Path, runs: int, seconds: float, rows: float, instances: str) -> Outcome:
    """`seconds` is for all the runs together, and `rows` for each."""
    outcome, deadline = Outcome(), time.monotonic() + seconds
    command = [sys.executable, "-m", "scripts.benchmarking.running", suite.module, suite.name, str(data)]
    environment = os.environ | {"PLANNER_BENCHMARK_INSTANCES": instances, "PYTHONIOENCODING": "utf-8"}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed copy starts from its bytecode
    for _ in range(runs):
        lines, outcome.cut = _run(command, environment, deadline, rows)
        if tables := parsed(lines):
            outcome.runs.append(tables)
        outcome.complete |= not outcome.cut
        if not tables or outcome.cut in (FAILED, INTERRUPTED) or time.monotonic() >= deadline:
            break
    return outcome


def _run(
    command: list[str], environment: dict[str, str], deadline: float, rows: float
) -> tuple[list[str], str]:
    lines: list[str] = []
    arriving: queue.Queue[str | None] = queue.Queue()
    # In a session of its own, Ctrl+C reaches only us.
    child = subprocess.Popen(
        command, cwd=ROOT, env=environment, stdout=subprocess.PIPE, encoding="utf-8", start_new_session=True
    )
    threading.Thread(target=_forward, args=(child.stdout, arriving), daemon=True).start()
    try:
        while time.monotonic() < deadline:
            with suppress(queue.Empty):
                if (line := arriving.get(timeout=0.5)) is None:
                    return lines, _ENDINGS.get(child.wait(), FAILED)
                print(line, end="", flush=True)
                lines.append(line)
                if is_row(line) and _row_count(lines) >= rows:
                    return lines, f"it was stopped after row {rows}"
        return lines, "its time ran out"
    except KeyboardInterrupt:
        return lines, INTERRUPTED
    finally:
        _end(child)


def _row_count(lines: list[str]) -> int:
    """A heading looks like a row until its rule follows, but it only ever follows a blank line or nothing."""
    heading = len(lines) < 2 or not is_row(lines[-2])
    return 0 if heading else sum(len(table.rows) for table in parsed(lines))


def _forward(output: Iterable[str], arriving: "queue.Queue[str | None]") -> None:
    for line in output:
        arriving.put(line)
    arriving.put(None)


def _end(child: "subprocess.Popen[str]") -> None:
    if child.poll() is None:
        started = psutil.Process(child.pid).children(recursive=True)
        child.kill()
        for process in started:
            with suppress(psutil.NoSuchProcess):
                process.kill()
        child.wait()


def _call(module: str, name: str, data: str) -> int:
    try:
        getattr(import_module(module), "suite_" + name.replace("-", "_"))(Path(data))
    except FileNotFoundError as error:
        if data not in str(error.filename or error):
            raise
        if Path(data) != NO_FOLDER:
            print(error, file=sys.stderr)
        return _LACKS_FILES
    except ModuleNotFoundError as error:
        print(error, file=sys.stderr)
        return _LACKS_PACKAGE
    return 0


if __name__ == "__main__":
    sys.exit(_call(*sys.argv[1:]))
