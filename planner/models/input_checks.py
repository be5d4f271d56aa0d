"""All that can be said of a scenario without solving it."""

from collections.abc import Iterator

from planner.domain.errors import Fix, InputError, Notice, error
from planner.domain.scenario import Scenario
from planner.domain.schema import INPUT_TABLES
from planner.domain.settings import SETTINGS
from planner.domain.wording import listing
from planner.geo.resolved import Resolved, resolve
from planner.models.catalog import model_named
from planner.models.goal_checks import about_goals
from planner.models.model import Model
from planner.models.new_site_checks import about_new_sites
from planner.models.rate_check import about_default_rate
from planner.models.unused_input import reads_column, unused_input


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
        *unused_input(scenario, model),
        *_overruled(scenario, model),
        *about_new_sites(scenario, model),
        *about_default_rate(scenario, model),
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
