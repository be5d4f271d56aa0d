"""The three sentences that a paper opens with."""

from planner.domain.goal import GOALS
from planner.domain.plan import Plan
from planner.domain.scenario import Scenario
from planner.domain.wording import counted
from planner.reporting.places import distances_in_use, places_listed
from planner.whatif.phrases import percent, quantity
from planner.whatif.today import AgainstToday

_MOST_NAMES = 10


def recommendation(
    scenario: Scenario, plan: Plan, today: AgainstToday | None, warnings: int
) -> tuple[str, str, str]:
    action = _tours(scenario, plan) if "tours" in plan.tables else _network(scenario, plan, today)
    return (
        f"{action[:1].upper()}{action[1:]}.",
        f"This {_outcome(scenario, plan, today)}.",
        f"{_certainty(plan)}; it rests on {distances_in_use(scenario)} and the assumptions listed"
        + (f", with {counted(warnings, 'warning')} to check first." if warnings else "."),
    )


def _network(scenario: Scenario, plan: Plan, today: AgainstToday | None) -> str:
    opened = plan["facilities"].raw("site").tolist()
    steps = _site_steps(scenario, opened, today)
    if (facilities := plan["facilities"]["count"].sum()) > len(opened):
        steps.append(f"run {facilities:,.0f} facilities there in all")
    if plants := plan["production"].raw("plant").tolist():
        steps.append(f"supply from {_names(scenario, plants, 'plants')}")
    if today and (shut := today.changes.plants_closed):
        steps.append(f"stop making at {_names(scenario, list(shut), 'plants')}")
    if len(lanes := plan["lanes"]):
        steps.append(f"run trucks on {counted(len(lanes), 'lane')}")
    if backed := set(plan["assignments"].raw("client")[plan["assignments"].raw("rank") > 1].tolist()):
        steps.append(f"give {counted(len(backed), 'client')} a backup")
    if today and (moved := today.changes.moved):
        steps.append(f"move {counted(len(moved), 'client')}")
    if left := set(plan["unserved"].raw("client").tolist()):
        steps.append(f"leave demand unserved at {counted(len(left), 'client')}")
    return "; ".join(steps)


def _site_steps(scenario: Scenario, opened: list[str], today: AgainstToday | None) -> list[str]:
    if today is None:
        if len(opened) < 2:
            return [f"open {_names(scenario, opened) or 'no site'}"]
        return [f"open {len(opened):,} sites: {_names(scenario, opened)}"]
    new, closed = list(today.changes.opened), list(today.changes.closed)
    kept = [site for site in opened if site not in new]
    steps = (("open", new), ("keep", kept), ("close", closed))
    return [f"{verb} {_names(scenario, sites)}" for verb, sites in steps if sites] or ["open no site"]


def _names(scenario: Scenario, ids: list[str], table: str = "sites") -> str:
    return places_listed(scenario, ids, table, _MOST_NAMES)


def _tours(scenario: Scenario, plan: Plan) -> str:
    trucks, tours = scenario["trucks"], plan["tours"]
    used = list(dict.fromkeys(tours.raw("truck").tolist()))
    jobs = set(tours.raw("job").tolist()) - {""}
    if not jobs:
        return "move nothing: no load needs carrying"
    fleet = counted(len(used), "truck")
    if len(used) < len(trucks):
        fleet = f"{len(used):,} of the {len(trucks):,} trucks"
    reloads = plan.figure("reloads")
    on_the_way = f", with {counted(reloads, 'reload')} on the way" if reloads else ""
    return f"do the {counted(len(jobs), 'job')} with {fleet}, in the order of the steps listed{on_the_way}"


def _outcome(scenario: Scenario, plan: Plan, today: AgainstToday | None) -> str:
    verb = "costs" if plan.figure("expected_cost") is None else "is expected to cost"
    cost = f"{verb} {quantity(plan.cost or 0.0, '{money}', scenario)}"
    if today and today.saving:
        share = f" ({percent(abs(plan.saving_on_today))})" if plan.saving_on_today else ""
        amount = quantity(abs(today.saving), "{money}", scenario) + share
        cost += (
            f", which saves {amount} on today" if today.saving > 0 else f", which is {amount} more than today"
        )
    elif today:
        cost += ", the same as today"
    elif len(plan["lanes"]) and (saving := plan.figure("saving") or 0.0) >= 0.001:
        cost += f", which saves {percent(saving)} on shipping direct"
    reach = _reach(scenario, plan)
    return f"{reach} and {cost}" if reach else cost


def _reach(scenario: Scenario, plan: Plan) -> str:
    value, share = quantity(plan.value or 0.0, GOALS[plan.goal].unit, scenario), plan.figure("service_share")
    if plan.goal == "longest-distance":
        return f"keeps the longest trip to {value}"
    if plan.goal == "finish-time":
        return f"finishes after {value}" + ("" if scenario.unit("{time}") else " units of time")
    if overload := plan.figure("worst_overload"):
        return f"lets one failure overload a site by up to {quantity(overload, '{demand}', scenario)}"
    if share is None:
        return ""
    radius = quantity(scenario.settings.number("service_distance"), "{distance}", scenario)
    return f"puts {quantity(share, '%', scenario)} of the demand within {radius}"


def _certainty(plan: Plan) -> str:
    if plan.outdated:
        return "The plan is out of date and must be solved again"
    if plan.status == "optimal":
        best = {
            "cost": "costs less",
            "coverage": "reaches more",
            "fewest-sites": "needs fewer sites",
            "longest-distance": "has a shorter longest trip",
            "finish-time": "finishes sooner",
        }[plan.goal]
        return f"The plan was checked, and it is proven that none {best}"
    if not plan.bound:
        return "The plan was checked, but how far it is from the best is not known"
    return f"The plan was checked, and is proven to be a{plan.quality()[1:]}"
