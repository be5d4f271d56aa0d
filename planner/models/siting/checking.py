"""The parts of a plan's check that concern sites and pairs. They read only the scenario and the plan."""

import numpy as np

from planner.domain.arrays import Array, Bools, Floats, Ints, Texts
from planner.domain.errors import CheckFailed
from planner.domain.plan import Plan
from planner.domain.scenario import Scenario
from planner.domain.table import Table
from planner.geo.resolved import Resolved

TOLERANCE = 1e-6
"""For the figures that a plan states."""
CAPACITY_TOLERANCE = 1e-9
"""A load that passes a capacity by this fraction still fits, as 0.1 + 0.2 fits 0.3.

Searches, bounds, HiGHS and the checks all use this one.
"""


def fits(load: Array, capacity: Array) -> Bools:
    return load <= capacity * (1 + CAPACITY_TOLERANCE)


def require(holds: Bools | np.bool_ | bool, fault: str, table: Table | None = None) -> None:
    """`holds` has one entry, or one for each row of `table`."""
    if not np.all(holds):
        culprit = "" if table is None else f": {table.label(int(np.argmin(holds)))}"
        raise CheckFailed(f"The plan fails its check: {fault}{culprit}.")


def close(stated: Floats, true: Floats) -> Bools:
    return np.abs(stated - true) <= TOLERANCE * np.abs(true) + 1e-9


def known_rows(table: Table, ids: Texts) -> Ints:
    rows = table.rows_of(ids.tolist())
    require(rows >= 0, f"it names an id that is not in {table.name}")
    return rows


def checked_counts(scenario: Scenario, plan: Plan) -> Floats:
    """The facilities at each site, if they obey statuses and limits."""
    sites, facilities, settings = scenario.candidates, plan["facilities"], scenario.settings
    rows, stated = known_rows(sites, facilities.raw("site")), facilities.raw("count")
    require(len(set(rows.tolist())) == len(rows), "a site is listed twice")
    require((stated >= 1) & (stated == np.floor(stated)), "a count is not a whole number above 0", facilities)
    counts = np.zeros(len(sites))
    counts[rows] = stated
    require(counts <= sites["max_facilities"], "a site has too many facilities", sites)
    status = sites.raw("status")
    require((counts > 0) | (status != "required"), "a required site is closed", sites)
    require((counts == 0) | (status != "excluded"), "an excluded site is open", sites)
    require(len(rows) >= settings.number("min_sites"), "it opens fewer sites than min_sites")
    require(len(rows) <= settings.number("max_sites"), "it opens more sites than max_sites")
    return counts


def checked_pairs(resolved: Resolved, plan: Plan, counts: Floats) -> tuple[Ints, Ints, Floats]:
    """Site, client and transport cost of a unit for each assignment, if all are allowed and pins are kept."""
    scenario = resolved.scenario
    assignments, settings, rules = plan["assignments"], scenario.settings, scenario["rules"]
    site = known_rows(scenario.candidates, assignments.raw("site"))
    client = known_rows(scenario.clients, assignments.raw("client"))
    require(assignments.raw("amount") > 0, "an amount is not above 0", assignments)
    require(counts[site] > 0, "a closed site serves a client", assignments)
    distance = resolved.distances.between(site, client)
    require(np.isfinite(distance), "there is no way between a site and its client", assignments)
    reach = settings.number("max_distance") * (1 + 1e-9)
    require(distance <= reach, "a client is served from beyond max_distance", assignments)
    require(close(assignments.raw("distance"), distance), "a distance is misstated", assignments)
    if len(rules):
        ruled = scenario.clients.rows_of(rules.raw("client"))
        keys = ruled * len(counts) + scenario.candidates.rows_of(rules.raw("site"))
        used, pin = np.isin(keys, client * len(counts) + site), rules["rule"] == "pin"
        require(pin | ~used, "a forbidden pair is used", rules)
        require(~pin | used | (scenario.clients["demand"][ruled] == 0), "a pin is not kept", rules)
    power = 2 if settings.flag("squared") else 1
    return site, client, settings.number("transport_rate") * distance**power
