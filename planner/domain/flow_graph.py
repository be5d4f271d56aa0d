"""Follows goods through a plan's `flows`. A place mixes what it gets of a product, in proportion."""

from collections.abc import Iterable
from functools import lru_cache
from typing import Any

import numpy as np

from planner.domain.arrays import Bools, Floats, Ints
from planner.domain.table import Table

_MOST_SWEEPS = 200


class FlowGraph:
    """`tail`, `head` and `product` number each row's ends, in `places`, and its product, in `products`."""

    def __init__(self, flows: Table) -> None:
        self.places: dict[tuple[str, str], int] = {}
        """By table and id."""
        self.products: dict[str, int] = {}
        self.tail, self.head = (
            _numbered(
                zip(flows.raw(f"{end}_table").tolist(), flows.raw(end).tolist(), strict=True), self.places
            )
            for end in ("from", "to")
        )
        self.product = _numbered(flows.raw("product").tolist(), self.products)
        self.amount = flows.raw("amount")
        self._source, self._target = (
            end * len(self.products) + self.product for end in (self.tail, self.head)
        )
        self._cells = len(self.places) * len(self.products)
        self._received = np.maximum(np.bincount(self._target, self.amount, self._cells), 1e-300)

    def leaving(self, table: str, ids: Iterable[str]) -> Bools:
        return np.isin(self.tail, [self.places.get((table, key), -1) for key in ids])

    def entering(self, table: str, ids: Iterable[str]) -> Bools:
        return np.isin(self.head, [self.places.get((table, key), -1) for key in ids])

    def upstream(self, shares: Floats | Bools) -> Floats:
        """The share of each flow that is, or becomes, these shares of the flows."""
        return self._spread(shares, self._source, self._target)

    def downstream(self, shares: Floats | Bools) -> Floats:
        """The share of each flow that is, or stems from, these shares of the flows."""
        return self._spread(shares, self._target, self._source)

    def _spread(self, given: Floats | Bools, gathered_at: Ints, taken_from: Ints) -> Floats:
        shares = given.astype(float)
        for _ in range(_MOST_SWEEPS):
            mixed = np.bincount(gathered_at, shares * self.amount, self._cells) / self._received
            before, shares = shares, np.maximum(given, mixed[taken_from])
            if np.array_equal(before, shares):
                break
        return shares


@lru_cache(maxsize=3)
def flow_graph(flows: Table) -> FlowGraph:
    return FlowGraph(flows)


def _numbered(keys: Iterable[object], numbers: dict[Any, int]) -> Ints:
    return np.fromiter((numbers.setdefault(key, len(numbers)) for key in keys), np.int64)
