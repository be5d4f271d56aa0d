"""A plan's results as people read them: each open site with its totals, and the sheet `overview`."""

import numpy as np

from planner.domain.column import Cell, Column
from planner.domain.goal import COST, GOALS
from planner.domain.plan import Plan
from planner.domain.scenario import Scenario
from planner.domain.table import Table
from planner.domain.wording import part_title
from planner.files.writing import Sheet

_SITE_TOTALS = (
    Column("clients", "Clients", "whole"),
    Column("serving_cost", "Serving cost", "number", "What its assignments cost.", unit="{money}"),
)


def site_totals(plan: Plan) -> Table:
    """The open sites, each with its number of clients and what serving them costs."""
    sites, pairs = plan["facilities"], plan["assignments"]
    if not len(sites) or not len(pairs):
        return sites
    if "site_table" in pairs.columns:
        pairs = pairs.take(pairs.raw("site_table") != "plants")
    rows = Table("sites", {"id": sites.raw("site")}).rows_of(pairs.raw("site"))
    costs = np.bincount(rows, pairs.raw("cost"), len(sites))
    served = ~(pairs.raw("rank") > 1) if "rank" in pairs.columns else slice(None)
    totals = {"clients": np.bincount(rows[served], minlength=len(sites)), "serving_cost": costs}
    return Table("facilities", {**sites.columns, **totals}, described=_SITE_TOTALS)


def overview(plan: Plan, scenario: Scenario) -> Sheet:
    def line(label: str, value: float, unit: str) -> tuple[str, Cell, str]:
        share = unit == "%"
        return label, float(f"{value * (100 if share else 1):.12g}"), "%" if share else scenario.unit(unit)

    gap: tuple[str, Cell, str] = ("", "", "")
    lines = (
        [(plan.quality(), plan.message, "")]
        if plan.cost is None
        else [line("Total cost", plan.cost, "{money}"), (plan.quality(), "", "")]
    )
    if (goal := GOALS[plan.goal]) is not COST and plan.value is not None:
        lines = [line(goal.label, plan.value, goal.unit), lines[1], gap, lines[0]]
    lines += [
        gap,
        *(line(part_title(part), cost, "{money}") for part, cost in plan.cost_parts.items()),
    ]
    lines += [gap, *(line(figure.label, figure.value, figure.unit) for figure in plan.figures), gap]
    plants = scenario["plants"]
    for plant in plan["production"]:
        name = plants.label(plants.row_of[str(plant["plant"])])
        lines.append(line(f"Open: {name}, making", float(plant["amount"]), "{demand}"))
    sites, opened = scenario.candidates, plan["facilities"]
    for row, served in zip(sites.rows_of(opened.raw("site")).tolist(), opened.raw("served"), strict=True):
        lines.append(line(f"Open: {sites.label(row)}, serving", served, "{demand}"))
    return Sheet("overview", dict(zip(("The plan", "Amount", "Unit"), zip(*lines, strict=True), strict=True)))
