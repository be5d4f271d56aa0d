"""A solution as arrays: what it costs, whether it keeps the limits, and how its sites are supplied."""

from typing import NamedTuple

import numpy as np

from planner.domain.arrays import Bools, Floats, Ints
from planner.models.network.arrays import Problem
from planner.models.siting.checking import fits, meets
from planner.models.siting.rule_rows import within_radius

_MOST_SWEEPS = 200


class Deliveries(NamedTuple):
    """`place[k]` sends `share[k]`, above 0, of `order[k]`."""

    order: Ints
    place: Ints
    share: Floats


class DeliveryLines(NamedTuple):
    """Deliveries product by product."""

    delivery: Ints
    place: Ints
    client: Ints
    product: Ints
    amount: Floats
    freight: Floats
    distance: Floats

    def cost(self, problem: Problem) -> Floats:
        return self.amount * (self.freight + problem.unit_cost[self.place, self.product])

    def cell(self, problem: Problem) -> Ints:
        """Its place and product, as an index into a flattened table."""
        return self.place * len(problem.products) + self.product


class Solution(NamedTuple):
    is_open: Bools
    lines: DeliveryLines
    missing: Floats
    """The share of each order that goes unserved."""
    feed: Floats
    """The amount of each product on each lane into a site."""


def delivery_lines(problem: Problem, deliveries: Deliveries) -> DeliveryLines:
    every, (line, delivery) = problem.orders.lines, problem.orders.lines_of(deliveries.order)
    place, client, product = deliveries.place[delivery], every.client[line], every.product[line]
    keys, lane = np.unique(client * problem.places + place, return_inverse=True)
    quotes = problem.lanes.quotes(keys % problem.places, problem.places + keys // problem.places)
    freight = problem.lanes.for_product(quotes.freight[lane], quotes.special[lane], product)
    amount = every.amount[line] * deliveries.share[delivery]
    return DeliveryLines(delivery, place, client, product, amount, freight, quotes.distance[lane])


def summed_by(place: Ints, amounts: Floats, places: int) -> Floats:
    """The rows of `amounts`, added up by their place."""
    sums = np.zeros((places, amounts.shape[1]))
    np.add.at(sums, place, amounts)
    return sums


def outflow(problem: Problem, solution: Solution) -> Floats:
    """What leaves each place, of each product."""
    return _delivered(problem, solution.lines) + summed_by(problem.feeds.tail, solution.feed, problem.places)


def _delivered(problem: Problem, lines: DeliveryLines) -> Floats:
    cells = np.bincount(lines.cell(problem), lines.amount, problem.unit_cost.size).astype(float)
    return np.reshape(cells, problem.unit_cost.shape)


def supplied(
    problem: Problem, is_open: Bools, deliveries: Deliveries, missing: Floats, feed: Floats | None = None
) -> Solution:
    """Gives each site exactly what it sends: in the proportions of `feed`, or else by its cheapest lane."""
    lines, (tail, head, freight, _) = delivery_lines(problem, deliveries), problem.feeds
    live, places = np.flatnonzero(is_open[tail] & is_open[head]), problem.places
    tail, head, landed = tail[live], head[live], problem.landed(is_open)
    offer = landed[tail] + freight[live]
    amounts = np.zeros(offer.shape) if feed is None else feed[live]
    cheapest = np.full(landed.shape, np.inf)
    np.minimum.at(cheapest, head, offer)
    unfed = summed_by(head, amounts, places) == 0
    weight = amounts + (unfed[head] & np.isfinite(offer) & (offer == cheapest[head]))
    weight /= np.maximum(summed_by(head, weight, places)[head], 1e-300)
    delivered = _delivered(problem, lines)
    for _ in range(_MOST_SWEEPS):
        before, amounts = amounts, weight * (delivered + summed_by(tail, amounts, places))[head]
        if np.allclose(amounts, before, rtol=1e-13, atol=0):
            break
    feed = np.zeros(freight.shape)
    feed[live] = amounts
    solution = Solution(is_open, lines, missing, feed)
    return solution._replace(
        is_open=_without_idle(problem, is_open, outflow(problem, solution).sum(axis=1) > 0)
    )


def _without_idle(problem: Problem, is_open: Bools, busy: Bools) -> Bools:
    idle = (
        is_open
        & ~busy
        & ~problem.domain.must
        & ~np.append(problem.groups.required, False)[problem.groups.group]
    )
    sites = problem.plants + np.flatnonzero(idle[problem.plants :])
    spare = max(0, is_open[problem.plants :].sum() - problem.min_sites)
    idle[sites[np.argsort(-problem.opening[sites], kind="stable")][spare:]] = False
    return is_open & ~idle


def _is_sound(problem: Problem, solution: Solution) -> bool:
    """Whether the amounts keep every limit. HiGHS's answers do so only within its tolerances."""
    sent, lines = outflow(problem, solution), solution.lines
    load, received = sent.sum(axis=1), summed_by(problem.feeds.head, solution.feed, problem.places)
    near = lines.amount[within_radius(problem.scenario, lines.distance)].sum()
    return bool(
        fits(sent, problem.product_capacity).all()
        and fits(load, problem.capacity).all()
        and meets(load, problem.least * solution.is_open).all()
        and meets(near, problem.near_needed)
        and np.allclose(received[~problem.is_source], sent[~problem.is_source], rtol=1e-7, atol=0)
    )


def penalties(problem: Problem, solution: Solution) -> Floats:
    """Of each order."""
    return (
        np.where(solution.missing > 0, problem.orders.penalty, 0.0) * solution.missing * problem.orders.size
    )


def cost_parts(problem: Problem, solution: Solution) -> dict[str, float]:
    sent, lines = outflow(problem, solution), solution.lines
    own = (sent * np.where(sent > 0, problem.unit_cost, 0.0)).sum(axis=1)
    parts = {
        "production": own[: problem.plants],
        "inbound": solution.feed * np.where(solution.feed > 0, problem.feeds.freight, 0.0),
        "handling": own[problem.plants :],
        "opening": problem.opening[solution.is_open],
        "outbound": lines.amount * lines.freight,
        "penalty": penalties(problem, solution),
    }
    return {part: float(costs.sum()) for part, costs in parts.items()}


def priced(problem: Problem, solution: Solution) -> tuple[float, Floats]:
    """Its cost, or infinity if it breaks a limit; and the lump sums in it, for `Run.offer`."""
    if not _is_sound(problem, solution):
        return np.inf, np.zeros(0)
    parts = cost_parts(problem, solution)
    return sum(parts.values()), np.append(problem.opening[solution.is_open], parts["penalty"])
