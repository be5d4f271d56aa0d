"""Which lane each row of `rates` means."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from planner.domain.arrays import Bools, Ints
from planner.domain.errors import InputError, error
from planner.domain.scenario import Scenario
from planner.domain.table import Table


class RatedLanes(NamedTuple):
    """An entry for each row of `rates`."""

    from_plant: Bools
    source: Ints
    """A row of the plants, or else of the candidates."""
    to_client: Bools
    target: Ints
    """A row of the clients, or else of the candidates."""
    guessed: Bools
    """Two tables share an id, and the row does not say which it means."""


def rated_lanes(scenario: Scenario) -> RatedLanes:
    """Where an id leaves it open, a lane runs from a site to a client, or else from a plant to a site."""
    places = (scenario["plants"], scenario.candidates, scenario.clients)
    return _lanes(scenario["rates"], *(tuple(t.ids) if len(scenario["rates"]) else () for t in places))


@lru_cache(maxsize=2)  # by ids, so that moving a place does not read the table again
def _lanes(rates: Table, *ids: tuple[str, ...]) -> RatedLanes:
    plants, sites, clients = (
        Table(name, {"id": keys}) for name, keys in zip(("plants", "sites", "clients"), ids, strict=True)
    )

    def rows(end: str, table: Table) -> Ints:
        stated = rates.raw(f"{end}_table")
        return np.where((stated == "") | (stated == table.name), table.rows_of(rates.raw(end).tolist()), -1)

    plant, site = rows("from", plants), rows("from", sites)
    next_site, client = rows("to", sites), rows("to", clients)
    to_client = (client >= 0) & ((site >= 0) | (next_site < 0))
    from_plant = (plant >= 0) & ((site < 0) | ~to_client)
    guessed = ((plant >= 0) & (site >= 0)) | ((next_site >= 0) & (client >= 0))
    source, target = np.where(from_plant, plant, site), np.where(to_client, client, next_site)
    if rates.filled("from_table").any() or rates.filled("to_table").any():
        _require_distinct(rates, np.column_stack([from_plant, source, to_client, target]))
    return RatedLanes(from_plant, source, to_client, target, guessed)


def _require_distinct(rates: Table, lanes: Ints) -> None:
    """Validation cannot see that a row which names its tables repeats one which does not."""
    seen: dict[tuple[object, ...], int] = {}
    for row, key in enumerate(zip(*lanes.T.tolist(), rates.raw("product").tolist(), strict=True)):
        if (first := seen.setdefault(key, row)) != row:
            text = f"the lane {rates.label(row)} is already in {rates.where(first)}. Keep one row."
            raise InputError(error(f"{rates.where(row)}: {text}", "rates", [row], "to"))


def require_known_lengths(scenario: Scenario, rows: Ints, unknown: Bools) -> None:
    """Raises InputError if one of these rows of `rates` needs its lane's length, and that is `unknown`."""
    rates, settings = scenario["rates"], scenario.settings
    limited = settings.number("max_distance") < np.inf or settings["goal"] == "longest-distance"
    for needed, cause, way_out in (
        (~rates.filled("unit_cost")[rows], "unit_cost is blank", "Enter the cost"),
        (
            limited & rated_lanes(scenario).to_client[rows],
            "distance is limited",
            "Give positions or distances",
        ),
    ):
        for row in rows[unknown & needed][:1]:
            text = f"{cause}, but the length of the lane {rates.label(row)} is not known. {way_out}."
            raise InputError(error(f"{rates.where(row)}: {text}", "rates", [row]))
