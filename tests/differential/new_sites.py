"""Cases of the other families with sites that run today, and new ones at the clients' places.

The optimum is that of the same case with every candidate and status written out.
"""

import numpy as np

from planner.domain.table import Table
from tests.differential import cable, facility, fault_tolerant
from tests.differential.drawing import one_of, some, sometimes

_FAMILIES = {"facility": facility, "fault-tolerant": fault_tolerant, "cable": cable}


def draw(rng):
    family = one_of(rng, facility, facility, fault_tolerant, cable)
    while True:
        scenario = family.draw(rng)
        sites, clients = scenario["sites"], scenario.clients
        if len(sites) and len(sites) + len(clients) <= 7 and not set(sites.ids) & set(clients.ids):
            break
    today = {"existing": some(rng, ["yes"] * len(sites), 0.3, "")}
    current = {"current_site": some(rng, rng.choice(sites.ids, len(clients)), 0.5, "")}
    scenario = scenario.with_table(sites.with_columns(today), clients.with_columns(current))
    if (scenario["links"].filled("from").any() and family is cable) or sometimes(rng, 0.15):
        return scenario
    named = family is cable or any(len(scenario[name]) for name in ("links", "distances", "rules", "rates"))
    if not named and sometimes(rng, 0.5):
        ids = np.append(sites.ids[0], clients.ids[1:])  # a client shares its id with a site elsewhere
        if (sites.positions()[0] != clients.positions()[0]).any():
            scenario = scenario.with_table(scenario.clients.with_columns({"id": ids}))
    terms = {"new_site_cost": one_of(rng, 0, *sites["opening_cost"])}
    if family is facility and sometimes(rng, 0.5):
        terms["new_site_capacity"] = one_of(rng, *sites["capacity"], *clients["demand"])
    return scenario.with_settings(candidates="clients", **terms)


def _written_out(scenario):
    sites, clients, settings = scenario["sites"], scenario.clients, scenario.settings
    kept = (sites["existing"] == "yes") & (sites.raw("status") == "")
    sites = sites.with_columns(
        {"status": np.where(kept, "required", sites.raw("status")), "existing": [""] * len(sites)}
    )
    if settings["candidates"] == "clients":
        columns = {key: clients.raw(key) for key in ("x", "y", "lat", "lon") if key in clients.columns}
        columns["id"] = [f"new {key}" if key in sites.row_of else key for key in clients.ids]
        columns["opening_cost"] = [settings["new_site_cost"]] * len(clients)
        columns["capacity"] = [settings["new_site_capacity"]] * len(clients)
        sites = sites.extended(Table("sites", columns))
    return scenario.with_table(sites).with_settings(
        candidates=None, new_site_cost=None, new_site_capacity=None
    )


def optimum(scenario):
    return _FAMILIES[scenario.model].optimum(_written_out(scenario))


def must_prove(scenario):
    family = _FAMILIES[scenario.model]
    return getattr(family, "must_prove", lambda _: getattr(family, "ALWAYS_PROVEN", True))(scenario)
