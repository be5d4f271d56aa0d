"""The failure drill, or N−1 analysis: what happens to a plan's clients when some of its places fail.

Nothing opens in their place, opening costs stay paid, and clients of the other places stay where they are.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from planner.domain.arrays import Ints
from planner.domain.column import Column
from planner.domain.errors import InputError
from planner.domain.goal import COST
from planner.domain.plan import Plan
from planner.domain.scenario import Scenario
from planner.domain.table import Table
from planner.domain.wording import counted, listing, number, with_unit
from planner.engine.run import Run
from planner.geo.place_names import place_names, row_name, row_names
from planner.models.model import Model
from planner.models.studies import Failures
from planner.whatif.goal_phrases import value_change
from planner.whatif.phrases import money
from planner.whatif.reports import money_column, place_columns, report
from planner.whatif.service import SERVICE_MEASURES, service_of
from planner.whatif.solve_variant import require_plan, require_study, rows_named


@dataclass(frozen=True, eq=False, repr=False)
class Drill:
    scenario: Scenario
    failed: tuple[str, ...]
    """The names of the places that fail."""
    tables: Mapping[str, Table]
    """The plan's tables that rerouting changes."""
    rerouted: tuple[str, ...]
    """Clients that another site takes over; with backups, those that fall back on one."""
    cut_off: tuple[str, ...]
    """Clients that lose some or all of their supply. One that is partly rerouted is in both."""
    weakened: tuple[str, ...]
    """Clients that keep their first choice but lose a backup."""
    demand_cut_off: float
    added_cost: float
    """The longer trips, and penalties. Demand that is cut off and has no penalty carries no price."""
    proven: bool
    """False if unsplit demand might be packed better."""
    overloads: Mapping[str, float]
    """With backups: by how much each site, by id, then passes its capacity. The worst first."""
    service: tuple[float, float] | None = None
    """Under a service goal: the share within reach, or the longest distance, before and after."""

    @property
    def assignments(self) -> Table:
        return self.tables["assignments"]

    def __repr__(self) -> str:
        return self.sentence()

    def sentence(self) -> str:
        if not self.failed:
            return "No site has failed."
        effects = []
        if self.rerouted:
            effects.append(f"{_clients(self.rerouted)} rerouted")
        if self.cut_off:
            demand = f"{number(self.demand_cut_off)} {self.scenario.unit('{demand}') or 'of demand'}"
            effects.append(f"{_clients(self.cut_off)} cut off ({demand})")
        elif self.rerouted:
            effects.append("no one is cut off")
        if self.weakened:
            effects.append(f"{_clients(self.weakened)} a backup short")
        fail = "fails" if len(self.failed) == 1 else "fail"
        text = f"If {listing(self.failed, 4)} {fail}, {listing(effects) or 'no client is affected'}."
        if self.service:
            measure = SERVICE_MEASURES[self.scenario.settings.text("goal")]
            text += f" {value_change(measure, *self.service, self.scenario)}."
        if self.overloads:
            names, unit = place_names(self.scenario, self.overloads), self.scenario.unit("{demand}")
            over = [
                f"{name} by {with_unit(number(amount), unit)}"
                for name, amount in zip(names, self.overloads.values(), strict=True)
            ]
            text += f" That overloads {listing(over, 4)}."
        if self.added_cost:
            verb = "adds" if self.added_cost > 0 else "saves"
            cause = "Rerouting" if self.service else "That"
            text += f" {cause} {verb} {money(abs(self.added_cost), self.scenario)}."
        return text if self.proven else f"{text} A better packing of the clients may exist."


def fail_places(scenario: Scenario, plan: Plan, ids: Mapping[str, str | Iterable[str]]) -> Drill:
    """`ids` names the places that fail, by table."""
    scenario = scenario.as_built(plan["facilities"])
    model, failures = _failures(scenario, plan)
    failed = rows_named(scenario, model, ids)
    harm = failures.harm(failed)
    names = (name for tier in model.tiers for name in row_names(scenario, failed[tier.table], tier.table))
    rerouted, cut_off, weakened = (
        tuple(scenario.clients.ids[rows]) for rows in (harm.rerouted, harm.cut_off, harm.weakened)
    )
    amounts = float(harm.demand_cut_off), harm.added_cost
    worst_first = sorted(harm.overloads.items(), key=lambda item: -item[1])
    overloads = {scenario.candidates.ids[row]: amount for row, amount in worst_first}
    clients = rerouted, cut_off, weakened
    tables, service = harm.tables(), None
    if plan.goal in SERVICE_MEASURES:
        service = _service(scenario, plan.tables), _service(scenario, tables)
    return Drill(scenario, tuple(names), tables, *clients, *amounts, harm.proven, overloads, service)


def failure_ranking(scenario: Scenario, plan: Plan, run: Run) -> Table:
    """Each open place failing alone, the worst first: by demand cut off, service, overload, added cost.

    If `run` is done before the end, the table holds the places tried so far.
    """
    scenario = scenario.as_built(plan["facilities"])
    model, failures = _failures(scenario, plan)
    rows: list[dict[str, Any]] = []
    nothing: dict[str, Ints] = rows_named(scenario, model, {})
    measure = SERVICE_MEASURES.get(plan.goal)
    opened = [(tier, key) for tier in model.tiers for key in tier.counts(plan)]
    for tier, key in opened:
        if run.done:
            break
        places = tier.places(scenario)
        harm = failures.harm(nothing | {tier.table: np.array([places.row_of[key]])})
        rows.append(
            {
                "site": key,
                "name": row_name(scenario, places.row_of[key], tier.table),
                "table": tier.table,
                "service": _service(scenario, harm.tables()) if measure else 0.0,
                "demand_cut_off": harm.demand_cut_off,
                "clients_cut_off": len(harm.cut_off),
                "clients_rerouted": len(harm.rerouted),
                "clients_weakened": len(harm.weakened),
                "added_cost": harm.added_cost,
                "overload": sum(harm.overloads.values()),
                "overloaded": listing(row_names(scenario, harm.overloads), 4),
            }
        )
    rows.sort(
        key=lambda row: (
            -row["demand_cut_off"],
            -(measure or COST).score(row["service"]),
            -row["overload"],
            -row["added_cost"],
        )
    )
    columns = [
        *place_columns(model),
        *(
            [Column("service", measure.label, "number", "After the failure.", unit=measure.unit)]
            if measure
            else []
        ),
        Column("demand_cut_off", "Demand cut off", "number", unit="{demand}"),
        Column("clients_cut_off", "Clients cut off", "whole"),
        Column("clients_rerouted", "Clients rerouted", "whole"),
        money_column("added_cost", "Added cost", "The longer trips, and penalties."),
    ]
    if failures.has_backups:
        columns.append(Column("clients_weakened", "Lose a backup", "whole"))
        if scenario.candidates.filled("capacity").any():
            columns.append(Column("overload", "Overload", "number", "Beyond capacities.", unit="{demand}"))
            columns.append(Column("overloaded", "Overloaded sites", "text"))
    return report("failures", columns, rows)


def _failures(scenario: Scenario, plan: Plan) -> tuple[Model, Failures]:
    from planner.whatif.spare_capacity import SpareCapacity  # here, since it loads scipy and HiGHS

    model = require_study(scenario, "failures", "The failure drill")
    require_plan(plan, "The failure drill")
    named = [(tier.places(scenario), list(tier.counts(plan))) for tier in model.tiers]
    named.append((scenario.clients, plan["assignments"].raw("client").tolist()))
    if plan.model != scenario.model or any((table.rows_of(ids) < 0).any() for table, ids in named):
        raise InputError("The scenario has changed since this plan was made. Solve again first.")
    return model, model.supplied("failures", SpareCapacity)(scenario, plan)


def _service(scenario: Scenario, tables: Mapping[str, Table]) -> float:
    return service_of(scenario, tables["assignments"].raw("amount"), tables["assignments"].raw("distance"))


def _clients(ids: tuple[str, ...]) -> str:
    return f"{counted(len(ids), 'client')} {'is' if len(ids) == 1 else 'are'}"
