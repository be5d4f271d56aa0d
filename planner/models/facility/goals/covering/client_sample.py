"""The few clients that decide a set cover, found by row generation (Chen and Chen 2009)."""

import threading
from typing import NamedTuple

import numpy as np

from planner.domain.arrays import Floats, Ints
from planner.engine.run import Run
from planner.models.facility.goals.covering.cover import Reduced, reduced
from planner.models.facility.goals.covering.reach import Reach
from planner.models.siting.sites import Sites


class _Held(NamedTuple):
    clients: Ints
    settled_from: Floats
    """The distance to the nearest required site."""
    start: Ints
    site: Ints
    distance: Floats


class ClientSample:
    """What is impossible for these clients is impossible for all. Safe to use from several threads."""

    def __init__(self, reach: Reach, sites: Sites, run: Run) -> None:
        self._reach, self._sites, self._run, self._lock = reach, sites, run, threading.Lock()
        none = np.zeros(0, dtype=np.int32)
        self._held = _Held(none, np.zeros(0), np.zeros(1, dtype=np.int64), none, np.zeros(0))

    def add(self, clients: Ints, radius: float) -> None:
        """No larger radius may be asked about afterwards."""
        with self._lock:
            held = self._held
            if len(clients := np.setdiff1d(clients, held.clients)):
                more = self._reach.within(radius, self._sites.usable, clients, self._run)
                self._held = _Held(
                    np.append(held.clients, clients),
                    np.append(
                        held.settled_from,
                        self._reach.nearest(np.flatnonzero(self._sites.required), clients)[1],
                    ),
                    np.append(held.start, held.start[-1] + more.indptr[1:]),
                    np.append(held.site, more.indices),
                    np.append(held.distance, more.data),
                )

    def around(self, radius: float) -> tuple[float, float]:
        """From which radius to below which the cover is the same, as far as `add` has looked."""
        distance = self._held.distance
        return float(distance[distance <= radius].max(initial=0)), float(
            distance[distance > radius].min(initial=np.inf)
        )

    def cover(self, radius: float) -> Reduced | None:
        """Of the clients that no required site covers. None if some client has no site."""
        held = self._held
        near = np.flatnonzero(held.distance <= radius)
        if not np.diff(start := np.searchsorted(near, held.start)).all():
            return None
        found = reduced(
            start, held.site[near], len(self._sites), np.flatnonzero(held.settled_from > radius), True
        )
        return found._replace(clients=held.clients[found.clients])


def worst_served(site: Ints, distance: Floats, radius: float, random: np.random.Generator) -> Ints:
    """Of the clients beyond the radius, each site's farthest and a few by chance. The worst come first."""
    beyond = random.permutation(np.flatnonzero(distance > radius))
    ranked = beyond[np.argsort(-distance[beyond], kind="stable")]
    farthest = ranked[np.sort(np.unique(site[ranked], return_index=True)[1])]
    return np.append(farthest, beyond[: min(len(beyond) // 3, 20 + len(farthest))])
