"""What the search is asked."""

from dataclasses import dataclass, replace

import numpy as np

from planner.domain.arrays import Bools, Floats, Ints
from planner.models.siting.costs import Costs, MatrixCosts


@dataclass(frozen=True, eq=False)
class Task:
    """Uncapacitated facility location: open `min_sites` to `max_sites` of `sites` to serve `clients`.

    `sites`, ascending, and `clients` are rows of `costs` and of the other arrays. Required sites are listed.
    A client pays `weight` times the cost of its cheapest open site, or its `penalty` if that is less.
    Nothing is negative, and no weight of a client is 0.
    """

    costs: Costs
    sites: Ints
    clients: Ints
    opening: Floats
    required: Bools
    weight: Floats
    penalty: Floats
    min_sites: int
    max_sites: int

    @classmethod
    def of_matrix(
        cls,
        costs: Floats,
        opening: Floats,
        *,
        penalty: Floats | None = None,
        required: Bools | None = None,
        min_sites: int = 0,
        max_sites: float = np.inf,
    ) -> "Task":
        """`costs` has a row for each client and a column for each site, infinity where not allowed."""
        clients, sites = costs.shape
        return cls(
            MatrixCosts(costs),
            np.arange(sites),
            np.arange(clients),
            np.array(opening, dtype=float),
            np.zeros(sites, dtype=bool) if required is None else np.array(required, dtype=bool),
            np.ones(clients),
            np.full(clients, np.inf) if penalty is None else np.array(penalty, dtype=float),
            min_sites,
            int(min(max_sites, sites)),
        )

    def on_sites(self, sites: Ints) -> "Task":
        """The task with only these sites on offer, and the required ones."""
        sites = np.union1d(sites, np.flatnonzero(self.required))
        return replace(self, sites=sites, max_sites=min(self.max_sites, len(sites)))

    def cheapest(self, sites: Ints, clients: Ints) -> tuple[Ints, Floats]:
        """The cheapest of `sites` for each of `clients`, and its cost times the weight; infinity for none."""
        if not len(sites) or not len(clients):
            return np.full(len(clients), -1), np.full(len(clients), np.inf)
        site, cost = self.costs.cheapest(1, sites, clients)
        return site[:, 0], cost[:, 0] * self.weight[clients]

    def serve(self, is_open: Bools, clients: Ints) -> tuple[Ints, Floats]:
        """The site that each of `clients` uses, or −1, and what it pays: infinity if it is stranded."""
        penalty = self.penalty[clients]
        site, cost = self.cheapest(np.flatnonzero(is_open), clients)
        return np.where(np.isfinite(cost) & (cost <= penalty), site, -1), np.minimum(cost, penalty)
