"""Which site covers which client, as the kernels take it, without those that cannot matter."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from planner.domain.arrays import Array, Bools, Ints
from planner.engine.kernel import lean_kernel

_MOST_BITS = 800_000_000


class Cover(NamedTuple):
    """Site i covers `client[site_start[i]:site_start[i + 1]]`, and the other way round. All are uint32."""

    site_start: Ints
    client: Ints
    client_start: Ints
    site: Ints


class Reduced(NamedTuple):
    """`sites` and `clients` are the columns and rows of the full matrix that `matrix` and `cover` keep."""

    matrix: csr_array
    cover: Cover
    sites: Ints
    clients: Ints
    heir: Ints
    """For each site of the full matrix, the position of a kept one that covers as much; −1 for none."""

    def carried(self, is_open: Bools) -> Bools:
        return np.bincount(self.heir[is_open] + 1, minlength=len(self.sites) + 1)[1:] > 0

    def lifted(self, is_open: Bools) -> Bools:
        return np.bincount(self.sites[is_open], minlength=len(self.heir)) > 0


def reduced(matrix: csr_array, all_needed: bool) -> Reduced:
    """Drops each site that covers no more than another. If `all_needed`, also each client that is covered
    whenever another is. `matrix` has a row for each client.
    """
    clients, sites = np.arange(matrix.shape[0]), np.arange(matrix.shape[1])
    heir = sites.copy()
    for _ in range(2 if all_needed else 1):
        superset = _supersets(csr_array(matrix.T))
        kept = superset == np.arange(len(sites))
        heir = np.append(np.where(superset >= 0, np.cumsum(kept)[superset] - 1, -1), -1)[heir]
        matrix, sites = matrix[:, np.flatnonzero(kept)], sites[kept]
        if all_needed:
            rows = np.flatnonzero(~_implied(matrix))
            matrix, clients = matrix[rows], clients[rows]
    return Reduced(matrix, cover_of(matrix), sites, clients, heir)


def cover_of(matrix: csr_array) -> Cover:
    by_site = matrix.tocsc()
    parts = by_site.indptr, by_site.indices, matrix.indptr, matrix.indices
    return Cover._make(part.astype(np.uint32) for part in parts)


def _supersets(sets: csr_array) -> Ints:
    """For each row, a row that holds it and is held by no other: itself if need be, −1 if it is empty."""
    superset = np.where(np.diff(sets.indptr) > 0, np.arange(sets.shape[0]), -1)
    _compare(sets, superset, np.zeros(0, dtype=bool))
    while not np.array_equal(superset, higher := np.where(superset >= 0, superset[superset], -1)):
        superset = higher
    return superset


def _implied(sets: csr_array) -> Bools:
    """The rows that hold another."""
    holds = np.zeros(sets.shape[0], dtype=bool)
    _compare(sets, np.zeros(sets.shape[0], dtype=np.int64), holds)
    return holds


def _compare(sets: csr_array, superset: Ints, holds: Bools) -> None:
    if sets.shape[0] * sets.shape[1] <= _MOST_BITS:
        bits = np.zeros((sets.shape[0], sets.shape[1] // 64 + 1), dtype=np.uint64)
        sets.sort_indices()
        _find_supersets(cover_of(sets), bits, superset, holds)


@lean_kernel
def _find_supersets(sets: Cover, bits: Array, superset: Ints, holds: Bools) -> None:
    """Only a row that has a row's rarest member can hold it. Of equal rows, the first holds the others.

    It finds one superset of each row; or if `holds` is not empty, it marks them all there.
    """
    member_start, holder, start, member = sets
    for row in range(len(bits)):
        for k in range(start[row], start[row + 1]):
            bits[row, member[k] >> 6] |= np.uint64(1) << np.uint64(member[k] & 63)
    for row in range(len(bits)):
        size = start[row + 1] - start[row]
        if not size or (len(holds) and holds[row]):
            continue
        rarest, fewest = 0, len(bits) + 1
        first, last = np.int64(member[start[row]]) >> 6, np.int64(member[start[row + 1] - 1]) >> 6
        for k in range(start[row], start[row + 1]):
            j = np.int64(member[k])
            holders = np.int64(member_start[j + 1] - member_start[j])
            if holders < fewest:
                rarest, fewest = j, holders
        for k in range(member_start[rarest], member_start[rarest + 1]):
            other = holder[k]
            other_size = start[other + 1] - start[other]
            if other_size < size or (other_size == size and other >= row):
                continue
            word = first
            while word <= last and not bits[row, word] & ~bits[other, word]:
                word += 1
            if word > last:
                if not len(holds):
                    superset[row] = other
                    break
                holds[other] = True
