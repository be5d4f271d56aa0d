"""The 1.52 greedy on plain arrays, for models that contain facility location."""

import numpy as np

from planner.domain.arrays import Bools, Floats, Ints
from planner.models.facility.approximation.dual_ascent import UFLP
from planner.models.facility.approximation.pruning import scaled_greedy
from planner.models.siting.candidate_lists import lists_of_matrix


def greedy_open_sites(opening: Floats, costs: Floats, weights: Floats, flag: Ints) -> Bools:
    """Which sites to open. `costs` is clients × sites, for a unit of weight, infinity if not allowed.

    Jain, Mahdian and Saberi's greedy with Mahdian, Ye and Zhang's scaling and augmentation: within 1.52 of
    the optimum on metric costs. Only sites that serve some weight open. If `flag` is raised the factor is
    lost, but each client that has an allowed site still gets an open one.
    """
    costs, weights = np.asarray(costs, dtype=float)[weights > 0], np.array(weights[weights > 0], dtype=float)
    uflp = UFLP(lists_of_matrix(costs), weights, np.full(len(weights), np.inf), np.array(opening, float))
    witness, lists = scaled_greedy(uflp, flag).witness, uflp.lists
    waiting = (witness < 0) & (np.diff(lists.start) > 0)
    witness[waiting] = lists.site[lists.start[:-1][waiting]]
    return np.bincount(witness[witness >= 0], minlength=len(opening)) > 0
