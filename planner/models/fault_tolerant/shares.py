"""How much of its transport cost each of a client's connections is charged.

With a failure chance q, connection k of r is charged (1 − q) × qᵏ and the last one qʳ⁻¹, as in the reliable
location model of Snyder and Daskin (2005). Since q is at most ½, no connection weighs more than the one
before it. A chance of NaN stands for none: every connection is then charged in full.
"""

import math
from typing import NamedTuple

import numpy as np

from planner.domain.arrays import Floats, Ints

_DISTINCT = 64
"""Beyond this many, connections weigh under 1e-19, and bounds count them all as the last."""


class Parts(NamedTuple):
    """Part k concerns `needed[k]` connections of client `client[k]`, each at `weight[k]` times its cost."""

    client: Ints
    needed: Ints
    weight: Floats


def share_between(first: Ints | int, end: Ints | int, connections: Ints, chance: float) -> Floats:
    """What the connections from `first` to just before `end` are charged together."""
    if math.isnan(chance):
        return np.broadcast_to(np.subtract(end, first), connections.shape).astype(float)
    start, stop = (np.where(k < connections, np.power(chance, k, dtype=float), 0.0) for k in (first, end))
    return start - stop


def levels(connections: Ints, chance: float) -> Parts:
    """The first choice, then the backups in runs of one weight. Client by client."""
    counts = np.minimum(connections, 2 if math.isnan(chance) else _DISTINCT)
    client = np.repeat(np.arange(len(counts)), counts)
    level, total = np.arange(len(client)) - np.searchsorted(client, client), connections[client]
    end = np.where(level == counts[client] - 1, total, level + 1)
    return Parts(client, end - level, share_between(end - 1, end, total, chance))


def layers(connections: Ints, chance: float) -> Parts:
    """A client as several, each with its nearest few connections at one weight. The most connections first.

    With weights w₁ ≥ w₂ ≥ …, the cost is the sum over k of (wₖ − wₖ₊₁) × that of the k nearest. So the
    paper's model, which charges all connections alike, solves this one too.
    """
    client, needed, weight = levels(connections, chance)
    last = np.append(client[1:] != client[:-1], True)
    reached = np.cumsum(needed) - (np.cumsum(connections) - connections)[client]
    step = weight - np.where(last, 0.0, np.roll(weight, -1))
    kept = np.flatnonzero(last | (step > 0))
    kept = kept[np.argsort(-reached[kept], kind="stable")]
    return Parts(client[kept], reached[kept], step[kept])
