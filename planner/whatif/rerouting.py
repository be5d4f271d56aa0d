"""Fits displaced demand into the spare capacity of open sites.

First as much as fits of the demand that must be served, then at the least cost.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import block_array, csr_array, eye_array

from planner.domain.arrays import Bools, Floats, Ints
from planner.engine.highs import Program, picking, solve_program
from planner.engine.run import Run
from planner.models.siting.checking import CAPACITY_TOLERANCE

_FIRST_PAIRS = 20_000
"""The programs begin with each client's cheapest sites, up to this many pairs in all."""
_FEW_PAIRS = 100
_PACKING_SECONDS, _SECONDS_FOR_FEW = 0.3, 2.0
_LARGEST = 2.0**23
"""Amounts and costs are scaled up to this, so that HiGHS's tolerance of 1e-7 is 1e-14 of the largest."""
_ROUNDING = 1e-14


@dataclass(frozen=True, eq=False)
class Displaced:
    """`unit_cost` has a row for each client and a column for each site, with infinity where not allowed."""

    unit_cost: Floats
    amount: Floats
    unit_penalty: Floats
    spare: Floats
    split: bool

    @cached_property
    def options(self) -> Floats:
        """`unit_cost`, without the pairs that lack room or cost more than the penalty."""
        room = self.spare > 0 if self.split else self.amount[:, None] <= self.spare * (1 + CAPACITY_TOLERANCE)
        return np.where(room & (self.unit_cost <= self.unit_penalty[:, None]), self.unit_cost, np.inf)

    def fits(self, sent: Floats, tolerance: float = CAPACITY_TOLERANCE) -> bool:
        return bool((sent.sum(axis=0) <= self.spare * (1 + tolerance)).all())


@dataclass(frozen=True, eq=False)
class Rerouting:
    displaced: Displaced
    sent: Floats
    """The amount for each client from each site."""
    proven: bool = True
    """False if a better packing of unsplit demand may exist."""

    @cached_property
    def missing(self) -> Floats:
        amount, sent = self.displaced.amount, self.sent.sum(axis=1)
        noise = CAPACITY_TOLERANCE * amount + (sent > 0) * _ROUNDING * amount.max(initial=0)
        return np.where(amount - sent > noise, amount - sent, 0.0)

    @property
    def cut_off(self) -> float:
        """Of the demand that must be served."""
        return math.fsum(self.missing[np.isinf(self.displaced.unit_penalty)])

    @property
    def costs(self) -> Floats:
        """Each client's trips and penalty. What must be served and is not has no price."""
        penalty = np.nan_to_num(self.displaced.unit_penalty, posinf=0.0)
        trips = self.sent * np.where(self.sent > 0, self.displaced.unit_cost, 0.0)
        return trips.sum(axis=1) + penalty * self.missing


def spare_capacity(room: Floats, load: Floats) -> Floats:
    """What is left, without the digits that are only the rounding in `load`."""
    scale = 10.0 ** (14 - np.floor(np.log10(np.maximum(load, 1e-100))))
    return np.maximum(np.where(load > 0, np.round((room - load) * scale) / scale, room), 0.0)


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
    return Rerouting(displaced, sent) if displaced.split else _packed(displaced, listed, sent)


def _transported(displaced: Displaced, listed: Bools) -> Floats:
    """Column generation: pairs join `listed` while their reduced cost is negative."""
    amount, options = displaced.amount, displaced.options
    penalty = _narrowed_penalties(displaced)
    cost_unit, amount_unit = (_unit(values.max()) for values in (penalty, amount))
    demand, room = amount / amount_unit, np.minimum(displaced.spare, amount.sum()) / amount_unit
    while True:
        clients, sites = np.nonzero(listed)
        cost = np.concatenate([options[listed], penalty]) / cost_unit
        program = Program(
            cost,
            _matrix(clients, sites, np.ones(len(sites)), options.shape),
            np.concatenate([demand, np.full(len(room), -np.inf)]),
            np.concatenate([demand, room]),
            np.zeros(len(cost)),
            np.full(len(cost), np.inf),
        )
        found = solve_program(program, Run(math.inf), presolve="off")
        assert found.values is not None and found.row_duals is not None
        of_clients, of_sites = np.split(found.row_duals, [len(amount)])
        joining = ~listed & (options / cost_unit - of_clients[:, None] - of_sites < -1e-7)
        if not joining.any():
            break
        listed |= joining
    sent = np.zeros(options.shape)
    sent[listed] = found.values[: len(sites)] * amount_unit
    return np.where(sent > _ROUNDING * amount.max(), sent, 0.0)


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


def _matrix(clients: Ints, sites: Ints, weight: Floats, shape: tuple[int, ...]) -> csr_array:
    """A row for each client and each site; a column for each pair, then for each client's shortfall."""
    loads = csr_array((weight, (sites, np.arange(len(sites)))), (shape[1], len(sites)))
    return csr_array(block_array([[picking(clients, shape[0]).T, eye_array(shape[0])], [loads, None]]))


def _packed(displaced: Displaced, listed: Bools, relaxed: Floats) -> Rerouting:
    amount, must = displaced.amount, np.isinf(displaced.unit_penalty)
    whole = relaxed >= amount[:, None] * (1 - _ROUNDING)
    best = Rerouting(displaced, _topped_up(displaced, whole * amount[:, None]))
    if (whole == (relaxed > 0)).all():
        return best
    packing, proven = _Packing(displaced, listed), bool((listed == np.isfinite(displaced.options)).all())
    if best.cut_off:
        best = packing.least_cut_off(best)
    proven &= best.proven
    cheapest = packing.cheapest(best, must & (amount > best.cut_off))
    if cheapest.cut_off > best.cut_off * (1 + _ROUNDING):  # HiGHS overlooked a tiny demand beside a huge one
        cheapest = packing.cheapest(best, must & (best.missing == 0))
    return Rerouting(displaced, cheapest.sent, proven and cheapest.proven)


class _Packing:
    """Integer programs that improve on a packing, or hand it back as not proven."""

    def __init__(self, displaced: Displaced, listed: Bools) -> None:
        self._displaced, self._listed = displaced, listed
        self._clients, sites = np.nonzero(listed)
        weight = displaced.amount[self._clients] / (displaced.spare[sites] * (1 + CAPACITY_TOLERANCE / 2))
        self._matrix = _matrix(self._clients, sites, weight, listed.shape)
        self._open = np.isfinite(displaced.options).any(axis=1)
        self._must = np.isinf(displaced.unit_penalty) * displaced.amount * self._open

    def least_cut_off(self, start: Rerouting) -> Rerouting:
        cost = np.concatenate([np.zeros(len(self._clients)), self._must])
        found = self._solve(cost, start, self._must > start.cut_off)
        return found if found.cut_off <= start.cut_off else Rerouting(start.displaced, start.sent, False)

    def cheapest(self, start: Rerouting, served: Bools) -> Rerouting:
        displaced = self._displaced
        penalty = np.nan_to_num(displaced.unit_penalty, posinf=0.0) * displaced.amount * self._open
        trips = displaced.options[self._listed] * displaced.amount[self._clients]
        found = self._solve(np.concatenate([trips, penalty]), start, served)
        better = found.costs.sum() <= start.costs.sum() * (1 + _ROUNDING) or found.cut_off < start.cut_off
        return found if better else Rerouting(displaced, start.sent, False)

    def _solve(self, cost: Floats, start: Rerouting, served: Bools) -> Rerouting:
        """No more than in `start` is cut off of what must be served, and nothing of `served`."""
        displaced, listed, pairs = self._displaced, self._listed, len(self._clients)
        allowed = self._must @ (start.missing > 0)
        served = served | (self._must > allowed)
        cut_off = np.concatenate([np.zeros(pairs), self._must * ~served / (allowed or 1.0)])
        program = Program(
            cost,
            block_array([[self._matrix], [csr_array(cut_off[None])]]),
            np.concatenate([np.ones(len(served)), np.full(listed.shape[1] + 1, -np.inf)]),
            np.ones(sum(listed.shape) + 1),
            np.zeros(len(cost)),
            np.concatenate([np.ones(pairs), ~served]),
            np.ones(len(cost), dtype=bool),
        )
        found = solve_program(
            program,
            Run(_SECONDS_FOR_FEW if pairs <= _FEW_PAIRS else _PACKING_SECONDS, gap=0.0),
            start=np.concatenate([start.sent[listed] > 0, ~(start.sent * listed).any(axis=1)]).astype(float),
            mip_feasibility_tolerance=CAPACITY_TOLERANCE,
            presolve="off",
        )
        sent = np.zeros(listed.shape)
        if found.values is not None:
            sent[listed] = found.values[:pairs].round() * displaced.amount[self._clients]
        if found.values is None or not displaced.fits(sent, 2 * CAPACITY_TOLERANCE):
            return Rerouting(displaced, start.sent, False)
        return Rerouting(displaced, _topped_up(displaced, sent), found.status == "optimal")


def _topped_up(displaced: Displaced, sent: Floats) -> Floats:
    """Gives the clients that are left to any site with room, by penalty and then by size."""
    amount, left = displaced.amount, np.flatnonzero(~sent.any(axis=1))
    spare = displaced.spare * (1 + CAPACITY_TOLERANCE) - sent.sum(axis=0)
    for row in left[np.lexsort((-amount[left], -displaced.unit_penalty[left]))]:
        costs = np.where(spare >= amount[row], displaced.options[row], np.inf)
        if np.isfinite(costs[site := costs.argmin()]):
            sent[row, site] = amount[row]
            spare[site] -= amount[row]
    return sent
