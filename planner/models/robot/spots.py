"""Where a tour can be, and where each truck starts."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from planner.domain.arrays import Floats, Ints, Texts, texts
from planner.domain.errors import InputError, Notice, error
from planner.domain.scenario import Scenario
from planner.geo.places import Places
from planner.geo.resolved import Resolved
from planner.geo.sphere import straight_lines

_SAME_SPOT = 1e-9


@dataclass(frozen=True, eq=False)
class Spots:
    """The scenario's places, then the trucks that stand apart from all of them where there are no links."""

    places: Places
    ids: Texts
    tables: Texts
    positions: Floats
    starts: Ints
    """The spot of each row of `trucks`."""
    notices: tuple[Notice, ...]

    def __len__(self) -> int:
        return len(self.ids)

    def find(self, ids: Texts, tables: Texts) -> Ints:
        """The spot of each end of a move, or −1."""
        return self.places.find_ends(ids, tables, self.starts)

    def straight(self, one: Ints, other: Ints) -> Floats:
        scenario = self.places.scenario
        lines = straight_lines(self.positions[one], self.positions[other], scenario.geographic)
        return lines * scenario.straight_factor


@lru_cache(maxsize=2)
def spots_of(resolved: Resolved) -> Spots:
    scenario = resolved.scenario
    places, trucks = resolved.places, scenario["trucks"]
    linked = len(scenario["links"]) > 0
    starts, positions = places.find(trucks.raw("start")), trucks.positions()
    anchors = np.flatnonzero(~np.isnan(places.positions).any(axis=1))
    if linked:
        network = resolved.network
        anchors = np.intersect1d(anchors, np.concatenate([network.tails, network.heads]))
    parked: list[int] = []
    notices = []
    for row in range(len(trucks)):
        named, placed = starts[row] >= 0, not np.isnan(positions[row]).any()
        if not named and not (placed and (len(anchors) or not linked)):
            raise InputError(_no_start(scenario, row, placed))
        if not placed:
            continue
        choices = starts[row : row + 1] if named else anchors
        away = straight_lines(places.positions[choices], positions[row], scenario.geographic)
        apart = not len(choices) or away.min() > _SAME_SPOT
        if apart and not named and not linked:
            starts[row] = len(places) + len(parked)
            parked.append(row)
            continue
        starts[row] = choices[away.argmin()]
        if apart:
            why = "which its start names" if named else "the nearest place with a link"
            text = f"Truck {trucks.label(row)} is moved to {places.label(starts[row])}, {why}."
            notices.append(Notice(text, table="trucks", rows=(row,)))
    return Spots(
        places,
        np.append(places.ids, trucks.ids[parked]),
        np.append(places.tables, texts(["trucks"] * len(parked))),
        np.concatenate([places.positions, positions[parked]]),
        starts,
        tuple(notices),
    )


def _no_start(scenario: Scenario, row: int, placed: bool) -> Notice:
    trucks = scenario["trucks"]
    cause = "has a position, but no place with a link has one" if placed else "has no start and no position"
    text = f"{trucks.where(row)}: {trucks.label(row)} {cause}. Enter the id of a place under start."
    return error(text, "trucks", [row], "start")
