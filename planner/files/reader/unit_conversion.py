"""Brings the columns and settings that name a unit into one unit each, or warns that it cannot."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from planner.domain.arrays import Array
from planner.domain.column import Column
from planner.domain.scenario import Scenario
from planner.domain.settings import SETTINGS, Settings
from planner.domain.units import KM_PER, MINUTES_PER, ratio, symbol_of
from planner.domain.wording import listing
from planner.files.numbers import is_currency, parse_quantity
from planner.files.reader.grid import as_texts
from planner.files.reader.headings import plain_words, unit_in
from planner.files.reader.options import Reading

_TIMES = ("minutes", "max_duration", "handling_time")
_UNIT_HEADING = re.compile(r"(weight |quantity |qty |demand )?(uo ?m|unit|unit of measure)|einheit")
_SPEEDS = {"mph": "mi/h", "kph": "km/h", "kmh": "km/h"}
_THOUSANDS = re.compile(
    r"(?<![\d.,])0{3}s?\b|\b(in|x) ?1[,.]?000\b|\b(thousands?|millions?|tsd|mio|[kt]eur|kusd)\b"
    r"|\b[km][$€£]|[$€£] ?[km]\b(?![²³])",
    re.IGNORECASE,
)
_PERIODS = {
    "day": "day daily d",
    "week": "week weekly wk",
    "month": "month monthly",
    "year": "year yearly annual yr annum a y",
}


@dataclass(frozen=True)
class Written:
    """A column or setting, and the unit that its heading or cells name."""

    reading: Reading
    column: Column
    heading: str
    unit: str

    @property
    def parts(self) -> dict[str, tuple[str, int]]:
        """For each of money, demand, distance and time: the unit's word, and 1 above the line or −1 below."""
        top, *below = (word.strip() for word in re.split(r"[/·*]", _SPEEDS.get(self.unit.lower(), self.unit)))
        template = "{distance}/{time}" if self.column.name == "speed" else self.column.unit
        first, *per = re.findall(r"{(\w+)}", "{time}" if self.column.name in _TIMES else template) or [""]
        if first == "money" and top and not is_currency(top):  # 'Cost (km)' is a cost per km
            top, below = "", [top, *below]
        found = {first: (top, 1)} if first and top and (first == "money") == is_currency(top) else {}
        for word in below:
            symbol = symbol_of(word)
            kind = "distance" if symbol in KM_PER else "time" if symbol in MINUTES_PER else "demand"
            if kind in per and not _period_in(word):
                found[kind] = word, -1
        return found


def written_unit(heading: str, cell: str) -> str:
    """'t' from '12 t' or 'Demand (t)'; '€/mile' from '2 €' under 'Cost per mile'."""
    named, beside = unit_in(heading), ""
    for mark in ".,":
        with suppress(ValueError):
            beside = parse_quantity(cell, mark)[1]
    return beside + named if named.startswith("/") and "/" not in beside else beside or named


def by_unit_column(reading: Reading, columns: dict[str, Array]) -> set[str]:
    """Where each line names its unit, brings the demand into the first line's. Gives the heading used."""
    body = reading.body
    heading = next((h for h in body.columns if _UNIT_HEADING.fullmatch(plain_words(h))), "")
    if not heading or heading in reading.roles.values():
        return set()
    cells = as_texts(body.columns[heading]).tolist()
    units = [unit for unit in dict.fromkeys(cells) if unit]
    if not units or len(units) > 20 or any(unit[0].isdigit() for unit in units):
        return set()
    factors = {unit: 1.0 if _same(unit, units[0]) else ratio(unit, units[0]) for unit in units}
    if None in factors.values():
        text = (
            f"{reading.roles['demand']} is in {listing(units)}, by {heading}, and is added up as it stands."
        )
        reading.warn(f"{text} Write all of it in one unit.", role="demand")
        return set()
    if set(factors.values()) != {1}:
        columns["demand"] = columns["demand"] * np.array([factors.get(cell, 1) for cell in cells])
        reading.remark(f"{reading.roles['demand']} is converted to {units[0]}, by {heading}.")
    reading.unit_headings["demand"] = f"{reading.roles['demand']} ({units[0]})"
    return {heading}


def convert_units(readings: Sequence[Reading], scenario: Scenario) -> Scenario:
    """Converts within the readings' tables and settings. Gives `scenario` with the units named."""
    written = [item for reading in readings for item in _written(reading)]
    targets = _targets(written, scenario)
    measured = set(scenario.measured)
    for item in written:
        factor = 1.0
        for kind, (word, power) in item.parts.items():
            target = "min" if item.column.name == "minutes" else targets[kind]
            if not target or _same(word, target):
                continue
            if (by := ratio(word, target)) is None:
                text = f"{item.heading} is {'in' if power > 0 else 'per'} {word}, but other figures are in"
                advice = "Nothing is converted: write them in one unit."
                item.reading.warn(f"{text} {target}. {advice}", role=item.column.name)
            else:
                factor *= by**power
                item.reading.remark(f"{item.heading} is converted from {word} to {target}.")
        _scale(item, factor)
        if ratio(item.parts.get("distance", ("", 0))[0], targets["distance"] or "km"):
            measured.add((item.reading.choices.table, item.column.name))
    _compare_periods(written)
    _query_thousands(written)
    labels = {"currency": targets["money"], "demand_unit": targets["demand"]}
    if scenario.settings["measure"] != "time":
        labels["time_unit"] = targets["time"]
    if not scenario.geographic or not _in_map_unit(scenario):
        labels["distance_unit"] = targets["distance"]
        if scenario.geographic and symbol_of(targets["distance"]) == "mi":
            labels |= {"map_unit": "mi", "distance_unit": ""}
    settings = Settings({key: unit for key, unit in labels.items() if unit} | dict(scenario.settings.given))
    return replace(scenario, settings=settings, measured=frozenset(m for m in measured if m[0] != "settings"))


def _written(reading: Reading) -> Iterator[Written]:
    for key, (heading, unit) in reading.setting_units.items():
        yield Written(reading, SETTINGS[key], heading, unit)
    for role, heading in (reading.roles | reading.unit_headings).items():
        table = next((table for table in reading.tables if role in table.columns), None)
        if table is not None and table.describe(role).numeric:
            sample = reading.body.sample(heading) if heading in reading.body.columns else []
            sample = [f"1 {reading.cell_units[role]}"] if role in reading.cell_units else sample
            full = reading.body.with_unit(heading)
            unit = next(filter(None, (written_unit(full, cell) for cell in sample[:20] or [""])), "")
            yield Written(reading, table.describe(role), heading, unit)


def _in_map_unit(scenario: Scenario) -> bool:
    """Whether lengths on a map must be in its unit: it is chosen, or they meet straight lines."""
    links, settings = scenario["links"], scenario.settings
    straight = settings.flag("snap") or not links.filled("length").all()
    return "map_unit" in settings.given or (straight if len(links) else not len(scenario["distances"]))


def _targets(written: list[Written], scenario: Scenario) -> dict[str, str]:
    """The unit that the scenario names, or else that of the column which the others are measured by."""

    def first(kind: str, *names: str) -> str:
        ordered = (
            [item for name in names for item in written if item.column.name == name] if names else written
        )
        return next((item.parts[kind][0] for item in ordered if kind in item.parts), "")

    settings, lengths = scenario.settings, "length" if len(scenario["links"]) else "distance"
    distance = settings.text("distance_unit") or first("distance", lengths, "x")
    if scenario.geographic and _in_map_unit(scenario) and symbol_of(distance) not in MINUTES_PER:
        distance = settings.text("map_unit")
    time = settings.text("time_unit") or first("time", "speed", *_TIMES[1:])
    return {
        "money": settings.text("currency") or first("money"),
        "demand": settings.text("demand_unit") or first("demand", "demand", "amount", "capacity"),
        "distance": distance,
        "time": "min" if settings["measure"] == "time" else time,
    }


def _same(one: str, other: str) -> bool:
    signs = {"eur": "€", "euro": "€", "usd": "$", "dollar": "$", "gbp": "£"}
    words = [symbol_of(word) or word.lower().rstrip(".").removesuffix("s") for word in (one, other)]
    return len({signs.get(word, word) for word in words}) == 1


def _scale(item: Written, factor: float) -> None:
    reading, name = item.reading, item.column.name
    if factor == 1:
        return
    if name in reading.setting_units:
        reading.settings[name] = float(reading.settings[name]) * factor
    for k, table in enumerate(reading.tables):
        column = "amount" if table.name == "demands" and name == "demand" else name
        if column in table.columns:
            reading.tables[k] = table.with_columns({column: table.raw(column) * factor})


def _query_thousands(written: list[Written]) -> None:
    """Amounts that are all in thousands agree with each other. Money also meets the cost of transport."""
    amounts = [item for item in written if item.column.unit == "{demand}"]
    agree = all(_THOUSANDS.search(item.heading) for item in amounts)
    for item in written:
        if _THOUSANDS.search(item.heading) and not (agree and item in amounts):
            text = f"{item.heading} seems to be in thousands or millions, but is read as it stands."
            item.reading.warn(f"{text} If other figures are not, write it out.", role=item.column.name)


def _period_in(text: str, shortest: int = 1) -> str:
    words = {word for word in plain_words(text).split() if len(word) >= shortest}
    return next((period for period, names in _PERIODS.items() if words & set(names.split())), "")


def _compare_periods(written: list[Written]) -> None:
    amounts = [
        item for item in written if item.column.name in ("demand", "amount", "capacity", "opening_cost")
    ]
    periods = [
        (item, _period_in(item.heading, 2) or _period_in(item.unit.partition("/")[2])) for item in amounts
    ]
    named = [(item, period) for item, period in periods if period]
    for item, period in named[1:]:
        if period != named[0][1]:
            text = f"{item.heading} is per {period}, but {named[0][0].heading} is per {named[0][1]}."
            item.reading.warn(
                f"{text} Nothing is converted: write both for one period.", role=item.column.name
            )
