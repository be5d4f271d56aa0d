"""Where the shipped maps and examples lie, and the user's own folders."""

import os
from pathlib import Path

from platformdirs import user_cache_path, user_data_path

_NAME = "logistics-planner"
_PACKAGE = Path(__file__).resolve().parent.parent


def resource_path(*parts: str) -> Path:
    """A path under resources/: inside the package once installed, beside it in a checkout."""
    installed = _PACKAGE / "resources"
    return (installed if installed.is_dir() else _PACKAGE.parent / "resources").joinpath(*parts)


def cache_root() -> Path:
    return Path(os.environ.get("PLANNER_CACHE_DIR") or user_cache_path(_NAME, appauthor=False))


def data_folder() -> Path:
    """For recovery files and the window's state. On Windows it roams, apart from the cache."""
    return Path(os.environ.get("PLANNER_DATA_DIR") or user_data_path(_NAME, appauthor=False, roaming=True))


def former_data_folder() -> Path:
    """Where the first release kept them. It differs only on Windows, where it also holds the cache."""
    return Path(os.environ.get("PLANNER_DATA_DIR") or user_data_path(_NAME, appauthor=False))
