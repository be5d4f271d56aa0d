"""What the chosen model lacks in a scenario, and what it leaves unused."""

from collections.abc import Iterator

from planner.domain.errors import Fix, InputError, Notice, error
from planner.domain.lookup import with_suggestion
from planner.domain.scenario import Scenario
from planner.domain.schema import INPUT_TABLES, POSITION_COLUMNS
from planner.domain.settings import COMMON_SETTINGS, SETTINGS, unknown_setting
from planner.domain.wording import counted, listing
from planner.geo.resolved import Resolved, resolve
from planner.models.catalog import model_named
from planner.models.goal_checks import about_goals
from planner.models.model import Model
from planner.models.new_site_checks import about_new_sites
from planner.models.rules import rows_set

_ALWAYS_READ = ("id", "name", "from", "to", "site", "client", *POSITION_COLUMNS)


def reads_column(model: Model, table: str, column: str) -> bool:
    return table in model.columns and (column in _ALWAYS_READ or column in model.columns[table])


def review(scenario: Scenario) -> list[Notice]:
    """Every error and notice that can be given without solving, errors first."""
    try:
        model = model_named(scenario.model)
    except InputError as fault:
        return list(fault.problems)
    resolved = resolve(scenario)
    lacking = [error(hint, table) for table, hint in model.needs.items() if not len(scenario[table])]
    return [
        *resolved.errors,
        *lacking,
        *_foreign_goal(scenario, model),
        *about_goals(scenario, model),
        *_from_reading(scenario, model),
        *_unused_cells(scenario, model),
        *_unused_settings(scenario, model),
        *_overruled(scenario, model),
        *about_new_sites(scenario, model),
        *_about_links(resolved),
        *_about_rates(resolved, model),
    ]


def _from_reading(scenario: Scenario, model: Model) -> Iterator[Notice]:
    """A doubt about a column that this model does not read cannot change its plan."""
    for notice in scenario.standing_notices:
        declared = notice.column in INPUT_TABLES.get(notice.table, ())
        if notice.severity != "warning" or not declared or reads_column(model, notice.table, notice.column):
            yield notice


def _foreign_goal(scenario: Scenario, model: Model) -> Iterator[Notice]:
    if (goal := scenario.settings.text("goal")) not in model.goals:
        text = f"The {model.name} model has no goal '{goal}'. Choose {listing(model.goals, last='or')}."
        yield Notice(text, "error", "settings", column="goal", fix=Fix("Aim for least cost", (("goal", ""),)))


def _about_links(resolved: Resolved) -> Iterator[Notice]:
    if len(links := resolved.scenario["links"]):
        from planner.geo import shapes, snapping  # here, since they load scipy

        yield from (*snapping.snap_notices(resolved), *shapes.shape_notices(links))


def _about_rates(resolved: Resolved, model: Model) -> Iterator[Notice]:
    if "rates" in model.columns and len(resolved.scenario["rates"]) and not resolved.errors:
        from planner.models.siting.rate_notices import about_rates  # here, since it loads scipy

        yield from about_rates(resolved, one_tier="plants" not in model.columns)


def _unused_cells(scenario: Scenario, model: Model) -> Iterator[Notice]:
    for name, schema in INPUT_TABLES.items():
        table = scenario[name]
        is_summed = (
            name == "demands" and name not in model.columns and scenario.clients.filled("demand").all()
        )
        if not len(table) or is_summed:
            continue
        if name not in model.columns:
            text = f"The {model.name} model does not use the {name} table ({counted(len(table), 'row')})."
            yield Notice(text, table=name)
            continue
        for key in table.columns:
            if key in schema and not reads_column(model, name, key) and len(rows := rows_set(table, key)):
                text = f"The {model.name} model does not use {key}, set in {counted(len(rows), 'row')}"
                effect = " It takes every link as two-way." if key == "one_way" else ""
                yield Notice(f"{text} of {name}.{effect}", "notice", name, tuple(rows[:1000].tolist()), key)
        absent = [key for key in schema if key not in table.columns]
        own = [key for key in table.columns if key not in schema and (name, key) not in scenario.placed_by]
        if unknown := [with_suggestion(key, absent) for key in own]:
            yield Notice(f"{table.origin or name}: kept but not used: {listing(unknown)}.", table=name)


def _unused_settings(scenario: Scenario, model: Model) -> Iterator[Notice]:
    for key, value in scenario.settings.given.items():
        if key not in SETTINGS:
            yield Notice(f"{unknown_setting(key)} It is kept but not used.", table="settings", column=key)
        elif key not in (*COMMON_SETTINGS, *model.settings, "goal") and value != SETTINGS[key].default:
            yield Notice(
                f"The {model.name} model does not use the setting {key}.", table="settings", column=key
            )


def _overruled(scenario: Scenario, model: Model) -> Iterator[Notice]:
    settings, links = scenario.settings, scenario["links"]
    from_table = len(scenario["distances"]) > 0 and "distances" in model.columns
    if len(links) and from_table:
        yield Notice("Distances follow the links, so the distances table is not used.", table="distances")
    straight = settings.flag("snap") or not links.filled("length").all() if len(links) else not from_table
    if settings["detour_factor"] != 1 and not straight:
        text = "detour_factor is not used: it multiplies straight lines, and every distance here is given."
        yield Notice(text, table="settings", column="detour_factor")
    if (unit := settings.text("distance_unit")) and unit != (used := scenario.unit("{distance}")):
        text = f"distance_unit '{unit}' is not used: distances here are in {used}, and so are the rates."
        yield Notice(text, table="settings", column="distance_unit")
    for key in ("measure", "snap"):
        if settings[key] != SETTINGS[key].default and not len(links):
            yield Notice(f"The setting {key} is not used: there are no links.", table="settings", column=key)
