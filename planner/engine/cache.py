"""The per-user folder for compiled kernels."""

import atexit
import os
import shutil
import sys
import tempfile
from functools import cache
from pathlib import Path
from uuid import uuid4

from planner.domain.resources import cache_root


def cache_folder() -> Path:
    """PLANNER_CACHE_DIR or the user's cache; if that cannot be written, a private temporary folder."""
    return _settled()[0]


def cache_problem() -> str:
    """Why compiled kernels will not be kept, in words for the user; '' if they will."""
    return _settled()[1]


@cache
def _settled() -> tuple[Path, str]:
    root = cache_root()
    try:
        return _writable(root), ""
    except OSError as fault:
        problem = (
            f"The cache folder {root} cannot be written ({fault.strerror}), so the solvers are compiled "
            "again at every start. Set PLANNER_CACHE_DIR to a folder that you can write to."
        )
    # Through the environment, so that child processes compile into the same folder.
    stand_in = os.environ["PLANNER_CACHE_DIR"] = tempfile.mkdtemp(prefix="planner-")
    atexit.register(shutil.rmtree, stand_in, ignore_errors=True)
    return _writable(Path(stand_in)), problem


def _writable(root: Path) -> Path:
    folder = root / f"kernels-{sys.implementation.cache_tag}"
    folder.mkdir(parents=True, exist_ok=True)
    probe = folder / uuid4().hex  # on Windows, tempfile would try name after name where writing is denied
    probe.touch()
    probe.unlink()
    return folder
