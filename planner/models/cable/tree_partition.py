"""Tree partitioning (Ravi and Sinha 2001, §2): truckloads cut from a forest, fed from the nearest site."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from planner.domain.arrays import Bools
from planner.models.cable.problem import Problem
from planner.models.cable.shortest_paths import nearest
from planner.models.cable.solution import (
    Flows,
    Solution,
    along_flows,
    along_walks,
    netted,
    path_between,
    path_to,
)
from planner.models.cable.steiner import Forest


class _Group(NamedTuple):
    """Demand that is still waiting in a subtree. None of it lies nearer to an open site than `entry`."""

    distance: float
    entry: int
    amount: float


def merged(problem: Problem, forest: Forest, located: Bools, capacity: float) -> Solution:
    """No lane of the forest needs a second truck, and the loads pay for their own feeds."""
    opened = located | forest.opened
    distance, _, feeder = nearest(problem, problem.site_places[opened])
    if problem.split:
        flows = _split_flows(problem, forest, distance.tolist(), feeder, capacity)
        return along_flows(problem, flows, np.where(opened, np.inf, 0.0))
    return along_walks(problem, _whole_walks(problem, forest, distance.tolist(), feeder, capacity))


def _split_flows(
    problem: Problem, forest: Forest, distance: list[float], feeder: list[int], capacity: float
) -> Flows:
    """Going up the forest, feeds exactly one truckload wherever that much is waiting."""
    demand = np.bincount(problem.client_places, problem.demand, problem.size).tolist()
    fed = [0.0] * problem.size
    waiting: dict[int, list[_Group]] = {}
    for place in reversed(forest.order):
        groups, own = waiting.pop(place, []), demand[place] % capacity
        if forest.parent[place] < 0:
            continue
        fed[place] += demand[place] - own
        if own:
            groups.append(_Group(distance[place], place, own))
        groups.sort(reverse=True)
        total = sum(group.amount for group in groups)
        while total >= capacity:
            # The entry's group goes whole, so that no second feed ever enters its subtree.
            closest = groups.pop()
            fed[closest.entry] += capacity
            total, room = total - capacity, capacity - closest.amount
            while room > 0:
                group = groups.pop()
                if group.amount > room:
                    groups.append(group._replace(amount=group.amount - room))
                room -= group.amount
        if groups:
            waiting.setdefault(forest.parent[place], []).append(groups[-1]._replace(amount=total))

    lanes = [(0, 0, 0.0)]
    below = [wanted - given for wanted, given in zip(demand, fed, strict=True)]
    for place in reversed(forest.order):
        if (parent := forest.parent[place]) >= 0:
            below[parent] += below[place]
            lanes.append((parent, place, below[place]))
        if fed[place]:
            lanes.extend((tail, head, fed[place]) for tail, head in pairwise(path_to(place, feeder)))
    return netted(problem.size, Flows(*map(np.array, zip(*lanes, strict=True))))


def _whole_walks(
    problem: Problem, forest: Forest, distance: list[float], feeder: list[int], capacity: float
) -> list[list[int]]:
    """§2.7: feeds a subtree's waiting clients together once they fill half a truck, and large ones alone."""
    demand = np.bincount(problem.client_places, problem.demand, problem.size).tolist()
    walks: dict[int, list[int]] = {}
    waiting: dict[int, tuple[float, list[int]]] = {}

    def gather(place: int, amount: float, clients: list[int]) -> None:
        if amount < capacity / 2:
            held, others = waiting.pop(place, (0.0, []))
            amount, clients = amount + held, clients + others
        if amount < capacity / 2:
            waiting[place] = amount, clients
        else:
            entry = min(clients, key=distance.__getitem__)
            feed = path_to(entry, feeder)
            walks.update({client: feed + path_between(entry, client, forest.parent) for client in clients})

    for place in reversed(forest.order):
        if demand[place]:
            gather(place, demand[place], [place])
        if place in waiting and forest.parent[place] >= 0:
            gather(forest.parent[place], *waiting.pop(place))
    return [walks.get(place) or path_to(place, forest.parent) for place in problem.client_places.tolist()]
