"""Fits displaced demand into the spare capacity of open sites.

First as much as fits of the demand that must be served, then at the least cost.
"""

import math

import numpy as np

from planner.domain.arrays import Bools, Floats
from planner.engine.highs import solve_program
from planner.engine.program import Builder
from planner.engine.run import Run
from planner.whatif.displaced import ROUNDING, Displaced, Rerouting
from planner.whatif.packing import packed

_FIRST_PAIRS = 20_000
"""The programs begin with each client's cheapest sites, up to this many pairs in all."""
_LARGEST = 2.0**23
"""Amounts and costs are scaled up to this, so that HiGHS's tolerance of 1e-7 is 1e-14 of the largest."""


def reroute(displaced: Displaced) -> Rerouting:
    """A transportation problem, solved exactly; for unsplit demand a generalised assignment problem."""
    options, amount = displaced.options, displaced.amount
    sent = np.zeros(options.shape)
    if options.size:
        rows, best = np.arange(len(amount)), options.argmin(axis=1)
        sent[rows, best] = amount * np.isfinite(options[rows, best])
    if displaced.fits(sent):
        return Rerouting(displaced, sent)
    listed = np.zeros(options.shape, dtype=bool)
    cheapest = np.argsort(options, axis=1)[:, : max(2, _FIRST_PAIRS // len(amount))]
    np.put_along_axis(listed, cheapest, True, axis=1)
    listed &= np.isfinite(options)
    sent = _transported(displaced, listed)
    return Rerouting(displaced, sent) if displaced.split else packed(displaced, listed, sent)


def _transported(displaced: Displaced, listed: Bools) -> Floats:
    """Column generation: pairs join `listed` while their reduced cost is negative."""
    amount, options = displaced.amount, displaced.options
    penalty = _narrowed_penalties(displaced)
    cost_unit, amount_unit = (_unit(values.max()) for values in (penalty, amount))
    demand, room = amount / amount_unit, np.minimum(displaced.spare, amount.sum()) / amount_unit
    while True:
        clients, sites = np.nonzero(listed)
        builder = Builder()
        flow = builder.variables("flow", len(sites), cost=options[listed] / cost_unit)
        short = builder.variables("short", len(amount), cost=penalty / cost_unit)
        demand_rows = builder.rows("demand", flow.sum_by(clients, len(amount)) + short, equal=demand)
        room_rows = builder.rows("room", flow.sum_by(sites, len(room)), upper=room)
        found = solve_program(builder.program(), Run(math.inf), presolve="off")
        assert found.values is not None and found.row_duals is not None
        of_clients, of_sites = found.row_duals[demand_rows], found.row_duals[room_rows]
        joining = ~listed & (options / cost_unit - of_clients[:, None] - of_sites < -1e-7)
        if not joining.any():
            break
        listed |= joining
    sent = np.zeros(options.shape)
    sent[listed] = flow.of(found.values) * amount_unit
    return np.where(sent > ROUNDING * amount.max(), sent, 0.0)


def _narrowed_penalties(displaced: Displaced) -> Floats:
    """Finite unit penalties near the size of the trips, under which the same flows are best.

    A chain of moves trades one client's shortfall for another's, so a step between two penalties that is
    dearer than any chain may shrink to that.
    """
    options = displaced.options
    chain = (min(options.shape) + 1) * (options[np.isfinite(options)].max() or 1.0)
    levels, level = np.unique(displaced.unit_penalty, return_inverse=True)
    return np.cumsum(np.minimum(np.diff(levels, prepend=0.0), chain))[level]


def _unit(largest: float) -> float:
    """A power of two, which divides without rounding."""
    return 2.0 ** math.ceil(math.log2(largest or 1.0)) / _LARGEST
