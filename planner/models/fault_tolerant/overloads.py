"""Which sites a failure would load beyond their capacity, as clients fall back on their backups."""

import numpy as np
from scipy.sparse import coo_array

from planner.domain.arrays import Floats, Ints
from planner.models.siting.checking import fits


def excess(load: Floats, room: Floats) -> Floats:
    return np.where(fits(load, room), 0.0, load - room)


def worst_excess(site: Ints, rank: Ints, demand: Floats, room: Floats) -> tuple[Floats, Ints]:
    """For each site, the most by which one other site's failure overloads it, and that site or −1.

    The first three have an entry for each assignment, client by client in order of rank.
    """
    second, size = np.flatnonzero(rank == 2), len(room)
    moved = coo_array((demand[second], (site[second], site[second - 1])), (size, size)).tocsr()
    load = np.bincount(site[rank == 1], demand[rank == 1], size) + moved.max(axis=1).toarray().ravel()
    over = excess(load, room)
    return over, np.where(over > 0, np.ravel(moved.argmax(axis=1)), -1)
