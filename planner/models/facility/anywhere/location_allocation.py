"""Moves new sites to the centres of gravity of their clients, and clients to their nearest sites."""

import math

import numpy as np
from scipy.optimize import minimize
from scipy.spatial import KDTree

from planner.domain.arrays import Floats, Ints
from planner.engine.kernel import kernel, lean_kernel
from planner.engine.run import Run
from planner.models.facility.anywhere.relaxation import Relaxation
from planner.models.facility.anywhere.surface import Surface


@lean_kernel
def _weiszfeld_step(
    points: Floats, weight: Floats, x: float, y: float, z: float, sphere: bool, squared: bool
) -> tuple[float, int, float, float, float]:
    """The cost at a point, the nearest client, and the next point. At a client, as Vardi and Zhang (2000)."""
    cost = pull = to_x = to_y = to_z = resting = 0.0
    nearest, least = 0, np.inf
    for j in range(len(weight)):
        dx, dy, dz = points[j, 0] - x, points[j, 1] - y, points[j, 2] - z
        chord = math.sqrt(dx * dx + dy * dy + dz * dz)
        away = 2 * math.asin(min(chord / 2, 1.0)) if sphere else chord
        cost += weight[j] * (away * away if squared else away)
        if away < least:
            nearest, least = j, away
        if chord == 0:
            resting, pull = (resting, pull + weight[j]) if squared else (resting + weight[j], pull)
            continue
        sine = chord * math.sqrt(max(1 - chord * chord / 4, 1e-12)) if sphere else chord
        share = weight[j] * (away if squared else 1.0) / sine
        to_x, to_y, to_z = to_x + share * dx, to_y + share * dy, to_z + share * dz
        pull += weight[j] * (1.0 if squared else 1 / away)
    if sphere:
        inward = to_x * x + to_y * y + to_z * z
        to_x, to_y, to_z = to_x - inward * x, to_y - inward * y, to_z - inward * z
    force = math.sqrt(to_x * to_x + to_y * to_y + to_z * to_z)
    if force <= resting:
        return cost, nearest, x, y, z
    step = (1 - resting / force) / pull * (1.0 if squared else 1.6)
    x, y, z = x + step * to_x, y + step * to_y, z + step * to_z
    norm = math.sqrt(x * x + y * y + z * z) if sphere else 1.0
    return cost, nearest, x / norm, y / norm, z / norm


@kernel
def weiszfeld(
    points: Floats, weight: Floats, start: Ints, sites: Floats, sphere: bool, squared: bool, steps: int
) -> None:
    """Weiszfeld's iteration (1937). A site's clients are rows `start[site]` to `start[site + 1]`."""
    for site in range(len(sites)):
        own, weights = points[start[site] : start[site + 1]], weight[start[site] : start[site + 1]]
        x, y, z, least, nearest = sites[site, 0], sites[site, 1], sites[site, 2], np.inf, 0
        at_client = False
        for step in range(steps + 1 if len(weights) else 0):
            cost, nearest, next_x, next_y, next_z = _weiszfeld_step(own, weights, x, y, z, sphere, squared)
            gained = cost < least * (1 - 1e-14)
            if cost <= least:
                least, sites[site, 0], sites[site, 1], sites[site, 2] = cost, x, y, z
            if at_client:
                break
            # The iteration only creeps towards an optimum that lies at a client, so that is tried last.
            at_client = not gained or step == steps - 1
            x, y, z = (
                (own[nearest, 0], own[nearest, 1], own[nearest, 2]) if at_client else (next_x, next_y, next_z)
            )


def centres_of_gravity(
    relaxation: Relaxation, sites: Floats, site: Ints, client: Ints, amount: Floats, limit: Floats, steps: int
) -> Floats:
    """Where each of `sites` best sends `amount` to its clients, with none farther than its `limit`."""
    order, surface = np.argsort(site, kind="stable"), relaxation.surface
    points, amount, limit = relaxation.points[client[order]], amount[order], limit[order]
    start, moved = np.searchsorted(site[order], np.arange(len(sites) + 1)), sites.copy()
    weiszfeld(points, amount, start, moved, surface.sphere, relaxation.pairs.squared, steps)
    if np.isfinite(limit).any():
        for k in np.unique(site[order][surface.between(points, moved[site[order]]) > limit]).tolist():
            own = slice(start[k], start[k + 1])
            power = 1 + relaxation.pairs.squared
            moved[k] = _within_limits(surface, sites[k], points[own], amount[own], limit[own], power)
    return moved


def _within_limits(
    surface: Surface, site: Floats, points: Floats, amount: Floats, limit: Floats, power: int
) -> Floats:
    """The constrained Weber problem, which is convex, from a `site` that keeps the limits."""
    now = surface.between(points, site)
    if not now.any():
        return site
    axes, cost = surface.tangents(site) * now.max() / surface.scale, amount @ now**power
    tight = np.argsort(limit - now)[: min(60, np.count_nonzero(np.isfinite(limit)))]

    def lengths(step: Floats, rows: Ints | slice = slice(None)) -> Floats:
        return surface.between(points[rows], surface.onto(site + step @ axes))

    room = {
        "type": "ineq",
        "fun": lambda step: (limit[tight] * (1 - 2e-9) - lengths(step, tight)) / now.max(),
    }
    options = {"ftol": 1e-12, "maxiter": 30}
    step = minimize(
        lambda step: amount @ lengths(step) ** power / cost,
        np.zeros(2),
        method="SLSQP",
        constraints=room,
        options=options,
    ).x
    for share in (1.0, 1 - 1e-6, 0.999, 0.9, 0.5, 0.2):
        if ((then := lengths(share * step)) <= limit).all() and amount @ then**power < cost:
            return surface.onto(site + share * step @ axes)
    return site


def alternate(
    relaxation: Relaxation, sites: Floats, otherwise: Floats, run: Run, rounds: int = 100
) -> tuple[Floats, float]:
    """Cooper's method (1964), capacities aside. Returns the sites, and what the clients then pay.

    `otherwise` is what each client pays if no new site serves it.
    """
    paid, steps = math.inf, 200 if len(otherwise) <= 5000 else 4
    if not len(sites):
        return sites, float(otherwise.sum())
    for turn in range(rounds + 1):
        chords, nearest = KDTree(sites).query(relaxation.points)
        costs = relaxation.demand * relaxation.pairs.transport(relaxation.surface.length(chords))
        served = np.flatnonzero(relaxation.free & np.isfinite(costs) & (costs <= otherwise))
        before, paid = paid, float(np.where(relaxation.free, np.minimum(costs, otherwise), otherwise).sum())
        if not paid < before * (1 - 1e-9) or turn == rounds or run.done:
            break
        limit = np.full(len(served), relaxation.reach)
        sites = centres_of_gravity(
            relaxation, sites, nearest[served], served, relaxation.demand[served], limit, steps
        )
    return sites, paid
