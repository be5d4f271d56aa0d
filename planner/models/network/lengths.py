"""The length of any lane. Its ends are nodes: the plants, then the sites, then the clients."""

import numpy as np

from planner.domain.arrays import Floats, Ints
from planner.geo.distances import NetworkDistances
from planner.geo.resolved import Resolved


class Lengths:
    """Over the links if there are any. Else straight, or from site to client as `distances` says."""

    def __init__(self, resolved: Resolved) -> None:
        scenario, of = resolved.scenario, resolved.places.of
        self.resolved = resolved
        self.first_site, self.first_client = len(of["plants"]), len(of["plants"]) + len(of["sites"])
        self.place = np.concatenate([of["plants"], of["sites"], of["clients"]])
        """Each node's number among the scenario's places."""
        self.by_links = len(scenario["links"]) > 0
        self.by_table = len(scenario["distances"]) > 0 and not self.by_links
        if self.by_links:
            self._roads = NetworkDistances(resolved.network, (self.place[: self.first_client], self.place))

    def between(self, tails: Ints, heads: Ints) -> Floats:
        """Pair by pair, with broadcasting. NaN where there is no way, or no position."""
        if self.by_links:
            lengths = self._roads.between(tails, heads)
        else:
            lengths = self.resolved.places.straight(self.place[tails], self.place[heads])
        if self.by_table:
            site, client = np.broadcast_arrays(tails - self.first_site, heads - self.first_client)
            listed = (site >= 0) & (client >= 0)
            lengths[listed] = self.resolved.distances.between(site[listed], client[listed])
        lengths[np.isinf(lengths)] = np.nan
        return lengths
