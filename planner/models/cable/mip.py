"""The plain integer program, as a baseline."""

from planner.domain.errors import Notice
from planner.engine.run import Run
from planner.models.cable.exact import is_small, solve_whole
from planner.models.cable.graph import graph_of
from planner.models.cable.incumbent import Incumbent, settled_without_demand
from planner.models.cable.problem import Problem

_MOST_COLUMNS = 600_000


def solve(problem: Problem, run: Run) -> None:
    """Ravi and Sinha's (2001) program of §2.6, in HiGHS. Exact, in exponential time.

    It has a column for each client and lane. Until HiGHS finds better, the plan is to ship direct.
    """
    if settled_without_demand(problem, run):
        return
    incumbent = Incumbent(problem, run, compiled=False)
    incumbent.offer(incumbent.routing())
    graph = graph_of(problem)
    if not is_small(problem, graph, _MOST_COLUMNS):
        text = (
            "This case is too large for the integer program, so the plan ships direct. Use the method auto."
        )
        run.notices.append(Notice(text))
        return
    solve_whole(incumbent, graph, run, plain=True)
