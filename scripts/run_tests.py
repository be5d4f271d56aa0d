"""Installs the planner and its test tools, then runs the tests. Arguments go to pytest.

python scripts/run_tests.py [tests/geo] [-k NAME] ...
"""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))

from scripts.environment import ROOT, hand_over, prepared_python

_WORKERS = min(4, os.cpu_count() or 1)
_CHECK_LIBRARIES = (
    "from planner.cli.system_libraries import missing_library_message as missing;"
    "raise SystemExit(missing(False) or 0)"
)


def compile_kernels(python: Path) -> bool:
    """Once for each model, rather than once in each of pytest's workers."""
    models = [spec.parent.name.replace("_", "-") for spec in sorted(ROOT.glob("planner/models/*/spec.py"))]
    # The others share kernels with facility, and find them compiled if they wait.
    models.sort(key=lambda model: model not in ("facility", "robot"))
    print("Compiling the solvers. The first time, this takes a few minutes.", flush=True)
    commands = [[str(python), "-m", "planner.models", model] for model in models]
    with ThreadPoolExecutor(_WORKERS) as pool:
        return not any(list(pool.map(subprocess.call, commands)))


def main(arguments: "list[str]") -> int:
    python = prepared_python("test")
    if subprocess.call([python, "-c", _CHECK_LIBRARIES]):
        return 1
    if not arguments and not compile_kernels(python):
        return 1
    return hand_over(python, "-m", "pytest", *(arguments or ["-q", "-n", str(_WORKERS)]), folder=ROOT)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
