"""What every reader gathers: lines through numbered points, each with a direction and a speed."""

import math
from array import array
from collections import Counter
from collections.abc import Callable, Iterable
from typing import NamedTuple, TypeAlias

from planner.domain.errors import InputError
from planner.files.roads.access import direction_of, is_drivable, is_road
from planner.files.roads.speeds import USUAL_SPEEDS, is_crossing, minutes_of, speed_of
from planner.files.roads.tags import IN_SERIES, Tags

Progress: TypeAlias = Callable[[float], object]
Line: TypeAlias = tuple[list[int], list[float]]
"""The numbers of its points, and their x, y, x, y…, NaN where unknown."""
MOST_POINTS = 10_000_000


class Driving(NamedTuple):
    direction: int
    speed: float
    minutes: float = math.nan
    """For the whole way. If given, it counts instead of the speed."""


class Ways:
    """Ways meet where they have a point number in common."""

    def __init__(self, origin: str) -> None:
        self.origin = origin
        self.from_osm = False
        self.crs = ""
        """The coordinate system, if it is not lon/lat."""
        self.remarks: Counter[str] = Counter()
        """What was assumed or left out, and how often."""
        self.numbers, self.coordinates = array("q"), array("d")
        self.sizes, self.way_of_line = array("q"), array("q")
        self.directions, self.speeds = array("b"), array("d")
        self.minutes, self.lengths = array("d"), array("d")

    def add(self, lines: Iterable[Line], driving: Driving, km: float = math.nan) -> None:
        """One way. Without `km`, its lines are measured."""
        for numbers, coordinates in lines:
            if len(self.numbers) + len(numbers) > MOST_POINTS:
                raise self.too_large(f"{MOST_POINTS:,} points along roads")
            self.numbers.extend(numbers)
            self.coordinates.extend(coordinates)
            self.sizes.append(len(numbers))
            self.way_of_line.append(len(self.speeds))
        self.directions.append(driving.direction)
        self.speeds.append(driving.speed)
        self.minutes.append(driving.minutes)
        self.lengths.append(km)

    def driving(self, tags: Tags, all_marked: bool = False) -> Driving | None:
        """None if trucks cannot use the way. With `all_marked`, every road bears a `highway` of OSM's."""
        if not is_road(tags, all_marked):
            self.remarks["rivers, railways and other lines left out"] += 1
            return None
        if not is_drivable(tags, all_marked):
            kind = "ferries and trains that take no trucks" if is_crossing(tags) else "paths and closed roads"
            self.remarks[f"{kind} left out"] += 1
            return None
        direction, minutes = direction_of(tags), math.nan
        if direction is None:
            self.remarks["roads taken as two-way, as their oneway is not yes, no or -1"] += 1
        if tags.get("highway", "road").partition(IN_SERIES)[0] not in USUAL_SPEEDS:
            self.remarks["lines taken as roads, although their highway or fclass is not known"] += 1
        if is_crossing(tags) and math.isnan(minutes := minutes_of(tags.get("duration", ""))):
            self.remarks["ferries and trains timed by their length, for want of a duration such as 1:30"] += 1
        return Driving(direction or 0, speed_of(tags), minutes)

    def too_large(self, limit: str) -> InputError:
        return InputError(
            f"{self.origin} is past the limit of {limit}. Cut out a smaller area, or keep only main roads."
        )

    def damaged(self, kind: str, cause: object) -> InputError:
        return InputError(f"{self.origin} cannot be read as {kind}: {cause}. Export or download it again.")
