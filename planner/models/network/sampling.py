"""A large network with a weighted sample of its clients, on which good open sets are quick to find."""

from dataclasses import replace

import numpy as np

from planner.models.network.arrays import Problem
from planner.models.network.instance import Instance
from planner.models.network.orders import Lines, orders_of
from planner.models.network.tuning import Tuning


def sample_of(instance: Instance) -> Problem | None:
    """Systematic sampling by demand, through the clients in the order of their anchors. None if few."""
    problem, outlets = instance.problem, instance.outlets
    orders, lines = problem.orders, problem.orders.lines
    demand = np.bincount(lines.client, lines.amount)
    clients = np.flatnonzero(demand)
    wanted = max(Tuning.sample_clients, Tuning.sample_lines * len(clients) // len(lines.amount))
    if len(clients) < 3 * wanted:
        return None
    clients = clients[np.argsort(outlets.anchor[outlets.first_line[clients]], kind="stable")]
    draws = np.diff(np.rint(np.cumsum(demand[clients]) * wanted / demand.sum()), prepend=0)
    weight = np.zeros(len(demand))
    weight[clients] = draws / demand[clients]
    amount = lines.amount * weight[lines.client]
    drawn = np.bincount(lines.product, amount, len(problem.products))
    amount *= (problem.demand / np.where(drawn > 0, drawn, 1.0))[lines.product]
    kept, unit_penalty = amount > 0, np.zeros(len(demand))
    unit_penalty[orders.client] = orders.penalty
    penalty = unit_penalty * np.maximum(np.bincount(lines.client, amount), 1e-300)
    sampled = Lines(lines.client[kept], lines.product[kept], amount[kept])
    return replace(problem, orders=orders_of(sampled, penalty, split=True), split=True)
