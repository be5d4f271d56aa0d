"""The lanes into clients as the kernels see them, and what each order pays."""

from typing import NamedTuple

import numpy as np

from planner.domain.arrays import Bools, Floats, Ints
from planner.engine.kernel import kernel, lean_kernel


class Outlets(NamedTuple):
    """The lanes into clients, place by place, and the clients' lines."""

    first_lane: Ints
    client: Ints
    freight: Floats
    special: Ints
    near: Bools
    by_product: Floats
    first_line: Ints
    product: Ints
    mix: Floats
    """Each line's share of its order."""
    anchor: Ints
    """For each line, the place from which it comes cheapest."""
    beacon: Ints
    """For each client, which of `beacons` it is compared with, to rule out lanes at a glance."""
    beacons: Ints
    order: Ints
    """Each client's first."""
    order_line: Ints
    size: Floats
    ceiling: Floats
    """The most that a unit of each order pays: its penalty, or the least cost on an unlisted lane."""
    split: bool
    room: Floats
    product_room: Floats
    shelf: Ints
    """Where each product's part of the basket begins."""


class Values(NamedTuple):
    value: Floats
    """What a unit of each order pays, and last, the bonus for serving it within the radius."""
    level: Floats
    """The landed costs at each beacon, with 0 for infinity."""
    reach: Floats
    """The most that a unit pays at each client, above its beacon's level."""
    lead: Floats
    """How far the place in hand undercuts each beacon, at most."""


@kernel
def set_anchors(outlets: Outlets, landed: Floats, surcharge: Floats) -> Floats:
    """Returns what each line costs beyond `landed` at its anchor. Infinity if no lane brings it."""
    best, margin = np.full(len(outlets.mix), np.inf), np.full(len(outlets.mix), np.inf)
    for place in range(len(landed)):
        for lane in range(outlets.first_lane[place], outlets.first_lane[place + 1]):
            client, special = outlets.client[lane], outlets.special[lane]
            for line in range(outlets.first_line[client], outlets.first_line[client + 1]):
                product = outlets.product[line]
                freight = outlets.freight[lane] if special < 0 else outlets.by_product[special, product]
                cost = landed[place, product] + freight + surcharge[place]
                if cost < best[line]:
                    best[line], outlets.anchor[line] = cost, place
                    margin[line] = freight + surcharge[place]
    return margin


@lean_kernel
def set_values(outlets: Outlets, margin: Floats, landed: Floats, values: Values) -> float:
    """Each order pays its `margin` over the landed cost at its anchor. Returns what all pay together."""
    (value, level, reach, _), total = values, 0.0
    value[-1] = margin[-1]
    for beacon in range(len(level)):
        for product in range(level.shape[1]):
            cost = landed[outlets.beacons[beacon], product]
            level[beacon, product] = cost if cost < np.inf else 0.0
    for client in range(len(reach)):
        reach[client] = -np.inf
        for order in range(outlets.order[client], outlets.order[client + 1]):
            anchored = at_beacon = 0.0
            for line in range(outlets.order_line[order], outlets.order_line[order + 1]):
                cost = landed[outlets.anchor[line], outlets.product[line]]
                anchored += outlets.mix[line] * cost if cost < np.inf else 0.0
                at_beacon += outlets.mix[line] * level[outlets.beacon[client], outlets.product[line]]
            value[order] = min(margin[order] + anchored, outlets.ceiling[order])
            total += value[order] * outlets.size[order]
            reach[client] = max(reach[client], value[order] + value[-1] - at_beacon)
    return total
