"""What stands against the user's choice of where new sites may stand."""

import math
from collections.abc import Iterator

from planner.domain.errors import Fix, Notice, warning
from planner.domain.plan import Plan
from planner.domain.scenario import Scenario
from planner.domain.settings import SETTINGS
from planner.domain.wording import counted
from planner.models.model import NEW_SITE_SETTINGS, Model

_FEW_SITES = 5
_AT_CLIENTS = Fix("Use the clients' places", (("candidates", "clients"),))


def about_new_sites(scenario: Scenario, model: Model) -> Iterator[Notice]:
    if "candidates" not in model.settings:
        return
    where, links, distances = scenario.settings["candidates"], scenario["links"], scenario["distances"]
    from_table = len(distances) > 0 and not len(links) and "distances" in model.columns
    if (
        where != "sites"
        and "handling_cost" in model.columns["sites"]
        and scenario["sites"]["handling_cost"].any()
    ):
        text = "Unlike listed sites, new ones have no handling cost. Allow for it in new_site_cost."
        yield Notice(text, table="settings", column="new_site_cost")
    if where == "anywhere" and not model.anywhere:
        text = (
            f"The {model.name} model cannot put a site just anywhere. New sites stand at clients' places, "
            "and the proof covers only those."
        )
        yield warning(text, "settings", column="candidates", fix=_AT_CLIENTS)
    elif where == "anywhere" and (len(links) or from_table):
        source = "links" if len(links) else "distances"
        text = (
            f"New sites anywhere need straight lines, but distances here come from the {source} table. Set "
            f"candidates to clients, or remove the {source}."
        )
        yield Notice(text, "error", "settings", column="candidates", fix=_AT_CLIENTS)
    elif where == "sites" and len(scenario["sites"]):
        for key in NEW_SITE_SETTINGS[1:]:
            if key in model.settings and scenario.settings[key] != SETTINGS[key].default:
                text = f"The setting {key} is not used: only the listed sites may open."
                yield Notice(text, table="settings", column=key)
        if not from_table and "candidates" not in scenario.settings.given:
            yield from _only_listed(scenario)
    elif where == "clients" and from_table and scenario["sites"].row_of.keys() >= set(distances.raw("site")):
        text = "No new site can serve anyone: the distances table has no distance from a client's place."
        fix = Fix("Use only the listed sites", (("candidates", "sites"),))
        yield warning(text, "settings", column="candidates", fix=fix)


def _only_listed(scenario: Scenario) -> Iterator[Notice]:
    """People list the warehouses that they run, and expect to be shown others."""
    sites, most = scenario.candidates, scenario.settings.number("max_sites")
    text = (
        f"Only the {counted(len(sites), 'listed site')} can open. For new sites at the clients' places too, "
        "set candidates to clients."
    )
    nothing_to_weigh = ((sites["status"] == "required") | (sites["opening_cost"] == 0)).all()
    if len(sites) < most < math.inf and nothing_to_weigh:
        fix = Fix("Look for new sites too", (("candidates", "clients"),))
        yield warning(text, "settings", column="candidates", fix=fix)
    elif len(sites) <= _FEW_SITES and len(scenario.clients) >= 10 * len(sites):
        today = "" if sites.filled("existing").any() else " Mark those that you run today as existing."
        yield Notice(text + today, table="settings", column="candidates")


def serves_itself(scenario: Scenario, plan: Plan) -> bool:
    """Whether free and unlimited new sites have opened at every client, which nobody is likely to mean."""
    if plan.goal != "cost":
        return False
    if scenario.sites_implied:
        return plan.cost == 0 and len(plan["facilities"]) > 1
    settings, opened = scenario.settings, plan["facilities"].raw("site")
    free = (
        settings["candidates"] != "sites"
        and not settings["new_site_cost"]
        and "max_sites" not in settings.given
    )
    return free and int((scenario["sites"].rows_of(opened) < 0).sum()) > 1
