"""Simulated annealing (Kirkpatrick, Gelatt and Vecchi 1983) for maximal cover. It guarantees nothing.

A site is lifted, walks among similar ones, and is put down.
"""

from functools import partial

import numpy as np

from planner.domain.arrays import Array, Floats, Ints
from planner.engine.kernel import as_index, halted, kernel, lean_kernel
from planner.models.facility.goals.covering.cover import Cover
from planner.models.facility.goals.tuning import Tuning

_NEIGHBOURS, _WALK, _JUMPING = Tuning.walk


class Annealer:
    """For one thread."""

    def __init__(self, cover: Cover, weight: Floats, seed: int) -> None:
        self._cover, self._weight, self.random = cover, weight, np.random.default_rng(seed)
        self._alike = np.full((len(cover.site_start) - 1, _NEIGHBOURS), -1, dtype=np.int32)

    def spell(
        self,
        moving: Ints,
        fixed: Ints,
        targets: Ints,
        temperatures: tuple[float, float],
        work: float,
        flag: Ints,
    ) -> Ints:
        """The best places met for `moving` in about `work` looks at a pair. They may jump to `targets`."""
        opened, cover = np.append(moving, fixed), self._cover
        if len(moving):
            size = np.diff(cover.site_start)[moving].mean()
            visits, seed = 1 + int(work / (_WALK + 2) / (size + 20)), int(self.random.integers(2**31))
            _anneal(
                cover,
                self._weight,
                self._alike,
                opened,
                len(moving),
                targets,
                *temperatures,
                visits,
                seed,
                flag,
            )
        return opened[: len(moving)]


@kernel
def _anneal(
    cover: Cover,
    weight: Floats,
    alike: Array,
    best: Ints,
    moving: int,
    targets: Ints,
    hot: float,
    cold: float,
    visits: int,
    seed: int,
    flag: Ints,
) -> None:
    start, client = cover.site_start, cover.client
    np.random.seed(seed)
    count, free, opened = np.zeros(len(weight), np.int32), weight.copy(), best.copy()
    shared, likeness = np.zeros(len(alike)), np.zeros(_NEIGHBOURS)
    for i in opened:
        for k in range(start[i], start[i + 1]):
            count[client[k]] += 1
            free[client[k]] = 0.0
    temperature, cooling, gained, most = hot, (cold / hot) ** (1 / visits), 0.0, 0.0
    for visit in range(visits):
        if halted(flag):
            break
        at, worth, temperature = visit % moving, 0.0, temperature * cooling
        here = opened[at]
        for k in range(start[here], start[here + 1]):
            j = client[k]
            count[j] -= 1
            free[j] = weight[j] * (count[j] == 0)
            worth += free[j]
        for _ in range(_WALK):
            if alike[here, 0] < 0:
                _find_alike(cover, weight, here, alike[here], shared, likeness)
            draw = np.random.random()
            if draw < _JUMPING:
                there = targets[int(draw / _JUMPING * len(targets))]
            else:
                there = as_index(alike[here, int(((1 - draw) / (1.0001 - _JUMPING)) ** 2 * _NEIGHBOURS)])
            change = _sum_of(free, client[start[there] : start[there + 1]]) - worth
            if change >= 0 or (
                change > -12 * temperature and change > temperature * np.log(np.random.random())
            ):
                here, worth, gained = there, worth + change, gained + change
        opened[at] = here
        for k in range(start[here], start[here + 1]):
            count[client[k]] += 1
            free[client[k]] = 0.0
        if gained > most:
            most = gained
            for k in range(moving):
                best[k] = opened[k]


@partial(kernel, _nrt=False, fastmath=True)
def _sum_of(values: Floats, at: Ints) -> float:
    total = 0.0
    for k in range(len(at)):
        total += values[at[k]]
    return total


@lean_kernel
def _find_alike(
    cover: Cover, weight: Floats, site: int, alike: Ints, shared: Floats, likeness: Floats
) -> None:
    """The sites that share most of its weight, most first. `shared` is and stays zeros."""
    for rank in range(_NEIGHBOURS):
        alike[rank], likeness[rank] = site, 0.0
    for adding in range(1, -1, -1):
        for k in range(cover.site_start[site], cover.site_start[site + 1]):
            j = cover.client[k]
            for at in range(cover.client_start[j], cover.client_start[j + 1]):
                other = cover.site[at]
                if adding:
                    shared[other] += weight[j]
                    continue
                rank = _NEIGHBOURS - 1
                if other != site and shared[other] > likeness[rank]:
                    while rank and shared[other] > likeness[rank - 1]:
                        alike[rank], likeness[rank], rank = alike[rank - 1], likeness[rank - 1], rank - 1
                    alike[rank], likeness[rank] = other, shared[other]
                shared[other] = 0.0
