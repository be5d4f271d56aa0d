"""How fast a truck covers a way, by OpenStreetMap's tags."""

import math
import re
from functools import lru_cache

from planner.files.roads.tags import IN_SERIES, Tags

USUAL_SPEEDS = {
    "motorway": 90, "trunk": 70, "primary": 55, "secondary": 45, "tertiary": 40,
    "motorway_link": 50, "trunk_link": 40, "primary_link": 35, "secondary_link": 30, "tertiary_link": 30,
    "unclassified": 30, "road": 30, "residential": 25, "service": 15, "living_street": 10,
    "track": 15, "pedestrian": 10,
}  # fmt: skip
"""In km/h, stops included."""
OTHER_SPEED = 30
CROSSING_SPEEDS = {"ferry": 20, "shuttle_train": 50}
_SHARE_OF_LIMIT = 0.8
_FASTEST = 90
_KM_PER_UNIT = {"": 1, "mph": 1.609344, "knots": 1.852}
_LIMIT = re.compile(r"(?<![\w:.])(\d{1,3}(?:\.\d+)?)(?!\d)\s*(mph|knots)?")
_AMOUNT = r"(\d{1,5}(?:\.\d+)?)"
_DURATIONS = (  # each gives days, hours, minutes and seconds
    re.compile(rf"()(){_AMOUNT}()"),
    re.compile(r"()(\d{1,3}):(\d\d?)(?::(\d\d?))?"),
    re.compile(  # ISO 8601, or in words
        rf"p?(?:{_AMOUNT}d(?:ays?)?)?t?(?:{_AMOUNT}h(?:ours?|rs?)?)?"
        rf"(?:{_AMOUNT}m(?:inutes?|ins?)?)?(?:{_AMOUNT}s)?"
    ),
)


def is_crossing(tags: Tags) -> bool:
    """A ferry or a shuttle train."""
    return tags.get("route") in CROSSING_SPEEDS


def speed_of(tags: Tags) -> float:
    """In km/h: a share of the lowest speed limit, or else what is usual for that kind of road."""
    speed = min(_speed_under(tags, "maxspeed"), fastest_for_trucks(tags))
    if math.isfinite(speed):
        return min(_FASTEST, speed)
    if is_crossing(tags):
        return CROSSING_SPEEDS[tags["route"]]
    return USUAL_SPEEDS.get(tags.get("highway", "").partition(IN_SERIES)[0], OTHER_SPEED)


def fastest_for_trucks(tags: Tags) -> float:
    """In km/h, under a limit that is for trucks alone. Infinite if there is none."""
    return _speed_under(tags, "maxspeed:hgv")


def minutes_of(duration: str) -> float:
    """Of '45', '1:30', '1:30:00', 'pt1h30m' or '90 min'. NaN for anything else."""
    for form in _DURATIONS:
        if found := form.fullmatch(duration.lower().replace(" ", "")):
            days, hours, minutes, seconds = (float(part or 0) for part in found.groups())
            return 1440 * days + 60 * hours + minutes + seconds / 60 or math.nan
    return math.nan


def _speed_under(tags: Tags, key: str) -> float:
    return _speed_in(tags.get(key) or f"{tags.get(key + ':forward', '')};{tags.get(key + ':backward', '')}")


@lru_cache(maxsize=256)
def _speed_in(text: str) -> float:
    limits = [float(limit) * _KM_PER_UNIT[unit] for limit, unit in _LIMIT.findall(text)]
    return _SHARE_OF_LIMIT * sum(limits) / len(limits) if limits and min(limits) > 0 else math.inf
