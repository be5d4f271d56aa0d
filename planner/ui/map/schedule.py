"""What each truck of a plan is doing at any time."""

from functools import lru_cache

import numpy as np

from planner.domain.arrays import Floats, Ints
from planner.domain.plan import Plan
from planner.domain.table import Table

ACTIVITIES = ("Loaded", "Empty", "Handling", "Waiting")
LOADED, EMPTY, HANDLING, WAITING = range(4)


class Schedule:
    """Arrays have an entry for each row of `tours`. A move is handled, driven, and handled again."""

    def __init__(self, tours: Table, totals: Table) -> None:
        self.tours, owners = tours, tours.raw("truck")
        self.trucks: list[str] = list(dict.fromkeys([*totals.raw("truck").tolist(), *owners.tolist()]))
        self.moves: list[Ints] = [np.flatnonzero(owners == truck) for truck in self.trucks]
        self.start, self.end = self._spans()
        actions = tours.raw("action").tolist()
        lifts = np.array([action.startswith(("pick up", "fetch again")) for action in actions], dtype=bool)
        drops = np.array([action.endswith(("put down", "deliver")) for action in actions], dtype=bool)
        handling = totals.raw("handling_time").sum() / max(1, lifts.sum() + drops.sum())
        self.departure, self.arrival = self.start + handling * lifts, self.end - handling * drops
        self.finish = float(self.end.max(initial=0.0))

    def move_at(self, truck: int, time: float) -> int:
        """The last move that the truck has begun, or else its first; −1 if it stays idle."""
        own = self.moves[truck]
        begun = int(np.searchsorted(self.start[own], time, "right"))
        return int(own[max(begun - 1, 0)]) if len(own) else -1

    def share_driven(self, move: int, time: float) -> float:
        span = self.arrival[move] - self.departure[move]
        passed = time - self.departure[move]
        return float(np.clip(passed / span, 0, 1) if span > 0 else passed >= 0)

    def activities(self, truck: int, times: Floats) -> Ints:
        """An index of ACTIVITIES for each time, or −1 once the truck is back."""
        own = self.moves[truck]
        if not len(own):
            return np.full(len(times), -1)
        move = own[np.searchsorted(self.end[own], times, "right").clip(max=len(own) - 1)]
        driving = (self.departure[move] <= times) & (times < self.arrival[move])
        cases = [times >= self.end[move], times < self.start[move], ~driving, self.tours.filled("job")[move]]
        return np.select(cases, [-1, WAITING, HANDLING, LOADED], EMPTY)

    def _spans(self) -> tuple[Floats, Floats]:
        if self.tours.filled("end_time").any():
            return self.tours.raw("start_time"), self.tours.raw("end_time")
        distance = self.tours.raw("distance")  # a plan of project format 1, in which every speed is 1
        end = np.zeros(len(distance))
        for own in self.moves:
            end[own] = np.cumsum(distance[own])
        return end - distance, end


def schedule_of(plan: Plan | None) -> Schedule:
    has_moves = plan is not None and len(plan["tours"]) > 0
    return _schedule(plan["tours"], plan.tables.get("truck_totals")) if plan and has_moves else _NOTHING


@lru_cache(maxsize=4)
def _schedule(tours: Table, totals: Table | None) -> Schedule:
    return Schedule(tours, Table("truck_totals") if totals is None else totals)


_NOTHING = _schedule(Table("tours"), None)
