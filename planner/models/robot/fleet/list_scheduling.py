"""A first plan by list scheduling (Graham 1966): the truck that is free takes the nearest leg.

It guarantees nothing, as the empty runs depend on the order.
"""

import numpy as np

from planner.domain.arrays import Bools, Floats, Ints
from planner.engine.kernel import kernel
from planner.models.robot.fleet.work import Task, Work

_COMPARISONS = 20_000_000


def list_schedule(task: Task, pull: Floats) -> Ints:
    """Rows of truck, load, from and to, which may break the longest durations. An empty run to a station
    counts as shorter by its `pull`."""
    work, chains = task.work, _relay_chains(task)
    ends = zip(work.origin.tolist(), work.target.tolist(), strict=True)
    stops = [chains.get(pair, pair) for pair in ends]
    first = np.cumsum([0, *map(len, stops)])[:-1]
    serves = np.ascontiguousarray(task.territories.holds[:, task.spots][task.territories.of_truck])
    flat = np.array([stop for chain in stops for stop in chain])
    carries = np.zeros((len(flat) - len(stops), 4), dtype=np.int64)
    # Shuffled, since of very many loads only the first few are compared.
    pending = np.random.default_rng(0).permutation(len(stops))
    _dispatch(work, serves, flat, first, pull, np.argsort(work.rate, kind="stable"), pending, carries)
    return carries[np.argsort(carries[:, 0], kind="stable")]


def _relay_chains(task: Task) -> dict[tuple[int, int], tuple[int, ...]]:
    """For ends that no one truck joins: the stops of the shortest way with the fewest hand-overs."""
    work, holds = task.work, task.territories.holds[:, task.spots]
    relayed = task.hand_overs > 0
    if not relayed.any():
        return {}
    access = work.access[np.unique(task.territories.of_truck, return_index=True)[1]]
    borders = work.reloads[holds[:, work.reloads].sum(axis=0) > 1]

    def direct(one: Ints, other: Ints) -> Floats:
        ways = work.distance[access[:, None, None], one[:, None], other]
        return np.where(holds[:, one, None] & holds[:, None, other], ways, np.inf).min(axis=0)

    between, chains = direct(borders, borders), {}
    for ends in set(zip(work.origin[relayed].tolist(), work.target[relayed].tolist(), strict=True)):
        reach, last = direct(np.array(ends[:1]), borders)[0], direct(borders, np.array(ends[1:]))[:, 0]
        earlier = []
        while np.isinf(reach + last).all():
            earlier.append((reach[:, None] + between).argmin(axis=0))
            reach = (reach[:, None] + between).min(axis=0)
        stops = [(reach + last).argmin()]
        for before in reversed(earlier):
            stops.append(before[stops[-1]])
        chains[ends] = (ends[0], *borders[stops[::-1]].tolist(), ends[1])
    return chains


@kernel
def _dispatch(
    work: Work,
    serves: Bools,
    stops: Ints,
    stage: Ints,
    pull: Floats,
    by_rate: Ints,
    pending: Ints,
    carries: Ints,
) -> None:
    """Load n lies at `stops[stage[n]]`. For cost, the cheapest truck works until its time is up."""
    trucks, left, row = len(work.home), len(stage), 0
    at, stuck = work.home.copy(), np.zeros(trucks, np.int64)
    clock, ready, overtime = np.zeros(trucks), np.zeros(left), False
    while left:
        k = -1
        for other in by_rate:
            if not stuck[other] and (k < 0 or ((work.soonest or overtime) and clock[other] < clock[k])):
                k = other
        if k < 0:
            overtime = True
            for other in range(trucks):
                stuck[other] = 0
            continue
        distance, best, least, done, compared = work.distance[work.access[k]], -1, np.inf, 0.0, 0
        for slot in range(left):
            load = pending[slot]
            one, other = stops[stage[load]], stops[stage[load] + 1]
            if not (serves[k, one] and serves[k, other]):
                continue
            begin = max(clock[k] + distance[at[k], one] / work.speed[k], ready[load])
            way = (begin - clock[k]) * work.speed[k] - pull[one]
            if way < least:
                end = begin + distance[one, other] / work.speed[k] + work.handling
                if overtime or end + distance[other, work.home[k]] / work.speed[k] <= work.limit[k]:
                    best, least, done = slot, way, end
            compared += 1
            if compared * len(stage) > _COMPARISONS and best >= 0:
                break
        if best < 0:
            stuck[k] = 1
            continue
        load = pending[best]
        stage[load] += 1
        at[k], clock[k], ready[load] = stops[stage[load]], done, done
        carries[row, 0], carries[row, 1], carries[row, 2], carries[row, 3] = (
            k,
            load,
            stops[stage[load] - 1],
            at[k],
        )
        row += 1
        if at[k] == work.target[load]:
            left -= 1
            pending[best] = pending[left]
        else:
            for other in range(trucks):
                stuck[other] = 0
