"""The log of unexpected errors, for a user to attach to a bug report."""

import os
import platform
import tempfile
import traceback
from datetime import datetime
from pathlib import Path

from platformdirs import user_log_path

_MOST_BYTES = 1_000_000


def log_error(exception: BaseException) -> Path | None:
    """Appends the traceback to the log in PLANNER_LOG_DIR or the user's log folder. None if it cannot."""
    entry = (
        f"{datetime.now().astimezone():%Y-%m-%d %H:%M:%S %z}, "
        f"Python {platform.python_version()}, {platform.platform()}\n"
        f"{''.join(traceback.format_exception(exception))}\n"
    )
    folder = Path(os.environ.get("PLANNER_LOG_DIR") or user_log_path("logistics-planner", appauthor=False))
    try:
        return _append(folder, entry)
    except OSError:
        try:
            return _append(Path(tempfile.mkdtemp(prefix="planner-")), entry)
        except OSError:
            return None


def _append(folder: Path, entry: str) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    log = folder / "errors.log"
    if log.exists() and log.stat().st_size > _MOST_BYTES:
        log.replace(folder / "errors.old.log")
    with log.open("a", encoding="utf-8", errors="backslashreplace") as file:
        file.write(entry)
    return log
