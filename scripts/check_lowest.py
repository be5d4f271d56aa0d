"""Runs the tests with the lowest version of each dependency that pyproject.toml allows.

python scripts/check_lowest.py [pytest arguments]

It needs uv (in the `lint` extra), and Python 3.11, for which those versions all have wheels. Its
environment and compiled kernels are kept in .venv-lowest, or in PLANNER_LOWEST_VENV.
"""

import os
import subprocess
import sys
import tomllib
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))

from scripts.environment import OLDEST_PYTHON, ROOT, hand_over


def lowest_requirements(pyproject: Path) -> list[str]:
    """The dependencies at their floors, and the test tools at any version that fits them."""
    project = tomllib.loads(pyproject.read_text(encoding="utf-8"))["project"]
    pins = []
    for requirement in project["dependencies"]:
        versions, semicolon, marker = requirement.partition(";")
        if ">=" not in versions:
            raise SystemExit(f"pyproject.toml states no lowest version for {versions}.")
        pins.append(versions.replace(">=", "==") + semicolon + marker)
    return [*pins, *project["optional-dependencies"]["test"]]


def main(arguments: list[str]) -> int:
    if sys.version_info[:2] != OLDEST_PYTHON:
        raise SystemExit("Run this with Python {}.{}, the oldest that is supported.".format(*OLDEST_PYTHON))
    folder = Path(os.environ.get("PLANNER_LOWEST_VENV") or ROOT / ".venv-lowest").absolute()
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    requirements = lowest_requirements(ROOT / "pyproject.toml")
    steps = (
        ["venv", "--allow-existing", "--python", sys.executable, str(folder)],
        ["pip", "install", "--python", str(python), "--only-binary", ":all:", *requirements],
        ["pip", "install", "--python", str(python), "--no-deps", "--editable", str(ROOT)],
    )
    for step in steps:
        if subprocess.call([sys.executable, "-m", "uv", "--quiet", *step]):
            raise SystemExit("The lowest versions could not be installed; the cause is above.")
    os.environ["PLANNER_CACHE_DIR"] = str(folder / "cache")
    return hand_over(python, "-m", "pytest", *(arguments or ["-q"]), folder=ROOT)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
