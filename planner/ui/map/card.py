"""A thing's numbers in words, for the hover card and the selection panel."""

from collections.abc import Mapping
from html import escape

import numpy as np

from planner.domain.arrays import Ints, Texts
from planner.domain.plan import Plan
from planner.domain.scenario import Scenario
from planner.domain.table import Table
from planner.domain.wording import counted
from planner.geo.place_names import place_names, row_name
from planner.models.catalog import MODELS
from planner.ui.formatting import cell_text, money, number, percent, quantity
from planner.ui.map.flow_lines import landed_lines, plant_lines, supply_lines
from planner.ui.state.edits import NOUNS, table_of
from planner.whatif.phrases import site_names

_MOST_CONNECTIONS = 6


def card_html(scenario: Scenario, plan: Plan | None, name: str, row: int, notes: Mapping[str, str]) -> str:
    table, model = table_of(scenario, name), MODELS.get(scenario.model)
    lines = []
    for key in model.columns.get(name, ()) if model else ():
        column, cell = table.describe(key), table.cell(row, key)
        if column.text(cell) and key != "shape":
            finite = not isinstance(cell, str) and np.isfinite(cell)
            shown = quantity(float(cell), column.unit, scenario) if finite else cell_text(column, cell)
            lines.append(f"{column.label}: {shown}")
    lines += plan_lines(scenario, plan, name, row, notes)
    known_as = row_name(scenario, row, name) if name in ("sites", "plants", "clients") else table.label(row)
    title = f"<b>{escape(known_as)}</b> · {NOUNS[name]}"
    return "<br>".join([title, *map(escape, lines)])


def new_site_text(scenario: Scenario, plan: Plan, site: str) -> str:
    (name,) = site_names(scenario, [site])
    return "\n".join([f"{name} · new site", *_site_lines(scenario, plan, site), "Right-click to keep it."])


def plan_lines(
    scenario: Scenario, plan: Plan | None, name: str, row: int, notes: Mapping[str, str]
) -> list[str]:
    """What the plan does with a plant, a site or a client."""
    if plan is not None and name == "plants" and "production" in plan.tables:
        return plant_lines(scenario, plan, str(scenario[name].ids[row]))
    if plan is None or "facilities" not in plan.tables or name not in ("sites", "clients"):
        return []
    key = str(table_of(scenario, name).ids[row])
    lines = _client_lines(scenario, plan, key) if name == "clients" else []
    is_open = key in plan["facilities"].raw("site")
    if name == "sites" or (scenario.sites_implied and is_open):
        lines += _site_lines(scenario, plan, key) if is_open else ["Closed in this plan"]
        lines += [notes[key]] if key in notes else []
    return lines


def _naming(table: Table, key: str, cells: Texts) -> Ints:
    """A plan's new site is in no table."""
    return table.mentions([table.row_of[key]], cells) if key in table.row_of else np.flatnonzero(cells == key)


def _site_lines(scenario: Scenario, plan: Plan, key: str) -> list[str]:
    (site,) = plan["facilities"].take(plan["facilities"].raw("site") == key)
    pairs = plan["assignments"]
    own = pairs.take(_naming(scenario.candidates, key, pairs.raw("site")))
    clients = int((own.raw("site_table") != "plants").sum())
    served = quantity(float(site["served"]), "{demand}", scenario)
    lines = [f"Open: {counted(clients, 'client')}, demand {served}"]
    if float(site["count"]) > 1:
        lines.append(counted(float(site["count"]), "facility", "facilities"))
    if np.isfinite(full := float(site.get("utilisation", np.nan))):
        lines.append(f"{percent(full)} of its capacity is used")
    return lines + supply_lines(scenario, plan, key)


def _client_lines(scenario: Scenario, plan: Plan, key: str) -> list[str]:
    lines = (landed_lines if "flows" in plan.tables else _connection_lines)(scenario, plan, key)
    unserved = plan["unserved"]
    return lines + [
        f"Not served: {reason}"
        for reason in unserved.raw("reason")[_naming(scenario.clients, key, unserved.raw("client"))]
    ]


def _connection_lines(scenario: Scenario, plan: Plan, key: str) -> list[str]:
    pairs = plan["assignments"].take(_naming(scenario.clients, key, plan["assignments"].raw("client")))
    pairs, lines = pairs.take(np.argsort(pairs.raw("rank"), kind="stable")), []
    for pair in list(pairs)[:_MOST_CONNECTIONS]:
        (site,) = place_names(scenario, [str(pair["site"])])
        way = f"{site}, {quantity(float(pair['distance']), '{distance}', scenario)}"
        amount = float(pair["amount"])
        if "rank" in pair:
            lines.append(
                f"{number(float(pair['rank']))}. {way}" + (f" (× {number(amount)})" if amount > 1 else "")
            )
        else:
            lines.append(
                f"{quantity(amount, '{demand}', scenario) if len(pairs) > 1 else 'Served'} from {way}"
            )
    if pairs.filled("cost_to_serve").any():
        lines.append(f"Cost to serve: {money(pairs.raw('cost_to_serve').sum(), scenario)}")
    return lines
