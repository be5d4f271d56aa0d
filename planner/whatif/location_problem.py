"""The shape of problem on which verdicts are given: one tier of sites, with capacities and penalties."""

from typing import Protocol

from planner.domain.arrays import Floats, Ints
from planner.domain.scenario import Scenario
from planner.models.siting.pairs import Pairs
from planner.models.siting.sites import Sites

HONOURS = (
    *("sites.opening_cost", "sites.handling_cost", "sites.capacity", "sites.max_facilities", "sites.status"),
    *("clients.demand", "clients.penalty", "distances.distance", "rules.rule", "junctions"),
    *("links.length", "links.minutes", "links.one_way", "links.shape"),
    *("rates.unit_cost", "rates.from_table", "rates.to_table", "lanes"),
    *(
        "transport_rate",
        "max_sites",
        "min_sites",
        "max_distance",
        "service_distance",
        "split_demand",
        "squared",
    ),
)
"""The rules that a verdict obeys. Under any other it says to solve again."""


class Problem(Protocol):
    """What a model's `build` returns if it lists the study `verdict` and brings none of its own."""

    @property
    def scenario(self) -> Scenario: ...
    @property
    def sites(self) -> Sites: ...
    @property
    def pairs(self) -> Pairs: ...
    @property
    def capacity(self) -> Floats: ...
    @property
    def site_capacity(self) -> Floats: ...
    @property
    def capacitated(self) -> bool: ...
    @property
    def demand(self) -> Floats: ...
    @property
    def penalty(self) -> Floats: ...
    @property
    def clients(self) -> Ints: ...
    @property
    def split(self) -> bool: ...
