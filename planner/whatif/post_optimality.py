"""Whether a facility plan still stands after an edit, said without solving (Uhl §5.3)."""

from dataclasses import dataclass

import numpy as np

from planner.domain.arrays import Bools, Floats, Ints
from planner.domain.errors import Infeasible, InputError
from planner.domain.plan import OPTIMAL_GAP, Plan, percent_up, relative_gap
from planner.domain.scenario import Scenario
from planner.domain.validation import require_valid
from planner.domain.wording import number
from planner.engine.run import outsized_part
from planner.models.facility.problem import Problem, build
from planner.models.siting.checking import CAPACITY_TOLERANCE
from planner.models.siting.sites import labels
from planner.whatif.dual_repair import repaired_bound
from planner.whatif.phrases import money, site_names
from planner.whatif.rerouting import Displaced, Rerouting, reroute, spare_capacity
from planner.whatif.scenario_diff import Edit, edit_between, greatest_saving

ADDED_GAP = 0.001
"""A plan stands if the edit widens its proven gap by no more than this."""
_MOST_MOVED = 500
_MOST_PAIRS, _MOST_UNSPLIT_PAIRS = 20_000, 300
"""Up to these many pairs of a client and an open site, every client may move."""
_OLD_BOUND_ERROR = 1e-9


@dataclass(frozen=True)
class Verdict:
    stands: bool
    cost: float | None
    """What the same facilities cost after the edit, with clients rerouted. None if they no longer do."""
    lower_bound: float | None
    """No plan for the edited scenario costs less."""
    message: str


class _Broken(Exception):
    """The plan's facilities no longer make a plan; the text says why."""


def verdict(before: Scenario, plan: Plan, after: Scenario) -> Verdict:
    """`plan` belongs to `before`; `after` may differ from it in any way. Never raises for bad input.

    The bound is the better of two: the plan's duals, repaired; and its old bound less the most that the
    edit can save, which needs no duals and keeps what branching proved.
    """
    if plan.cost is None or not (before.model == plan.model == after.model == "facility"):
        return Verdict(False, None, None, "Solve again to see the effect of this change.")
    try:
        require_valid(after)
        edit = edit_between(build(before), build(after))
        counts = _kept_facilities(edit.after, plan)
        paid, least = _serving_costs(edit, plan, counts)
    except Infeasible as cause:
        return Verdict(False, None, None, f"No plan is possible. {cause.problems[0].message}")
    except InputError as fault:
        return Verdict(False, None, None, fault.problems[0].message)
    except _Broken as cause:
        return Verdict(False, None, None, f"Solve again: {cause}.")
    cost = float(counts @ edit.after.sites.opening_cost + paid.sum())
    bound = max(0.0, (plan.lower_bound or 0.0) * (1 - _OLD_BOUND_ERROR) - greatest_saving(edit))
    # A huge charge that no plan avoids must not hide an excess in the rest.
    charges = np.append(counts * edit.after.sites.opening_cost, paid[np.isfinite(edit.after.penalty)].sum())
    rest = 1 - outsized_part(cost, charges) / (cost or 1.0)
    if relative_gap(cost, bound) > (plan.gap or 0.0) + rest * OPTIMAL_GAP / 10:
        bound = max(bound, repaired_bound(edit.after, *_carried_duals(edit, plan, paid)))
    bound, gap = min(bound, cost), relative_gap(cost, bound)
    stands = gap <= (plan.gap or 0.0) + rest * ADDED_GAP and (bound > 0 or cost == 0)
    proven = gap <= rest * OPTIMAL_GAP
    price = money(cost, after) + ("" if least or proven else " or less")
    return Verdict(stands, cost, bound, _message(stands, proven, price, gap))


def _message(stands: bool, proven: bool, cost: str, gap: float) -> str:
    if proven:
        return f"The plan stands: the same sites now cost {cost}, which is proven best."
    if gap > 0.5 and not stands:
        return f"Solve again: the same sites now cost {cost}, and others may do much better."
    excess = f"at most {percent_up(gap / (1 - gap))} above the best possible"
    return f"{'The plan stands' if stands else 'Solve again'}: the same sites now cost {cost}, {excess}."


def _kept_facilities(problem: Problem, plan: Plan) -> Floats:
    sites, ids = problem.sites, plan["facilities"].raw("site")
    rows = sites.table.rows_of(ids)
    if (rows < 0).any():
        raise _Broken(f"the open site {site_names(problem.scenario, ids[rows < 0])[0]} is gone")
    counts = np.zeros(len(sites))
    counts[rows] = plan["facilities"].raw("count")
    for wrong, cause in (
        ((counts > 0) & (sites.max_facilities == 0), "can no longer open"),
        (counts > sites.max_facilities, "may now hold fewer facilities"),
        ((counts == 0) & sites.required, "must now open"),
    ):
        if wrong.any():
            raise _Broken(f"{labels(sites.table, np.flatnonzero(wrong))} {cause}")
    if not sites.min_sites <= len(rows) <= sites.max_sites:
        raise _Broken(f"the plan opens too {'few' if len(rows) < sites.min_sites else 'many'} sites")
    return counts


def _serving_costs(edit: Edit, plan: Plan, counts: Floats) -> tuple[Floats, bool]:
    """What each client costs with these facilities, and whether their sum is the least possible."""
    problem, opened, clients = edit.after, np.flatnonzero(counts), edit.after.clients
    paid, unit = problem.penalty.copy(), problem.pairs.cheapest(1, opened, clients)[1]
    paid[clients] = np.minimum(paid[clients], problem.demand[clients] * unit.min(axis=1, initial=np.inf))
    if len(beyond := np.flatnonzero(np.isinf(paid))):
        raise _Broken(f"the open sites cannot serve {labels(problem.scenario.clients, beyond)}")
    if not problem.capacitated:
        return paid, True

    pairs, everyone = len(clients) * len(opened), np.ones(len(paid), dtype=bool)
    if pairs > (_MOST_PAIRS if problem.split else _MOST_UNSPLIT_PAIRS):
        paid, found = _within_capacities(edit, plan, counts, edit.touched_clients)
        if found is not None and not found.cut_off:
            return paid, False
        if pairs > _MOST_PAIRS:
            raise _Broken("the change reaches too many clients to judge at once")
    paid, found = _within_capacities(edit, plan, counts, everyone)
    assert found is not None
    if found.cut_off and found.proven:
        raise _Broken(f"the open facilities lack room for a demand of {number(found.cut_off)}")
    if found.cut_off:
        raise _Broken("the open facilities may lack room for everyone")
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


def _carried_duals(edit: Edit, plan: Plan, paid: Floats) -> tuple[Floats, Ints]:
    """A value for each client, and the clients whose values are most worth repairing."""
    before, after, clients = edit.before, edit.after, edit.after.scenario.clients
    values, kept = paid.copy(), edit.old_client >= 0
    if (duals := plan.hints.get("duals")) is not None:
        rows = clients.rows_of(duals.raw("client"))
        values[rows[rows >= 0]] = duals.raw("value")[rows >= 0]
    if after.capacitated:  # values hold the price of room, which a repair cannot see
        was = before.demand[edit.old_client[kept]]
        values[kept] *= np.divide(after.demand[kept], was, out=np.ones(len(was)), where=was > 0)
        return values, np.flatnonzero(~kept)

    # A client whose trip changed goes on offering its site what it did.
    table = plan["assignments"]
    client, site = clients.rows_of(table.raw("client")), after.sites.table.rows_of(table.raw("site"))
    deserted = site[client < 0]
    site, was, client = site[client >= 0], table.raw("cost")[client >= 0], client[client >= 0]
    changed = edit.touched_clients[client] | edit.touched_sites[site]
    if duals is not None:
        values[client[changed]] += paid[client[changed]] - was[changed]
    dearer = after.sites.opening_cost[site] > before.sites.opening_cost[edit.old_site[site]]
    underpaid = dearer | np.isin(site, np.concatenate([deserted, site[changed]]))
    near = client[underpaid & ~edit.touched_clients[client]]
    return values, np.concatenate([np.flatnonzero(edit.touched_clients), np.unique(near)])
