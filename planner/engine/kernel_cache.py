"""Keeps each compiled kernel on disk under a digest of all that went into it.

numba's own cache watches only the kernel's file. It misses an edit to a kernel, constant or tuple in another
file, and compiles again after any edit to its own. This builds on `numba.core.caching`, which is not a public
module: check it on upgrades.
"""

import hashlib
import inspect
import os
from collections.abc import Iterator
from functools import cache
from types import CodeType, ModuleType
from typing import Any

import numba
import numpy as np
from numba.core import caching

from planner.engine.cache import cache_folder


class KernelCache(caching.NullCache):
    """A file for each signature, so that processes which compile at once never write to one index."""

    def __init__(self, kernel: Any) -> None:
        self._kernel = kernel

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        return self._entry(sig).load_overload(sig, target_context)

    def save_overload(self, sig: Any, cres: Any) -> None:
        try:
            self._entry(sig).save_overload(sig, cres)
        except OSError:
            return  # a full disk costs only the next start its speed

    def holds(self, sig: Any) -> bool:
        return os.path.exists(self._entry(sig)._cache_file._index_path)

    def _entry(self, signature: Any) -> Any:
        machine = self._kernel.targetctx.codegen().magic_tuple()
        types = [*_layouts(getattr(signature, "args", signature))]
        digest = _hashed(numba.__version__, machine, fingerprint(self._kernel), types)
        locator = type("Locator", (_Locator,), {"digest": digest})
        storage = type("Storage", (caching.CompileResultCacheImpl,), {"_locator_classes": [locator]})
        return type("Entry", (_Entry,), {"_impl_class": storage})(self._kernel.py_func)


class _Entry(caching.FunctionCache):
    def _index_key(self, sig: Any, codegen: Any) -> str:
        return "only"


class _Locator(caching._CacheLocator):
    digest = ""
    _py_file = __file__  # numba names it when it warns that a kernel cannot be kept

    def get_cache_path(self) -> str:
        return str(cache_folder())

    def get_source_stamp(self) -> str:
        return self.digest

    def get_disambiguator(self) -> str:
        return self.digest

    @classmethod
    def from_function(cls, py_func: Any, py_file: str) -> "_Locator":
        return cls()


@cache
def fingerprint(kernel: Any) -> str:
    """Changes with the kernel's code, and with every kernel, constant and tuple that it reaches."""
    return _hashed(*_ingredients(kernel, set()))


def _hashed(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:20]


def _ingredients(value: Any, seen: set[int]) -> Iterator[object]:
    function = getattr(value, "py_func", None) or getattr(value, "_defn", value)  # a kernel or an intrinsic
    if inspect.isfunction(function):
        yield function.__module__, function.__qualname__, getattr(value, "targetoptions", None)
        if id(function) not in seen and not function.__module__.startswith(("numpy", "numba")):
            seen.add(id(function))
            yield function.__defaults__
            for cell in function.__closure__ or ():
                yield from _ingredients(cell.cell_contents, seen)
            yield from _code_ingredients(function.__code__, function, seen)
    elif isinstance(value, np.ndarray):
        yield value.dtype.str, value.shape, value.tobytes()
    elif isinstance(value, type):
        yield value.__module__, value.__qualname__, getattr(value, "_fields", ())
    else:
        yield getattr(value, "__name__", None) or repr(value)


def _code_ingredients(code: CodeType, function: Any, seen: set[int]) -> Iterator[object]:
    yield code.co_code, code.co_names, code.co_varnames[: code.co_argcount]
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _code_ingredients(constant, function, seen)
        else:
            yield None if constant is function.__doc__ else repr(constant)
    values = [function.__globals__[name] for name in code.co_names if name in function.__globals__]
    for value in values:
        yield from _ingredients(value, seen)
        if isinstance(value, ModuleType) and value.__name__.startswith("planner."):
            for name in code.co_names:
                yield from _ingredients(getattr(value, name, None), seen)


def _layouts(types: Any) -> Iterator[object]:
    """The argument types, with the field names that a named tuple's type leaves out of its text."""
    for kind in types:
        yield str(kind), getattr(getattr(kind, "instance_class", None), "__module__", "")
        if isinstance(kind, numba.types.BaseTuple):
            yield getattr(kind, "fields", ()), *_layouts(kind)
        elif isinstance(kind, numba.types.Dispatcher):
            yield fingerprint(kind.dispatcher)
