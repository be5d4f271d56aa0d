"""Whether a truck may use a way, and in which direction, by OpenStreetMap's tags."""

import re

from planner.files.roads.speeds import USUAL_SPEEDS, is_crossing
from planner.files.roads.tags import IN_SERIES, Tags

_ONLY_IF_SIGNED = {"track", "pedestrian", "busway"}
_PATHS = {
    "abandoned", "bridleway", "bus_guideway", "construction", "corridor", "cycleway", "disused", "elevator",
    "escape", "footway", "path", "planned", "platform", "proposed", "raceway", "razed", "steps",
    "via_ferrata",
}  # fmt: skip
_WATER_AND_RAIL = {
    "river", "stream", "canal", "drain", "ditch", "water", "coastline", "rail", "railway", "railroad",
    "light_rail", "subway", "tram", "monorail", "narrow_gauge", "miniature", "miniature_railway", "funicular",
    "rack", "drag_lift", "chair_lift", "cable_car", "gondola", "goods", "other_lift",
}  # fmt: skip
_CLASS_KEYS = ("type", "subtype", "class", "featurecla", "natural")
_OTHER_KEYS = ("waterway", "railway", "aerialway", "aeroway", "barrier", "man_made")
_OTHER_TAGS = {("power", "line"), ("power", "minor_line"), ("boundary", "administrative")}
_VEHICLE_KEYS = ("hgv", "motorcar", "motor_vehicle", "vehicle")  # the most specific first
_ACCESS_KEYS = {key + side for key in (*_VEHICLE_KEYS, "access") for side in ("", ":forward", ":backward")}
_NO = {"no", "false", "0", "0.0", "n"}
_CLOSED = _NO | {"private", "agricultural", "forestry", "emergency", "military", "psv", "bus", "taxi"}
_DIRECTIONS = {
    **dict.fromkeys(("yes", "true", "1", "1.0", "y", "f", "ft"), 1),
    **dict.fromkeys(("-1", "-1.0", "reverse", "t", "tf"), -1),
    # Reversible and alternating roads are open each way at some time.
    **dict.fromkeys((*_NO, "b", "reversible", "alternating"), 0),
}


def is_road(tags: Tags, must_say_so: bool) -> bool:
    """Or a path or a ferry. A line that says nothing counts, unless the file marks all its roads."""
    if "highway" in tags:
        return _WATER_AND_RAIL.isdisjoint(tags["highway"].split(IN_SERIES))
    if is_crossing(tags):
        return True
    return not (
        must_say_so
        or any(tags.get(key, "no") not in _NO for key in _OTHER_KEYS)
        or any(tags.get(key) in _WATER_AND_RAIL for key in _CLASS_KEYS)
        or any(tags.get(key) == value for key, value in _OTHER_TAGS)
    )


def is_drivable(tags: Tags, known_kinds_only: bool = False) -> bool:
    if tags.get("area") == "yes" or tags.get("service") == "emergency_access":
        return False
    if "highway" in tags:
        if not all(_takes_trucks(kind, tags, known_kinds_only) for kind in tags["highway"].split(IN_SERIES)):
            return False
    elif tags.get("route") == "ferry" and not _carries_vehicles(tags):
        return False
    forward, backward = _is_open(tags, ":forward"), _is_open(tags, ":backward")
    return {1: forward, -1: backward}.get(_signed_direction(tags) or 0, forward or backward)


def direction_of(tags: Tags) -> int | None:
    """1 for one way as drawn, −1 against it, 0 for both ways, and None for a word that is not known."""
    return _is_open(tags, ":forward") - _is_open(tags, ":backward") or _signed_direction(tags)


def _signed_direction(tags: Tags) -> int | None:
    if word := tags.get("oneway:hgv") or tags.get("oneway"):
        return _DIRECTIONS.get(word)
    return int(tags.get("highway") == "motorway" or tags.get("junction") in ("roundabout", "circular"))


def _takes_trucks(kind: str, tags: Tags, known_kinds_only: bool) -> bool:
    if kind in _ONLY_IF_SIGNED:
        return tags.get("hgv") in ("yes", "designated")
    return kind in USUAL_SPEEDS or not (known_kinds_only or kind in _PATHS)


def _carries_vehicles(ferry: Tags) -> bool:
    """One that names neither a vehicle nor the class of road that it continues is for passengers."""
    return ferry.get("ferry") in USUAL_SPEEDS or any(
        ferry.get(key, "unknown") != "unknown" for key in _VEHICLE_KEYS
    )


def _is_open(tags: Tags, side: str) -> bool:
    if _ACCESS_KEYS.isdisjoint(tags):
        return True
    for key in (*_VEHICLE_KEYS, "access"):
        value = tags.get(key + side) or tags.get(key)
        if value and value != "unknown":
            # Each of the merged ways must be open, and one permission opens a way.
            return not any(_CLOSED.issuperset(re.findall(r"[\w.]+", way)) for way in value.split(IN_SERIES))
    return True
