"""Euler tours of a balanced set of loads and empty runs (Hierholzer 1873; Räbiger, proof of Satz 5.12)."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from planner.domain.arrays import Ints
from planner.models.robot.tours import Carry, Tours


def euler_tours(
    origin: Ints,
    target: Ints,
    starts: Ints,
    empties: Iterable[tuple[int, int, int]],
    stops: Mapping[int, Sequence[int]],
) -> Tours:
    """Each truck takes the Euler circuit through its start. At a load's stop it puts the load down and takes
    the circuit through that place, unless that has been done.

    `empties` are (from, to, count). With the loads they must enter each place as often as they leave it.
    """
    origins, targets = origin.tolist(), target.tolist()
    loads_at: dict[int, list[int]] = defaultdict(list)
    runs_at: dict[int, list[int]] = defaultdict(list)
    for load in reversed(range(len(origins))):
        loads_at[origins[load]].append(load)
    for one, other, count in empties:
        runs_at[one] += [other] * count

    def circuit(place: int) -> list[int]:
        """The loads along it, last first, by Hierholzer's method."""
        trail, found = [(place, -1)], []
        while trail:
            place = trail[-1][0]
            if loads_at[place]:
                load = loads_at[place].pop()
                trail.append((targets[load], load))
            elif runs_at[place]:
                trail.append((runs_at[place].pop(), -1))
            elif (load := trail.pop()[1]) >= 0:
                found.append(load)
        return found

    carries: list[Carry] = []
    ahead = {load: list(reversed(places)) for load, places in stops.items()}
    for truck, waiting in enumerate([circuit(start) for start in starts.tolist()]):
        while waiting:
            load = waiting.pop()
            stop = ahead[load].pop() if ahead.get(load) else targets[load]
            carries.append((truck, load, origins[load], stop))
            origins[load] = stop
            if stop != targets[load] or ahead.get(load):
                waiting += [load, *circuit(stop)]
    return Tours.of(carries)
