"""What may make a plan answer another question than the user's."""

from planner.domain.errors import Notice
from planner.domain.plan import Plan
from planner.domain.scenario import Scenario
from planner.models.new_site_checks import serves_itself

_MANY_SITES = 20


def warnings_about(scenario: Scenario, plan: Plan) -> list[Notice]:
    return list({notice.message: notice for notice in (*plan.warnings, *doubts(scenario, plan))}.values())


def doubts(scenario: Scenario, plan: Plan) -> list[Notice]:
    """A warning if the plan opens sites in a way that nobody is likely to have meant."""
    opened, doubt = len(plan["facilities"]), ""
    if serves_itself(scenario, plan):
        doubt = "Opening is free, so each client serves itself. Enter a number for max_sites."
    elif opened == len(scenario.candidates) > _MANY_SITES and plan.cost_parts.get("opening"):
        doubt = "Every site opens. If that is not meant, check the transport rate or enter max_sites."
    return [Notice(doubt, "warning", "settings", column="max_sites")] if doubt else []
