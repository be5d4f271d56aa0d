"""Work on very long columns that leaves room for other threads.

One call over a million texts holds the GIL for up to half a second, and the window stands still meanwhile.
"""

import weakref
from collections.abc import Callable, Iterator
from functools import wraps
from typing import Any, TypeVar, cast

import numpy as np

from planner.domain.arrays import Array, Bools

PIECE = 8192
_MOST_REMEMBERED = 8

Function = TypeVar("Function", bound=Callable[..., Any])


def pieces(length: int) -> Iterator[slice]:
    """At least one, so that their results can be joined."""
    for start in range(0, max(length, 1), PIECE):
        yield slice(start, min(start + PIECE, length))


def listed_pieces(column: Array) -> Iterator[list[Any]]:
    return (column[piece].tolist() for piece in pieces(len(column)))


def unequal(column: Array, other: Array | str) -> Bools:
    """Cell by cell, with a column as long or with one text."""
    if len(column) <= PIECE:
        return np.asarray(column != other)
    others = np.broadcast_to(np.asarray(other, dtype=object), column.shape)
    return np.concatenate([column[piece] != others[piece] for piece in pieces(len(column))])


def by_columns(function: Function) -> Function:
    """Remembers the last few results for long, read-only arrays, by identity and while those live.

    Arguments after the arrays count by value, and keywords not at all. The result must not be changed.
    """
    known: dict[tuple[Any, ...], tuple[Any, list[Any]]] = {}

    @wraps(function)
    def remembering(*arguments: Any, **aids: Any) -> Any:
        columns = [one for one in arguments if isinstance(one, np.ndarray)]
        if any(one.flags.writeable for one in columns) or max(map(len, columns)) <= PIECE:
            return function(*arguments, **aids)
        key = (*map(id, columns), *arguments[len(columns) :])
        entry = known.get(key)
        if entry is None:
            watchers = [weakref.ref(one, lambda _: known.pop(key, None)) for one in columns]
            entry = function(*arguments, **aids), watchers
        known.pop(key, None)
        known[key] = entry
        for oldest in list(known)[:-_MOST_REMEMBERED]:
            known.pop(oldest, None)
        return entry[0]

    return cast(Function, remembering)
