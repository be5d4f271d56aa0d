"""Lagrangian relaxation of flow conservation, which leaves a knapsack of clients for each lane.

Any multipliers give a valid bound. They follow a deflected subgradient rather than the engine's volume
algorithm, which needs the bound at every step, where most arcs sleep here, and eight arrays, not three.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from planner.domain.arrays import Floats, Ints
from planner.engine.kernel import as_index, halted, kernel, lean_kernel
from planner.models.cable.bounds.relaxation import Relaxation
from planner.models.cable.truck_mix import Trucks
from planner.models.cable.tuning import BOUND
from planner.models.siting.site_selection import best_selection


class Dual(NamedTuple):
    multipliers: Floats
    """Places × clients, like `subgradient` and `direction`."""
    subgradient: Floats
    """How much of a client's demand is missing at a place in the relaxed solution: the subgradient."""
    direction: Floats
    sleep: Ints
    """For how many more steps each arc, being far from paying, is left out."""
    room_multiplier: Floats
    """Arcs × kinds: what a unit of room was last worth, which mostly proves again that no truck pays."""
    riders: Ints
    gains: Floats
    reduced: Floats


def dual_of(relaxation: Relaxation, trucks: Trucks, multipliers: Floats) -> Dual:
    arcs, clients = len(relaxation.tails), len(relaxation.homes)
    return Dual(
        np.array(multipliers, order="C"),
        np.zeros(multipliers.shape),
        np.zeros(multipliers.shape),
        np.zeros(arcs, dtype=np.int64),
        np.zeros((arcs, len(trucks.capacity))),
        np.zeros(clients, dtype=np.int64),
        np.zeros(clients),
        np.zeros(len(relaxation.optional_sites)),
    )


@kernel
def climb(relaxation: Relaxation, trucks: Trucks, dual: Dual, pace: Floats, steps: int, flag: Ints) -> float:
    """Takes subgradient steps of size `pace` for each client. Returns the bound at the last multipliers."""
    value = -np.inf
    for step in range(steps):
        for place in range(len(dual.multipliers)):
            multipliers, subgradient, direction = (
                dual.multipliers[place],
                dual.subgradient[place],
                dual.direction[place],
            )
            for client in range(len(pace)):
                pull = min(max(subgradient[client], -BOUND.strongest_pull), BOUND.strongest_pull)
                heading = BOUND.momentum * direction[client] + (1 - BOUND.momentum) * pull
                direction[client] = heading if abs(heading) > 1e-9 else 0.0
                multipliers[client] = max(0.0, multipliers[client] + pace[client] * heading)
                subgradient[client] = 0.0
        value = _open_sites(relaxation, dual)
        for client in range(len(pace)):
            value += dual.multipliers[relaxation.homes[client], client]
            dual.subgradient[relaxation.homes[client], client] += 1
        for place in range(len(dual.multipliers)):
            if halted(flag):
                return -np.inf
            value += _hire_into(relaxation, trucks, dual, place, step == steps - 1)
    return value


@kernel
def _open_sites(relaxation: Relaxation, dual: Dual) -> float:
    value = 0.0
    for place in relaxation.required_sites:
        value -= _supply_from(dual, place)
    for site, place in enumerate(relaxation.optional_sites):
        dual.reduced[site] = relaxation.opening[place]
        for multiplier in dual.multipliers[place]:
            dual.reduced[site] -= multiplier
    total, level, _ = best_selection(dual.reduced, as_index(0), relaxation.sites_left)
    tied = relaxation.sites_left - (dual.reduced < level).sum() if level < 0 else 0
    for site, place in enumerate(relaxation.optional_sites):
        tied -= dual.reduced[site] == level
        if dual.reduced[site] < level or (dual.reduced[site] == level and tied >= 0):
            _supply_from(dual, place)
    return value + total


@lean_kernel
def _supply_from(dual: Dual, place: int) -> float:
    paid = 0.0
    for client, multiplier in enumerate(dual.multipliers[place]):
        paid += multiplier
        dual.subgradient[place, client] -= multiplier > 0
    return paid


@lean_kernel
def _hire_into(relaxation: Relaxation, trucks: Trucks, dual: Dual, head: int, exact: bool) -> float:
    """Hires the trucks into `head` that the multipliers overpay. Returns their cost less that pay."""
    here, demand, value = dual.multipliers[head], relaxation.demand, 0.0
    for arc in range(relaxation.starts[head], relaxation.starts[head + 1]):
        dual.sleep[arc] -= 1
        if dual.sleep[arc] > 0 and not exact:
            continue
        there, length, margin = dual.multipliers[relaxation.tails[arc]], relaxation.lengths[arc], 1.0
        for kind in range(len(trucks.capacity)):
            hire, carry = trucks.truck_rate[kind] * length, trucks.load_rate[kind] * length
            room, room_multiplier = trucks.capacity[kind], dual.room_multiplier[arc, kind]
            most = _gain_above(here, there, demand, carry + room_multiplier)
            most += room_multiplier * room if room_multiplier > 0 else 0.0
            if most > hire or (room_multiplier > 0 and most > 0.9 * hire and exact):
                riders = as_index(0)
                for client in range(len(here)):
                    gain = here[client] - there[client] - carry * demand[client]
                    dual.riders[riders], dual.gains[riders] = client, gain
                    riders += gain > 0
                most, profit = _fill_trucks(relaxation, dual, head, arc, kind, riders, room, hire)
                value -= profit
            margin = min(margin, 1 - most / hire if hire > 0 else 0.0)
        dual.sleep[arc] = int(min(max(margin, 0.0) * 200, BOUND.longest_sleep))
    return value


@partial(kernel, _nrt=False, fastmath=True)  # the sum may be reordered, and so runs on vectors
def _gain_above(here: Floats, there: Floats, demand: Floats, unit_cost: float) -> float:
    total = 0.0
    for client in range(len(here)):
        total += max(0.0, here[client] - there[client] - unit_cost * demand[client])
    return total


@lean_kernel
def _fill_trucks(
    relaxation: Relaxation, dual: Dual, head: int, arc: int, kind: int, riders: int, room: float, hire: float
) -> tuple[float, float]:
    """Fills trucks with the riders who gain most per unit, while a truck's riders gain more than its hire.

    Returns the gain on the first truck, and the profit on all.
    """
    demand, clients, gains = relaxation.demand, dual.riders, dual.gains
    load, gain = 0.0, 0.0
    for slot in range(riders):
        load += demand[clients[slot]]
        gain += gains[slot]
    first_gain, profit, carried = gain, max(0.0, gain - hire), load if gain > hire else 0.0
    dual.room_multiplier[arc, kind] = 0.0
    if load > room:
        load, gain, profit, carried, trucks = 0.0, 0.0, 0.0, 0.0, 1.0
        for slot in range(riders):
            best = slot
            for other in range(slot + 1, riders):
                if gains[other] * demand[clients[best]] > gains[best] * demand[clients[other]]:
                    best = other
            clients[slot], clients[best] = clients[best], clients[slot]
            gains[slot], gains[best] = gains[best], gains[slot]
            per_unit = gains[slot] / demand[clients[slot]]
            load += demand[clients[slot]]
            gain += gains[slot]
            if load < trucks * room and slot < riders - 1:
                continue
            if trucks == 1:
                first_gain = gain - max(0.0, load - room) * per_unit
                dual.room_multiplier[arc, kind] = per_unit
            # Profit is concave in the count, and linear while one rider fills truck after truck.
            filled = np.floor(load / room)
            for count in (trucks, max(trucks, filled), filled + 1 if slot == riders - 1 else trucks):
                surplus = max(0.0, load - count * room)
                if gain - surplus * per_unit - count * hire > profit:
                    profit, carried = gain - surplus * per_unit - count * hire, load - surplus
            if carried < filled * room:
                break
            trucks = filled + 1
    tail = relaxation.tails[arc]
    for slot in range(riders):
        if carried <= 0:
            break
        share = min(1.0, carried / demand[clients[slot]])
        dual.subgradient[head, clients[slot]] -= share
        dual.subgradient[tail, clients[slot]] += share
        carried -= demand[clients[slot]]
    return first_gain, profit
