"""The empty runs that make as many moves enter each station as leave it (Räbiger §5.2 and §6.1)."""

from typing import NamedTuple

import numpy as np

from planner.domain.arrays import Bools, Ints
from planner.models.robot.track.topology import Track


class Balance(NamedTuple):
    empties: Ints
    """For each edge, the empty runs from parent to child; negative for the other way."""
    doubled: Bools
    """Edges that no load crosses, yet a truck must, there and back."""
    turn: Ints
    """For each load, 1 if it goes round a ring by rising numbers, −1 by falling ones, 0 off a ring."""
    distance: float
    """Of the loads and these empty runs."""


def balance_tree(track: Track, doubling: bool = True) -> Balance:
    """With `doubling`, each edge that a truck must cross and no load need is run empty (Bemerkung 5.17)."""
    size, parent = len(track), track.parent.tolist()

    def below(nodes: Ints) -> Ints:
        """How many of `nodes` lie in the subtree of each node."""
        counts = np.bincount(nodes, minlength=size).tolist()
        for node in range(size - 1, 0, -1):
            counts[parent[node]] += counts[node]
        return np.array(counts)

    pickups, drop_offs, trucks = below(track.origin), below(track.target), below(track.starts)
    crossing = pickups + drop_offs - 2 * below(_meeting_points(track))
    unmanned = ((pickups > 0) & (trucks == 0)) | ((pickups < pickups[0]) & (trucks == trucks[0]))
    empties, doubled = pickups - drop_offs, (crossing == 0) & unmanned & doubling
    distance = float(track.length @ (crossing + np.abs(empties) + 2 * doubled))
    return Balance(empties, doubled, np.zeros(len(track.origin), dtype=np.int64), distance)


def _meeting_points(track: Track) -> Ints:
    """Each load's lowest common ancestor: the last ancestor of its later end not after its earlier one."""
    early, late = np.minimum(track.origin, track.target), np.maximum(track.origin, track.target)
    jumps = [track.parent]
    while jumps[-1].any():
        jumps.append(jumps[-1][jumps[-1]])
    for jump in reversed(jumps):
        late = np.where(jump[late] > early, jump[late], late)
    return track.parent[late]


class RingBalances:
    """One balance for each flow value ψ, and for each choice of a load to go the long way round.

    `flow` here is ψ with every load counted on its short way, so that a long load changes no empty run.
    """

    def __init__(self, track: Track) -> None:
        self._track = track
        size, along = len(track), np.cumsum(track.length)
        inner = np.abs(along[track.target] - along[track.origin])
        closing = inner > along[-1] - inner
        self.turn = np.sign(track.target - track.origin) * np.where(closing, -1, 1)
        self.long_way_extra = np.abs(along[-1] - 2 * inner)
        # Counted edge by edge: in `inner`, one very long edge rounds the short ones away.
        first, last = np.where(self.turn > 0, [track.origin, track.target], [track.target, track.origin])
        entering = np.bincount(first, minlength=size) - np.bincount(last, minlength=size)
        self._loaded = float(track.length @ (np.cumsum(entering) - entering + closing.sum()))
        leaving = np.bincount(track.origin, minlength=size) - np.bincount(track.target, minlength=size)
        self._net_loads = np.cumsum(leaving) - leaving + self.turn[closing].sum()

    def flows(self) -> list[int]:
        """Any other flow value runs empty over every edge, and more often than one of these."""
        return np.unique(np.unique(self._net_loads)[:, None] + [-1, 0, 1]).tolist()

    def long_loads(self, flow: int) -> Ints:
        """A long load needs ψ = ±1 (Korollar 5.14). Of loads between the same two stations, one will do."""
        track, loads = self._track, np.flatnonzero(np.abs(flow - self.turn) == 1)
        ends = np.sort([track.origin[loads], track.target[loads]], axis=0)
        return loads[np.unique(ends[0] * len(track) + ends[1], return_index=True)[1]]

    def distance(self, flow: int) -> float:
        return self._loaded + float(self._track.length @ np.abs(flow - self._net_loads))

    def balance(self, flow: int, long_load: int = -1) -> Balance:
        turn, distance = self.turn.copy(), self.distance(flow)
        if long_load >= 0:
            turn[long_load] *= -1
            distance += self.long_way_extra[long_load]
        return Balance(flow - self._net_loads, np.zeros(len(self._track), dtype=bool), turn, distance)
