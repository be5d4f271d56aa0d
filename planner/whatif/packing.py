"""Reroutes demand that may not be split: a generalised assignment problem, from its relaxation."""

import numpy as np

from planner.domain.arrays import Bools, Floats
from planner.engine.highs import solve_program
from planner.engine.program import Builder, Numbers
from planner.engine.run import Run
from planner.models.siting.checking import CAPACITY_TOLERANCE
from planner.whatif.displaced import ROUNDING, Displaced, Rerouting

_FEW_PAIRS = 100
_PACKING_SECONDS, _SECONDS_FOR_FEW = 0.3, 2.0


def packed(displaced: Displaced, listed: Bools, relaxed: Floats) -> Rerouting:
    amount, must = displaced.amount, np.isinf(displaced.unit_penalty)
    whole = relaxed >= amount[:, None] * (1 - ROUNDING)
    best = Rerouting(displaced, _topped_up(displaced, whole * amount[:, None]))
    if (whole == (relaxed > 0)).all():
        return best
    packing, proven = _Packing(displaced, listed), bool((listed == np.isfinite(displaced.options)).all())
    if best.cut_off:
        best = packing.least_cut_off(best)
    proven &= best.proven
    cheapest = packing.cheapest(best, must & (amount > best.cut_off))
    if cheapest.cut_off > best.cut_off * (1 + ROUNDING):  # HiGHS overlooked a tiny demand beside a huge one
        cheapest = packing.cheapest(best, must & (best.missing == 0))
    return Rerouting(displaced, cheapest.sent, proven and cheapest.proven)


class _Packing:
    """Integer programs that improve on a packing, or hand it back as not proven."""

    def __init__(self, displaced: Displaced, listed: Bools) -> None:
        self._displaced, self._listed = displaced, listed
        self._clients, self._sites = np.nonzero(listed)
        self._open = np.isfinite(displaced.options).any(axis=1)
        self._must = np.isinf(displaced.unit_penalty) * displaced.amount * self._open

    def least_cut_off(self, start: Rerouting) -> Rerouting:
        found = self._solve(0.0, self._must, start, self._must > start.cut_off)
        return found if found.cut_off <= start.cut_off else Rerouting(start.displaced, start.sent, False)

    def cheapest(self, start: Rerouting, served: Bools) -> Rerouting:
        displaced = self._displaced
        penalty = np.nan_to_num(displaced.unit_penalty, posinf=0.0) * displaced.amount * self._open
        trips = displaced.options[self._listed] * displaced.amount[self._clients]
        found = self._solve(trips, penalty, start, served)
        better = found.costs.sum() <= start.costs.sum() * (1 + ROUNDING) or found.cut_off < start.cut_off
        return found if better else Rerouting(displaced, start.sent, False)

    def _solve(self, trips: Numbers, penalty: Floats, start: Rerouting, served: Bools) -> Rerouting:
        """No more than in `start` is cut off of what must be served, and nothing of `served`."""
        displaced, listed, pairs = self._displaced, self._listed, len(self._clients)
        allowed = self._must @ (start.missing > 0)
        served = served | (self._must > allowed)
        room = displaced.spare[self._sites] * (1 + CAPACITY_TOLERANCE / 2)
        builder = Builder()
        taken = builder.variables("taken", pairs, cost=trips, upper=1, integer=True)
        left = builder.variables("left", len(served), cost=penalty, upper=~served, integer=True)
        builder.rows("demand", taken.sum_by(self._clients, len(served)) + left, equal=1)
        fill = taken * (displaced.amount[self._clients] / room)
        builder.rows("room", fill.sum_by(self._sites, listed.shape[1]), upper=1)
        builder.rows("cut off", (left * (self._must * ~served / (allowed or 1.0))).sum(), upper=1)
        program, kept = builder.program(), listed & (start.sent > 0)
        found = solve_program(
            program,
            Run(_SECONDS_FOR_FEW if pairs <= _FEW_PAIRS else _PACKING_SECONDS, gap=0.0),
            start=program.point({taken: kept[listed], left: 1 - kept.sum(axis=1)}),
            mip_feasibility_tolerance=CAPACITY_TOLERANCE,
            presolve="off",
        )
        sent = np.zeros(listed.shape)
        if found.values is not None:
            sent[listed] = taken.of(found.values).round() * displaced.amount[self._clients]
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
