"""Trucks and cables that exist, as rows for a study of lanes."""

from typing import NamedTuple

from planner.domain.column import Cell
from planner.domain.scenario import Scenario


class Kind(NamedTuple):
    name: str
    capacity: float
    unit: str
    cost_per_km: float
    """A round figure in euros or dollars, for the user to replace."""


_TRUCKS = (  # name, pallets, tonnes, cubic metres, cost per km
    ("Van", 4, 1.2, 14, 0.6),
    ("7.5 t lorry", 15, 2.8, 35, 0.85),
    ("18 t lorry", 18, 10, 45, 1.1),
    ("Articulated lorry", 33, 24, 90, 1.5),
    ("26 ft box truck", 12, 4.5, 48, 1.0),
    ("53 ft trailer", 26, 20, 110, 1.45),
)
_CABLES = (
    Kind("48-fibre cable", 48, "fibres", 9_000),
    Kind("192-fibre cable", 192, "fibres", 17_000),
    Kind("33 kV cable, 95 mm²", 17, "MW", 210_000),
    Kind("33 kV cable, 240 mm²", 27, "MW", 290_000),
    Kind("33 kV cable, 630 mm²", 41, "MW", 450_000),
)
_MEASURES = {  # the column of _TRUCKS, its factor, and the unit's other spellings
    "pallets": (1, 1, "pallet pal plt"),
    "t": (2, 1, "tonne tonnes ton tons"),
    "kg": (2, 1000, "kgs kilograms"),
    "lb": (2, 2200, "lbs pounds"),
    "m³": (3, 1, "m3 cbm"),
}
_KM_IN = {"mi": 1.609344, "miles": 1.609344, "m": 0.001, "ft": 0.0003048}
"""Any other unit counts as km, and so does a minute, at 60 km/h."""


def kinds_for(scenario: Scenario) -> dict[str, list[Kind]]:
    """By heading. Trucks are measured in the study's unit, or else in pallets and in tonnes."""
    word = scenario.settings.text("demand_unit").lower()
    own = [unit for unit, (_, _, others) in _MEASURES.items() if word in (unit, *others.split())]
    trucks = {f"Trucks, in {unit}": _trucks_in(unit) for unit in own or ("pallets", "t")}
    return trucks | {"Cables": list(_CABLES)}


def cells_of(kind: Kind, scenario: Scenario) -> dict[str, Cell]:
    rate = kind.cost_per_km * _KM_IN.get(scenario.unit("{distance}").lower(), 1)
    return {"name": kind.name, "capacity": float(kind.capacity), "cost_per_distance": float(f"{rate:.3g}")}


def _trucks_in(unit: str) -> list[Kind]:
    column, factor, _ = _MEASURES[unit]
    return [Kind(truck[0], round(float(truck[column]) * factor, 1), unit, truck[-1]) for truck in _TRUCKS]
