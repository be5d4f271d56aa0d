"""The columns and settings that both models for choosing sites read: how to draw them, and what they mean."""

import numpy as np

from planner import Scenario
from tests.differential.distances import site_distances
from tests.differential.drawing import amounts, geography, ids, magnitude, one_of, some, sometimes


def draw_siting(rng, site_count, demand, several_pins=False):
    """Settings, tables, and what a typical trip costs for one unit. With 0 sites, clients are candidates."""
    sites, clients = ids("s", site_count), ids("c", len(demand))
    settings, tables = geography(rng, sites, clients)
    ground = Scenario.from_tables(settings, **tables)
    distances = site_distances(ground)
    lengths = np.append(np.sort(distances[np.isfinite(distances) & (distances > 0)]), 1.0)
    trip, candidates = lengths[len(lengths) // 3], sites or clients

    if sometimes(rng, 0.15):
        settings["squared"], trip = "yes", trip**2
    if sometimes(rng):
        settings["transport_rate"] = one_of(rng, 0, 0.5, 3, magnitude(rng, 1), magnitude(rng, 1))
        trip *= settings["transport_rate"] or 1
    if sometimes(rng, 0.2):
        # A pair may lie at the very limit, except on the sphere, where formulas differ in the last digits.
        reach = lengths[rng.integers(len(lengths) // 2, len(lengths))]
        settings["max_distance"] = reach * (1.0001 if ground.geographic else 1)
    if sometimes(rng, 0.25 if sites else 0.8):
        settings["max_sites"] = rng.integers(sometimes(rng, 0.95), len(candidates) + 1)
    if sometimes(rng, 0.2):
        settings["min_sites"] = rng.integers(
            settings.get("max_sites", len(candidates)) + 1 + sometimes(rng, 0.1)
        )

    tables["clients"]["demand"] = demand
    if sites and sometimes(rng, 0.92):
        typical = trip * (np.median(demand) or 1) * one_of(rng, 0.3, 1, 1, 3)
        tables["sites"]["opening_cost"] = amounts(rng, site_count, typical, zeros=0.05)
    if sites and sometimes(rng):
        tables["sites"]["status"] = some(
            rng, rng.choice(["required", "excluded", "candidate"], site_count), 0.4
        )
    if sometimes(rng, 0.25):
        tables["rules"] = _rules(rng, candidates, clients, several_pins)
    return settings, tables, trip


def with_rates(rng, scenario, trip):
    """Prices some lanes, among them lanes with no known length unless that is limited."""
    known = np.isfinite(site_distances(scenario))
    listed = sometimes(rng)
    priced = (rng.random(known.shape) < (0.8 if listed else 0.3)) & (
        known | (scenario.settings["max_distance"] == np.inf)
    )
    site, client = np.nonzero(priced)
    costs = np.where(known[priced] & (rng.random(len(site)) < 0.1), np.nan, amounts(rng, len(site), trip))
    rates = {"from": scenario.candidates.ids[site], "to": scenario.clients.ids[client], "unit_cost": costs}
    return scenario.with_tables(rates=rates).with_settings(lanes="listed" if listed else "all")


def _rules(rng, sites, clients, several_pins):
    rules, pinned = {}, set()
    for _ in range(rng.integers(1, 5)):
        site, client = one_of(rng, *sites), one_of(rng, *clients)
        pin = sometimes(rng, 0.4) and (several_pins or client not in pinned)
        rules[site, client] = {"site": site, "client": client, "rule": "pin" if pin else "forbid"}
        pinned |= {client} if pin else set()
    return list(rules.values())


def lanes(scenario):
    """Transport costs for a unit, infinity if barred, and pins. Both are sites × clients with demand."""
    settings, distances = scenario.settings, site_distances(scenario)
    known = np.isfinite(distances)
    costs = settings["transport_rate"] * np.where(known, distances, 0) ** (
        2 if settings.flag("squared") else 1
    )
    allowed = known & (settings["lanes"] == "all")
    for rate in scenario["rates"]:
        pair = scenario.candidates.row_of[rate["from"]], scenario.clients.row_of[rate["to"]]
        allowed[pair], costs[pair] = True, costs[pair] if np.isnan(rate["unit_cost"]) else rate["unit_cost"]
    allowed &= distances <= settings["max_distance"] * (1 + 1e-12)
    allowed[scenario.candidates["status"] == "excluded"] = False
    pins, rules = np.zeros_like(allowed), scenario["rules"]
    for site, client, rule in zip(rules["site"], rules["client"], rules["rule"], strict=True):
        pair = scenario.candidates.row_of[site], scenario.clients.row_of[client]
        pins[pair] = rule == "pin"
        allowed[pair] &= rule == "pin"
    active = scenario.clients["demand"] > 0
    return np.where(allowed, costs, np.inf)[:, active], pins[:, active]


def obey_site_limits(scenario, is_open):
    """For each row of `is_open`, whether it keeps the statuses, min_sites and max_sites."""
    status, count, settings = scenario.candidates["status"], is_open.sum(axis=1), scenario.settings
    kept = is_open[:, status == "required"].all(axis=1) & ~is_open[:, status == "excluded"].any(axis=1)
    return kept & (settings["min_sites"] <= count) & (count <= settings["max_sites"])
