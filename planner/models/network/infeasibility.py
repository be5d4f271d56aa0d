"""The reasons for which a supply network plainly has no plan, with their numbers."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from planner.domain.arrays import Bools, Floats, Ints
from planner.domain.errors import Infeasible, Notice, error
from planner.domain.wording import counted, listing, number
from planner.models.network.arrays import Problem
from planner.models.siting.checking import fits, meets

_MOST_NAMED = 50
_FIRST_TRIED = 8


def require_plausible(problem: Problem) -> None:
    for causes in (_unmade, _unreached, _short_of_supply, _short_of_room, _short_of_demand):
        if faults := list(islice(causes(problem), _MOST_NAMED)):
            raise Infeasible(faults)


def unreachable(problem: Problem, orders: Ints, is_open: Bools) -> Ints:
    """Those of `orders` to which no chain of lanes through open places leads."""
    landed = problem.landed(is_open)
    stocked = np.flatnonzero(np.isfinite(landed).any(axis=1))
    # A few places usually reach everyone, which spares a look at all lanes.
    stocked = stocked[::-1][np.argsort(np.isinf(landed[stocked[::-1]]).sum(axis=1), kind="stable")]
    for places in (stocked[:_FIRST_TRIED], stocked[_FIRST_TRIED:]):
        pieces = problem.in_pieces(orders, len(places))
        lost = [piece[np.isinf(problem.delivered(places, piece, landed)).all(axis=1)] for piece in pieces]
        orders = np.concatenate([orders[:0], *lost])
    return orders


def of_product(problem: Problem, product: int) -> str:
    return f" of {problem.products[product]}" if problem.products[product] else ""


def _unmade(problem: Problem) -> Iterator[Notice]:
    made = np.isfinite(problem.unit_cost[problem.is_source]).any(axis=0)
    table, noun, verb = ("plants", "plant", "makes") if problem.plants else ("sites", "site", "handles")
    for product in np.flatnonzero(~made & (problem.compulsory > 0)):
        name = problem.products[product]
        way_out = f"Add it to a {noun} in products" if name else f"Allow a {noun}, with a capacity above 0"
        text = (
            f"No {noun} that can open {verb} {name or 'anything'}, but clients need "
            f"{number(problem.compulsory[product])}. {way_out}, or give the clients a penalty."
        )
        rows = np.flatnonzero(problem.scenario["demands"].raw("product") == name)[:1000]
        yield error(text, "demands", rows, "product") if name else error(text, table)


def _unreached(problem: Problem) -> Iterator[Notice]:
    orders, may = problem.orders, problem.domain.may
    lost = unreachable(problem, np.flatnonzero(np.isinf(orders.penalty)), may)
    for client in np.unique(orders.client[lost]).tolist():
        own = lost[orders.client[lost] == client]
        lines = orders.lines_of(own)[0]
        needs = (number(orders.lines.amount[k]) + of_product(problem, orders.lines.product[k]) for k in lines)
        name, cause = problem.scenario.clients.label(client), _why_unreached(problem, client, len(lines))
        yield error(
            f"No lane reaches client {name}, which needs {listing(needs)}: {cause}.", "clients", [client]
        )


def _why_unreached(problem: Problem, client: int, products: int) -> str:
    scenario, places = problem.scenario, np.flatnonzero(problem.domain.may)
    freight, _, distance = problem.lanes.quotes(places, np.array([problem.places + client]))
    if len(linked := places[np.isfinite(freight)]):
        sources = listing(map(problem.label, linked.tolist()))
        if products > 1 and not problem.split:
            return f"none of {sources} can send it all of that. Add a lane, or set split_demand to yes"
        return f"it can be served from {sources}, but not with that. Add a lane or a product there"
    if (scenario["rules"].raw("client") == scenario.clients.ids[client]).any():
        return "its rules leave no site that can open and reach it. Remove a rule"
    reach, distance = scenario.settings.number("max_distance"), distance[places >= problem.plants]
    if (distance > reach).any() and not (distance <= reach).any():
        return f"its nearest site is {number(np.nanmin(distance))} away, and max_distance is {number(reach)}"
    return "none leads to it from a place that can open. Add one in rates"


def room_of(problem: Problem) -> tuple[Floats, Floats]:
    """The most that can leave each place: of each product, and in all."""
    each = np.minimum(problem.product_capacity, problem.capacity[:, None])
    each[np.isinf(problem.unit_cost)] = 0.0
    return each, np.minimum(each.sum(axis=1), problem.capacity)


def _short_of_supply(problem: Problem) -> Iterator[Notice]:
    if problem.plants:
        yield from _short(problem, np.arange(problem.plants), problem.plants, "The plants can make", "plants")


def _short_of_room(problem: Problem) -> Iterator[Notice]:
    if not ships_direct(problem):
        limited = problem.max_sites < problem.domain.may[problem.plants :].sum()
        who = f"With max_sites {problem.max_sites:,}, the sites" if limited else "The sites"
        sites = np.arange(problem.plants, problem.places)
        yield from _short(problem, sites, problem.max_sites, f"{who} can handle", "sites")


def ships_direct(problem: Problem) -> bool:
    """Whether a lane may lead from a plant to a client."""
    lanes = problem.lanes
    listed = (lanes.rated_tails < problem.plants) & (lanes.rated_heads >= problem.places)
    return problem.plants > 0 and bool(listed.any() or (lanes.direct and lanes.unlisted))


def _short(problem: Problem, places: Ints, most: int, who: str, table: str) -> Iterator[Notice]:
    each, total = (np.sort(room[places], axis=0)[::-1][:most].sum(axis=0) for room in room_of(problem))
    needed = problem.compulsory
    lacking = [
        (each[k], needed[k], of_product(problem, k)) for k in np.flatnonzero(~fits(needed, each)).tolist()
    ]
    if not lacking and not fits(needed.sum(), total):
        lacking = [(total, needed.sum(), " in all")]
    for room, need, what in lacking:
        text = (
            f"{who} at most {number(room)}{what}, but clients need {number(need)}. "
            "Add capacity, or give clients a penalty."
        )
        yield error(text, table, column="capacity")


def _short_of_demand(problem: Problem) -> Iterator[Notice]:
    bound, room = problem.domain.must & (problem.least > 0), room_of(problem)[0]
    for place in np.flatnonzero(bound).tolist():
        most = np.minimum(room[place], problem.demand + problem.circulating[place]).sum()
        if not problem.is_feeder[place]:
            most = min(most, _within_reach(problem, place))
        if not meets(most, problem.least[place]):
            table, row = problem.row_of(place)
            text = (
                f"{problem.label(place)} must open with a min_throughput of {number(problem.least[place])}, "
                f"but at most {number(most)} can leave it for clients. Lower it, or let the place close."
            )
            yield error(text, table.name, [row], "min_throughput")
    is_plant = np.arange(problem.places) < problem.plants
    for name, tier in (("plant", bound & is_plant), ("site", bound & ~is_plant & ~problem.is_feeder)):
        if tier.sum() > 1 and not meets(problem.demand.sum(), least := problem.least[tier].sum()):
            text = (
                f"{counted(tier.sum(), name)} must open with a min_throughput of {number(least)} together, "
                f"but clients need only {number(problem.demand.sum())}. Lower it, or let one close."
            )
            rows = np.flatnonzero(tier) - (name == "site") * problem.plants
            yield error(text, f"{name}s", rows, "min_throughput")


def _within_reach(problem: Problem, place: int) -> float:
    costs = problem.delivered(np.array([place]), np.arange(len(problem.orders)), problem.unit_cost)
    return float(problem.orders.size[np.isfinite(costs[:, 0])].sum())
