"""The auxiliary graph H: the ways of joining the components of a balanced track (Räbiger §5.3.1, §6.3.1)."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import breadth_first_order

from planner.domain.arrays import Bools, Floats, Ints
from planner.engine.kernel import kernel
from planner.models.robot.euler_tour import euler_tours
from planner.models.robot.problem import components
from planner.models.robot.tours import Tours
from planner.models.robot.track.balancing import Balance
from planner.models.robot.track.topology import Track

PASS, EMPTY, DETOUR, RELOAD = range(4)


@dataclass(frozen=True, eq=False)
class AuxiliaryGraph:
    """Nodes are the components, then one for each station, which stands for being there with a load.

    Component 0 holds the starts. It and the others with loads, the terminals, come first. The arcs are:

    - PASS, free: a load of a component comes past a station. `item` is the load.
    - EMPTY, the thesis's red arcs: an empty run over the edge `item`, there and back.
    - DETOUR: the same with a load on board, towards a reload station on a side branch. The thesis has none,
      and so misses some best tours on trees with marked stations.
    - RELOAD, blue: the load is put down at the station `item`.
    """

    track: Track
    balance: Balance
    components: int
    terminals: int
    tails: Ints
    heads: Ints
    costs: Floats
    kind: Ints
    item: Ints

    @property
    def nodes(self) -> int:
        return self.components + len(self.track)

    @property
    def spanning(self) -> bool:
        """Whether a solution has to enter every component, and by one paid arc."""
        return self.components == self.terminals and not (self.kind == DETOUR).any()

    def tours(self, bought: Ints) -> tuple[Tours, float]:
        """Tours that use some of these arcs, which must reach every terminal, and the cost of those used."""
        track, balance = self.track, self.balance
        entering = self._needed(np.union1d(bought, np.flatnonzero(self.kind == PASS)))
        doubled = balance.doubled.astype(np.int64)
        stops: dict[int, list[tuple[int, int, int]]] = defaultdict(list)
        for arc in entering.values():
            if self.kind[arc] == EMPTY:
                doubled[self.item[arc]] = 1
            elif self.kind[arc] == RELOAD:
                station = int(self.item[arc])
                while self.kind[arc] != PASS:
                    arc = entering[self.tails[arc]]
                load, exit_at = int(self.item[arc]), int(self.heads[arc]) - self.components
                stops[load].append((self._rank(load, exit_at), (station - exit_at) % len(track), station))
        down, up = (np.maximum(sign * balance.empties, 0) + doubled for sign in (1, -1))
        ordered = {load: [station for *_, station in sorted(found)] for load, found in stops.items()}
        tours = euler_tours(track.origin, track.target, track.starts, track.runs(down, up), ordered)
        return tours.at(track.spots), float(self.costs[list(entering.values())].sum())

    def _needed(self, arcs: Ints) -> dict[int, int]:
        """The arc into each node on the way from the root to a terminal."""
        graph = coo_array((np.ones(len(arcs)), (self.tails[arcs], self.heads[arcs])), (self.nodes,) * 2)
        previous = breadth_first_order(graph.tocsr(), 0)[1]
        arcs = arcs[previous[self.heads[arcs]] == self.tails[arcs]]
        into = dict(zip(self.heads[arcs].tolist(), arcs.tolist(), strict=True))
        needed: dict[int, int] = {}
        for node in range(1, self.terminals):
            while node and node not in needed:
                needed[node], node = into[node], int(previous[node])
        return needed

    def _rank(self, load: int, station: int) -> int:
        """Sorts the stations on a load's way in the order in which it passes them."""
        track, turn = self.track, int(self.balance.turn[load])
        origin, target = int(track.origin[load]), int(track.target[load])
        if turn:
            return (station - origin) * turn % len(track)
        # The way climbs by falling numbers, then descends by rising ones; all of one side precede the other.
        climbing = station <= origin if origin < target else station > target
        return -station if climbing else station


def auxiliary_graph(track: Track, balance: Balance, all_passed: bool = False) -> AuxiliaryGraph:
    """With `all_passed`, a relaxation in which a load from the start comes past every station."""
    problem, stations, detours = track.problem, np.arange(len(track)), track.detours
    component, terminals = _components(track, balance)
    count = int(component.max()) + 1
    cost = 2 * problem.rate * track.length

    edges = np.argsort(track.length, kind="stable")
    ends = np.sort([component[edges], component[track.parent[edges]]], axis=0)
    edges = edges[np.unique(ends[0] * count + ends[1], return_index=True)[1]]
    above, below = component[track.parent[edges]], component[edges]
    marked = np.flatnonzero(track.reload)
    groups: list[tuple[Any, ...]] = [
        (above, below, cost[edges], EMPTY, edges),
        (below, above, cost[edges], EMPTY, edges),
        (count + marked, component[marked], problem.reload_cost, RELOAD, marked),
    ]
    if detours:
        groups.append((count + track.parent, count + stations, cost, DETOUR, stations))
        groups.append((count + stations, count + track.parent, cost, DETOUR, stations))
    if all_passed:
        groups.append((0 * marked, count + marked, 0.0, PASS, 0 * marked))
    elif terminals > 1 and len(marked):
        ways = (track.origin * len(track) + track.target) * 3 + balance.turn
        loads = np.unique(ways, return_index=True)[1]
        loads = loads[np.argsort(component[track.origin[loads]], kind="stable")]
        routes = np.column_stack([loads, track.origin[loads], track.target[loads], balance.turn[loads]])
        load, station = _passes(routes, track.parent, component, track.reload | detours, detours)
        groups.append((component[track.origin[load]], count + station, 0.0, PASS, load))
    columns = [
        np.concatenate(parts) for parts in zip(*(np.broadcast_arrays(*g) for g in groups), strict=True)
    ]
    useful = (columns[0] != columns[1]) & (columns[1] != 0)
    return AuxiliaryGraph(track, balance, count, terminals, *(column[useful] for column in columns))


def _components(track: Track, balance: Balance) -> tuple[Ints, int]:
    """The component of each station, and how many are terminals."""
    run = np.flatnonzero((balance.empties != 0) | balance.doubled)
    one, other = np.append(track.origin, run), np.append(track.target, track.parent[run])
    label = components(len(track), one, other, track.starts)
    standing = np.full(label.max() + 1, 2)
    standing[label[track.origin]], standing[0] = 1, 0
    return np.argsort(np.argsort(standing, kind="stable"))[label], int((standing < 2).sum())


@kernel
def _passes(routes: Ints, parent: Ints, component: Ints, wanted: Bools, own_too: bool) -> tuple[Ints, Ints]:
    """A load for each component and wanted station that it passes. Routes are sorted by component."""
    size = len(parent)
    loads = stations = np.zeros(0, np.int64)
    for filling in range(2):
        passed_by, count = np.full(size, -1), 0
        for k in range(len(routes)):
            one, other, turn = routes[k, 1], routes[k, 2], routes[k, 3]
            own = component[one]
            while one != other:
                if turn != 0:
                    one += turn
                    station = one = 0 if one == size else size - 1 if one < 0 else one
                elif one > other:
                    station = one = parent[one]
                else:
                    station = other = parent[other]
                if wanted[station] and passed_by[station] != own and (own_too or component[station] != own):
                    passed_by[station] = own
                    if filling:
                        loads[count], stations[count] = routes[k, 0], station
                    count += 1
        if not filling:
            loads, stations = np.zeros(count, np.int64), np.zeros(count, np.int64)
    return loads, stations
