"""Works out the harm that failed sites do, for the drill."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from planner.domain.arrays import Bools, Ints
from planner.domain.errors import InputError
from planner.domain.plan import Plan
from planner.domain.scenario import Scenario
from planner.domain.table import Table
from planner.models.siting.pairs import Pairs
from planner.whatif.rerouting import Displaced, reroute, spare_capacity


@dataclass(frozen=True, eq=False)
class Harm:
    """As in Drill, with clients as rows. A ranking never needs the assignments, so they come on demand."""

    rerouted: Ints
    cut_off: Ints
    weakened: Ints
    demand_cut_off: float
    added_cost: float
    assignments: Callable[[], Table]
    proven: bool = True


class Failures:
    def __init__(self, scenario: Scenario, plan: Plan) -> None:
        self._scenario, self._table = scenario, plan["assignments"]
        sites = scenario.candidates
        self.open_sites = sites.rows_of(plan["facilities"].raw("site"))
        self._counts = plan["facilities"].raw("count")
        self._site = sites.rows_of(self._table.raw("site"))
        self._client = scenario.clients.rows_of(self._table.raw("client"))
        if plan.model != scenario.model or (self.open_sites < 0).any() or (self._client < 0).any():
            raise InputError("The scenario has changed since this plan was made. Solve again first.")
        self._backups = scenario.model == "fault-tolerant"
        # Pins are left out: one to a failed site must not keep a client from being helped.
        self._pairs = Pairs(scenario, None if self._backups else np.array(sites["handling_cost"]))

    def harm(self, failed: Ints) -> Harm:
        lost = np.isin(self._site, failed)
        return self._fall_back(lost) if self._backups else self._reroute(lost, failed)

    def _fall_back(self, lost: Bools) -> Harm:
        """Each client that is hit uses its nearest connection that is left."""
        hit, demand = np.unique(self._client[lost]), self._scenario.clients["demand"]
        rows = np.flatnonzero(np.isin(self._client, hit))
        rows = rows[np.lexsort((self._table.raw("rank")[rows], self._client[rows]))]
        first = rows[np.unique(self._client[rows], return_index=True)[1]]
        left = rows[~lost[rows]]
        survivors, starts = np.unique(self._client[left], return_index=True)
        before, after = first[np.isin(hit, survivors)], left[starts]
        trip = self._pairs.transport(self._table.raw("distance"))
        cut_off = np.setdiff1d(hit, survivors)

        def assignments() -> Table:
            ranks = self._table.raw("rank").copy()
            ranks[left] = 1 + np.arange(len(left)) - starts[np.searchsorted(survivors, self._client[left])]
            return self._table.with_columns({"rank": ranks}).take(~lost)

        added = demand[survivors] @ (trip[after] - trip[before])
        moved = before != after
        return Harm(
            survivors[moved], cut_off, survivors[~moved], demand[cut_off].sum(), float(added), assignments
        )

    def _reroute(self, lost: Bools, failed: Ints) -> Harm:
        scenario, amounts = self._scenario, self._table.raw("amount")
        hit, position = np.unique(self._client[lost], return_inverse=True)
        amount = np.bincount(position, amounts[lost], len(hit)).astype(float)
        old_unit_cost = np.bincount(position, self._table.raw("cost")[lost], len(hit)) / amount
        working = ~np.isin(self.open_sites, failed)
        sites = self.open_sites[working]
        room = scenario.candidates["capacity"][sites] * self._counts[working]
        spare = spare_capacity(room, np.bincount(self._site, amounts, len(scenario.candidates))[sites])
        unit_cost = self._pairs.block(sites, hit)
        unit_penalty = scenario.clients["penalty"][hit] / scenario.clients["demand"][hit]
        found = reroute(
            Displaced(unit_cost, amount, unit_penalty, spare, scenario.settings.flag("split_demand"))
        )

        rows, columns = np.nonzero(found.sent)
        moved, missing = found.sent[rows, columns], found.missing
        short = missing > 0
        priced = short & np.isfinite(unit_penalty)
        added = moved @ (unit_cost[rows, columns] - old_unit_cost[rows])
        added += missing[priced] @ (unit_penalty - old_unit_cost)[priced]

        def assignments() -> Table:
            costs = np.concatenate([self._table.raw("cost")[~lost], moved * unit_cost[rows, columns]])
            client = np.concatenate([self._client[~lost], hit[rows]])
            site = np.concatenate([self._site[~lost], sites[columns]])
            pairs, pair = np.unique(client * len(scenario.candidates) + site, return_inverse=True)
            client, site = np.divmod(pairs, len(scenario.candidates))
            cells = {
                "client": scenario.clients.ids[client],
                "site": scenario.candidates.ids[site],
                "amount": np.bincount(pair, np.concatenate([amounts[~lost], moved]), len(pairs)),
                "distance": self._pairs.distances.between(site, client),
                "cost": np.bincount(pair, costs, len(pairs)),
            }
            return Table("assignments", cells)

        return Harm(
            np.unique(hit[rows]), hit[short], hit[:0], missing.sum(), float(added), assignments, found.proven
        )
