"""Which site covers which client, as the kernels take it, without those that cannot matter."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from planner.domain.arrays import Array, Bools, Ints
from planner.engine.kernel import as_index, lean_kernel

_MOST_BITS = 800_000_000


class Cover(NamedTuple):
    """Site i covers `client[site_start[i]:site_start[i + 1]]`, and the other way round. All are uint32."""

    site_start: Ints
    client: Ints
    client_start: Ints
    site: Ints

    def mirrored(self) -> "Cover":
        return Cover(self.client_start, self.site, self.site_start, self.client)

    def matrix(self) -> csr_array:
        """With a row for each client."""
        shape = len(self.client_start) - 1, len(self.site_start) - 1
        return csr_array(
            (np.ones(len(self.site)), self.site.view(np.int32), self.client_start.view(np.int32)), shape
        )


class Reduced(NamedTuple):
    """`sites` and `clients` are the columns and rows of the full matrix that `cover` keeps."""

    cover: Cover
    sites: Ints
    clients: Ints
    heir: Ints
    """For each site of the full matrix, the position of a kept one that covers as much; −1 for none."""

    def carried(self, is_open: Bools) -> Bools:
        return np.bincount(self.heir[is_open] + 1, minlength=len(self.sites) + 1)[1:] > 0

    def lifted(self, is_open: Bools) -> Bools:
        return np.bincount(self.sites[is_open], minlength=len(self.heir)) > 0


def reduced(start: Ints, site: Ints, site_count: int, clients: Ints, all_needed: bool) -> Reduced:
    """The cover of `clients`, where `site[start[j]:start[j + 1]]` cover client j.

    It drops each site that covers no more than another. If `all_needed`, it also drops each client that is
    covered whenever another is.
    """
    sites = heir = np.arange(site_count)
    cover = _cover_of(start.astype(np.uint32), site.astype(np.uint32), site_count, clients)
    for _ in range(2 if all_needed else 1):
        superset = _supersets(cover.mirrored())
        kept = superset == np.arange(len(sites))
        heir = np.append(np.where(superset >= 0, np.cumsum(kept)[superset] - 1, -1), -1)[heir]
        cover, sites = _cover_of(*cover[:2], len(clients), np.flatnonzero(kept)).mirrored(), sites[kept]
        if all_needed and len(clients):
            holds = np.zeros(len(clients), dtype=bool)
            _compare(cover, np.zeros(0, dtype=np.int64), holds)
            cover, clients = _cover_of(*cover[2:], len(sites), np.flatnonzero(~holds)), clients[~holds]
    return Reduced(cover, sites, clients, heir)


def _cover_of(start: Ints, site: Ints, site_count: int, clients: Ints) -> Cover:
    """Both of its sides come out sorted."""
    size = int((start[clients + 1] - start[clients]).sum())
    cover = Cover._make(
        np.zeros(count, np.uint32) for count in (site_count + 1, size, len(clients) + 1, size)
    )
    _transpose(start, site, clients, *cover[:2])
    _transpose(*cover[:2], np.arange(site_count), *cover[2:])
    return cover


def _supersets(sets: Cover) -> Ints:
    """For each row, a row that holds it and is held by no other: itself if need be, −1 if it is empty."""
    superset = np.where(np.diff(sets.client_start) > 0, np.arange(len(sets.client_start) - 1), -1)
    _compare(sets, superset, np.zeros(0, dtype=bool))
    while not np.array_equal(superset, higher := np.where(superset >= 0, superset[superset], -1)):
        superset = higher
    return superset


def _compare(sets: Cover, superset: Ints, holds: Bools) -> None:
    rows, members = len(sets.client_start) - 1, len(sets.site_start) - 1
    if rows * members <= _MOST_BITS:
        _find_supersets(sets, np.zeros((rows, members // 64 + 1), dtype=np.uint64), superset, holds)


@lean_kernel
def _transpose(start: Ints, column: Ints, rows: Ints, new_start: Ints, new_row: Ints) -> None:
    """Of `rows` alone, numbered afresh. scipy takes longer to set out than this takes on most covers."""
    for row in rows:
        for k in range(start[row], start[row + 1]):
            new_start[column[k]] += 1
    for at in range(1, len(new_start)):
        new_start[at] += new_start[at - 1]
    for at in range(len(rows) - 1, -1, -1):
        for k in range(start[rows[at]], start[rows[at] + 1]):
            new_start[column[k]] -= 1
            new_row[new_start[column[k]]] = at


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
        first, last = as_index(member[start[row]]) >> 6, as_index(member[start[row + 1] - 1]) >> 6
        for k in range(start[row], start[row + 1]):
            j = as_index(member[k])
            holders = as_index(member_start[j + 1] - member_start[j])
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
