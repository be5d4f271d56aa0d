"""What becomes of a plan's new sites: each can be kept as a listed site, or moved to its town."""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from planner.domain.arrays import Texts
from planner.domain.candidates import without_blank_columns
from planner.domain.column import YES_NO, Column
from planner.domain.errors import InputError
from planner.domain.goal import COST, GOALS
from planner.domain.plan import Plan
from planner.domain.scenario import Scenario
from planner.domain.schema import PLACE_TABLES
from planner.domain.table import Table
from planner.engine.run import Run
from planner.geo.gazetteer import gazetteer
from planner.geo.nearest_town import nearest_towns
from planner.geo.sphere import straight_lines
from planner.whatif.phrases import percent
from planner.whatif.reports import money_column, report
from planner.whatif.solve_variant import solve_variant

_SITE = (
    Column("site", "New site", "reference", refers_to=("sites",)),
    Column("served", "Served", "number", unit="{demand}"),
)
_MOVE = (
    Column("town", "Nearest town", "text"),
    Column("distance", "Away", "number", "In a straight line.", unit="{distance}"),
    money_column("move_cost", "Cost of moving there", "With the other sites where they are."),
    Column("water", "In water", "choice", "It stands in the sea or a large lake.", choices=YES_NO),
    Column("remark", "Remark", "text"),
)


def new_site_ids(scenario: Scenario, plan: Plan) -> Texts:
    """The open sites that the user has not listed, where new ones were asked for."""
    ids = plan["facilities"].raw("site")
    return ids[:0] if scenario.settings["candidates"] == "sites" else ids[scenario["sites"].rows_of(ids) < 0]


def can_move(scenario: Scenario, site: str) -> bool:
    """Whether the new site stands between the places of a map, and not at a client."""
    return scenario.geographic and site not in scenario.candidates.row_of


def kept(scenario: Scenario, plan: Plan, ids: Iterable[str], in_town: bool = False) -> Scenario:
    """With these new sites listed, and required. `in_town` moves each to its town, and names it so."""
    ids = list(ids)
    built = scenario.as_built(plan["facilities"]).sites_listing(ids)
    rows = without_blank_columns(built.take(built.rows_of(ids)))
    moves = np.flatnonzero([in_town and can_move(scenario, key) for key in ids])
    if len(moves):
        towns = nearest_towns(rows.positions()[moves])
        (lon, lat), names = (
            gazetteer().positions[towns].T,
            [gazetteer().names[town] for town in towns.tolist()],
        )
        taken = [scenario[name].row_of for name in PLACE_TABLES]
        free = [names.count(name) == 1 and not any(name in ids for ids in taken) for name in names]
        cells = {"lon": lon, "lat": lat, "name": names, "id": np.where(free, names, rows.ids[moves])}
        rows = rows.with_cells(moves, cells)
    return scenario.with_table(
        scenario["sites"].extended(rows.with_columns({"status": ["required"] * len(ids)}))
    )


def plan_after_move(scenario: Scenario, plan: Plan, site: str, run: Run) -> Plan:
    """The plan's sites and no others, with this one in its town."""
    built, opened = scenario.as_built(plan["facilities"]), plan["facilities"].raw("site")
    sites = built["sites"]
    lon, lat = gazetteer().positions[nearest_towns(sites.positions()[[sites.row_of[site]]])[0]]
    status = np.where(np.isin(sites.ids, opened), "required", "excluded")
    fixed = built.with_table(sites.with_columns({"status": status})).with_values(
        "sites", site, lon=lon, lat=lat
    )
    return solve_variant(run, fixed, plan, seconds=max(2.0, min(10.0, plan.seconds)))


def new_site_report(scenario: Scenario, plan: Plan, run: Run) -> Iterator[Table]:
    """The table so far, after each new site."""
    from planner.geo.water import in_water  # here, since it loads shapely

    ids, opened, rows = new_site_ids(scenario, plan), plan["facilities"], []
    if not len(ids):
        raise InputError("This plan opens no new site.")
    movable = any(can_move(scenario, site) for site in ids)
    for cells in opened.take(np.isin(opened.raw("site"), ids)):
        site = str(cells["site"])
        row: dict[str, object] = {"site": site, "served": cells["served"]}
        if can_move(scenario, site):
            at = np.array([[cells["lon"], cells["lat"]]], dtype=float)
            away = (
                straight_lines(at, gazetteer().positions[nearest_towns(at)], True)[0] * scenario.units_per_km
            )
            moved = plan_after_move(scenario, plan, site, run)
            row |= {"town": cells["town"], "distance": away, "water": YES_NO[bool(in_water(at)[0])]}
            row |= {"move_cost": move_cost(plan, moved), "remark": move_remark(plan, moved)}
        if run.done:
            return
        rows.append(row)
        yield report("new_sites", (*_SITE, *(_MOVE if movable else ())), rows)


def move_cost(plan: Plan, moved: Plan) -> float | None:
    return None if moved.cost is None or plan.cost is None else moved.cost - plan.cost


def move_remark(plan: Plan, moved: Plan) -> str:
    """What the move does besides costing money, or ''."""
    if moved.value is None or plan.value is None:
        return "breaks a limit" if moved.status == "infeasible" else "no plan was found in time"
    if plan.goal == COST.name or math.isclose(moved.value, plan.value, rel_tol=1e-9):
        return ""
    return f"{GOALS[plan.goal].label.lower()} {percent(moved.value / (plan.value or 1.0) - 1, signed=True)}"
