"""The searches for the least cost, called on a stand-in without side rules."""

from planner.domain.plan import Plan
from planner.domain.table import Table
from planner.engine.run import Run
from planner.models.facility.capacitated.search import solve as solve_with_capacities
from planner.models.facility.problem import Problem, require_plausible
from planner.models.facility.solution import Solution, describe, served_whole
from planner.models.facility.uncapacitated.search import search


def solve_plain(problem: Problem, run: Run, start: Solution | None) -> None:
    require_plausible(problem)
    if problem.capacitated:
        run.start = start and _as_plan(problem, start)
        solve_with_capacities(problem, run)
        return
    search(
        problem.task,
        run,
        start=None if start is None else start.counts > 0,
        describe=lambda chosen: describe(problem, served_whole(problem, chosen.is_open, chosen.site)),
    )


def _as_plan(problem: Problem, solution: Solution) -> Plan:
    """With no more than a warm start reads."""
    sites, clients, is_open = problem.sites.table.ids, problem.scenario.clients.ids, solution.counts > 0
    columns = {
        "facilities": {"site": sites[is_open], "count": solution.counts[is_open]},
        "assignments": {
            "client": clients[solution.client],
            "site": sites[solution.site],
            "amount": solution.amount,
        },
    }
    return Plan(
        "facility", "auto", "feasible", 0.0, tables={name: Table(name, of) for name, of in columns.items()}
    )
