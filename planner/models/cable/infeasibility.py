"""The reasons for which a cable scenario has no plan that show without a search."""

from typing import TYPE_CHECKING

import numpy as np

from planner.domain.errors import Infeasible, error
from planner.domain.wording import counted, number
from planner.models.siting.checking import fits
from planner.models.siting.sites import Sites, labels

if TYPE_CHECKING:
    from planner.models.cable.problem import Problem


def require_capacity(sites: Sites, total: float) -> None:
    most = np.sort(sites.table["capacity"][sites.usable])[::-1][: sites.max_sites].sum()
    if not fits(np.array(total), most):
        limited = sites.max_sites < len(sites.usable)
        which = f"with max_sites at {sites.max_sites:,} the sites" if limited else "the sites that can open"
        text = f"The demand is {number(total)}, but {which} hold only {number(most)}. Add capacity."
        raise Infeasible(error(text, "sites", sites.usable, "capacity"))


def require_sites_in_reach(problem: "Problem") -> None:
    scenario, clients = problem.scenario, counted(len(problem.demand), "client")
    if not len(problem.demand):
        return
    if not len(problem.site_rows):
        text = f"Every site is excluded, but {clients} must be served. Allow a site."
        raise Infeasible(error(text, "sites", range(len(scenario.candidates)), "status"))
    client_parts, site_parts = problem.part[problem.client_places], problem.part[problem.site_places]
    if len(rows := problem.client_rows[~np.isin(client_parts, site_parts)]):
        text = (
            f"No links lead from a site that can open to {counted(len(rows), 'client')}: "
            f"{labels(scenario.clients, rows)}. Add links, or set snap to yes."
        )
        raise Infeasible(error(text, "clients", rows))
    needed = problem.required.sum() + len(np.setdiff1d(client_parts, site_parts[problem.required]))
    if needed > problem.max_sites:
        cause = f"{clients} must be served"
        if problem.max_sites:
            cause = f"the links fall into separate parts, so that {counted(needed, 'site')} must open"
        text = f"max_sites is {problem.max_sites:,}, but {cause}. Raise it."
        raise Infeasible(error(text, "settings", column="max_sites"))
