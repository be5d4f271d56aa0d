"""A scenario validated once, with its places, network and distances built once and handed down."""

from functools import cached_property, lru_cache
from typing import TYPE_CHECKING

from planner.domain.arrays import Ints
from planner.domain.errors import InputError, Notice
from planner.domain.scenario import Scenario
from planner.domain.validation import errors_in
from planner.geo.links import link_ends, node_places
from planner.geo.places import Places, places_of

if TYPE_CHECKING:  # these load scipy, for which the window's start does not wait
    from planner.geo.distances import Distances
    from planner.geo.network import Network


class Resolved:
    """Each part is built at first use. A scenario with errors still has places, so that it can be drawn."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario

    @cached_property
    def errors(self) -> tuple[Notice, ...]:
        return errors_in(self.scenario)

    def require_valid(self) -> None:
        if self.errors:
            raise InputError(self.errors)

    @cached_property
    def places(self) -> Places:
        return places_of(self.scenario)

    @cached_property
    def node_places(self) -> Ints:
        """The place of each id that a link names, or −1 for an unknown one."""
        return node_places(self.places)

    @property
    def link_places(self) -> tuple[Ints, Ints]:
        """The places at the two ends of each link, or −1."""
        ends = link_ends(self.scenario["links"])
        return self.node_places[ends.tails], self.node_places[ends.heads]

    @cached_property
    def network(self) -> "Network":
        from planner.geo.network import network_over

        if (self.node_places < 0).any():
            raise InputError(self.errors)
        return network_over(self.places, self.node_places)

    @cached_property
    def distances(self) -> "Distances":
        from planner.geo.distances import (
            NetworkDistances,
            PartlyPlacedDistances,
            StraightDistances,
            TableDistances,
        )

        scenario = self.scenario
        if len(scenario["links"]):
            return NetworkDistances(self.network)
        if len(scenario["distances"]):
            return TableDistances(scenario)
        if len(scenario["rates"]) and not all(
            self.places.placed[self.places.of[name]].all() for name in ("sites", "clients")
        ):
            return PartlyPlacedDistances(self.places)
        return StraightDistances(scenario, lambda: self.places)


@lru_cache(maxsize=3)
def resolve(scenario: Scenario) -> Resolved:
    """For where work begins, so that the map, the problem list and the solver share what it builds.

    It is not kept on the scenario, where the undo history would hold on to every distance matrix.
    """
    return Resolved(scenario)
