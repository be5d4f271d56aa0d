"""Replays a plan's tours move by move, from its table and the scenario alone."""

from collections import Counter

import numpy as np

from planner.domain.arrays import Bools, Floats, Ints
from planner.domain.errors import CheckFailed
from planner.domain.plan import Plan
from planner.domain.table import Table
from planner.geo.resolved import Resolved
from planner.models.robot.spots import Spots, spots_of


def check(resolved: Resolved, plan: Plan) -> float:
    scenario = resolved.scenario
    moves, spots, trucks = plan["tours"], spots_of(resolved), scenario["trucks"]
    truck = trucks.rows_of(moves["truck"].tolist())
    origin, target = (spots.find(moves[end], moves[f"{end}_table"]) for end in ("from", "to"))
    _require(moves, (truck >= 0) & (origin >= 0) & (target >= 0), "names an unknown truck or place")

    first = np.diff(truck, prepend=-1) != 0
    rows = np.arange(len(moves))
    _require(moves, ~first | (np.bincount(truck[first])[truck] == 1), "begins one of two tours of its truck")
    _require(moves, moves["step"] == rows - np.maximum.accumulate(rows * first) + 1, "is out of order")
    home = spots.starts[truck]
    _require(moves, origin == np.where(first, home, np.roll(target, 1)), "does not begin where the truck is")
    _require(moves, ~np.roll(first, -1) | (target == home), "ends the tour away from its start")

    lengths = _lengths(resolved, spots, origin, target)
    _require(moves, np.isfinite(lengths), "follows no link")
    _require(moves, np.isclose(moves["distance"], lengths, rtol=1e-9, atol=1e-12), "has the wrong distance")
    reloads = _replay_loads(resolved, moves, truck, origin, target)
    if reloads > scenario.settings.number("max_reloads"):
        raise CheckFailed(f"The plan has {reloads} reloads, more than max_reloads.")
    return float(lengths @ trucks["cost_per_distance"][truck]) + reloads * scenario.settings.number(
        "reload_cost"
    )


def _require(moves: Table, holds: Bools, fault: str) -> None:
    if not holds.all():
        raise _failure(moves, int(holds.argmin()), fault)


def _failure(moves: Table, row: int, fault: str) -> CheckFailed:
    return CheckFailed(f"Step {moves.cell(row, 'step'):.0f} of truck {moves.cell(row, 'truck')} {fault}.")


def _lengths(resolved: Resolved, spots: Spots, origin: Ints, target: Ints) -> Floats:
    """The shortest link between the ends of each move, or infinity; without links, the straight line."""
    if not len(resolved.scenario["links"]):
        return spots.straight(origin, target)

    def pair(one: Ints, other: Ints) -> Ints:
        return np.minimum(one, other) * len(spots) + np.maximum(one, other)

    network = resolved.network
    links, wanted = pair(network.tails, network.heads), pair(origin, target)
    order = np.lexsort((network.lengths, links))
    found = order[np.minimum(np.searchsorted(links[order], wanted), len(order) - 1)]
    return np.where(links[found] == wanted, network.lengths[found], np.inf)


def _replay_loads(resolved: Resolved, moves: Table, truck: Ints, origin: Ints, target: Ints) -> int:
    """Follows every load from its pickup to its drop-off. Returns the number of reloads."""
    scenario, places = resolved.scenario, resolved.places
    jobs = scenario["jobs"]
    job, number, actions = jobs.rows_of(moves["job"].tolist()), moves["load"], moves["action"]
    loaded = job >= 0
    _require(moves, loaded == moves.filled("job"), "names an unknown job")
    _require(moves, loaded == (actions != "run empty"), "has an action that does not fit its job")
    same = (job == np.roll(job, 1)) & (number == np.roll(number, 1)) & (np.diff(truck, prepend=-1) == 0)
    begins, ends = loaded & ~same, loaded & ~np.roll(same, -1)
    expected = np.where(loaded, "carry", "run empty").astype(object)

    pickups, drop_offs = places.find(jobs.raw("from")), places.find(jobs.raw("to"))
    counts, anywhere = jobs["count"], scenario.settings["reload_at"] == "anywhere"
    lying: dict[tuple[int, float], tuple[int, int]] = {}
    for begin, end in zip(np.flatnonzero(begins).tolist(), np.flatnonzero(ends).tolist(), strict=True):
        row, load, stop = job[begin], (job[begin], number[begin]), target[end]
        if not (1 <= number[begin] <= counts[row] and number[begin] % 1 == 0):
            raise _failure(moves, begin, "carries a load that its job does not have")
        place, owner = lying.get(load, (pickups[row], truck[begin]))
        if place != origin[begin] or place == drop_offs[row] or owner != truck[begin]:
            raise _failure(moves, begin, "takes a load that is not waiting there for this truck")
        if stop != drop_offs[row] and not (stop < len(places) and (anywhere or places.reload[stop])):
            raise _failure(moves, end, "puts a load down away from a reload station")
        expected[begin] = f"{'fetch again' if load in lying else 'pick up'}, carry"
        expected[end] += ", deliver" if stop == drop_offs[row] else ", put down"
        lying[load] = stop, owner
    _require(moves, actions == expected, "has the wrong action")

    delivered = Counter(row for (row, _), (place, _) in lying.items() if place == drop_offs[row])
    for row in np.flatnonzero(pickups != drop_offs).tolist():
        if delivered[row] != counts[row]:
            raise CheckFailed(f"Job {jobs.label(row)} is not delivered in full.")
    return int(begins.sum()) - len(lying)
