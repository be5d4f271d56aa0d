"""Post-optimality analysis: whether a plan still stands after an edit, said without solving (Uhl §5.3)."""

import numpy as np

from planner.domain.arrays import Floats, Ints
from planner.domain.errors import Infeasible, InputError
from planner.domain.plan import OPTIMAL_GAP, Plan, percent_up, relative_gap
from planner.domain.scenario import Scenario
from planner.engine.run import outsized_part
from planner.geo.resolved import resolve
from planner.models.catalog import MODELS
from planner.models.goal_checks import about_goals
from planner.models.rules import unhonoured
from planner.models.studies import Verdict
from planner.whatif.dual_repair import repaired_bound
from planner.whatif.goal_verdict import GOAL_RULES, same_sites_service
from planner.whatif.location_problem import HONOURS
from planner.whatif.phrases import money
from planner.whatif.same_sites import Broken, client_costs, kept_facilities
from planner.whatif.scenario_diff import Edit, edit_between, greatest_saving
from planner.whatif.service import SERVICE_MEASURES

ADDED_GAP = 0.001
"""A plan stands if the edit widens its proven gap by no more than this."""
_OLD_BOUND_ERROR = 1e-9
_MOST_REPAIRED_PAIRS = 10**9
"""A repair looks at every pair. Beyond this, solving again is quicker."""


_UNKNOWN = Verdict(False, None, None, "Solve again to see the effect of this change.")


def verdict(before: Scenario, plan: Plan, after: Scenario) -> Verdict:
    """`plan` belongs to `before`; `after` may differ from it in any way. Never raises for bad input."""
    model = MODELS.get(plan.model)
    if not (
        plan.found and model and "verdict" in model.studies and before.model == model.name == after.model
    ):
        return _UNKNOWN
    if "anywhere" in (before.settings["candidates"], after.settings["candidates"]):
        return _UNKNOWN  # its bounds cover only the candidates
    found: Verdict = model.supplied("verdict", _one_tier_verdict)(before, plan, after)
    return found


def _one_tier_verdict(before: Scenario, plan: Plan, after: Scenario) -> Verdict:
    """The bound is the better of two: the plan's duals, repaired; and its old bound less the most that the
    edit can save, which needs no duals and keeps what branching proved.
    """
    for_service = after.settings["goal"] in SERVICE_MEASURES
    honours = (*HONOURS, *GOAL_RULES) if for_service else HONOURS
    if unhonoured(before, honours) or unhonoured(after, honours):
        return _UNKNOWN
    build = MODELS[plan.model].module("problem").build
    try:
        resolve(after).require_valid()
        if for_service:
            if errors := [one for one in about_goals(after, MODELS[plan.model]) if one.severity == "error"]:
                raise InputError(errors)
            problem = build(resolve(after))
            return (
                _UNKNOWN
                if problem.capacitated
                else Verdict(False, None, None, same_sites_service(problem, plan))
            )
        edit = edit_between(build(resolve(before)), build(resolve(after)))
        counts = kept_facilities(edit.after, plan)
        paid, least = client_costs(edit, plan, counts)
    except Infeasible as cause:
        return Verdict(False, None, None, f"No plan is possible. {cause.problems[0].message}")
    except InputError as fault:
        return Verdict(False, None, None, fault.problems[0].message)
    except Broken as cause:
        return Verdict(False, None, None, f"Solve again: {cause}.")
    cost = float(counts @ edit.after.sites.opening_cost + paid.sum())
    bound = max(0.0, (plan.lower_bound or 0.0) * (1 - _OLD_BOUND_ERROR) - greatest_saving(edit))
    # A huge charge that no plan avoids must not hide an excess in the rest.
    charges = np.append(counts * edit.after.sites.opening_cost, paid[np.isfinite(edit.after.penalty)].sum())
    rest = 1 - outsized_part(cost, charges) / (cost or 1.0)
    repairable = len(edit.after.clients) * len(edit.after.sites.usable) <= _MOST_REPAIRED_PAIRS
    if repairable and relative_gap(cost, bound) > (plan.gap or 0.0) + rest * OPTIMAL_GAP / 10:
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
