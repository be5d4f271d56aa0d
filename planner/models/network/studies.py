"""The failure drill of a supply network.

Orders whose goods passed through a failed place are sourced anew from the open places: first as much as
can be of what must be served, then at the least cost. Other orders keep their site, whose supply may change.
Least throughputs, pins and the service share are waived.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from planner.domain.arrays import Bools, Floats, Ints
from planner.domain.errors import InputError
from planner.domain.flow_graph import flow_graph
from planner.domain.plan import Plan
from planner.domain.scenario import Scenario
from planner.domain.table import Table
from planner.engine.highs import solve_program
from planner.engine.run import Run
from planner.geo.resolved import resolve
from planner.models.network.arrays import Domain, Problem
from planner.models.network.formulation import Formulation, Options
from planner.models.network.problem import build
from planner.models.network.results import describe
from planner.models.network.solution import Deliveries, Solution, cost_parts
from planner.models.studies import Harm

_MOST_OPTIONS, _FEWEST_EACH = 100_000, 3
_SECONDS = 10.0
_NOISE = 1e-7


class _Resupply:
    has_backups = False

    def __init__(self, scenario: Scenario, plan: Plan) -> None:
        rules = scenario["rules"]
        problem = build(resolve(scenario.with_table(rules.take(rules["rule"] != "pin"))))
        self._problem, self._plan, self._graph = problem, plan, flow_graph(plan["flows"])
        self._places = {"plants": (0, scenario["plants"]), "sites": (problem.plants, scenario.candidates)}
        self._is_open = np.append(
            np.isin(scenario["plants"].ids, plan["production"].raw("plant")),
            np.isin(scenario.candidates.ids, plan["facilities"].raw("site")),
        )
        self._last = plan["flows"].raw("to_table") == "clients"
        self._order, self._place = self._orders_and_places(plan["flows"].take(self._last))
        self._share = self._graph.amount[self._last] / problem.orders.size[self._order]

    def harm(self, failed: Mapping[str, Ints]) -> Harm:
        graph, orders, plan = self._graph, self._problem.orders, self._plan
        working, leaving = self._is_open.copy(), np.zeros(len(graph.amount), dtype=bool)
        for name, (first, table) in self._places.items():
            working[first + failed[name]] = False
            leaving |= graph.leaving(name, table.ids[failed[name]].tolist())
        lost = np.bincount(self._order, graph.downstream(leaving)[self._last] * self._share, len(orders))
        if not len(hit := np.flatnonzero(lost > 0)):
            return Harm(hit, hit, hit, 0.0, 0.0, lambda: {"assignments": plan["assignments"]})

        problem, must_be_served = _in_emergency(self._problem, working), np.isinf(orders.penalty)
        options, complete = self._options(problem, hit)
        solution, proven = _resupplied(problem, options, must_be_served)
        had = np.bincount(self._order, self._share, len(orders))
        short = np.where(lost > 0, had - 1 + solution.missing, 0.0)
        short[np.abs(short) < _NOISE] = 0
        # What must be served and is not has no price, so it saves nothing either.
        unpriced = np.zeros(len(leaving))
        unpriced[self._last] = (short * must_be_served)[self._order]
        parts = cost_parts(problem, solution)
        added = sum(parts.values()) - parts["opening"] - parts["penalty"]
        added += float((short * orders.size) @ problem.orders.penalty)
        added -= float(plan["flows"].raw("cost") @ (1 - graph.upstream(unpriced)))
        if unpriced.any():  # nor does the cheap supply that it leaves to others
            added = max(added, 0.0)

        def tables() -> dict[str, Table]:
            described = describe(problem, solution).tables
            return {name: described[name] for name in ("assignments", "flows")}

        return Harm(
            np.unique(orders.client[lost - short > _NOISE]),
            np.unique(orders.client[short > 0]),
            hit[:0],
            float(short.clip(0) @ orders.size),
            float(added) if abs(added) > 1e-9 * (plan.cost or 0) else 0.0,
            tables,
            proven and complete,
        )

    def _orders_and_places(self, flows: Table) -> tuple[Ints, Ints]:
        problem, place = self._problem, np.zeros(len(flows), dtype=np.int64)
        for name, (first, table) in self._places.items():
            own = flows.raw("from_table") == name
            place[own] = first + table.rows_of(flows.raw("from")[own].tolist())
        lines, count = problem.orders.lines, len(problem.products)
        product = Table("products", {"id": problem.products}).rows_of(flows.raw("product").tolist())
        client = problem.scenario.clients.rows_of(flows.raw("to").tolist())
        line = np.searchsorted(lines.client * count + lines.product, client * count + product.clip(0))
        return np.searchsorted(problem.orders.first, line, side="right") - 1, place

    def _options(self, problem: Problem, hit: Ints) -> tuple[Options, bool]:
        """Also whether all are there: very many orders get their cheapest places and their present ones."""
        places, landed = np.flatnonzero(problem.domain.may), problem.landed(problem.domain.may)
        each, pairs, moves = max(_FEWEST_EACH, _MOST_OPTIONS // len(hit)), [], np.isin(self._order, hit)
        present = self._order * problem.places + self._place
        for piece in problem.in_pieces(hit, len(places)):
            costs, keys = problem.delivered(places, piece, landed), piece[:, None] * problem.places + places
            cheap = costs.argsort(axis=1).argsort(axis=1) < each
            pairs.append(keys[np.isfinite(costs) & (cheap | np.isin(keys, present[moves]))])
        staying, pair = np.unique(present[~moves], return_inverse=True)
        order, place = np.divmod(staying, problem.places)
        settled = Deliveries(order, place, np.bincount(pair, self._share[~moves]).astype(float))
        order, place = np.divmod(np.concatenate(pairs), problem.places)
        return Options(order, place, settled), each >= len(places)


failures = _Resupply


def _in_emergency(problem: Problem, working: Bools) -> Problem:
    """Exactly the working places are open, and any order may go unserved."""
    return replace(
        problem,
        domain=Domain(working, working),
        least=np.zeros(problem.places),
        min_sites=0,
        near_needed=0.0,
        groups=problem.groups._replace(required=np.zeros_like(problem.groups.required)),
        orders=replace(problem.orders, penalty=np.nan_to_num(problem.orders.penalty, posinf=0.0)),
    )


def _resupplied(problem: Problem, options: Options, must_be_served: Bools) -> tuple[Solution, bool]:
    """Lexicographic: the least shortfall, then the least cost. Also whether both are proven."""
    formulation, size = Formulation(problem, options, problem.domain), problem.orders.size
    weights: Floats = (must_be_served * size / size.mean())[formulation.optional]
    shortfall = formulation.builder.variables("shortfall", 1)
    formulation.builder.rows("shortfall", (formulation.missing * weights).sum() - shortfall, equal=0)
    program = formulation.builder.program()
    is_shortfall = np.arange(len(program.cost)) == len(program.cost) - 1
    most = solve_program(replace(program, cost=is_shortfall.astype(float)), Run(_SECONDS), mip_rel_gap=0.0)
    if most.values is None:
        raise InputError("Too many orders are hit to reroute them in time. Try fewer clients or products.")
    capped = replace(program, upper=np.where(is_shortfall, max(0.0, most.values[-1]), program.upper))
    cheapest = solve_program(capped, Run(_SECONDS), mip_rel_gap=1e-9)
    values = most.values if cheapest.values is None else cheapest.values
    return formulation.solution(values), most.status == cheapest.status == "optimal"
