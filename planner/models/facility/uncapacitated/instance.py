"""How an instance shrinks as sites are decided."""

from typing import NamedTuple

import numpy as np

from planner.domain.arrays import Bools, Floats, Ints
from planner.engine.kernel import kernel
from planner.models.siting.instance import Instance

FREE, OPEN, SHUT = 0, 1, 2


class Piece(NamedTuple):
    """An instance, with the rows that its sites and clients have in the task, and the sites decided open."""

    instance: Instance
    sites: Ints
    clients: Ints
    decided: Bools

    def restricted(self, state: Ints) -> "Piece":
        instance, sites, clients = restrict(self.instance, state)
        return Piece(instance, self.sites[sites], self.clients[clients], self.lifted(state == OPEN))

    def lifted(self, is_open: Bools) -> Bools:
        """Which sites of the task are open, given which of this piece's are."""
        whole = self.decided.copy()
        whole[self.sites[is_open]] = True
        return whole

    def carried(self, multipliers: Floats, shares: Floats, smaller: "Piece") -> tuple[Floats, Floats]:
        """The multipliers and shares that a piece restricted from this one keeps."""
        return multipliers[np.isin(self.clients, smaller.clients)], shares[np.isin(self.sites, smaller.sites)]


@kernel
def restrict(instance: Instance, state: Ints) -> tuple[Instance, Ints, Ints]:
    """What is left to choose once `state` (int8) is decided, with the sites and clients that it keeps."""
    start, site, cost, outside, opening, min_sites, max_sites, constant = instance
    kept_sites, number = np.empty(len(state), np.int64), np.empty(len(state), np.uint32)
    left_opening = np.empty(len(state))
    sites = 0
    for i in range(len(state)):
        number[i] = sites
        if state[i] == FREE:
            kept_sites[sites], left_opening[sites] = i, opening[i]
            sites += 1
        elif state[i] == OPEN:
            constant += opening[i]
            min_sites, max_sites = min_sites - 1, max_sites - 1

    left_start, kept_clients = np.zeros(len(start), np.uint32), np.empty(len(outside), np.int64)
    left_site, left_cost = np.empty(len(site), np.uint32), np.empty(len(site))
    left_outside = np.empty(len(outside))
    clients = entries = 0
    for j in range(len(outside)):
        price = outside[j]
        for k in range(start[j], start[j + 1]):
            i = site[k]
            if state[i] == OPEN:
                price = cost[k]
                break
            left_site[entries], left_cost[entries] = number[i], cost[k]
            entries += state[i] == FREE
        while entries > left_start[clients] and left_cost[entries - 1] >= price:
            entries -= 1
        if entries > left_start[clients]:
            kept_clients[clients], left_outside[clients] = j, price
            clients += 1
            left_start[clients] = entries
        else:
            constant += price
    left = Instance(
        left_start[: clients + 1],
        left_site[:entries],
        left_cost[:entries],
        left_outside[:clients],
        left_opening[:sites],
        max(min_sites, 0),
        min(max_sites, sites),
        constant,
    )
    return left, kept_sites[:sites], kept_clients[:clients]


@kernel
def serve(instance: Instance, is_open: Bools) -> tuple[Ints, Floats]:
    """The site that each client uses, or −1 for none on its list, and what it pays."""
    start, site, cost = instance.start, instance.site, instance.cost
    used, paid = np.empty(len(instance.outside), np.int64), np.empty(len(instance.outside))
    for j in range(len(used)):
        used[j], paid[j] = -1, instance.outside[j]
        for k in range(start[j], start[j + 1]):
            if is_open[site[k]]:
                used[j], paid[j] = site[k], cost[k]
                break
    return used, paid
