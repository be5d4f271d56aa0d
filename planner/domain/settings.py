"""A scenario's settings, and the description of each."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from planner.domain.column import YES_NO, Cell, Column
from planner.domain.errors import InputError, error
from planner.domain.goal import GOALS
from planner.domain.lookup import unknown_name

# fmt: off
_SETTINGS = (
    Column("model", "Model", "text", "The question to answer.", "facility"),
    Column("goal", "Goal", "choice", "What counts most in a plan.", "cost", choices=tuple(GOALS), since=2),
    Column("transport_rate", "Transport rate", "number",
           "The cost of one unit of demand over one unit of distance.", 1.0, "{money}/{demand}·{distance}"),
    Column("max_sites", "Most sites", "whole", "At most this many sites may open.", math.inf,
           blank_means="no limit", maximum=math.inf),
    Column("min_sites", "Fewest sites", "whole", "At least this many sites must open.", 0.0,
           blank_means="no limit"),
    Column("max_distance", "Longest distance", "number", "No client is served from farther away.", math.inf,
           "{distance}", "no limit", maximum=math.inf),
    Column("split_demand", "Split demand", "choice", "A client may be served by several sites.", "yes",
           choices=YES_NO),
    Column("service_distance", "Service radius", "number",
           "The results show the share of demand served within this distance.", unit="{distance}",
           blank_means="none"),
    Column("min_service_share", "Share within radius", "number",
           "At least this share of the demand is served within the service radius.", unit="%",
           blank_means="none", maximum=1, since=2),

    Column("candidates", "New sites", "choice",
           "Where a site may stand besides those listed: nowhere, at any client, or anywhere.", "sites",
           choices=("sites", "clients", "anywhere"), since=2),
    Column("new_site_cost", "New site's cost", "number", "The opening cost of a site that is not listed.",
           0.0, "{money}", since=2),
    Column("new_site_capacity", "New site's capacity", "number", "The capacity of a site that is not listed.",
           math.inf, "{demand}", "no limit", maximum=math.inf, since=2),

    Column("lanes", "Lanes", "choice", "Use every lane, or only those in the rates table.", "all",
           choices=("all", "listed"), since=2),
    Column("inbound_rate", "Inbound rate", "number", "The transport rate from a plant to a site.",
           unit="{money}/{demand}·{distance}", blank_means="transport rate", since=2),
    Column("direct", "Ship direct", "choice", "Plants also ship straight to clients.", "no", choices=YES_NO,
           since=2),

    Column("failure_chance", "Chance of failure", "number", "How likely a facility is to be out of action.",
           unit="%", blank_means="backups paid in full", maximum=0.5, since=2),

    Column("deliveries", "Deliveries", "whole", "The period's demand arrives in this many equal rounds.", 1.0,
           minimum=1, maximum=1e6, since=2),

    Column("handling_time", "Handling time", "number", "For each picking up, and each putting down.", 0.0,
           "{time}", since=2),
    Column("hand_over", "Hand over", "choice", "Another truck may fetch a load that was put down.", "no",
           choices=YES_NO, since=2),
    Column("reload_at", "Reload at", "choice", "Where a load may be put down on the way.", "marked",
           choices=("marked", "anywhere")),
    Column("reload_cost", "Reload cost", "number", "Paid each time a load is put down on the way.", 0.0,
           "{money}"),
    Column("max_reloads", "Most reloads", "whole", "How many reloads a plan may use.", math.inf,
           blank_means="no limit", maximum=math.inf),

    Column("detour_factor", "Detour factor", "number",
           "Multiplies straight lines. About 1.25 imitates roads.", 1.0, positive=True),
    Column("squared", "Squared distance", "choice",
           "Transport costs the square of the distance, which favours short trips.", "no", choices=YES_NO),
    Column("measure", "Measure", "choice", "Count links by their length, or by their driving time.",
           "distance", choices=("distance", "time")),
    Column("snap", "Snap to links", "choice",
           "A place that no link names is joined to the nearest one that has a link.", "no", choices=YES_NO),
    Column("currency", "Currency", "text", "Shown beside costs, such as € or USD.", ""),
    Column("demand_unit", "Demand unit", "text", "Shown beside amounts, such as t or pallets.", ""),
    Column("map_unit", "Map unit", "choice", "On a map, the unit of every length, limit, rate and result.",
           "km", choices=("km", "mi"), since=2),
    Column("distance_unit", "Distance unit", "text",
           "Shown beside distances. Straight lines on a map are in the map unit.", ""),
    Column("time_unit", "Time unit", "text", "Shown beside times, such as s where speeds are in m/s.", "",
           since=2),
)
# fmt: on

SETTINGS = {setting.name: setting for setting in _SETTINGS}
COMMON_SETTINGS = (
    "model",
    "detour_factor",
    "measure",
    "snap",
    "currency",
    "demand_unit",
    "map_unit",
    "distance_unit",
    "time_unit",
)


@dataclass(frozen=True)
class Settings:
    """`given` holds what the user set. Keys that the planner does not know are kept there as text."""

    given: Mapping[str, Cell] = field(default_factory=dict)

    def __getitem__(self, key: str) -> Cell:
        if key not in SETTINGS:
            raise unknown_name("setting", key, SETTINGS)
        default = SETTINGS[key].default
        return self.given.get(key, SETTINGS[key].blank if default is None else default)

    def number(self, key: str) -> float:
        return float(self[key])

    def text(self, key: str) -> str:
        return str(self[key])

    def flag(self, key: str) -> bool:
        return self[key] == "yes"

    def changed(self, changes: Mapping[str, object]) -> "Settings":
        """Parses and applies `changes`. A blank or None restores the default."""
        given = dict(self.given)
        for key, value in changes.items():
            if key not in SETTINGS:
                raise InputError(error(unknown_setting(key), "settings", column=key))
            try:
                cell = SETTINGS[key].parse(value)
            except ValueError as fault:
                raise InputError(error(f"Setting {fault}", "settings", column=key)) from None
            if SETTINGS[key].text(cell):
                given[key] = str(cell).strip().lower() if key == "model" else cell
            else:
                given.pop(key, None)
        return Settings(given)


def unknown_setting(key: str) -> str:
    return str(unknown_name("setting", key, SETTINGS))
