"""Priority queues for kernels, with each operation in O(log n).

Use the binary heap (Williams 1964), in an array of `ENTRY` that the caller sizes. The tournament tree is for
keys that are changed so often that outdated entries would swamp a heap, or whose ties go to the first slot.
"""

from typing import NamedTuple

import numpy as np

from planner.domain.arrays import Array, Floats, Ints
from planner.engine.kernel import lean_kernel

ENTRY = np.dtype([("key", "f8"), ("item", "i8")], align=True)


@lean_kernel
def push(heap: Array, size: int, key: float, item: int) -> int:
    """Returns the new size. Of equal keys, the newest tends to come out first."""
    slot = size
    while slot > 0 and heap[(slot - 1) >> 1].key >= key:
        above = (slot - 1) >> 1
        heap[slot].key, heap[slot].item = heap[above].key, heap[above].item
        slot = above
    heap[slot].key, heap[slot].item = key, item
    return size + 1


@lean_kernel
def pop(heap: Array, size: int) -> int:
    """Removes `heap[0]`, the least entry. Returns the new size."""
    size -= 1
    key, item = heap[size].key, heap[size].item
    slot = 0
    while 2 * slot + 1 < size:
        below = 2 * slot + 1
        if below + 1 < size and heap[below + 1].key < heap[below].key:
            below += 1
        if heap[below].key >= key:
            break
        heap[slot].key, heap[slot].item = heap[below].key, heap[below].item
        slot = below
    heap[slot].key, heap[slot].item = key, item
    return size


class Tournament(NamedTuple):
    key: Floats
    winner: Ints
    """A binary tree whose second half is the leaves. `winner[1]` is the first slot with the least key."""


def tournament(slots: int) -> Tournament:
    """Every key starts at infinity."""
    size = 1 << max(1, (slots - 1).bit_length())
    winner = np.arange(-size, size, dtype=np.int64)
    for depth in reversed(range(size.bit_length() - 1)):
        winner[1 << depth : 2 << depth] = winner[2 << depth : 4 << depth : 2]
    return Tournament(np.full(size, np.inf), winner)


@lean_kernel
def set_key(key: Floats, winner: Ints, slot: int, value: float) -> None:
    key[slot] = value
    node = (len(key) + slot) >> 1
    while node:
        left, right = winner[2 * node], winner[2 * node + 1]
        best = left if key[left] <= key[right] else right
        if best == winner[node] and best != slot:
            break
        winner[node] = best
        node >>= 1
