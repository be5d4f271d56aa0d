"""What a plan with flows does with a plant, a site or a client, in words."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from planner.domain.arrays import Floats
from planner.domain.flow_graph import flow_graph
from planner.domain.plan import Plan
from planner.domain.scenario import Scenario
from planner.domain.table import Table
from planner.domain.wording import listing
from planner.geo.place_names import place_names
from planner.ui.formatting import money, number, percent, quantity

_MOST_NAMED = 4


def place_name(scenario: Scenario, name: str, key: str) -> str:
    return place_names(scenario, [key], name)[0]


def by_product(flows: Table) -> list[str]:
    """One line, or none in a study without products."""
    amounts = _added_up(flows.raw("product").tolist(), flows.raw("amount"))
    named = [f"{product} {number(amount)}" for product, amount in amounts if product]
    return [listing(named, _MOST_NAMED)] if named else []


def plant_lines(scenario: Scenario, plan: Plan, key: str) -> list[str]:
    for plant in plan["production"].take(plan["production"].raw("plant") == key):
        made, full = quantity(float(plant["amount"]), "{demand}", scenario), float(plant["utilisation"])
        used = f", {percent(full)} of its capacity" if np.isfinite(full) else ""
        sent = plan["flows"].take(flow_graph(plan["flows"]).leaving("plants", [key]))
        return [f"Open: makes {made}{used}", *by_product(sent)]
    return ["Closed in this plan"]


def supply_lines(scenario: Scenario, plan: Plan, site: str) -> list[str]:
    received = plan["flows"].take(flow_graph(plan["flows"]).entering("sites", [site]))
    return [f"Supplied by {_sources(scenario, received, received.raw('amount'))}"] if len(received) else []


def landed_lines(scenario: Scenario, plan: Plan, client: str) -> list[str]:
    """Its landed cost, what that is made of, and where its goods come from."""
    flows, graph, pairs = plan["flows"], flow_graph(plan["flows"]), plan["assignments"]
    if not (last := graph.entering("clients", [client])).any():
        return []
    shares, costs, amount = graph.upstream(last), flows.raw("cost"), graph.amount[last].sum()
    landed = pairs.raw("cost_to_serve")[pairs.raw("client") == client].sum()
    lines = [
        f"Landed cost: {money(landed, scenario)}",
        f"A unit: {quantity(landed / amount, '{money}/{demand}', scenario)}",
    ]
    from_plant = flows.raw("from_table") == "plants"
    parts = {
        "making and inbound": (shares * costs)[from_plant].sum(),
        "handling and outbound": (shares * costs)[~from_plant].sum(),
        "share of opening costs": landed - shares @ costs,
    }
    named = [f"   {number(cost / amount)} {part}" for part, cost in parts.items() if cost > 1e-9 * landed]
    lines += named if len(named) > 1 else []
    for verb, rows in (("Made in", from_plant), ("Through", ~from_plant)):
        if (used := rows & (shares > 0)).any():
            lines.append(
                f"{verb} {_sources(scenario, flows.take(used), (shares * graph.amount)[used], amount)}"
            )
    return [*lines, *by_product(flows.take(last))]


def _sources(scenario: Scenario, flows: Table, amounts: Floats, total: float = 0.0) -> str:
    places = zip(flows.raw("from_table").tolist(), flows.raw("from").tolist(), strict=True)
    summed, total = (
        _added_up([place_name(scenario, *place) for place in places], amounts),
        total or amounts.sum(),
    )
    named = (
        name if np.isclose(amount, total) else f"{name} ({amount / total:.0%})" for name, amount in summed
    )
    return listing(named, _MOST_NAMED)


def _added_up(names: Iterable[str], amounts: Floats) -> list[tuple[str, float]]:
    """The largest first."""
    sums = defaultdict[str, float](float)
    for name, amount in zip(names, amounts.tolist(), strict=True):
        sums[name] += amount
    return sorted(sums.items(), key=lambda item: -item[1])
