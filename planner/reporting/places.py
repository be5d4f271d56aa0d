"""How the paper names places and distances."""

from collections.abc import Iterable

from planner.domain.scenario import Scenario
from planner.whatif.phrases import site_names


def place_names(scenario: Scenario, ids: Iterable[str], table: str = "sites") -> list[str]:
    return site_names(scenario, ids, table)


def distances_in_use(scenario: Scenario) -> str:
    return "the links" if len(scenario["links"]) else "straight lines"
