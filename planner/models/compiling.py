"""Gets a model's kernels ready, so that compiling never counts as solving."""

import hashlib
import os
import sys
import threading
import time
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path

from planner.domain.scenario import Scenario
from planner.engine.cache import cache_folder
from planner.models.catalog import MODELS, model_named
from planner.models.model import GENERAL_PROGRAM

THEN_ALL = "--then-all"
_GENERAL_PAIRS = 50_000
_LONGEST_SECONDS = 300
"""A process that has compiled no further model for this long is taken for dead."""

_ready: set[str] = set()
_lock = threading.RLock()


def is_compiled(model: str) -> bool:
    """Whether getting ready will only read the cache."""
    return model in _ready or _marker(model).exists()


def get_ready(model: str) -> None:
    with _lock:
        if model not in _ready:
            _ready.add(model)  # first, since warming up may itself solve
            try:
                model_named(model).module("warm_up").warm_up()
            except BaseException:
                _ready.discard(model)
                raise
            with suppress(OSError):
                _marker(model).touch()


def suits_general_program(scenario: Scenario) -> bool:
    """Whether that can answer while the kernels compile."""
    needs_none = not model_named(scenario.model).method(GENERAL_PROGRAM).compiled
    listed = scenario.settings["candidates"] != "anywhere"
    return needs_none and listed and len(scenario.clients) * len(scenario.candidates) <= _GENERAL_PAIRS


def compile_command(*models: str, then_all: bool = False) -> list[str]:
    return [sys.executable, "-P", "-m", "planner.models", *models, *[THEN_ALL] * then_all]


def compile_all(first: list[str]) -> None:
    """The models that no one waits for give way to other work."""
    sign = cache_folder() / "compiling"
    try:
        for model in dict.fromkeys((*first, *MODELS)):
            sign.touch()
            if model not in first and hasattr(os, "nice"):
                os.nice(10)
            if not is_compiled(model):
                get_ready(model)
    finally:
        sign.unlink(missing_ok=True)


def compiling_elsewhere() -> bool:
    try:
        return time.time() - (cache_folder() / "compiling").stat().st_mtime < _LONGEST_SECONDS
    except OSError:
        return False


@cache
def _marker(model: str) -> Path:
    """Named after all that numba's own cache depends on."""
    sources = sorted(Path(__file__).parent.rglob("*.py"))
    stamps = [(str(path), path.stat().st_mtime_ns) for path in sources]
    digest = hashlib.sha256(repr((version("numba"), stamps)).encode()).hexdigest()[:16]
    return cache_folder() / f"{model}-{digest}.ready"
