"""The parts of a plan's check that concern sites and pairs. They read only the scenario and the plan."""

import numpy as np

from planner.domain.arrays import Array, Bools, Floats, Ints, Texts
from planner.domain.errors import CheckFailed
from planner.domain.plan import Plan
from planner.domain.scenario import Scenario
from planner.domain.table import Table
from planner.geo.resolved import Resolved
from planner.models.siting.rated_pairs import obeys_rates, site_rates

TOLERANCE = 1e-6
"""For the figures that a plan states."""
CAPACITY_TOLERANCE = 1e-9
"""A load that passes a capacity by this fraction still fits, as 0.1 + 0.2 fits 0.3.

Searches, bounds, HiGHS and the checks all use this one.
"""
SHORTFALL_TOLERANCE = 1e-8
"""An amount that misses a least throughput or a service share by this fraction still meets it."""


def meets(amount: Array | float, least: Array | float) -> Bools:
    return np.asarray(amount >= least * (1 - SHORTFALL_TOLERANCE))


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
    rows = table.rows_of(ids)
    require(rows >= 0, f"it names an id that is not in {table.name}")
    return rows


def looked_up(keys: Ints, wanted: Ints) -> Ints:
    """Where each of `wanted` stands in `keys`, or −1."""
    order = np.append(np.argsort(keys), -1)
    found = order[np.searchsorted(keys[order[:-1]], wanted)]
    return np.where(np.append(keys, -1)[found] == wanted, found, -1)


def checked_counts(scenario: Scenario, plan: Plan, grouped: bool = False) -> Floats:
    """The facilities at each site, if they obey statuses, limits and, if `grouped`, option groups."""
    sites, facilities, settings = scenario.candidates, plan["facilities"], scenario.settings
    rows, stated = known_rows(sites, facilities.raw("site")), facilities.raw("count")
    require(len(set(rows.tolist())) == len(rows), "a site is listed twice")
    require((stated >= 1) & (stated == np.floor(stated)), "a count is not a whole number above 0", facilities)
    counts = np.zeros(len(sites))
    counts[rows] = stated
    require(counts <= sites["max_facilities"], "a site has too many facilities", sites)
    status = sites.raw("status")
    is_open = _open_or_stood_in_for(sites, counts > 0) if grouped else counts > 0
    require(is_open | (status != "required"), "a required site is closed", sites)
    require((counts == 0) | (status != "excluded"), "an excluded site is open", sites)
    require(len(rows) >= settings.number("min_sites"), "it opens fewer sites than min_sites")
    require(len(rows) <= settings.number("max_sites"), "it opens more sites than max_sites")
    return counts


def _open_or_stood_in_for(sites: Table, is_open: Bools) -> Bools:
    if not (named := sites.filled("option_group")).any():
        return is_open
    names = sites.raw("option_group")
    taken = names[is_open & named].tolist()
    require(len(set(taken)) == len(taken), "two sites of one option group are open")
    return is_open | np.isin(names, taken)


def require_throughput(places: Table, load: Floats, counts: Floats) -> None:
    """`load` and `counts` have an entry for each row of `places`."""
    least = places["min_throughput"] * counts
    require(meets(load, least), "an open facility serves less than its min_throughput", places)


def checked_service(scenario: Scenario, amount: Floats, distance: Floats, demand: float) -> float:
    """The amount served within the service radius, if it is the share of all `demand` that is asked for."""
    settings = scenario.settings
    near = float(amount[distance <= settings.number("service_distance") * (1 + 1e-12)].sum())
    if np.isnan(share := settings.number("min_service_share")):
        share = settings.text("goal") == "fewest-sites"
    require(meets(near, share * demand), "too little is served within service_distance")
    return near


def checked_penalties(scenario: Scenario, plan: Plan, demand: Array, received: Array, sources: Ints) -> float:
    """What the unserved demand costs, if it makes up the rest. `sources` counts each client's suppliers."""
    clients, rules, unserved = scenario.clients, scenario["rules"], plan["unserved"]
    left, missing = known_rows(clients, unserved.raw("client")), unserved.raw("amount")
    require(missing > 0, "an unserved amount is not above 0", unserved)
    require(np.isfinite(clients["penalty"][left]), "a client that must be served is not", unserved)
    accounted = received + np.bincount(left, missing, len(clients))
    require(np.abs(accounted - demand) <= TOLERANCE * demand, "the amounts differ from the demand", clients)
    whole = np.full(len(clients), not scenario.settings.flag("split_demand"))
    whole[pinned := clients.rows_of(rules.raw("client")[rules["rule"] == "pin"])] = True
    pieces = sources + np.bincount(left, minlength=len(clients))
    require(~whole | (pieces <= 1), "a demand is split that must not be", clients)
    require(~np.isin(left, pinned), "a pinned client goes unserved", unserved)
    penalties = clients["penalty"][left] * missing / demand[left]
    require(close(unserved.raw("penalty"), penalties), "a penalty is misstated", unserved)
    return float(penalties.sum())


def checked_pairs(resolved: Resolved, plan: Plan, counts: Floats) -> tuple[Ints, Ints, Floats]:
    """Site, client and transport cost of a unit for each assignment, if all are allowed and pins are kept."""
    scenario = resolved.scenario
    assignments, settings, rules = plan["assignments"], scenario.settings, scenario["rules"]
    site = known_rows(scenario.candidates, assignments.raw("site"))
    client = known_rows(scenario.clients, assignments.raw("client"))
    require(assignments.raw("amount") > 0, "an amount is not above 0", assignments)
    require(counts[site] > 0, "a closed site serves a client", assignments)
    distance = resolved.distances.between(site, client)
    freight = _freight(scenario, site, client, distance)
    require(np.isfinite(freight), "there is no way between a site and its client", assignments)
    reach = settings.number("max_distance") * (1 + 1e-9)
    require(distance <= reach, "a client is served from beyond max_distance", assignments)
    stated, known = assignments.raw("distance"), np.isfinite(distance)
    require(
        np.where(known, close(stated, distance), np.isnan(stated)), "a distance is misstated", assignments
    )
    if len(rules):
        ruled = scenario.clients.rows_of(rules.raw("client"))
        keys = ruled * len(counts) + scenario.candidates.rows_of(rules.raw("site"))
        used, pin = np.isin(keys, client * len(counts) + site), rules["rule"] == "pin"
        require(pin | ~used, "a forbidden pair is used", rules)
        require(~pin | used | (scenario.clients["demand"][ruled] == 0), "a pin is not kept", rules)
    return site, client, freight


def _freight(scenario: Scenario, site: Ints, client: Ints, distance: Floats) -> Floats:
    """For a unit on each pair, or NaN where there is no lane."""
    settings, power = scenario.settings, 2 if scenario.settings.flag("squared") else 1
    by_distance = settings.number("transport_rate") * np.where(np.isinf(distance), np.nan, distance) ** power
    if not obeys_rates(scenario):
        return by_distance
    sites, clients, rows = site_rates(scenario)
    row = looked_up(clients * len(scenario.candidates) + sites, client * len(scenario.candidates) + site)
    stated = np.append(scenario["rates"].raw("unit_cost")[rows], np.nan)[row]
    freight = np.where(np.isnan(stated), by_distance, stated)
    return np.where((row < 0) & (settings["lanes"] == "listed"), np.nan, freight)
