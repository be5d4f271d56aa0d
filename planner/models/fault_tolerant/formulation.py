"""Program (1) of Yan and Chrobak (2011), with whole facilities and the scenario's limits."""

import math
from dataclasses import dataclass

import numpy as np

from planner.domain.arrays import Bools, Floats, Ints
from planner.engine.highs import Solution, solve_program
from planner.engine.program import Builder, Linear, Program, Variables
from planner.engine.run import Run
from planner.models.fault_tolerant.instance import Placement, at_all_sites
from planner.models.fault_tolerant.offering import offer
from planner.models.fault_tolerant.problem import Problem, no_plan


@dataclass(frozen=True, eq=False)
class Formulation:
    """`connections` are those of each pair (`site[k]`, `client[k]`)."""

    program: Program
    facilities: Variables
    connections: Variables
    site: Ints
    client: Ints
    outsiders: Ints

    def counts(self, values: Floats) -> Ints:
        return np.rint(self.facilities.of(values)).astype(np.int64)

    def beyond_lists(self, values: Floats) -> Ints:
        """The clients for which `values` lean on sites that their lists leave out."""
        return self.outsiders[self.program.variables["beyond"].of(values) > 1e-7]

    def solve(self, problem: Problem, run: Run, known_cost: float = math.inf) -> Solution:
        """Offers plans and bounds to `run`. The program may lack whatever costs `known_cost` or more."""
        found = solve_program(
            self.program,
            run,
            on_solution=lambda values: offer(problem, run, at_all_sites(problem, self.counts(values))),
            on_bound=lambda bound: run.raise_bound(min(known_cost, bound)),
            mip_rel_gap=run.effective_gap / 2,
        )
        if found.status == "infeasible":
            if known_cost == math.inf:
                raise no_plan(problem)
            run.raise_bound(known_cost)
        return found


def formulate(instance: Placement, kept: Bools | None = None, outside: Bools | None = None) -> Formulation:
    """On the `kept` entries and the pins. `outside` are the clients that may go beyond a list cut short."""
    sites, clients, needed, most = len(instance.opening), len(instance.needed), instance.needed, instance.most
    site, client = instance.site.astype(np.int64), instance.clients().astype(np.int64)
    pin_client = np.repeat(np.arange(clients), np.diff(instance.pin_start))
    free = ~np.isin(client * sites + site, pin_client * sites + instance.pin_site)
    free = free if kept is None else free & kept
    site, client = np.append(site[free], instance.pin_site), np.append(client[free], pin_client)
    cost, pinned = np.append(instance.cost[free], instance.pin_cost), np.arange(len(site)) >= free.sum()
    outsiders = np.flatnonzero(instance.cut_short if outside is None else instance.cut_short & outside)

    builder = Builder()
    facilities = builder.variables(
        "facilities", sites, cost=instance.opening, lower=instance.least, upper=most, integer=True
    )
    connections = builder.variables("connections", len(site), cost=cost, lower=pinned)
    beyond = builder.variables("beyond", len(outsiders), cost=instance.outside[outsiders])
    builder.rows(
        "needed", connections.sum_by(client, clients) + beyond.sum_by(outsiders, clients), equal=needed
    )
    builder.rows("different facilities", connections - facilities[site], upper=0)
    define_site_limits(builder, instance, facilities, connections, site, client)
    return Formulation(builder.program(), facilities, connections, site, client, outsiders)


def define_site_limits(
    builder: Builder,
    instance: Placement,
    facilities: Variables,
    connections: Linear,
    site: Ints,
    client: Ints,
) -> None:
    """`connections` are those of each pair (`site[k]`, `client[k]`)."""
    sites, needed, most = len(instance.opening), instance.needed, instance.most
    if instance.min_sites > np.count_nonzero(instance.least) or instance.max_sites < sites:
        shared, loose = np.flatnonzero(most > 1), np.flatnonzero(needed[client] < most[site])
        is_open = builder.variables("open", len(shared), upper=1, integer=True)
        builder.rows("open if used", facilities[shared] - is_open * most[shared], upper=0)
        builder.rows("used if open", facilities[shared] - is_open, lower=0)
        if_open = is_open[np.searchsorted(shared, site[loose])] * needed[client[loose]]
        builder.rows("connected if open", connections[loose] - if_open, upper=0)
        opened = facilities[most <= 1].sum() + is_open.sum()
        builder.rows("sites", opened, lower=instance.min_sites, upper=instance.max_sites)
