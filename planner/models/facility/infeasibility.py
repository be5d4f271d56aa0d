"""A conflict set: the clients and sites that clash when the capacities allow no plan."""

from dataclasses import replace

import numpy as np

from planner.domain.arrays import Ints
from planner.domain.errors import Infeasible, Notice, error
from planner.domain.wording import counted, number
from planner.engine.run import Run
from planner.models.facility.formulation import Formulation
from planner.models.facility.max_flow_feasibility import reach_of
from planner.models.facility.problem import Problem
from planner.models.siting.exact import solve_formulation
from planner.models.siting.sites import labels

_MOST_PAIRS_TO_SHRINK = 20_000
_SHRINKING_SECONDS = 3.0


def shortages(problem: Problem, run: Run) -> list[Notice]:
    """Groups of clients that need more than all the sites within their reach can hold.

    They are the source side of a minimum cut. Each is a proof that there is no plan; with split demand and no
    max_sites, there is one whenever there is no plan.
    """
    if (reach := reach_of(problem, run)) is None:
        return []
    sites, causes = problem.sites.usable, []
    for groups in reach.fit(problem.site_capacity[sites], run)[0]:
        clients = problem.compulsory[np.isin(reach.group, groups)]
        text = _shortage_text(problem, clients, sites[reach.reached(groups)])
        causes.append(error(text, "clients", clients, "demand"))
    return causes


def require_possible(problem: Problem, run: Run) -> None:
    """Raises Infeasible if a brief look proves that there is no plan."""
    if len(problem.clients) * len(problem.sites.usable) <= _MOST_PAIRS_TO_SHRINK and _has_no_plan(
        problem, run
    ):
        raise Infeasible(clash(problem, run))


def clash(problem: Problem, run: Run) -> list[Notice]:
    """Why a problem that is known to have no plan has none."""
    if problem.stand_in:
        return []
    with run.part(_SHRINKING_SECONDS) as part:
        if causes := shortages(problem, run):
            return causes
        clients = _fewest_that_clash(problem, part)
    sites = problem.sites.usable
    if len(clients) * len(sites) <= _MOST_PAIRS_TO_SHRINK:
        sites = sites[np.isfinite(problem.pairs.block(sites, clients)).any(axis=0)]
    needed, most = number(problem.demand[clients].sum()), problem.sites.max_sites
    ways_out = ["add capacity"] if problem.capacitated else []
    if most < len(problem.sites.usable):
        holding = f" and holds their demand of {needed}" if problem.capacitated else ""
        cause = f"max_sites is {most:,}, and no choice of that many reaches them all{holding}"
        ways_out.insert(0, "raise max_sites")
    else:
        held = number(problem.site_capacity[sites].sum())
        cause = f"a demand of {needed} does not fit into a capacity of {held}"
    if problem.capacitated and not problem.split:
        cause += " with each client at one site"
        ways_out.append("set split_demand to yes")
    who = f"{counted(len(clients), 'client')} ({labels(problem.scenario.clients, clients)})"
    where = f"{counted(len(sites), 'site')} within reach ({labels(problem.sites.table, sites)})"
    text = (
        f"No plan serves {who} from the {where}: {cause}. "
        f"{', '.join(ways_out).capitalize()}, or give a client a penalty."
    )
    return [error(text, "clients", clients)]


def _shortage_text(problem: Problem, clients: Ints, sites: Ints) -> str:
    needed, held = problem.demand[clients].sum(), problem.site_capacity[sites].sum()
    one, names = len(clients) == 1, labels(problem.scenario.clients, clients)
    need = (
        f"Client {names} needs {number(needed)}" if one else f"Clients {names} need {number(needed)} in all"
    )
    able = f"can serve {'it' if one else 'them'}{'' if problem.split else ' unsplit'}"
    if not len(sites):
        offer = f"no site is near and large enough that it {able}"
    else:
        offer = f"only {labels(problem.sites.table, sites)} {able}, with a capacity of {number(held)}"
    return f"{need}, but {offer}. Add capacity, bring another site within reach, or give a client a penalty."


def _fewest_that_clash(problem: Problem, run: Run) -> Ints:
    """A deletion filter: drops clients, smallest first, while the rest have no plan and there is time."""
    clients = problem.compulsory[np.argsort(problem.demand[problem.compulsory], kind="stable")]
    step = len(clients) // 2 if len(clients) * len(problem.sites.usable) <= _MOST_PAIRS_TO_SHRINK else 0
    while step:
        first = 0
        while first < len(clients) and not run.done:
            rest = np.delete(clients, slice(first, first + step))
            if len(rest) and _has_no_plan(replace(problem, clients=np.sort(rest)), run):
                clients = rest
            else:
                first += step
        step //= 2
    return np.sort(clients)


def _has_no_plan(problem: Problem, run: Run) -> bool:
    with run.part(_SHRINKING_SECONDS / 5) as part:
        return solve_formulation(Formulation(problem), part, lambda _: part.stop(), costless=True).infeasible
