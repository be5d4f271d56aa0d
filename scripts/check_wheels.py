"""Checks that the planner installs without a compiler on each system and Python that the README names.

python scripts/check_wheels.py

It needs uv (in the `lint` extra) and the package index. It installs and runs nothing.
"""

import os
import subprocess
import sys
from itertools import product
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parent.parent
PYTHONS = ("3.11", "3.12", "3.13")


class System(NamedTuple):
    name: str
    platform: str
    macos: str = ""


SYSTEMS = (
    System("Windows, x86-64", "x86_64-pc-windows-msvc"),
    System("macOS 13, Intel", "x86_64-apple-darwin", "13.0"),
    System("macOS 14, Apple silicon", "aarch64-apple-darwin", "14.0"),
    System("Linux with glibc 2.28, x86-64", "x86_64-manylinux_2_28"),
)


def resolve(system: System, python: str) -> subprocess.CompletedProcess[str]:
    command = [
        *(sys.executable, "-m", "uv", "pip", "compile", "pyproject.toml", "--python", sys.executable),
        *("--only-binary", ":all:", "--python-platform", system.platform, "--python-version", python),
        *("--quiet", "--no-header", "--no-annotate"),
    ]
    environment = os.environ | ({"MACOSX_DEPLOYMENT_TARGET": system.macos} if system.macos else {})
    return subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, encoding="utf-8")


def main() -> int:
    failures = 0
    for system, python in product(SYSTEMS, PYTHONS):
        answer = resolve(system, python)
        failures += answer.returncode != 0
        found = f"FAILED\n{answer.stderr}" if answer.returncode else f"{len(answer.stdout.split())} wheels"
        print(f"{system.name}, Python {python}: {found}", flush=True)
    return int(failures > 0)


if __name__ == "__main__":
    sys.exit(main())
