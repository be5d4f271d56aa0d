"""Ids for new sites that a person knows them by, and that stay while a site moves a little."""

from itertools import count

from planner.domain.arrays import Floats, Ints
from planner.domain.scenario import Scenario
from planner.domain.schema import PLACE_TABLES
from planner.geo.nearest_town import town_names


def names_for(scenario: Scenario, positions: Floats, nearest_clients: Ints) -> list[str]:
    """'Near Memphis' on a map, and after the nearest client on a flat plan. No other place has one."""
    marks = (
        town_names(positions)
        if scenario.geographic
        else map(scenario.clients.label, nearest_clients.tolist())
    )
    taken = [scenario.candidates.row_of, *(scenario[name].row_of for name in PLACE_TABLES)]
    names: dict[str, None] = {}
    for mark in marks:
        tries = (f"Near {mark.strip()}" + (f" ({number})" if number > 1 else "") for number in count(1))
        names[next(name for name in tries if name not in names and not any(name in ids for ids in taken))] = (
            None
        )
    return list(names)
