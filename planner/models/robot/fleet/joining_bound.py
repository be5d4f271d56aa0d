"""The thesis's bound, which counts the runs between groups of jobs, applied to a fleet."""

from dataclasses import replace

import numpy as np

from planner.engine.run import Run
from planner.models.robot.fleet.work import Task
from planner.models.robot.lower_bound import lower_bound
from planner.models.robot.min_cost_flow import cheapest_transport
from planner.models.robot.stations import Metric, Stations


def joining_bound(task: Task, run: Run) -> float:
    """Without its clock, a fleet that roams freely and hands nothing over solves the thesis's problem.
    Otherwise 0. For the finishing time, handling counts as the distance that the slowest truck loses."""
    problem, work = task.problem, task.work
    if work.hand_over or not problem.vehicles.free_roaming:
        return 0.0
    handling = work.handling * work.speed.min()
    if work.soonest:
        problem = replace(problem, rates=np.ones(len(work.home)), reload_cost=handling)
    if not len(work.reloads):
        problem = problem.without_reloads()
    of_spot = np.full(len(problem.spots), -1)
    of_spot[task.spots] = np.arange(len(task.spots))
    stations = Stations(problem, task.spots, of_spot, Metric(work.shortest), task.complete)
    bound = lower_bound(stations, cheapest_transport(stations, run), run)
    return (bound + handling * len(work.origin)) / work.speed.sum() if work.soonest else bound
