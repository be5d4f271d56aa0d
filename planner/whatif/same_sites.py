"""What a plan's facilities cost after an edit, with the clients served from them anew."""

import numpy as np

from planner.domain.arrays import Bools, Floats
from planner.domain.plan import Plan
from planner.domain.wording import listing, number
from planner.models.siting.checking import CAPACITY_TOLERANCE
from planner.models.siting.sites import labels
from planner.whatif.displaced import Displaced, Rerouting, spare_capacity
from planner.whatif.location_problem import Problem
from planner.whatif.phrases import site_names
from planner.whatif.rerouting import reroute
from planner.whatif.scenario_diff import Edit

_MOST_MOVED = 500
_MOST_PAIRS, _MOST_UNSPLIT_PAIRS = 20_000, 300
"""Up to these many pairs of a client and an open site, every client may move."""


class Broken(Exception):
    """The plan's facilities no longer make a plan; the text says why."""


def kept_facilities(problem: Problem, plan: Plan) -> Floats:
    sites, ids = problem.sites, plan["facilities"].raw("site")
    rows = sites.table.rows_of(ids)
    if (rows < 0).any():
        raise Broken(f"the open site {site_names(problem.scenario, ids[rows < 0])[0]} is gone")
    counts = np.zeros(len(sites))
    counts[rows] = plan["facilities"].raw("count")
    for wrong, cause in (
        ((counts > 0) & (sites.max_facilities == 0), "can no longer open"),
        (counts > sites.max_facilities, "may now hold fewer facilities"),
        ((counts == 0) & sites.required, "must now open"),
    ):
        if wrong.any():
            raise Broken(f"{listing(site_names(problem.scenario, sites.table.ids[wrong]))} {cause}")
    if not sites.min_sites <= len(rows) <= sites.max_sites:
        raise Broken(f"the plan opens too {'few' if len(rows) < sites.min_sites else 'many'} sites")
    return counts


def client_costs(edit: Edit, plan: Plan, counts: Floats) -> tuple[Floats, bool]:
    """What each client costs with these facilities, and whether their sum is the least possible."""
    problem, opened, clients = edit.after, np.flatnonzero(counts), edit.after.clients
    paid, unit = problem.penalty.copy(), problem.pairs.cheapest(1, opened, clients)[1]
    paid[clients] = np.minimum(paid[clients], problem.demand[clients] * unit.min(axis=1, initial=np.inf))
    if len(beyond := np.flatnonzero(np.isinf(paid))):
        raise Broken(f"the open sites cannot serve {labels(problem.scenario.clients, beyond)}")
    if not problem.capacitated:
        return paid, True

    pairs, everyone = len(clients) * len(opened), np.ones(len(paid), dtype=bool)
    if pairs > (_MOST_PAIRS if problem.split else _MOST_UNSPLIT_PAIRS):
        paid, found = _within_capacities(edit, plan, counts, edit.touched_clients)
        if found is not None and not found.cut_off:
            return paid, False
        if pairs > _MOST_PAIRS:
            raise Broken("the change reaches too many clients to judge at once")
    paid, found = _within_capacities(edit, plan, counts, everyone)
    assert found is not None
    if found.cut_off and found.proven:
        raise Broken(f"the open facilities lack room for a demand of {number(found.cut_off)}")
    if found.cut_off:
        raise Broken("the open facilities may lack room for everyone")
    return paid, found.proven


def _within_capacities(
    edit: Edit, plan: Plan, counts: Floats, moving: Bools
) -> tuple[Floats, Rerouting | None]:
    """Fits `moving` clients into the room that the others leave, unless they are very many."""
    problem, table, opened = edit.after, plan["assignments"], np.flatnonzero(counts)
    site = problem.sites.table.rows_of(table.raw("site"))
    client = problem.scenario.clients.rows_of(table.raw("client"))
    site, client, amount = site[client >= 0], client[client >= 0], table.raw("amount")[client >= 0]
    unit, room = problem.pairs.between(site, client), problem.capacity[opened] * counts[opened]
    moving = moving | (edit.before.split and not problem.split)
    moving[client[np.isinf(unit)]] = True
    missing = problem.demand - np.bincount(client, amount, len(moving))
    short = missing > CAPACITY_TOLERANCE * problem.demand
    moving |= short & np.isinf(problem.penalty)
    load = np.bincount(site, amount * ~moving[client], len(counts))[opened]
    moving[client[np.isin(site, opened[load > room * (1 + CAPACITY_TOLERANCE)])]] = True

    stay, movers, short = ~moving[client], np.flatnonzero(moving & (problem.demand > 0)), short & ~moving
    paid = np.bincount(client[stay], amount[stay] * unit[stay], len(moving)).astype(float)
    if len(movers) > _MOST_MOVED and len(movers) * len(opened) > _MOST_PAIRS:
        return paid, None
    spare = spare_capacity(room, np.bincount(site[stay], amount[stay], len(counts))[opened])
    costs, demand = problem.pairs.block(opened, movers), problem.demand[movers]
    found = reroute(Displaced(costs, demand, problem.penalty[movers] / demand, spare, problem.split))
    paid[short] += problem.penalty[short] * missing[short] / problem.demand[short]
    paid[movers] = found.costs
    return paid, found
