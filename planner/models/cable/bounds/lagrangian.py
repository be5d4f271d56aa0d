"""Lagrangian relaxation of flow conservation and cut sets, which leaves a knapsack for each lane and site.

Any multipliers give a valid bound. They follow a deflected subgradient rather than the engine's volume
algorithm, which needs the bound at every step, where most arcs sleep here, and eight arrays, not three.
"""

from typing import NamedTuple

import numpy as np

from planner.domain.arrays import Array, Floats, Ints
from planner.engine.kernel import as_index, halted, kernel, lean_kernel
from planner.models.cable.bounds.cut_sets import CutSets, count_trucks, focus, move_cuts, site_pay
from planner.models.cable.bounds.knapsack import Riders, fill_site, fill_trucks, gain_above, gather
from planner.models.cable.bounds.multipliers import (
    WIDTH,
    Multipliers,
    add_subgradient,
    in_blocks,
    live_blocks,
    move,
)
from planner.models.cable.bounds.relaxation import Relaxation
from planner.models.cable.truck_mix import Trucks
from planner.models.cable.tuning import BOUND

_LIKELY = 0.8


class Dual(NamedTuple):
    multipliers: Multipliers
    cuts: CutSets
    riders: Riders
    wake: Array
    """The step, counted modulo 256, until which each arc is left out, being far from paying."""
    room_multiplier: Array
    """Arcs × kinds: what a truck's room was last worth, which mostly proves again that no truck pays."""
    clock: Ints
    hired: Floats
    opened: Floats
    """By arc and by site, summed over the steps since they were last cleared."""


def dual_of(relaxation: Relaxation, trucks: Trucks, multipliers: Multipliers, cuts: CutSets) -> Dual:
    arcs, demand = len(relaxation.tails), in_blocks(relaxation.demand, 1.0)
    riders = Riders(
        demand,
        np.zeros(len(demand), np.int64),
        np.zeros(demand.size + 1, np.int64),
        np.zeros(demand.size + 1),
    )
    room = np.zeros((arcs, len(trucks.capacity)), np.float32)
    return Dual(
        multipliers,
        cuts,
        riders,
        np.zeros(arcs, np.uint8),
        room,
        np.zeros(1, np.int64),
        np.zeros(arcs),
        np.zeros(len(relaxation.opening)),
    )


@kernel
def climb(
    relaxation: Relaxation, trucks: Trucks, dual: Dual, pace: Floats, cut_pace: float, exact: bool, flag: Ints
) -> float:
    """One subgradient step, of size `pace` for each client. If `exact`, it returns a bound."""
    multipliers = dual.multipliers
    move(multipliers, pace)
    value = move_cuts(dual.cuts, cut_pace) + _open_sites(relaxation, dual)
    for client, home in enumerate(relaxation.homes):
        value += multipliers.values[multipliers.row_at[home, client // WIDTH], client % WIDTH]
        add_subgradient(multipliers, home, client, 1.0)
    for place in relaxation.heads:
        if halted(flag):
            return -np.inf
        value += _hire_into(relaxation, trucks, dual, place, exact)
    dual.clock[0] += 1
    return value if exact else -np.inf


@kernel
def _open_sites(relaxation: Relaxation, dual: Dual) -> float:
    reduced = relaxation.opening.copy()
    for site in range(len(reduced)):
        reduced[site] -= _supply_from(relaxation, dual, site, np.bool_(False))
    value, count = 0.0, 0
    for site in np.argsort(reduced):
        optional = not relaxation.required[site]
        if not optional or count < relaxation.fewest or (count < relaxation.most and reduced[site] < 0):
            value, count = value + reduced[site], count + optional
            _supply_from(relaxation, dual, site, np.bool_(True))
            dual.opened[site] += 1
    return value


@lean_kernel
def _supply_from(relaxation: Relaxation, dual: Dual, site: int, opens: bool | np.bool_) -> float:
    """What the multipliers pay the site if it opens."""
    riders, place, nowhere = dual.riders, relaxation.site_places[site], len(relaxation.starts) - 1
    blocks, count = live_blocks(dual.multipliers, place, riders.blocks), as_index(0)
    for slot in range(
        gather(dual.multipliers, riders, blocks, nowhere, place, relaxation.handling[site], 0.0)
    ):
        riders.clients[count], riders.gains[count] = riders.clients[slot], riders.gains[slot]
        count += relaxation.allowed[relaxation.rule_of[riders.clients[slot]], site]
    pay, carried = fill_site(relaxation.demand, riders, count, relaxation.capacity[site])
    if opens:
        _carry(relaxation, dual, nowhere, place, count, carried)
    return pay + site_pay(dual.cuts, place, opens)


@lean_kernel
def _hire_into(relaxation: Relaxation, trucks: Trucks, dual: Dual, head: int, exact: bool) -> float:
    """Hires the trucks into `head` that the multipliers overpay. Returns their cost less that pay."""
    multipliers, riders, wake, value = dual.multipliers, dual.riders, dual.wake, 0.0
    blocks, now = live_blocks(multipliers, head, riders.blocks), dual.clock[0] & 255
    cut_pay, most_needed = focus(dual.cuts, head, np.bool_(False))
    for arc in range(np.uint64(relaxation.starts[head]), np.uint64(relaxation.starts[head + 1])):
        if wake[arc] != now and not exact:
            continue
        tail, length, margin = as_index(relaxation.tails[arc]), relaxation.lengths[arc], 1.0
        for kind in range(len(trucks.capacity)):
            full_hire, carry = trucks.truck_rate[kind] * length, trucks.load_rate[kind] * length
            hire, room = full_hire - (cut_pay - dual.cuts.shared[tail]), trucks.capacity[kind]
            # Where the cut sets alone overpay a truck, no more of them count than any set needs.
            hired, value, hire = (
                most_needed * (hire < 0),
                value + most_needed * min(hire, 0.0),
                max(hire, 0.0),
            )
            worth = np.float64(dual.room_multiplier[arc, kind]) * full_hire
            most = worth + gain_above(multipliers, riders, blocks, tail, head, carry + worth / room)
            if most > hire:
                # Mostly only those who gain about as much as last time's riders have a chance.
                least, count, profit, carried = _LIKELY * min(worth, hire) / room, as_index(0), 0.0, 0.0
                while True:
                    count = gather(multipliers, riders, blocks, tail, head, carry, least)
                    most, rate, profit, carried, spare = fill_trucks(
                        relaxation.demand, riders, count, room, hire
                    )
                    if not spare or least == 0:
                        dual.room_multiplier[arc, kind] = min(rate * room / full_hire, 1.0) if rate else 0.0
                        break
                    least = 0.0
                if profit > 0:
                    _carry(relaxation, dual, tail, head, count, carried)
                    value, hired = value - profit, max(hired, 1.0, np.ceil(carried / room - 1e-9))
            if hired:
                count_trucks(dual.cuts, tail, head, hired)
                dual.hired[arc] += hired
            margin = min(margin, (hire - most) / full_hire if full_hire > 0 else 0.0)
        sleep = min(max(margin, 0.0) * BOUND.sleep_per_margin, BOUND.longest_sleep)
        wake[arc] = (now + 1 + int(sleep * (1 - (arc % 8) / 16))) & 255
    focus(dual.cuts, head, np.bool_(True))
    return value


@lean_kernel
def _carry(relaxation: Relaxation, dual: Dual, tail: int, head: int, count: int, carried: float) -> None:
    for slot in range(count):
        if carried <= 0:
            break
        client = dual.riders.clients[slot]
        share = min(1.0, carried / relaxation.demand[client])
        add_subgradient(dual.multipliers, head, client, -share)
        add_subgradient(dual.multipliers, tail, client, share)
        carried -= relaxation.demand[client]
