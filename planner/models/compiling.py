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
from planner.engine.interpreting import is_interpreting
from planner.models.catalog import MODELS, model_named
from planner.models.rules import unhonoured

THEN_ALL = "--then-all"
_CORE = ".core"
_LONGEST_SECONDS = 300
"""A process that has compiled no further model for this long is taken for dead."""

_ready = {""}
_lock = threading.RLock()


def kernels_for(scenario: Scenario, method: str) -> str:
    """Names the kernels that this solve needs: a model's, only its core, or none ('')."""
    model = model_named(scenario.model)
    if not model.method(method).compiled:
        return ""
    plain = model.core_rules and method == "auto" and scenario.settings["candidates"] != "anywhere"
    return model.name + _CORE if plain and not unhonoured(scenario, model.core_rules) else model.name


def model_of(kernels: str) -> str:
    return kernels.removesuffix(_CORE)


def is_compiled(kernels: str) -> bool:
    """Whether getting ready will only read the cache."""
    return any(name in _ready or _marker(name).exists() for name in {kernels, model_of(kernels)})


def get_ready(kernels: str) -> None:
    if is_interpreting() and not is_compiled(kernels):
        return
    with _lock:
        if _ready.isdisjoint((kernels, model_of(kernels))):
            _ready.add(kernels)  # first, since warming up may itself solve
            try:
                module = "core_warm_up" if kernels.endswith(_CORE) else "warm_up"
                model_named(model_of(kernels)).module(module).warm_up()
            except BaseException:
                _ready.discard(kernels)
                raise
            with suppress(OSError):
                _marker(kernels).touch()


def compile_command(*kernels: str, then_all: bool = False) -> list[str]:
    return [sys.executable, "-P", "-m", "planner.models", *kernels, *[THEN_ALL] * then_all]


def compile_all(first: list[str]) -> None:
    """The models that no one waits for give way to other work."""
    sign = cache_folder() / "compiling"
    try:
        for kernels in dict.fromkeys((*first, *MODELS)):
            sign.touch()
            if kernels not in first and hasattr(os, "nice"):
                os.nice(10)
            if not is_compiled(kernels):
                get_ready(kernels)
    finally:
        sign.unlink(missing_ok=True)


def compiling_elsewhere() -> bool:
    try:
        return time.time() - (cache_folder() / "compiling").stat().st_mtime < _LONGEST_SECONDS
    except OSError:
        return False


def _marker(kernels: str) -> Path:
    return cache_folder() / f"{kernels}-{_sources_digest()}.ready"


@cache
def _sources_digest() -> str:
    """Without pathlib, which would add a twentieth to the window's start."""
    stamps = []
    for folder, folders, names in os.walk(os.path.dirname(__file__)):
        folders[:] = [name for name in folders if name != "__pycache__"]
        stamps += [(path := os.path.join(folder, name), os.stat(path).st_mtime_ns) for name in names]
    return hashlib.sha256(repr((version("numba"), sorted(stamps))).encode()).hexdigest()[:16]
