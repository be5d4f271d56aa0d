"""Today's network as a scenario: the existing sites alone, serving the clients that they serve now."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from planner.domain.arrays import Texts, texts
from planner.domain.scenario import Scenario
from planner.domain.table import Table
from planner.models.catalog import MODELS
from planner.models.model import NEW_SITE_SETTINGS

_WISHES = ("min_sites", "max_sites", "max_distance", "min_service_share")
_MAY_NAME_SITES = ("links", "distances", "rates", "products", "jobs", "trucks")


def sites_of_today(scenario: Scenario) -> Texts:
    """The ids of those marked as existing, and of those that a client names as its current site."""
    model = MODELS.get(scenario.model)
    if model is None or "baseline" not in model.studies:
        return texts([])
    if "existing" not in scenario["sites"].columns and "current_site" not in scenario.clients.columns:
        return texts([])
    sites = scenario.candidates
    runs = sites.raw("existing") == "yes"
    named = sites.rows_of(set(scenario.clients.raw("current_site").tolist()))
    runs[named[named >= 0]] = True
    return sites.ids[runs]


def as_today(scenario: Scenario, strained: bool = False) -> Scenario:
    """Today is a fact, so the study's limits and rules do not bind it. If `strained`, nor do capacities."""
    ids = sites_of_today(scenario)
    today = with_only_sites(scenario, ids).with_settings(**dict.fromkeys(_WISHES))
    sites = _without(today["sites"], "existing", "min_throughput", "option_group", *["capacity"] * strained)
    clients = today.clients
    if not any(len(today[name]) for name in _MAY_NAME_SITES):
        sites = sites.take(sites.rows_of(ids))  # so that editing another site leaves today as it is
    if strained and "connections" in clients.columns:
        clients = clients.with_columns({"connections": np.minimum(clients["connections"], len(ids))})
    served = clients.filled("current_site")
    pins = Table("rules", {"client": clients.ids[served], "site": clients.raw("current_site")[served]})
    today = today.with_table(sites, _without(clients, "current_site"), pins)
    return replace(today, name="Today", notices=())


def _without(table: Table, *names: str) -> Table:
    return Table(table.name, {key: cells for key, cells in table.columns.items() if key not in names})


def with_only_sites(scenario: Scenario, site_ids: Iterable[str]) -> Scenario:
    """These sites must open and no other can. A goal of service is then measured, not held to a share."""
    own = list(site_ids)
    sites = scenario.sites_listing(own)
    status = np.where(np.isin(sites.ids, own), "required", "excluded").astype(object)
    fixed = scenario.with_table(sites.with_columns({"status": status}))
    fixed = fixed.with_settings(min_sites=None, max_sites=None, **dict.fromkeys(NEW_SITE_SETTINGS))
    if (goal := scenario.settings["goal"]) == "cost":
        return fixed
    return fixed.with_settings(goal="coverage" if goal == "fewest-sites" else goal, min_service_share=None)
