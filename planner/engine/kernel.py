"""The decorator for compiled hot loops."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.extending import intrinsic

from planner.domain.arrays import Ints
from planner.engine.interpreting import allow_interpreting, interpret_as
from planner.engine.kernel_cache import KernelCache

Function = TypeVar("Function", bound=Callable[..., Any])
as_index: Callable[[Any], int] = cast(Any, numba.int64)
"""In a kernel, widens a literal or a narrow integer, so that what it is passed to compiles only once."""


def kernel(function: Function, **options: Any) -> Function:
    """Compiles `function` on first use, releases the GIL while it runs, and caches it on disk."""
    compiled: Any = numba.njit(nogil=True, error_model="numpy", **options)(function)
    compiled._cache = KernelCache(compiled)
    allow_interpreting(compiled)
    return cast(Function, compiled)


def lean_kernel(function: Function) -> Function:
    """A kernel that makes no arrays. It counts no references, so that calls with many arrays are cheap.

    Nor may a kernel that it calls make any: that fails to compile, but only while the cache is empty.
    """
    return kernel(function, _nrt=False)


def _atomic_load(_context: Any, flag: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array = context.make_array(signature.args[0])(context, builder, arguments[0])
        return builder.load_atomic(array.data, "monotonic", 8)

    return numba.int64(flag), generate


_read_afresh: Any = intrinsic(_atomic_load)


@kernel
def halted(flag: Ints) -> bool:
    """Whether a Run's flag is raised. A plain `flag[0]` may be hoisted out of a compiled loop."""
    return _read_afresh(flag) != 0


interpret_as(halted, lambda flag: flag[0] != 0)
