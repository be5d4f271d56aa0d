"""The multipliers of clients at places, most of which are 0.

A row holds those of `WIDTH` neighbouring clients at one place, so that sums run on vectors. It is handed
out when one of them first wants to rise. Row 0 stays 0, and stands for all the others.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from planner.domain.arrays import Array, Bools, Floats, Ints
from planner.engine.kernel import kernel, lean_kernel
from planner.models.cable.tuning import BOUND

WIDTH = 16
fast_kernel = partial(kernel, _nrt=False, fastmath=True)
"""Its sums may be reordered, and so run on vectors."""


class Multipliers(NamedTuple):
    row_at: Array
    """Places × blocks of clients. A last place stays empty."""
    block_of: Array
    live: Bools
    """Whether the row is above 0 somewhere, or has a subgradient."""
    values: Floats
    subgradient: Floats
    """How much of a client's demand is missing at a place in the relaxed solution."""
    direction: Floats
    boost: Array
    """By what share its steps are longer than its client's pace."""
    used: Ints


def no_multipliers(places: int, clients: int) -> Multipliers:
    blocks = -(-clients // WIDTH)
    rows = min(places * blocks, BOUND.most_multipliers // WIDTH) + 1
    return Multipliers(
        np.zeros((places + 1, blocks), dtype=np.int32),
        np.zeros(rows, dtype=np.int32),
        np.zeros(rows, dtype=bool),
        np.zeros((rows, WIDTH)),
        np.zeros((rows, WIDTH)),
        np.zeros((rows, WIDTH)),
        np.zeros((rows, WIDTH), dtype=np.float32),
        np.ones(1, dtype=np.int64),
    )


def in_blocks(values: Floats, padding: float) -> Floats:
    return np.append(values, np.full(-len(values) % WIDTH, padding)).reshape(-1, WIDTH)


def put_block(multipliers: Multipliers, block: int, values: Floats, boost: Floats) -> None:
    """`values` are the block's clients × places. Its largest get an equal part of the rows."""
    highest, first = values.max(axis=0), multipliers.used[0]
    places = np.flatnonzero(highest > 0)
    places = places[np.argsort(-highest[places])][
        : (len(multipliers.live) - 1) // multipliers.row_at.shape[1]
    ]
    rows = np.arange(first, first + len(places))
    multipliers.row_at[places, block], multipliers.block_of[rows], multipliers.live[rows] = rows, block, True
    multipliers.values[rows, : len(values)] = values[:, places].T
    multipliers.boost[rows, : len(values)] = boost[:, places].T
    multipliers.used[0] += len(places)


@lean_kernel
def add_subgradient(multipliers: Multipliers, place: int, client: int, share: float) -> None:
    block = client // WIDTH
    row = np.int64(multipliers.row_at[place, block])
    if row == 0:
        if multipliers.used[0] == len(multipliers.live) or place == len(multipliers.row_at) - 1:
            return
        row = multipliers.used[0]
        multipliers.row_at[place, block], multipliers.block_of[row] = row, block
        multipliers.used[0] += 1
    multipliers.subgradient[row, client % WIDTH] += share
    multipliers.live[row] = True


@fast_kernel
def move(multipliers: Multipliers, pace: Floats) -> None:
    """One step along the deflected subgradient, which is then cleared. Neighbours pull one another along."""
    values, subgradient, direction = multipliers.values, multipliers.subgradient, multipliers.direction
    for row in range(1, multipliers.used[0]):
        if multipliers.live[row]:
            block, total, common, weight = multipliers.block_of[row], 0.0, 0.0, 0.0
            for slot in range(values.shape[1]):
                subgradient[row, slot] = min(
                    max(subgradient[row, slot], -BOUND.strongest_pull), BOUND.strongest_pull
                )
                common += subgradient[row, slot] * pace[block, slot]
                weight += pace[block, slot]
            common *= BOUND.common_pull / weight
            for slot in range(values.shape[1]):
                pull = subgradient[row, slot] * (1 + multipliers.boost[row, slot]) + (
                    common if values[row, slot] > 0 else 0.0
                )
                heading = BOUND.momentum * direction[row, slot] + (1 - BOUND.momentum) * pull
                direction[row, slot] = heading if abs(heading) > 1e-9 else 0.0
                values[row, slot] = max(0.0, values[row, slot] + pace[block, slot] * heading)
                subgradient[row, slot] = 0.0
                total += values[row, slot]
            multipliers.live[row] = total > 0


@lean_kernel
def live_blocks(multipliers: Multipliers, place: int, blocks: Ints) -> int:
    """Lists the blocks that may be above 0 at `place`, and returns how many."""
    count = 0
    for block in range(len(blocks)):
        blocks[count] = block
        count += multipliers.live[multipliers.row_at[place, block]]
    return count
