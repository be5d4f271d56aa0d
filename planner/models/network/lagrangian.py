"""Kernels for the Lagrangian relaxation of demand, and of the limits of places that feed sites.

Those limits become tolls, so a unit reaches each site by its cheapest path. A site that only delivers then
fills its capacities with the orders that pay most: a continuous knapsack (Cornuéjols, Sridharan and Thizy
1991). One step takes time linear in the lanes that are short enough to pay, times their products.

An order's multiplier is its margin over the landed cost at a site near it, its anchor. A toll then carries
the orders' values with it, without which the two would have to creep up together.
"""

from typing import NamedTuple

import numpy as np

from planner.domain.arrays import Bools, Ints
from planner.engine.kernel import halted, kernel
from planner.engine.volume_algorithm import BOUND, STEP, StepRule, Volume, accept, propose
from planner.models.network.knapsack import Basket, fill, most_gain
from planner.models.network.outlets import Outlets, set_values
from planner.models.network.upstream import Upstream, Work, charge, land, measure_limits
from planner.models.siting.site_selection import best_selection


class Node(NamedTuple):
    must: Bools
    may: Bools
    counts: Ints
    """The fewest and the most that can open: a row for the plants and one for the sites."""


@kernel
def _choose(net: Upstream, node: Node, work: Work) -> float:
    """The least sum of reduced costs, within the counts and with one of each option group."""
    reduced, chosen, total = work.reduced, work.chosen, 0.0
    leader, costs = np.full(len(net.group_required), -1), np.empty(len(reduced))
    for place, group in enumerate(net.group):
        if group >= 0 and node.may[place]:
            held = leader[group]
            if held < 0 or node.must[place] or (reduced[place] < reduced[held] and not node.must[held]):
                leader[group] = place
    free = np.empty(len(reduced), np.int64)
    for tier in range(2):
        size = forced = 0
        for place in range(net.plants * tier, len(reduced) if tier else net.plants):
            group, work.flipped[place] = net.group[place], 0.0
            able = node.may[place] and (group < 0 or leader[group] == place)
            chosen[place] = able and (node.must[place] or (group >= 0 and net.group_required[group]))
            if chosen[place]:
                total, forced = total + reduced[place], forced + 1
            elif able:
                free[size], costs[size], size = place, reduced[place], size + 1
        fewest, most = max(0, node.counts[tier, 0] - forced), min(size, node.counts[tier, 1] - forced)
        if fewest > most:
            return np.inf
        least, open_level, shut_level = best_selection(costs[:size], fewest, most)
        total, level, below, negative = total + least, min(max(0.0, open_level), shut_level), 0, 0
        for k in range(size):
            below, negative = below + (costs[k] < level), negative + (costs[k] < 0)
        ties = min(max(negative, fewest), most) - below
        for k in range(size):
            chosen[free[k]] = costs[k] < level or (costs[k] == level and ties > 0)
            ties -= costs[k] == level
            if net.group[free[k]] < 0:
                work.flipped[free[k]] = shut_level - costs[k] if chosen[free[k]] else costs[k] - open_level
    return total


@kernel
def _choose_lazily(net: Upstream, outlets: Outlets, node: Node, work: Work, basket: Basket) -> float:
    """Fills a place's knapsack only once an overestimate of its gain has got it chosen."""
    for place in range(len(node.may)):
        quick = node.may[place] and not node.must[place] and outlets.split
        gain = most_gain(outlets, place, work.landed[place], work.values, basket) if quick else 0.0
        work.gain[place], work.exact[place], work.chosen[place] = gain, False, node.may[place] and not quick
        work.reduced[place] -= gain
    total, chosen_before = 0.0, False
    while True:
        settled = chosen_before
        for place in range(len(node.may)):
            if work.chosen[place] and not work.exact[place]:
                gain = 0.0
                for k in range(fill(outlets, place, work.landed[place], work.values, basket)):
                    gain += basket.gain[k] * basket.amount[k]
                work.reduced[place] += work.gain[place] - gain
                work.exact[place], settled = True, False
        if settled:
            return total
        total, chosen_before = _choose(net, node, work), True


@kernel
def relax(net: Upstream, outlets: Outlets, node: Node, volume: Volume, work: Work, basket: Basket) -> float:
    """The bound at `volume.trial`. Fills the subgradient and `work`."""
    values, subgradient, orders = work.values, volume.subgradient, len(outlets.size)
    value, near = values.value, 0.0
    charge(net, volume, work)
    land(net, node.may, work)
    bound = set_values(outlets, volume.trial, work.landed, values) + value[-1] * net.near_needed
    bound += _choose_lazily(net, outlets, node, work, basket)
    for order in range(orders):
        subgradient[order] = 1.0
    for place in range(len(node.may)):
        if work.chosen[place]:
            for k in range(fill(outlets, place, work.landed[place], values, basket)):
                order, amount = basket.item[k] >> 1, basket.amount[k]
                subgradient[order] -= amount / volume.size[order]
                near += amount * (basket.item[k] & 1)
                for line in range(outlets.order_line[order], outlets.order_line[order + 1]):
                    work.sent[place, outlets.product[line]] += amount * outlets.mix[line]
    for order in range(orders):
        if value[order] >= outlets.ceiling[order]:
            subgradient[order] = min(subgradient[order], 0.0)
        elif subgradient[order]:
            for line in range(outlets.order_line[order], outlets.order_line[order + 1]):
                amount = subgradient[order] * outlets.size[order] * outlets.mix[line]
                work.sent[outlets.anchor[line], outlets.product[line]] += amount
    measure_limits(net, volume, work)
    subgradient[-1] = 1 - near / net.near_needed if net.near_needed else 0.0
    for row in range(orders, len(subgradient)):  # a multiplier that is held at 0 must not steer the others
        at_zero = volume.trial[row] == volume.multipliers[row] == 0
        if volume.upper[row] == 0 or (at_zero and subgradient[row] < 0):
            subgradient[row] = 0.0
    return bound


@kernel
def climb(
    net: Upstream,
    outlets: Outlets,
    node: Node,
    volume: Volume,
    work: Work,
    basket: Basket,
    rule: StepRule,
    steps: int,
    smallest_step: float,
    cutoff: float,
    flag: Ints,
) -> bool:
    """Steps of the volume algorithm. False once more would be of no use."""
    for _ in range(steps):
        bound = volume.progress[BOUND]
        target = min(cutoff + 1e-3 * abs(cutoff), bound + 0.1 * abs(bound) + 1e-9)
        if not propose(volume, rule, target):
            return False
        weight = accept(volume, rule, relax(net, outlets, node, volume, work, basket))
        for place in range(len(work.average)):
            work.average[place] += weight * (work.chosen[place] - work.average[place])
        if volume.progress[BOUND] >= cutoff or volume.progress[STEP] < smallest_step or halted(flag):
            return False
    return True
