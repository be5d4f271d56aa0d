"""What a plan rests on, for a reader who has not seen the project."""

from collections.abc import Iterator
from typing import NamedTuple

from planner.domain.goal import COST, GOALS
from planner.domain.plan import Plan
from planner.domain.scenario import Scenario
from planner.domain.schema import TABLE_SPECS
from planner.domain.settings import SETTINGS
from planner.domain.wording import counted, listing, number, with_unit
from planner.files.roads import roads_credit
from planner.models.basis import distance_basis
from planner.models.catalog import MODELS
from planner.reporting.cells import CHOICE_WORDS, in_words
from planner.reporting.figures import quantity
from planner.reporting.places import places_listed
from planner.reporting.plain_words import in_plain_words
from planner.whatif.today import AgainstToday

_ALWAYS_STATED = ("transport_rate", "split_demand", "reload_cost")
_NEW_SITES = {"sites": "Only those listed", "clients": "At any client", "anywhere": "Anywhere"}


class Assumption(NamedTuple):
    label: str
    text: str


def assumptions(
    scenario: Scenario, plan: Plan, today: AgainstToday | None, warnings: tuple[str, ...]
) -> tuple[Assumption, ...]:
    read = [name for name in TABLE_SPECS if name in MODELS[plan.model].columns and len(scenario[name])]
    sizes = [counted(len(scenario[name]), TABLE_SPECS[name].noun) for name in read]
    return (
        Assumption("Goal", CHOICE_WORDS[plan.goal]),
        Assumption("Data", _all(sizes)),
        Assumption("Distances", distance_basis(scenario)),
        *_settings(scenario, plan),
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
        if isinstance(cell, str):
            text = _NEW_SITES[cell] if key == "candidates" else in_words(setting, cell)
        elif setting.text(cell) == "unlimited":
            text = "No limit"
        elif setting.unit == "%":
            text = f"{number(100 * cell)}%"
        else:
            text = with_unit(number(cell), scenario.unit(setting.unit))
        yield Assumption(setting.label, text)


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
        in_plain_words(notice.message)
        for notice in plan.notices
        if notice.severity == "notice" and notice.rows and notice.message not in of_reading
    ]
