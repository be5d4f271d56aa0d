"""The failure drill: what happens to a plan's clients when some of its sites fail.

No site opens in their place, opening costs stay paid, and clients of the other sites stay where they are.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from planner.domain.column import Column
from planner.domain.errors import InputError
from planner.domain.plan import Plan
from planner.domain.scenario import Scenario
from planner.domain.table import Table
from planner.domain.wording import counted, listing, number
from planner.engine.run import Run
from planner.whatif.phrases import money, site_names
from planner.whatif.reports import SITE_COLUMNS, money_column, report
from planner.whatif.solve_variant import require_model, require_plan
from planner.whatif.spare_capacity import Failures


@dataclass(frozen=True, eq=False)
class Drill:
    scenario: Scenario
    failed: tuple[str, ...]
    assignments: Table
    """The plan's assignments after rerouting."""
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
        names = listing(site_names(self.scenario, self.failed), 4)
        fail = "fails" if len(self.failed) == 1 else "fail"
        text = f"If {names} {fail}, {listing(effects) or 'no client is affected'}."
        if self.added_cost:
            verb = "adds" if self.added_cost > 0 else "saves"
            text += f" That {verb} {money(abs(self.added_cost), self.scenario)}."
        return text if self.proven else f"{text} A better packing of the clients may exist."


def fail_sites(scenario: Scenario, plan: Plan, failed_ids: Iterable[str]) -> Drill:
    """Without backups, clients go to the cheapest open sites with room. With backups, to their next one."""
    failures, failed = _failures(scenario, plan), tuple(dict.fromkeys(failed_ids))
    for site in (site for site in failed if site not in scenario.candidates.row_of):
        raise InputError(f"sites has no id '{site}'.")
    harm = failures.harm(scenario.candidates.rows_of(failed))
    rerouted, cut_off, weakened = (
        tuple(scenario.clients.ids[rows]) for rows in (harm.rerouted, harm.cut_off, harm.weakened)
    )
    return Drill(
        scenario,
        failed,
        harm.assignments(),
        rerouted,
        cut_off,
        weakened,
        harm.demand_cut_off,
        harm.added_cost,
        harm.proven,
    )


def rank_failures(scenario: Scenario, plan: Plan, run: Run) -> Table:
    """Each open site failing alone, the most harmful first: by demand cut off, then by added cost.

    If `run` is done before the end, the table holds the sites tried so far.
    """
    failures, sites, rows = _failures(scenario, plan), scenario.candidates, []
    for site in failures.open_sites.tolist():
        if run.done:
            break
        harm = failures.harm(np.array([site]))
        rows.append(
            {
                "site": sites.ids[site],
                "name": sites.label(site),
                "demand_cut_off": harm.demand_cut_off,
                "clients_cut_off": len(harm.cut_off),
                "clients_rerouted": len(harm.rerouted),
                "clients_weakened": len(harm.weakened),
                "added_cost": harm.added_cost,
            }
        )
    rows.sort(key=lambda row: (-row["demand_cut_off"], -row["added_cost"]))
    columns = [
        *SITE_COLUMNS,
        Column("demand_cut_off", "Demand cut off", "number", unit="{demand}"),
        Column("clients_cut_off", "Clients cut off", "whole"),
        Column("clients_rerouted", "Clients rerouted", "whole"),
        money_column("added_cost", "Added cost", "The longer trips, and penalties."),
    ]
    if scenario.model == "fault-tolerant":
        columns.append(Column("clients_weakened", "Lose a backup", "whole"))
    return report("failures", columns, rows)


def _failures(scenario: Scenario, plan: Plan) -> Failures:
    require_model(scenario, "The failure drill", "facility", "fault-tolerant")
    require_plan(plan, "The failure drill")
    return Failures(scenario, plan)


def _clients(ids: tuple[str, ...]) -> str:
    return f"{counted(len(ids), 'client')} {'is' if len(ids) == 1 else 'are'}"
