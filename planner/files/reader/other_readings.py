"""Warns where another column could be the demand, a cost or a length, and keeps it ready for a fix."""

import re
from dataclasses import replace

import numpy as np

from planner.domain.arrays import Floats
from planner.domain.column import LARGEST, Column
from planner.domain.errors import Fix
from planner.domain.schema import INPUT_TABLES
from planner.domain.table import Table
from planner.domain.units import symbol_of
from planner.domain.wording import listing
from planner.files.reader.cells import read_numbers
from planner.files.reader.header_detection import readings_as_number
from planner.files.reader.headings import plain_words, unit_in
from planner.files.reader.options import Reading
from planner.files.reader.roles import free_headings

_NO_AMOUNT = re.compile(
    r"(id|code|number|no|nr|num|key|fips|index|rank|year|month|week|day|quarter|type|class|zone)$"
    r"|\b(id|row|line|phone|tel|fax|date|zip|postal|lat|lon|lng|latitude|longitude|x|y|z|unnamed)\b"
)
_LIKELY = re.compile(r"sales|revenue|amount|turnover|umsatz|total|count|value|spend|calls|visits|people")
_UNLIKELY = re.compile(r"price|cost|discount|rate|margin|profit|tax|percent|area|dist|time|column")
_ANY = Column("value", "Value", "number", minimum=-LARGEST)
# What a missing column comes to, and the headings that could be it.
_MISSING = {
    ("clients", "demand"): ("every {row} counts as 1", re.compile("")),
    ("sites", "capacity"): ("the sites have no limit", re.compile(r"^max\b(?! dist)|limit|throughput")),
    ("sites", "opening_cost"): ("opening a site is free", re.compile(r"cost|kosten|rent|lease|invest|capex")),
    ("jobs", "count"): ("every job is one load", re.compile(r"pallets|units|totes|volume|freq|demand|per ")),
}


def kept_name(heading: str, table: str) -> str:
    return f"{heading} (unused)" if heading in INPUT_TABLES[table] else heading


def other_numbers(reading: Reading, updated: Table | None) -> dict[str, tuple[list[str], Floats]]:
    """For each role in doubt: the headings that could play it, the likeliest first, and its numbers."""
    table, choices, free = reading.choices.table, reading.choices, free_headings(reading)[:100]
    offers = {role: [h for h in rivals if h in free] for role, rivals in reading.rivals.items()}
    for (name, role), (_, pattern) in _MISSING.items():
        declined = role in choices.columns and not choices.in_window
        declined |= updated is not None and bool(updated.filled(role).any())
        if name == table and role not in reading.roles and not declined:
            fitting = [h for h in free if pattern.search(plain_words(h)) and _may_be_amount(reading, h)]
            offers[role] = sorted(fitting, key=lambda h: (_holds_codes(reading, h), _unlikeliness(h)))
    found: dict[str, tuple[list[str], Floats]] = {}
    for role, headings in offers.items():
        for k, heading in enumerate(headings[:3]):
            trial = Reading(reading.body, replace(choices, decimal=choices.decimal or "."))
            numbers = read_numbers(trial, {role: (_ANY, reading.body.columns[heading])})[role]
            if not trial.errors and not any(heading == taken[0] for taken, _ in found.values()):
                found[role] = headings[k:], numbers
                break
    return found


def _may_be_amount(reading: Reading, heading: str) -> bool:
    sample = reading.body.sample(heading)[:50]
    values = [readings_as_number(cell) for cell in sample]
    if _NO_AMOUNT.search(plain_words(heading)) and not re.search("paid|valid", heading, re.IGNORECASE):
        return False
    if "#" in heading[1:] and not heading.startswith("#"):
        return False
    if not values or not all(values) or np.median([value[0] for value in values]) < 0:
        return False
    leading = [readings_as_number(str(cell)) or [np.nan] for cell in reading.body.columns[heading][:20]]
    counts_rows = leading[0][0] <= 1 and (np.diff([value[0] for value in leading]) > 0).all()
    return not (counts_rows and heading.startswith("column "))


def _holds_codes(reading: Reading, heading: str) -> bool:
    """Account numbers and postcodes are long, and all of one length."""
    sample = reading.body.sample(heading)
    return len(set(map(len, sample))) == 1 and len(sample[0]) > 3 and all(map(str.isdecimal, sample))


def _unlikeliness(heading: str) -> int:
    words = plain_words(heading)
    return 2 * bool(_UNLIKELY.search(words)) - bool(_LIKELY.search(words))


def warn_of_other_numbers(reading: Reading, others: dict[str, tuple[list[str], Floats]]) -> None:
    """Once the reading's tables are made."""
    table = reading.tables[0]
    for role, (headings, _) in others.items():
        other, noun = headings[0], table.describe(role).label.lower()
        fix = _fix(reading, role, other, noun)
        way_out = reading.how_to_choose(role, other) or "Choose it when you import the file." * (not fix)
        if role in reading.roles:
            text = f"{reading.roles[role]} is read as the {noun}, but {listing(headings, 4, 'or')} could be."
        else:
            effect = _MISSING[table.name, role][0].format(row="line" if role in table.columns else "client")
            text = f"no column is read as the {noun}, so {effect}. Is it {listing(headings, 4, 'or')}?"
        reading.warn(f"{text} {way_out}", role=role, fix=fix)
    plain = all(heading in INPUT_TABLES["clients"] for heading in reading.body.columns)
    if table.name == "clients" and not (
        "demand" in {*table.columns, *others}
        or plain
        or reading.joined
        or "demand" in reading.choices.columns
    ):
        reading.remark("no column is read as the demand, so every client counts as 1.", role="demand")


def _fix(reading: Reading, role: str, other: str, noun: str) -> Fix | None:
    name, heading = reading.tables[0].name, reading.roles.get(role, "lines")
    label = {"demand": "demand_unit", "distance": "distance_unit"}.get(role)
    if not label and unit_in(other) != unit_in(heading) and any(map(symbol_of, unit_in(other).split("/"))):
        return None  # its numbers would need converting, which reading it again does
    moves = []
    for table in reading.tables:
        column = "amount" if table.name == "demands" and role == "demand" else role
        if kept_name(other, name) in table.columns:
            moves += [(table.name, column, kept_name(heading, name))] * (column in table.columns)
            moves += [(table.name, kept_name(other, name), column)]
    settings = ((label, unit_in(other)),) if label and unit_in(other) + unit_in(heading) else ()
    return Fix(f"Use {other} as the {noun}", settings, tuple(moves))
