"""Today's network beside the plan: cost by part, service, what opens and closes, and who moves."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from planner.domain.arrays import Texts, texts
from planner.domain.column import Column
from planner.domain.plan import OPTIMAL_GAP, Plan, Today
from planner.domain.scenario import Scenario
from planner.domain.table import Table
from planner.domain.wording import counted, listing, part_title
from planner.whatif.phrases import money, percent, site_names
from planner.whatif.plan_diff import Changes, plan_changes
from planner.whatif.reports import SITE_COLUMNS, report

_NOT_COMPARED = ("saving", "direct_cost", "deliveries", "expected_cost")
_SITES = (
    *SITE_COLUMNS,
    Column("change", "In the plan", "text"),
    Column("served_today", "Serves today", "number", unit="{demand}"),
    Column("served", "Serves in the plan", "number", unit="{demand}"),
)
_MOVES = (
    Column("client", "Client", "text"),
    Column("name", "Name", "text"),
    Column("today", "Today from", "text"),
    Column("planned", "In the plan from", "text"),
    Column("demand", "Demand", "number", unit="{demand}"),
)


class Line(NamedTuple):
    """A figure of both. `unit` is as in Column."""

    label: str
    today: float
    plan: float
    unit: str


def against_today(scenario: Scenario, plan: Plan | None) -> "AgainstToday | None":
    """None unless there is a plan, and some site runs today."""
    if plan is None or not plan.found or plan.today is None or plan.outdated:
        return None
    return AgainstToday(scenario.as_built(plan["facilities"]), plan, plan.today)


@dataclass(frozen=True, eq=False)
class AgainstToday:
    """If today's network has no plan, only the sentences say anything."""

    scenario: Scenario
    plan: Plan
    today: Today

    @property
    def saving(self) -> float:
        """Negative if the plan costs more."""
        today, cost = self.today.plan.cost, self.plan.cost or 0.0
        return 0.0 if today is None or abs(today - cost) <= OPTIMAL_GAP * today else today - cost

    def headline(self) -> str:
        if not self.today.plan.found:
            return "Today's cost is not known"
        if not self.saving:
            return "Costs the same as today"
        share = self.plan.saving_on_today
        amount = money(abs(self.saving), self.scenario) + (f" ({percent(abs(share))})" if share else "")
        return f"Saves {amount} on today" if self.saving > 0 else f"Costs {amount} more than today"

    def basis(self) -> str:
        sites = self.today.scenario.candidates
        return f"Against today: {listing(self._names(sites.ids[sites['status'] == 'required']), 4)}."

    def changes_in_words(self) -> str:
        """As in 'Opens Reno and Tulsa; closes Erie; moves 120 clients.'"""
        changes = self.changes
        parts = [
            f"{verb} {listing(self._names(texts(sites)), 4)}"
            for verb, sites in (("opens", changes.opened), ("closes", changes.closed))
            if sites
        ]
        parts += changes.plant_moves(self.scenario)
        parts += [f"moves {counted(len(changes.moved), 'client')}"] * bool(changes.moved)
        text = "; ".join(parts)
        return f"{text[:1].upper()}{text[1:]}." if text else ""

    def caveats(self) -> list[str]:
        """What the reader must know before trusting the saving."""
        today, plants = self.today.plan, self.scenario["plants"]
        if not today.found:
            return [f"Today's sites cannot be costed alone. {today.message}"]
        caveats = []
        if self.today.strained:
            lifted = "capacities" + " and backups" * ("connections" in self.scenario.clients.columns)
            caveats.append(f"Today's sites cannot keep their {lifted}, so today is costed without them.")
        if today.status != "optimal" and today.goal == "cost":
            caveats.append(f"Today's cost is not proven, and may be {percent(today.gap or 1)} lower.")
        if len(today["production"]) and plants["opening_cost"][plants["status"] == "candidate"].any():
            caveats.append("Today is costed with the best choice of plants. Mark yours as “Must open”.")
        return caveats + self._costs_not_entered()

    def _costs_not_entered(self) -> list[str]:
        scenario, missing = self.scenario, []
        if self.saving <= 0:
            return []
        rated = "transport_rate" in scenario.settings.given or len(scenario["rates"])
        only_transport = {part for part, cost in self.today.plan.cost_parts.items() if cost} == {"transport"}
        if scenario.geographic and only_transport and not rated and not len(scenario["distances"]):
            missing.append("No transport rate is entered, so these costs are only demand × distance.")
        before, after = (int((one["facilities"]["cost"] == 0).sum()) for one in (self.today.plan, self.plan))
        more = min(after - before, len(self.plan["facilities"]) - len(self.today.plan["facilities"]))
        if more > 0:
            text = f"The saving leaves out the cost of {counted(more, 'more site')}."
            each = money(self.saving / more, scenario)
            limit = f" It is gone if {'each' if more > 1 else 'that'} costs {each}."
            missing.append(text if missing else text + limit)
        return missing

    @cached_property
    def changes(self) -> Changes:
        return plan_changes(self.today.plan, self.plan)

    def costs(self) -> list[Line]:
        """The parts, and then the total."""
        today, plan = self.today.plan, self.plan
        parts = [
            Line(part_title(part), today.cost_parts.get(part, 0.0), plan.cost_parts.get(part, 0.0), "{money}")
            for part in {**plan.cost_parts, **today.cost_parts}
        ]
        total = Line("Total cost", today.cost or 0.0, plan.cost or 0.0, "{money}")
        return [*(line for line in parts if line.today or line.plan), total] if today.found else []

    def service(self) -> list[Line]:
        return [
            Line(figure.label, before, figure.value, figure.unit)
            for figure in self.plan.figures
            if (before := self.today.plan.figure(figure.key)) is not None and figure.key not in _NOT_COMPARED
        ]

    def sites(self) -> Table:
        """Every site that is open in either."""
        before, after = (
            dict(zip(opened.raw("site").tolist(), opened.raw("served").tolist(), strict=True))
            for opened in (self.today.plan["facilities"], self.plan["facilities"])
        )
        ids = texts(before | after if self.today.plan.found else ())
        rows = [
            {
                "site": key,
                "name": name,
                "change": "Opens" if key not in before else "Stays" if key in after else "Closes",
                "served_today": before.get(key),
                "served": after.get(key),
            }
            for key, name in zip(ids.tolist(), self._names(ids), strict=True)
        ]
        return report("site_changes", _SITES, rows)

    def moves(self) -> Table:
        """The clients whose sites change, the largest first."""
        clients = self.scenario.clients
        rows = clients.rows_of(self.changes.moved)
        rows = rows[np.argsort(-clients["demand"][rows], kind="stable")]
        ids = clients.ids[rows]
        cells = {
            "client": ids,
            "name": clients.raw("name")[rows],
            "today": self._sources(self.today.plan, ids),
            "planned": self._sources(self.plan, ids),
            "demand": clients["demand"][rows],
        }
        return Table("clients_moved", cells, described=_MOVES)

    def _sources(self, plan: Plan, clients: Texts) -> Texts:
        pairs = plan["assignments"].take(~(plan["assignments"].raw("rank") > 1))
        used = texts(set(pairs.raw("site").tolist()))
        name = dict(zip(used.tolist(), self._names(used), strict=True))
        sources: dict[str, list[str]] = {}
        for client, site in zip(pairs.raw("client").tolist(), pairs.raw("site").tolist(), strict=True):
            sources.setdefault(client, []).append(name[site])
        return texts(" + ".join(sources.get(client, ["Not served"])) for client in clients.tolist())

    def _names(self, ids: Texts) -> list[str]:
        return site_names(self.scenario, ids.tolist())
