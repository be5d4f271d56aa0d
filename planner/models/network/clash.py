"""Names the limit that stands against a plan, once the integer program has proved that there is none."""

from dataclasses import replace

import numpy as np

from planner.domain.errors import Notice, error
from planner.domain.wording import counted, listing, number
from planner.engine.highs import solve_program
from planner.engine.run import Run
from planner.models.network.arrays import Problem
from planner.models.network.formulation import Formulation, all_options
from planner.models.network.infeasibility import of_product
from planner.models.network.solution import Solution, outflow
from planner.models.siting.checking import meets


def clash(problem: Problem, run: Run) -> Notice:
    """Lifts one limit after another, until there is a plan."""
    if problem.near_needed:
        asked, problem = problem.near_needed, replace(problem, near_needed=0.0)
        if _any_plan(problem, run):
            text = (
                f"No plan serves {number(asked)} of the demand of {number(problem.demand.sum())} within "
                "service_distance. Lower min_service_share, widen the radius, or allow more sites."
            )
            return error(text, "settings", column="min_service_share")
    if problem.least.any():
        least, problem = problem.least, replace(problem, least=np.zeros(problem.places))
        if found := _any_plan(problem, run):
            sent = outflow(problem, found).sum(axis=1)
            short = np.flatnonzero(found.is_open & ~meets(sent, least)).tolist()
            loads = (f"{problem.label(k)} sends {number(sent[k])} of {number(least[k])}" for k in short)
            text = (
                f"No plan meets every min_throughput. In one that ignores them, {listing(loads)}. Lower them."
            )
            table, row = problem.row_of(short[0] if short else problem.plants)
            return error(text, table.name, [row], "min_throughput")
    if problem.max_sites < (sites := problem.places - problem.plants):
        most, problem = problem.max_sites, replace(problem, max_sites=sites)
        if _any_plan(problem, run):
            text = f"No plan serves every client with {counted(most, 'site')}. Raise max_sites."
            return error(text, "settings", column="max_sites")
    return _shortfall(problem, run)


def _any_plan(problem: Problem, run: Run, costless: bool = True) -> Solution | None:
    formulation = Formulation(problem, all_options(problem, problem.domain.may), problem.domain)
    program, orders = formulation.builder.program(), problem.orders
    cost = 0.0 if costless else (orders.size * orders.penalty)[formulation.optional]
    with run.part(gap=1e-6) as part:
        found = solve_program(replace(program, cost=program.point({formulation.missing: cost})), part)
    stopped = found.status == "stopped" and not costless
    return None if found.values is None or stopped else formulation.solution(found.values)


def _shortfall(problem: Problem, run: Run) -> Notice:
    orders, compulsory = problem.orders, np.isinf(problem.orders.penalty)
    # Only compulsory orders count; the others are left out at no loss.
    lenient = replace(problem, orders=replace(orders, penalty=compulsory.astype(float)))
    splitting = "" if problem.split else "set split_demand to yes, "
    way_out = f"Add capacity or lanes, {splitting}or give clients a penalty."
    if (found := _any_plan(lenient, run, costless=False)) is None or not (found.missing * compulsory).any():
        return error(f"No plan keeps all the capacities and limits together. {way_out}")
    short = np.flatnonzero(found.missing * compulsory)
    lines, needed = orders.lines_of(short)[0], problem.compulsory.sum()
    products = np.unique(orders.lines.product[lines])
    clients, served = np.unique(orders.client[short]), needed - (found.missing * orders.size)[short].sum()
    text = (
        f"The capacities along the lanes let at most {number(served)} "
        f"of the {number(needed)} reach the clients: {listing(map(problem.scenario.clients.label, clients))} "
        f"would go short{of_product(problem, products[0]) if len(products) == 1 else ''}. {way_out}"
    )
    return error(text, "clients", clients)
