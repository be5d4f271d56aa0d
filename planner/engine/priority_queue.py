"""Priority queues for kernels, with each operation in O(log n).

Use the binary heap (Williams 1964), in an array of `ENTRY` that the caller sizes. The tournament tree is for
keys that are changed so often that outdated entries would swamp a heap, or whose ties go to the first slot.
"""

from typing import NamedTuple

import numpy as np

from planner.domain.arrays import Array, Floats, Ints
from planner.engine.kernel import lean_kernel

ENTRY = np.dtype([("key", "f8"), ("item", "i8")], align=True)
_unsigned = np.uint64
"""Spares an index the test for counting from the end."""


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
    slot, below = 0, 1
    while below < size:
        # No branch, since none could be predicted. `heap[size]`, the entry in hand, ends the loop if chosen.
        below += heap[_unsigned(below + 1)].key < heap[_unsigned(below)].key
        child = heap[_unsigned(below)]
        if child.key >= key:
            break
        heap[_unsigned(slot)] = child
        slot, below = below, 2 * below + 1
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
