"""Calls every kernel of the search once."""

import numpy as np

from planner.engine.run import Run
from planner.models.facility.uncapacitated.search import search
from planner.models.facility.uncapacitated.task import Task


def warm_up() -> None:
    # Half of each site serves this ring best, so the relaxation leaves a gap for the later stages.
    costs = np.array([[0.0, 0.0, 9.5], [9.5, 0.0, 0.0], [0.0, 9.5, 0.0]])
    search(Task.of_matrix(costs, np.full(3, 2.5)), Run(time_limit=np.inf, threads=1))
