"""Shipping direct under capacities and rules: the first plan, and the proof that there is none."""

import numpy as np

from planner.domain.arrays import Bools
from planner.domain.errors import Infeasible, error
from planner.domain.wording import counted, listing
from planner.engine.highs import solve_program
from planner.engine.run import Run
from planner.models.cable.formulation import direct_program
from planner.models.cable.repair import Repairer
from planner.models.cable.solution import Route, Solution, summing_to_demand
from planner.models.siting.sites import labels

_PAIRS_FOR_HIGHS = 12_000


def direct_within_rules(repairer: Repairer, located: Bools, run: Run, part: Run) -> Solution | None:
    """Greedy from the sites `located`, then improved within `part`. A first plan may take all of `run`."""
    problem, costs = repairer.problem, repairer.costs
    complete, usable = len(repairer.sites) == len(problem.site_rows), np.isfinite(costs)
    if complete and len(rows := problem.client_rows[~usable.any(axis=1)]):
        text = (
            f"No site can supply {counted(len(rows), 'client')}: {labels(problem.scenario.clients, rows)}. "
            f"Loosen {_limits(repairer)}."
        )
        raise Infeasible(error(text, "clients", rows))
    best = repairer.completed([], np.flatnonzero(located))
    if best is None:
        with run.part(gap=1.0) as first:
            best, impossible = _assigned(repairer, usable, first)
        if impossible and complete:
            text = f"No choice of sites supplies every client. Loosen {_limits(repairer)}."
            raise Infeasible(error(text, "sites"))
    if best is None or part.done:
        return best
    near = costs.argsort(axis=1).argsort(axis=1) <= _PAIRS_FOR_HIGHS // len(costs)
    known = np.isin(best.sites, repairer.sites)
    near[best.clients[known], np.searchsorted(repairer.sites, best.sites[known])] = True
    better = _assigned(repairer, usable & near, part)[0]
    return best if better is None else min(best, better, key=cost_unshared)


def cost_unshared(solution: Solution) -> float:
    """What it would cost if every route had trucks of its own."""
    problem, (route, tails, heads) = solution.problem, solution.hops
    lanes = problem.lengths(tails, heads) @ problem.truck_mix.rate(solution.amounts)[route]
    return solution.site_cost + float(lanes)


def _assigned(repairer: Repairer, pairs: Bools, run: Run) -> tuple[Solution | None, bool]:
    """Capacitated facility location over `pairs`, in HiGHS, and whether it is proven to have no solution."""
    problem, sites, (client, site) = repairer.problem, repairer.sites, np.nonzero(pairs)
    program = direct_program(problem, sites, repairer.costs, pairs, whole=not problem.split)
    is_open, share = program.variables["open"], program.variables["share"]
    found = solve_program(program, run, mip_feasibility_tolerance=1e-9)
    if found.values is None:
        return None, found.status == "infeasible"
    shares = share.of(found.values) * (is_open.of(found.values) > 0.5)[site]
    routes: list[list[Route]] = [[] for _ in pairs]
    for pair in np.flatnonzero(shares > (1e-10 if problem.split else 0.5)):
        routes[client[pair]].append(repairer.direct(int(client[pair]), sites[site[pair]], shares[pair]))
    scaled = [route for own in routes for route in summing_to_demand(problem, own)]
    return repairer.repaired(Solution(problem, scaled)), False


def _limits(repairer: Repairer) -> str:
    problem = repairer.problem
    limits = {
        "the sites' capacities": np.isfinite(problem.site_capacity).any(),
        "split_demand": np.isfinite(problem.site_capacity).any() and not problem.split,
        "the pins and forbidden pairs": problem.rule_of.any(),
        "the one-way links": problem.one_way,
        "max_sites": problem.limited,
    }
    return listing([name for name, used in limits.items() if used], last="or")
