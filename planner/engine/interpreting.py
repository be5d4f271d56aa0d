"""Runs kernels as plain Python, which answers a small input sooner than compiling them would.

It hooks `_compile_for_args`, which numba calls for a kernel that is not yet in memory, and which is not
public: check it on upgrades. A compiled kernel pays nothing for the hook.
"""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, partial
from operator import itemgetter
from types import FunctionType, SimpleNamespace
from typing import Any

import numpy as np

_LOOK_AGAIN_SECONDS = 1.0

_wanted: set[object] = set()
_plain: dict[object, Callable[..., Any]] = {}
_lock = threading.RLock()


@contextmanager
def interpreting() -> Iterator[None]:
    """Meanwhile nothing is compiled, on any thread: a kernel that is not in the cache is interpreted."""
    _wanted.add(token := object())
    try:
        yield
    finally:
        _wanted.remove(token)


def is_interpreting() -> bool:
    return bool(_wanted)


def allow_interpreting(kernel: Any) -> None:
    compile_for, missing_until = kernel._compile_for_args, 0.0

    def entry_point(*arguments: Any) -> Any:
        nonlocal missing_until
        if not _wanted:
            return compile_for(*arguments)
        if time.monotonic() >= missing_until:
            if kernel._cache.holds(tuple(map(kernel.typeof_pyval, arguments))):
                return compile_for(*arguments)
            missing_until = time.monotonic() + _LOOK_AGAIN_SECONDS
        return partial(_interpret, kernel)

    kernel._compile_for_args = entry_point


def interpret_as(kernel: Any, function: Callable[..., Any]) -> None:
    """For a kernel whose body is not plain Python."""
    _plain[kernel] = function


def _interpret(kernel: Any, *arguments: Any) -> Any:
    # Compiled code widens narrow integers. Here they would wrap, and could give a false bound.
    with np.errstate(all="ignore", over="raise"):
        return _as_python(kernel)(*map(_with_named_fields, arguments))


def _as_python(kernel: Any) -> Callable[..., Any]:
    """The kernel's function, calling those of other kernels directly: numba would type each call first."""
    with _lock:
        if kernel not in _plain:
            source = kernel.py_func
            names = source.__globals__ | {"np": _numpy()}
            _plain[kernel] = FunctionType(source.__code__, names, None, source.__defaults__)
            for name in source.__code__.co_names:
                if hasattr(names.get(name), "py_func"):
                    names[name] = _as_python(names[name])
        return _plain[kernel]


@cache
def _numpy() -> SimpleNamespace:
    """Kernels draw from a generator of their own, and never seed the caller's."""
    return SimpleNamespace(**vars(np) | {"random": np.random.RandomState()})


def _with_named_fields(value: Any) -> Any:
    """Kernels read a record's fields as attributes, which plain numpy does not offer."""
    if isinstance(value, np.ndarray) and value.dtype.names:
        return value.view(_record_type(value.dtype))
    if isinstance(value, tuple):
        return tuple.__new__(type(value), map(_with_named_fields, value))
    return value


@cache
def _record_type(fields: np.dtype[Any]) -> np.dtype[Any]:
    def attribute(name: str) -> property:
        return property(itemgetter(name), lambda record, value: record.__setitem__(name, value))

    record = type("Record", (np.void,), {name: attribute(name) for name in fields.names or ()})
    return np.dtype((record, fields))
