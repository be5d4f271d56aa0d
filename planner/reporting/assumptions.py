"""What a plan rests on, for a reader who has not seen the project."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from planner.domain.column import Cell, Column
from planner.domain.goal import COST, GOALS
from planner.domain.plan import Plan
from planner.domain.scenario import Scenario
from planner.domain.schema import POSITION_COLUMNS, TABLE_SPECS
from planner.domain.settings import SETTINGS
from planner.domain.wording import counted, listing, number, with_unit
from planner.files.roads import roads_credit
from planner.models.basis import distance_basis
from planner.models.catalog import MODELS
from planner.reporting.cells import CHOICE_WORDS, in_words
from planner.reporting.places import places_listed
from planner.reporting.plain_words import in_plain_words
from planner.whatif.phrases import quantity
from planner.whatif.today import AgainstToday

_ALWAYS_STATED = ("transport_rate", "split_demand", "reload_cost")
_COUNTED = ("sites", "clients", "plants", "links", "jobs")
_HOW_TO = re.compile(r"(?<=\.) (Set|To [\w ]+, set) .*")
"""The end of a note that tells the planner what to enter."""
_NEW_SITES = {"sites": "Only those listed", "clients": "At any client", "anywhere": "Anywhere"}


class Assumption(NamedTuple):
    label: str
    text: str


def assumptions(
    scenario: Scenario, plan: Plan, today: AgainstToday | None, warnings: tuple[str, ...]
) -> tuple[Assumption, ...]:
    read = [name for name in TABLE_SPECS if name in MODELS[plan.model].columns and len(scenario[name])]
    sizes = [counted(len(scenario[name]), TABLE_SPECS[name].noun) for name in read if name in _COUNTED]
    if "demands" in read:
        sizes.append(counted(len(set(scenario["demands"].raw("product").tolist())), "product"))
    if "rates" in read:
        sizes.append(counted(len(scenario["rates"]), "rate") + " for particular lanes")
    return (
        Assumption("Goal", CHOICE_WORDS[plan.goal]),
        Assumption("Data", _all(sizes)),
        Assumption("Distances", distance_basis(scenario)),
        *_settings(scenario, plan),
        *(_trucks(scenario, plan) if "trucks" in read else ()),
        *(_today(today) if today else ()),
        *(forced for name in ("sites", "plants") if name in read for forced in _forced(scenario, name)),
        *(_rules(scenario) if "rules" in read else ()),
        *_bound(scenario, plan),
        *(Assumption("Warning", text) for text in warnings),
        *(Assumption("Note", text) for text in _notes(scenario, plan)),
    )


def credits(scenario: Scenario) -> tuple[str, ...]:
    on_a_map = ["Map: Natural Earth. Towns and postcodes: GeoNames (CC BY 4.0)."] * scenario.geographic
    roads = roads_credit(scenario)
    return (*on_a_map, *[f"Roads: {roads} (ODbL)."] * bool(roads))


def _all(names: list[str]) -> str:
    return listing(names, len(names))


def _settings(scenario: Scenario, plan: Plan) -> Iterator[Assumption]:
    for key in MODELS[plan.model].settings:
        setting, cell = SETTINGS[key], scenario.settings[key]
        if key == "goal" or not (key in scenario.settings.given or key in _ALWAYS_STATED):
            continue
        yield Assumption(setting.label, _stated(setting, cell, scenario))


def _stated(column: Column, cell: Cell, scenario: Scenario) -> str:
    if isinstance(cell, str):
        return _NEW_SITES[cell] if column.name == "candidates" else in_words(column, cell)
    if math.isinf(cell):
        return "No limit"
    if column.unit == "%":
        return f"{number(100 * cell)}%"
    in_cents = column.unit == "{money}" and cell % 1 and cell == round(cell, 2)
    return with_unit(f"{cell:,.2f}" if in_cents else number(cell), scenario.unit(column.unit))


def _trucks(scenario: Scenario, plan: Plan) -> Iterator[Assumption]:
    """Those on the same terms share a line."""
    trucks, alike = scenario["trucks"], defaultdict(list)
    columns = [
        column for column in map(trucks.describe, MODELS[plan.model].columns["trucks"]) if column.numeric
    ]
    for row in range(len(trucks)):
        terms = [
            f"{column.label.lower()} {_stated(column, trucks.cell(row, column.name), scenario)}"
            for column in columns
            if trucks.filled(column.name)[row] and column.name not in POSITION_COLUMNS
        ]
        alike[", ".join(terms)].append(trucks.label(row))
    for shared, names in alike.items():
        yield Assumption("Trucks", ": ".join(filter(None, (listing(names, 12), shared))))


def _today(today: AgainstToday) -> Iterator[Assumption]:
    names = places_listed(today.scenario, today.today.plan["facilities"].raw("site").tolist())
    known = today.scenario.clients.filled("current_site")
    serving = "Clients are served as well as these allow."
    if known.any():
        others = "" if known.all() else ", or else as well as these allow"
        serving = f"Clients are served from their current sites{others}."
    yield Assumption("Today", f"{names}, costed at the same rates as the plan. {serving}")


def _forced(scenario: Scenario, name: str) -> Iterator[Assumption]:
    table = scenario.candidates if name == "sites" else scenario[name]
    for status, words in (("required", "must open"), ("excluded", "cannot open")):
        if ids := table.ids[table["status"] == status].tolist():
            yield Assumption(f"{name.capitalize()} that {words}", places_listed(scenario, ids, name))


def _rules(scenario: Scenario) -> Iterator[Assumption]:
    rules = scenario["rules"]
    for rule, label in (("pin", "Must serve"), ("forbid", "Must not serve")):
        own = rules.take(rules["rule"] == rule)
        for site in dict.fromkeys(own.raw("site").tolist()):
            clients = scenario.clients.rows_of(own.raw("client")[own.raw("site") == site].tolist())
            names = _all([scenario.clients.label(row) for row in clients.tolist() if row >= 0])
            yield Assumption(label, f"{places_listed(scenario, [site])}: {names}")


def _bound(scenario: Scenario, plan: Plan) -> Iterator[Assumption]:
    if plan.bound and plan.status != "optimal":
        better = "cost less" if plan.goal == COST.name else "do better"
        bound = quantity(plan.bound, GOALS[plan.goal].unit, scenario)
        yield Assumption("Best possible", f"No plan can {better} than {bound}.")


def _notes(scenario: Scenario, plan: Plan) -> list[str]:
    """Those about particular places or jobs. The others tell of files, settings and methods."""
    of_reading = {notice.message for notice in scenario.notices}
    return [
        in_plain_words(_HOW_TO.sub("", notice.message))
        for notice in plan.notices
        if notice.severity == "notice" and notice.rows and notice.message not in of_reading
    ]
