"""The checkout's own virtual environment, for run.py and run_tests.py. Standard library only."""

import hashlib
import os
import signal
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
OLDEST_PYTHON = (3, 11)


def prepared_python(extra: str = "") -> Path:
    """The environment's Python, with the planner installed. Installs only if pyproject.toml has changed."""
    if sys.version_info[:2] < OLDEST_PYTHON:
        raise SystemExit(f"The planner needs Python 3.11 or newer. This is {sys.version.split()[0]}.")
    folder = Path(os.environ.get("PLANNER_VENV") or ROOT / ".venv").absolute()
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    digest = hashlib.sha256(os.fsencode(ROOT) + (ROOT / "pyproject.toml").read_bytes()).hexdigest()[:16]
    stamps = {folder / f"installed-{digest}{suffix}" for suffix in ("", extra)}
    if python.exists() and all(stamp.exists() for stamp in stamps):
        return python
    print(f"Installing the planner into {folder}. This takes a minute or two, once.", file=sys.stderr)
    if not python.exists() or not _succeeds(python, "-c", "import pip"):
        _create(folder)
    target = f".[{extra}]" if extra else "."
    # On an older system the newest release of a library may have no wheel, and would need a compiler.
    options = ("--quiet", "--disable-pip-version-check", "--prefer-binary")
    if not _succeeds(python, "-m", "pip", "install", *options, "-e", target):
        raise SystemExit(
            "The planner could not be installed; pip gives the cause above. It needs the internet this once, "
            "and a 64-bit Python that its libraries support (3.11 to 3.13 are tested)."
        )
    for stamp in stamps:
        stamp.touch()
    return python


def hand_over(*command: "str | Path", folder: "Path | None" = None) -> int:
    """Runs `command` to its end. Ctrl+C is left to it, so that a solve can keep its best plan."""
    usual = signal.signal(signal.SIGINT, lambda *_: None)
    try:
        code = subprocess.call(command, cwd=folder)
    finally:
        signal.signal(signal.SIGINT, usual)
    return code if code >= 0 else 128 - code


def _create(folder: Path) -> None:
    # A Python that has since been removed leaves links that lead nowhere.
    for link in folder.glob("bin/python*"):
        if not link.exists():
            link.unlink()
    if not _succeeds(sys.executable, "-m", "venv", folder):
        raise SystemExit(
            f"No environment could be made in {folder}. If that folder is read-only, name another in "
            "PLANNER_VENV. On Debian or Ubuntu, run: sudo apt install python3-venv"
        )


def _succeeds(*command: "str | Path") -> bool:
    # Standard output is kept for the planner's own, such as --json.
    return subprocess.call(command, cwd=ROOT, stdout=sys.stderr) == 0
