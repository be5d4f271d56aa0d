"""The sites that take part in the next steps of the relaxation, where few of many will open."""

import numpy as np

from planner.domain.arrays import Bools, Floats
from planner.models.facility.uncapacitated.tuning import Tuning


class WorkingSet:
    """Steps on a few sites are cheap; pricing all sites afterwards gives the bound and the next few."""

    def __init__(self, sites: int, seed: int) -> None:
        self._idle = np.full(sites, Tuning.working_set_turns)
        self._random = np.random.default_rng(seed)

    def renewed(self, reduced: Floats, shares: Floats) -> Bools:
        """The sites in use, some with low reduced costs, and those that lately were either."""
        # The lowest reduced costs crowd in one spot, so chance spreads the choice.
        lot = np.arange(1, len(reduced) + 1) * self._random.exponential(size=len(reduced))
        count = Tuning.working_set_growth * (round(float(shares.sum())) + 1)
        drawn = np.argsort(reduced)[np.argsort(lot)[:count]]
        self._idle += 1
        self._idle[drawn] = self._idle[shares > 0] = 0
        return self._idle < Tuning.working_set_turns
