"""The Lagrangian bound over all points of the surface, with the rows that serve each client relaxed.

Any multipliers give a valid bound (Cornuéjols, Fisher and Nemhauser 1977).
"""

import math
from typing import NamedTuple

import numpy as np

from planner.domain.arrays import Floats, Ints
from planner.models.facility.anywhere.pricing import Bids, greatest_gain, packed, root_cells
from planner.models.facility.anywhere.relaxation import Relaxation
from planner.models.facility.anywhere.tuning import Tuning


class Prices(NamedTuple):
    """What some multipliers prove: `least_cost` turns them into a bound for any limits on the sites."""

    paid: float
    """The multipliers, and the reduced costs of the required sites."""
    listed: Floats
    """The reduced costs of the other listed sites."""
    new: float
    """No new site has a lower reduced cost."""
    points: Floats
    """Where new sites gain more than was expected, the most first."""

    def least_cost(self, fewest: int, most: float, new_sites: tuple[int, int]) -> float:
        """With `fewest` to `most` sites besides the required ones, and so many of them new."""
        if not math.isfinite(self.new):
            return -math.inf
        forced = int(min(new_sites[0], most))
        copies = np.full(int(min(max(new_sites[1], fewest), most)) - forced if most > forced else 0, self.new)
        reduced = np.sort(np.append(self.listed, copies))
        count = int(min(max(int((reduced < 0).sum()), fewest - forced), most - forced))
        return self.paid + forced * self.new + float(reduced[:count].sum())


def gains_of(costs: Floats, multipliers: Floats, demand: Floats, room: Floats) -> tuple[Floats, Floats]:
    """For sites with these rows of costs: what each gains with so much room, and its price of room."""
    bids = np.maximum(multipliers - costs, 0.0)
    gains, prices = bids.sum(axis=1), np.zeros(len(costs))
    for site in np.flatnonzero((bids > 0) @ demand > room).tolist():
        gains[site], prices[site] = packed(np.ascontiguousarray(bids[site]), demand, len(demand), room[site])
    return gains, prices


def new_site_range(relaxation: Relaxation, cutoff: float) -> tuple[int, int]:
    """How many new sites some best plan has, at least and at most, if one costs at most `cutoff`."""
    demand, room = relaxation.demand, relaxation.new_capacity
    listed = np.where(relaxation.capacity > 0, relaxation.most_facilities, 0.0) @ relaxation.capacity
    short = demand[np.isinf(relaxation.penalty)].sum() - listed
    fewest = math.ceil(short / room * (1 - 1e-6)) if short > 1e-6 * demand.sum() and room > 0 else 0
    most: float = len(demand) + (demand.sum() / room if room > 0 else 0) + 1
    most = min(most, cutoff / relaxation.new_cost + 1 if relaxation.new_cost else math.inf, 1e6)
    return fewest, max(fewest, int(most))


def priced(
    relaxation: Relaxation, multipliers: Floats, level: float, best: float, tolerance: float, flag: Ints
) -> Prices:
    """`level` and `best` are the gains of a marginal and of the best new site, as far as they are known."""
    multipliers = np.minimum(multipliers, relaxation.penalty)
    scale = relaxation.surface.scale
    squared = relaxation.pairs.squared
    bids = Bids(
        np.ascontiguousarray(relaxation.points),
        np.where(relaxation.free, multipliers, 0.0),
        relaxation.rate * scale ** (1 + squared) * relaxation.demand,
        np.array(relaxation.demand),
        float(relaxation.new_capacity),
        relaxation.reach / scale * (1 + 1e-9),
        relaxation.surface.sphere,
        squared,
    )
    found = np.zeros((len(multipliers), 4))
    visits = Tuning.cell_visits + 200.0 * len(multipliers)
    gain = greatest_gain(
        bids, *root_cells(bids), float(level), float(best), float(tolerance), visits, found, flag
    )
    ranked = np.argsort(-found[:, 0])[: Tuning.new_points]
    reduced, required = _listed_reduced_costs(relaxation, multipliers), relaxation.required
    return Prices(
        (1 - 1e-13) * float(multipliers.sum()) + float(reduced[required].sum()),
        reduced[~required],
        relaxation.new_cost - gain * (1 + 1e-13),
        found[ranked[found[ranked, 0] > max(level, 0.0)], 1:],
    )


def _listed_reduced_costs(relaxation: Relaxation, multipliers: Floats) -> Floats:
    opening, capacity, most = relaxation.opening, relaxation.capacity, relaxation.most_facilities
    demand = np.array(relaxation.demand)
    if not (capacity < demand.sum()).any() or len(demand) * len(opening) > 2e7:
        pieces = relaxation.listed_costs()
        return opening - sum(
            np.maximum(multipliers[at, None] - costs, 0.0).sum(axis=0) for at, costs in pieces
        )
    costs = relaxation.listed_matrix.T
    one = opening - gains_of(costs, multipliers, demand, capacity)[0]
    if not (most > 1).any():
        return one
    # For any price of room, the gain is at most a line in the number of facilities: lowest at an end.
    needed = np.minimum(most, np.ceil(demand.sum() / np.where(capacity > 0, capacity, np.inf)))
    with np.errstate(divide="ignore", invalid="ignore"):
        price = np.nan_to_num(opening / capacity, posinf=0.0)
    beyond = np.maximum(multipliers - costs - price[:, None] * demand, 0.0).sum(axis=1)
    full = 2 * opening - gains_of(costs, multipliers, demand, np.maximum(needed, 1) * capacity)[0]
    return np.where(needed > 1, np.minimum(one, np.maximum(full, -beyond)), one)
