"""Replays a plan's tours move by move and on one clock, from its table and the scenario alone."""

from collections import Counter

import numpy as np

from planner.domain.arrays import Bools, Floats, Ints
from planner.domain.errors import CheckFailed
from planner.domain.plan import Plan
from planner.domain.table import Table
from planner.geo.resolved import Resolved
from planner.models.robot.fleet.vehicles import vehicles_of
from planner.models.robot.spots import Spots, spots_of

_ROUNDING = 1e-9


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

    lengths = _lengths(resolved, spots, truck, origin, target)
    _require(moves, np.isfinite(lengths), "follows no link that is open to it in that direction")
    _require(moves, np.isclose(moves["distance"], lengths, rtol=1e-9, atol=1e-12), "has the wrong distance")
    job, number = scenario["jobs"].rows_of(moves["job"].tolist()), moves["load"]
    _require(moves, (job >= 0) == moves.filled("job"), "names an unknown job")
    _require(moves, (job >= 0) == (moves["action"] != "run empty"), "has an action that does not fit its job")
    same = (job == np.roll(job, 1)) & (number == np.roll(number, 1)) & ~first
    begins, ends = (job >= 0) & ~same, (job >= 0) & ~np.roll(same, -1)
    reloads = _replay_loads(resolved, moves, job, truck, (origin, target), (begins, ends))
    if reloads > scenario.settings.number("max_reloads"):
        raise CheckFailed(f"The plan has {reloads} reloads, more than max_reloads.")
    _replay_clock(resolved, moves, truck, lengths, begins.astype(int) + ends)
    driving = float(lengths @ trucks["cost_per_distance"][truck])
    return driving + reloads * scenario.settings.number("reload_cost")


def value(resolved: Resolved, plan: Plan) -> float:
    """When the last truck is back. `check` vouches for the times."""
    return float(plan["tours"]["end_time"].max(initial=0.0))


def _require(moves: Table, holds: Bools, fault: str) -> None:
    if not holds.all():
        raise _failure(moves, int(holds.argmin()), fault)


def _failure(moves: Table, row: int, fault: str) -> CheckFailed:
    return CheckFailed(f"Step {moves.cell(row, 'step'):.0f} of truck {moves.cell(row, 'truck')} {fault}.")


def _lengths(resolved: Resolved, spots: Spots, truck: Ints, origin: Ints, target: Ints) -> Floats:
    """The shortest link that each move may take, or infinity; without links, the straight line."""
    if not len(resolved.scenario["links"]):
        return spots.straight(origin, target)
    network, vehicles, found = resolved.network, vehicles_of(resolved), np.full(len(truck), np.inf)
    for access, usable in enumerate(vehicles.open_edges):
        back, own = usable & ~network.one_way, vehicles.access[truck] == access
        tails = np.append(network.tails[usable], network.heads[back])
        heads = np.append(network.heads[usable], network.tails[back])
        links = np.append(tails * len(spots) + heads, len(spots) ** 2)
        lengths = np.concatenate([network.lengths[usable], network.lengths[back], [np.inf]])
        order, wanted = np.lexsort((lengths, links)), origin[own] * len(spots) + target[own]
        link = order[np.searchsorted(links[order], wanted)]
        found[own] = np.where(links[link] == wanted, lengths[link], np.inf)
    return found


def _replay_clock(resolved: Resolved, moves: Table, truck: Ints, lengths: Floats, handlings: Ints) -> None:
    vehicles, start, end = vehicles_of(resolved), moves["start_time"], moves["end_time"]
    spans = lengths / vehicles.speed[truck] + handlings * vehicles.handling
    if "end_time" in moves.columns:
        free = np.where(np.diff(truck, prepend=-1) != 0, 0.0, np.roll(end, 1))
        _require(moves, start >= free * (1 - _ROUNDING), "starts before the truck is free")
        _require(moves, np.isclose(end, start + spans, rtol=_ROUNDING, atol=0), "takes the wrong time")
    else:  # saved in format 1, where no truck waits
        end = np.bincount(truck, spans)[truck]
    _require(moves, end <= vehicles.limit[truck] * (1 + _ROUNDING), "ends after its max_duration")


def _replay_loads(
    resolved: Resolved,
    moves: Table,
    job: Ints,
    truck: Ints,
    places_of: tuple[Ints, Ints],
    carries: tuple[Bools, Bools],
) -> int:
    """Follows every load from its pickup to its drop-off. Returns the number of reloads.

    A truck halts until its next load lies there, so trucks that wait for each other never finish.
    """
    scenario, places, (origin, target) = resolved.scenario, resolved.places, places_of
    jobs, number, start, finish = scenario["jobs"], moves["load"], moves["start_time"], moves["end_time"]
    pickups, drop_offs = places.find(jobs.raw("from")), places.find(jobs.raw("to"))
    counts, anywhere = jobs["count"], scenario.settings["reload_at"] == "anywhere"
    hand_over = scenario.settings.flag("hand_over") and "end_time" in moves.columns
    begins, ends = (np.flatnonzero(marks).tolist() for marks in carries)
    expected = np.where(job >= 0, "carry", "run empty").astype(object)

    brought_by: dict[tuple[int, float], int] = {}
    halted: dict[tuple[int, float], list[int]] = {}
    turns = np.flatnonzero(np.diff(truck[begins], prepend=-1)).tolist()[::-1]
    while turns:
        turn = turns.pop()
        begin, end = begins[turn], ends[turn]
        row, load, stop = job[begin], (job[begin], number[begin]), target[end]
        if not (1 <= number[begin] <= counts[row] and number[begin] % 1 == 0):
            raise _failure(moves, begin, "carries a load that its job does not have")
        last = brought_by.get(load)
        place = pickups[row] if last is None else target[last]
        foreign = last is not None and truck[last] != truck[begin]
        if place != origin[begin] or place == drop_offs[row] or (foreign and not hand_over):
            halted.setdefault(load, []).append(turn)
            continue
        if foreign and not start[begin] >= finish[last] * (1 - _ROUNDING):
            raise _failure(moves, begin, "fetches a load before it lies there")
        if stop != drop_offs[row] and not (stop < len(places) and (anywhere or places.reload[stop])):
            raise _failure(moves, end, "puts a load down away from a reload station")
        expected[begin] = f"{'pick up' if last is None else 'fetch again'}, carry"
        expected[end] += ", deliver" if stop == drop_offs[row] else ", put down"
        brought_by[load] = end
        turns += halted.pop(load, [])
        if turn + 1 < len(begins) and truck[begins[turn + 1]] == truck[begin]:
            turns.append(turn + 1)
    if halted:
        begin = begins[min(map(min, halted.values()))]
        raise _failure(moves, begin, "takes a load that is not waiting there for this truck")
    _require(moves, moves["action"] == expected, "has the wrong action")

    delivered = Counter(row for (row, _), last in brought_by.items() if target[last] == drop_offs[row])
    for row in np.flatnonzero(pickups != drop_offs).tolist():
        if delivered[row] != counts[row]:
            raise CheckFailed(f"Job {jobs.label(row)} is not delivered in full.")
    return len(begins) - len(brought_by)
