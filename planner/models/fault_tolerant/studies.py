"""What the what-if studies do differently where clients have backups."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from planner.domain.arrays import Ints
from planner.domain.plan import Plan
from planner.domain.scenario import Scenario
from planner.domain.table import Table
from planner.geo.resolved import resolve
from planner.models.fault_tolerant.overloads import excess
from planner.models.siting.pairs import Pairs
from planner.models.studies import Harm


class _Backups:
    """Each client that is hit uses its next choice that is left, whether or not that site has room."""

    has_backups = True

    def __init__(self, scenario: Scenario, plan: Plan) -> None:
        self._table, self._demand = plan["assignments"], scenario.clients["demand"]
        self._site = scenario.candidates.rows_of(self._table.raw("site"))
        self._client = scenario.clients.rows_of(self._table.raw("client"))
        self._trip = Pairs(resolve(scenario)).transport(self._table.raw("distance"))
        self._trip += scenario.candidates["handling_cost"][self._site]
        sites, opened = scenario.candidates, plan["facilities"]
        rows, self._load = sites.rows_of(opened.raw("site")), np.zeros(len(sites))
        self._room = np.array(sites["capacity"])
        self._room[rows] *= opened.raw("count")
        self._load[rows] = opened.raw("served")

    def harm(self, failed: Mapping[str, Ints]) -> Harm:
        lost, client = np.isin(self._site, failed["sites"]), self._client
        hit = np.unique(client[lost])
        rows = np.flatnonzero(np.isin(client, hit))
        rows = rows[np.lexsort((self._table.raw("rank")[rows], client[rows]))]
        first, left = rows[np.unique(client[rows], return_index=True)[1]], rows[~lost[rows]]
        survivors, starts = np.unique(client[left], return_index=True)
        before, after = first[np.isin(hit, survivors)], left[starts]

        def tables() -> dict[str, Table]:
            ranks = self._table.raw("rank").copy()
            ranks[left] = 1 + np.arange(len(left)) - starts[np.searchsorted(survivors, client[left])]
            return {"assignments": self._table.with_columns({"rank": ranks}).take(~lost)}

        cut_off, moved = np.setdiff1d(hit, survivors), before != after
        added = float(self._demand[survivors] @ (self._trip[after] - self._trip[before]))
        taken_on = np.bincount(self._site[after[moved]], self._demand[survivors[moved]], len(self._load))
        over = excess(self._load + taken_on, self._room)
        overloads = {row: float(over[row]) for row in np.flatnonzero(over).tolist()}
        clients = survivors[moved], cut_off, survivors[~moved]
        return Harm(*clients, self._demand[cut_off].sum(), added, tables, overloads=overloads)


failures = _Backups


def without_backups(scenario: Scenario) -> Scenario:
    """One connection each, so of a client's pins only the first remains."""
    rules = scenario["rules"]
    pins = np.flatnonzero(rules["rule"] == "pin")
    _, first = np.unique(rules.raw("client")[pins], return_index=True)
    clients = scenario.clients.with_columns({"connections": np.ones(len(scenario.clients))})
    return replace(scenario.with_table(clients, rules.without(np.delete(pins, first))), name="No backups")


def stacks(table: Table, row: int) -> bool:
    """A second facility is a backup, with or without a capacity."""
    return bool(table["max_facilities"][row] > 1)
