"""A fair plan at once for a large task, from a sample of it."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from planner.models.facility.uncapacitated.incumbent import TaskIncumbent
from planner.models.facility.uncapacitated.root_node import RootNode, TooDeep, begin
from planner.models.facility.uncapacitated.set_cover import patch
from planner.models.facility.uncapacitated.task import Task


def solve_sample(incumbent: TaskIncumbent, clients: int, sites: int, steps: int) -> RootNode | None:
    """Relaxes a sample of about this size and offers its plan. None if that does not end in time or fit."""
    task, run = incumbent.task, incumbent.run
    start = task.required if incumbent.solution is None else incumbent.solution.is_open
    sample = _sampled(task, clients, sites, run.seed)
    start = start & np.isin(np.arange(len(start)), sample.sites)
    with run.part() as part, suppress(TooDeep):
        if root := begin(TaskIncumbent(sample, part), start, task.required):
            root.relax(steps=steps)
            patch(incumbent, root.is_open)
            return root
    return None


def _sampled(task: Task, clients: int, sites: int, seed: int) -> Task:
    """Heavy clients are likelier to be drawn, and each drawn client also stands for those that were not."""
    random, weight = np.random.default_rng(seed), task.weight[task.clients]
    chance = np.ones(len(task.weight))
    chance[task.clients] = np.minimum(clients * (0.7 * weight / weight.sum() + 0.3 / len(weight)), 1)
    kept = task.clients[random.random(len(weight)) < chance[task.clients]]
    drawn = random.permutation(task.sites)[: max(sites, 2 * task.min_sites)]
    return replace(
        task.on_sites(drawn), clients=kept, weight=task.weight / chance, penalty=task.penalty / chance
    )
