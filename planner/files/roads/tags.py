"""Brings the properties that GDAL, Geofabrik, OSMnx and osmtogeojson write back to OpenStreetMap's tags."""

import re
from collections.abc import Mapping
from typing import Any, TypeAlias

Tags: TypeAlias = Mapping[str, str]
IN_SERIES = "|"
"""Parts the values of ways that were merged end to end. OpenStreetMap's ';' parts the values of one way."""

_NAMES = {
    "one_way": "oneway", "fclass": "highway", "max_speed": "maxspeed", "@id": "osm_id", "osmid": "osm_id",
    "maxspeed_hgv": "maxspeed:hgv", "oneway_hgv": "oneway:hgv", "motor_vehi": "motor_vehicle",
}  # fmt: skip
_GEOFABRIK_CLASSES = {"unknown": "road", **{f"track_grade{grade}": "track" for grade in range(1, 6)}}
_HSTORE_PAIR = re.compile(r'"((?:[^"\\]|\\.)*+)"\s*=>\s*"((?:[^"\\]|\\.)*+)"')
_JSON_PAIR = re.compile(r'"((?:[^"\\]|\\.)*+)"\s*:\s*"((?:[^"\\]|\\.)*+)"')
_NESTED = ("tags", "other_tags", "all_tags")
_BLANKS = ("", "none", "nan", "null")


def tags_of(properties: Mapping[Any, Any]) -> dict[str, str]:
    """In lower case, without blanks."""
    tags = {}
    for source in (*(_nested(properties[key]) for key in _NESTED if key in properties), properties):
        for key, value in source.items():
            if (text := _text(value)) not in _BLANKS:
                name = str(key).strip().lower()
                tags[_NAMES.get(name, name)] = text
    if tags.get("highway") in _GEOFABRIK_CLASSES:
        tags["highway"] = _GEOFABRIK_CLASSES[tags["highway"]]
    return tags


def _nested(tags: object) -> Mapping[str, Any]:
    if isinstance(tags, str):
        return dict(_HSTORE_PAIR.findall(tags) or _JSON_PAIR.findall(tags))
    return tags if isinstance(tags, dict) else {}


def _text(value: object) -> str:
    text = str(value).strip().lower()
    if text.startswith("[") and text.endswith("]"):  # a list, or one that OSMnx wrote as text
        parts = (part.strip(" '\"") for part in text[1:-1].split(","))
        return IN_SERIES.join(part for part in parts if part not in _BLANKS)
    return text
