"""The drill's usual answer to a failure: clients move into the spare capacity of the other sites."""

from collections.abc import Mapping

import numpy as np

from planner.domain.arrays import Floats, Ints
from planner.domain.plan import Plan
from planner.domain.scenario import Scenario
from planner.domain.table import Table
from planner.geo.resolved import resolve
from planner.models.siting.pairs import Pairs
from planner.models.siting.rule_rows import within_radius
from planner.models.studies import Harm
from planner.whatif.displaced import Displaced, spare_capacity
from planner.whatif.rerouting import reroute


class SpareCapacity:
    has_backups = False

    def __init__(self, scenario: Scenario, plan: Plan) -> None:
        self._scenario, self._table = scenario, plan["assignments"]
        sites = scenario.candidates
        self._open_sites = sites.rows_of(plan["facilities"].raw("site"))
        self._counts = plan["facilities"].raw("count")
        self._site = sites.rows_of(self._table.raw("site"))
        self._client = scenario.clients.rows_of(self._table.raw("client"))
        # Pins are left out: one to a failed site must not keep a client from being helped.
        self._pairs = Pairs(resolve(scenario), np.array(sites["handling_cost"]))

    def harm(self, failed: Mapping[str, Ints]) -> Harm:
        lost = np.isin(self._site, failed["sites"])
        scenario, amounts = self._scenario, self._table.raw("amount")
        hit, position = np.unique(self._client[lost], return_inverse=True)
        amount = np.bincount(position, amounts[lost], len(hit)).astype(float)
        old_unit_cost = np.bincount(position, self._table.raw("cost")[lost], len(hit)) / amount
        working = ~np.isin(self._open_sites, failed["sites"])
        sites = self._open_sites[working]
        room = scenario.candidates["capacity"][sites] * self._counts[working]
        spare = spare_capacity(room, np.bincount(self._site, amounts, len(scenario.candidates))[sites])
        unit_cost = self._pairs.block(sites, hit)
        unit_penalty = scenario.clients["penalty"][hit] / scenario.clients["demand"][hit]
        price, refusal = self._as_the_goal_sees(unit_cost, unit_penalty, sites, hit)
        found = reroute(Displaced(price, amount, refusal, spare, scenario.settings.flag("split_demand")))

        rows, columns = np.nonzero(found.sent)
        moved, missing = found.sent[rows, columns], found.missing
        short = missing > 0
        priced = short & np.isfinite(unit_penalty)
        added = moved @ (unit_cost[rows, columns] - old_unit_cost[rows])
        added += missing[priced] @ (unit_penalty - old_unit_cost)[priced]

        def tables() -> dict[str, Table]:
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
            return {"assignments": Table("assignments", cells)}

        return Harm(
            np.unique(hit[rows]), hit[short], hit[:0], missing.sum(), float(added), tables, found.proven
        )

    def _as_the_goal_sees(
        self, unit_cost: Floats, unit_penalty: Floats, sites: Ints, clients: Ints
    ) -> tuple[Floats, Floats]:
        """Prices that send a client to a site within reach, or to the nearest, before a cheaper one."""
        if (goal := self._scenario.settings["goal"]) == "cost":
            return unit_cost, unit_penalty
        allowed, distance = np.isfinite(unit_cost), self._pairs.distances.block(sites, clients)
        if goal == "longest-distance":
            return np.where(allowed, distance, np.inf), np.full(len(clients), np.inf)
        surcharge = (len(sites) + 1) * (unit_cost[allowed].max(initial=0) or 1.0)
        return unit_cost + surcharge * ~within_radius(self._scenario, distance), unit_penalty + surcharge
