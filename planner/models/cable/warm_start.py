"""Carries the routes of an earlier plan over to a scenario that may have been edited since."""

from collections import defaultdict

import numpy as np

from planner.domain.plan import Plan
from planner.models.cable.facility_subproblem import Locator, shipped_direct
from planner.models.cable.graph import graph_of
from planner.models.cable.problem import Problem
from planner.models.cable.solution import Route, Solution, summing_to_demand, without_loops


def resumed(problem: Problem, locator: Locator, plan: Plan) -> Solution | None:
    """Keeps each route that still exists; the other clients ship direct. None if its sites no longer do."""
    site_ids = problem.scenario.candidates.ids[problem.site_rows]
    before = set(plan["facilities"].raw("site").tolist())
    opened = problem.required | np.array([site in before for site in site_ids.tolist()])
    if not locator.allows(opened):
        return None
    surviving = _surviving_routes(problem, plan, set(problem.site_places[opened].tolist()))
    routes = []
    for direct in shipped_direct(problem, opened).routes:
        own = surviving.get(direct.client, [direct])
        routes += summing_to_demand(problem, own if problem.split else own[:1])
    return Solution(problem, routes)


def _surviving_routes(problem: Problem, plan: Plan, sources: set[int]) -> dict[int, list[Route]]:
    table, places = plan["routes"], problem.places
    tails, heads = (places.find(table.raw(end), table.raw(f"{end}_table")) for end in ("from", "to"))
    client_ids = problem.scenario.clients.ids[problem.client_rows].tolist()
    client_of = {key: client for client, key in enumerate(client_ids)}
    starts = np.flatnonzero(table.raw("step") == 1).tolist()
    clients, amounts, routes = table.raw("client"), table.raw("amount"), defaultdict(list)
    links = None if problem.roads is None else graph_of(problem)
    for first, end in zip(starts, [*starts[1:], len(table)], strict=False):
        client = client_of.get(clients[first])
        path = without_loops(
            [place for place in (int(tails[first]), *heads[first:end].tolist()) if place >= 0]
        )
        if client is None or not path or path[0] not in sources or path[-1] != problem.client_places[client]:
            continue
        if links is None or (links.find(np.array(path)[:-1], np.array(path)[1:]) >= 0).all():
            routes[client].append(Route(client, float(amounts[first]), path))
    return routes
