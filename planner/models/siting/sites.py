"""Which sites may and must open, and how many."""

from dataclasses import dataclass

import numpy as np

from planner.domain.arrays import Bools, Floats, Ints
from planner.domain.errors import Infeasible, error
from planner.domain.scenario import Scenario
from planner.domain.table import Table
from planner.domain.wording import counted, listing, number
from planner.models.siting.option_groups import OptionGroups, no_groups, option_groups
from planner.models.siting.pairs import Pairs


@dataclass(frozen=True, eq=False)
class Sites:
    """Arrays have an entry for each row of `table`, the scenario's candidates."""

    table: Table
    opening_cost: Floats
    max_facilities: Floats
    """Infinity for `unlimited`; 0 at an excluded site."""
    required: Bools
    """By status, or because a client is pinned to it. In an option group, a status binds only the group."""
    usable: Ints
    """The rows that are not excluded."""
    min_sites: int
    max_sites: int
    """At most the number of usable sites."""
    groups: OptionGroups

    def __len__(self) -> int:
        return len(self.table)


@dataclass(frozen=True, eq=False)
class SitingProblem:
    """Sites are rows of `scenario.candidates` and clients rows of `scenario.clients`."""

    scenario: Scenario
    sites: Sites
    pairs: Pairs
    demand: Floats
    clients: Ints
    """The rows with a demand above 0. The others play no part."""


def sites_of(scenario: Scenario, pinned: Ints | None = None, grouped: bool = False) -> Sites:
    """`pinned` are sites that pins force open; `grouped` says that the model obeys option groups.

    Raises Infeasible if statuses and limits clash.
    """
    table = scenario.candidates
    status = table.raw("status")
    excluded, required = status == "excluded", status == "required"
    groups = option_groups(table, required, excluded) if grouped else no_groups(len(table))
    required[groups.members] = False
    if pinned is not None:
        required[pinned] = True
    usable = np.flatnonzero(~excluded)
    fewest, most = scenario.settings.number("min_sites"), scenario.settings.number("max_sites")
    if fewest > most:
        text = (
            f"min_sites is {number(fewest)}, but max_sites is {number(most)}. Lower one or raise the other."
        )
        raise Infeasible(error(text, "settings", column="min_sites"))
    if fewest > len(usable):
        text = f"min_sites is {number(fewest)}, but only {counted(len(usable), 'site')} can open."
        raise Infeasible(error(f"{text} Lower it, or add sites.", "settings", column="min_sites"))
    if required.sum() > most:
        rows = np.flatnonzero(required)
        pins = " (required, or pinned to a client)" if (status[rows] != "required").any() else ""
        text = (
            f"{counted(len(rows), 'site')} must open{pins}: {labels(table, rows)}. "
            f"But max_sites is {number(most)}. Raise it, or require fewer sites."
        )
        raise Infeasible(error(text, "sites", rows, "status"))
    sites = Sites(
        table,
        np.array(table["opening_cost"]),
        np.where(excluded, 0.0, table["max_facilities"]),
        required,
        usable,
        int(fewest),
        int(min(most, len(usable))),
        groups,
    )
    if len(groups.names):
        _require_room_for_groups(sites)
    return sites


def _require_room_for_groups(sites: Sites) -> None:
    groups, pinned = sites.groups, sites.groups.opened(sites.required)
    for group in np.flatnonzero(pinned > 1)[:1]:
        rows = np.flatnonzero(sites.required & (groups.group == group))
        text = (
            f"Clients are pinned to {labels(sites.table, rows)}, but only one site of the option group "
            f"'{groups.names[group]}' can open. Pin them to the same one."
        )
        raise Infeasible(error(text, "sites", rows, "option_group"))
    if sites.min_sites > (most := len(sites.usable) - len(groups.members) + len(groups.names)):
        text = (
            f"min_sites is {sites.min_sites:,}, but with one of each option group only "
            f"{counted(most, 'site')} can open. Lower it, or add sites."
        )
        raise Infeasible(error(text, "settings", column="min_sites"))
    if sites.max_sites < (fewest := sites.required.sum() + (groups.required & (pinned == 0)).sum()):
        text = (
            f"{counted(fewest, 'site')} must open, counting one of each required option group. "
            f"But max_sites is {sites.max_sites:,}. Raise it, or require fewer sites."
        )
        raise Infeasible(error(text, "settings", column="max_sites"))


def made_up_to(count: int, is_open: Bools, among: Ints, opening_cost: Floats) -> Bools:
    """A copy of `is_open` in which at least `count` are open, with the cheapest of the sites `among`."""
    is_open = is_open.copy()
    if (short := count - np.count_nonzero(is_open)) > 0:
        closed = among[~is_open[among]]
        is_open[closed[np.argsort(opening_cost[closed], kind="stable")[:short]]] = True
    return is_open


def labels(table: Table, rows: Ints) -> str:
    """'Lyon, Nice and 12 more', without naming every row of a long list."""
    return listing([*map(table.label, rows[:6].tolist()), *[""] * (len(rows) - 6)])
