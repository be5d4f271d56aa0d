"""The exact search on the sites that a bound from elsewhere has left."""

from contextlib import suppress

import numpy as np

from planner.domain.arrays import Bools, Floats, Ints
from planner.models.facility.uncapacitated.incumbent import TaskIncumbent
from planner.models.facility.uncapacitated.root_node import TooDeep, begin
from planner.models.facility.uncapacitated.tuning import Tuning


def prove_among(left: Ints, incumbent: TaskIncumbent, favoured: Bools, multipliers: Floats) -> None:
    """Does nothing unless the lists fit. No plan below the cutoff may use other sites than `left`."""
    assert incumbent.solution is not None
    is_open, room = incumbent.solution.is_open, Tuning.most_pairs / len(incumbent.task.clients)
    # Lists reach about three times as far as a client's first open site.
    fit = 3 * len(left) <= room * max(3, is_open.sum()) or len(left) <= Tuning.shortest_list
    shortest = min(Tuning.shortest_list, max(Tuning.shortest_rounding_list, int(room / 2)))
    if fit and not incumbent.finished:
        with suppress(TooDeep), incumbent.narrowed(np.union1d(left, np.flatnonzero(is_open))):
            if root := begin(incumbent, is_open, favoured, multipliers, shortest=shortest):
                root.relax()
                root.prove()
