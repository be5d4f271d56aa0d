"""Ids for new sites that a person knows them by, and that stay while a site moves a little."""

from itertools import count

from planner.domain.arrays import Floats, Ints
from planner.domain.errors import Notice, warning
from planner.domain.scenario import Scenario
from planner.domain.schema import PLACE_TABLES
from planner.domain.wording import listing
from planner.geo.nearest_town import town_labels
from planner.geo.water import in_water


def names_for(scenario: Scenario, positions: Floats, nearest_clients: Ints) -> list[str]:
    """'Near Lyon' on a map, and after the nearest client on a flat plan. No other place has one."""
    marks = (
        town_labels(positions)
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


def about_water(scenario: Scenario, positions: Floats, names: list[str]) -> tuple[Notice, ...]:
    wet = (
        [f"“{name}”" for name, is_wet in zip(names, in_water(positions), strict=True) if is_wet]
        if scenario.geographic
        else []
    )
    if not wet:
        return ()
    if len(wet) == 1:
        return (warning(f"The new site {wet[0]} stands in water. Move it to its town."),)
    return (warning(f"The new sites {listing(wet, 4)} stand in water. Move them to their towns."),)
