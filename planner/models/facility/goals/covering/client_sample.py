"""The few clients that decide a set cover, found by row generation (Chen and Chen 2009)."""

import threading

import numpy as np
from scipy.sparse import csr_array, vstack

from planner.domain.arrays import Floats, Ints
from planner.engine.run import Run
from planner.models.facility.goals.covering.cover import Reduced, reduced
from planner.models.facility.goals.covering.reach import Reach
from planner.models.siting.sites import Sites


class ClientSample:
    """What is impossible for these clients is impossible for all. Safe to use from several threads."""

    def __init__(self, reach: Reach, sites: Sites, run: Run) -> None:
        self._reach, self._sites, self._run, self._lock = reach, sites, run, threading.Lock()
        self._held: tuple[Ints, csr_array] = np.zeros(0, dtype=np.int64), csr_array((0, len(sites)))

    def add(self, clients: Ints, radius: float) -> None:
        """No larger radius may be asked about afterwards."""
        with self._lock:
            known, distances = self._held
            if len(clients := np.setdiff1d(clients, known)):
                more = self._reach.within(radius, self._sites.usable, clients, self._run)
                self._held = np.append(known, clients), vstack([distances, more], format="csr")

    def above(self, radius: float) -> float:
        """The least radius at which a site covers more of the sample, as far as `add` has looked."""
        distances = self._held[1].data
        return float(distances[distances > radius].min(initial=np.inf))

    def cover(self, radius: float) -> Reduced | None:
        """Of the clients that no required site covers. None if some client has no site."""
        clients, distances = self._held
        matrix = csr_array(
            ((distances.data <= radius) * 1.0, distances.indices, distances.indptr),
            distances.shape,
            copy=True,
        )
        matrix.eliminate_zeros()
        if not np.diff(matrix.indptr).all():
            return None
        rows = np.flatnonzero(matrix @ self._sites.required == 0)
        found = reduced(matrix[rows], all_needed=True)
        return found._replace(clients=clients[rows][found.clients])


def worst_served(site: Ints, distance: Floats, radius: float, random: np.random.Generator) -> Ints:
    """Of the clients beyond the radius, each site's farthest and a few by chance. The worst come first."""
    beyond = random.permutation(np.flatnonzero(distance > radius))
    ranked = beyond[np.argsort(-distance[beyond], kind="stable")]
    farthest = ranked[np.sort(np.unique(site[ranked], return_index=True)[1])]
    return np.append(farthest, beyond[: min(len(beyond) // 8, 20 + len(farthest))])
