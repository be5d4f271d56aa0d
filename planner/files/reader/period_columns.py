"""Sums a demand that is spread over a column for each month, quarter or week."""

import re
from dataclasses import replace

import numpy as np

from planner.domain.arrays import Floats
from planner.domain.column import Column
from planner.domain.schema import INPUT_TABLES
from planner.files.reader.cells import read_numbers
from planner.files.reader.headings import meanings, plain_words
from planner.files.reader.no_route import holds_numbers
from planner.files.reader.options import Reading
from planner.files.reader.roles import free_headings

_MONTHS = (
    "jan(uary?|vier|v)?|feb(ruary?|rero)?|fev(rier|r)?|mar(ch|z|zo|s)?|mrz|apr(il)?|a[bv]r(il)?|ma[yi]o?"
    "|jun[eio]*|juin|jul[yio]*|juil(let)?|aug(ust)?|ago(sto)?|aout|sep(t|tember|tembre|tiembre)?"
    "|o[ck]t(ober|obre|ubre)?|nov(ember|embre|iembre)?|de[cz](ember|embre)?|dic(iembre)?|ene(ro)?"
)
_PERIOD = re.compile(rf"\b({_MONTHS}|(q|qtr|quarter|month|wk|kw|week) \d\d?|20\d\d [01]\d|[01]?\d 20\d\d)\b")
_FEWEST = 3
_DEMAND = INPUT_TABLES["clients"]["demand"]


def find_periods(reading: Reading) -> None:
    """Unless the user or another heading says what the demand is. The first gets the role."""
    if reading.choices.table != "clients" or "demand" in reading.choices.columns:
        return
    taken = reading.roles.get("demand", "")
    free, series = {*free_headings(reading), taken}, dict[str, list[str]]()
    for heading in reading.body.columns:
        words = plain_words(heading)
        if heading in free and _PERIOD.search(words) and holds_numbers(reading.body, heading):
            rest = re.sub(r"\d+", "", _PERIOD.sub("", words)).strip()
            series.setdefault(rest, []).append(heading)
    for rest, headings in series.items():
        if len(headings) >= _FEWEST and (taken in headings or not taken) and _may_name_demand(rest):
            reading.roles["demand"], reading.summed = headings[0], headings
            reading.rivals["demand"] = [h for h in reading.rivals.get("demand", []) if h not in headings]
            return


def _may_name_demand(words: str) -> bool:
    return words in ("", "t", "sales", "forecast") or "demand" in meanings(words)


def summed_periods(reading: Reading, demand: Column) -> Floats:
    """A blank period counts as 0. Only a column of totals that agrees makes the sum sure."""
    body, headings = reading.body, reading.summed
    each = Reading(body, reading.choices, {f"{h} ": h for h in headings})  # so that errors name the heading
    parts = read_numbers(each, {role: (demand, body.columns[h]) for role, h in each.roles.items()})
    reading.problems += [replace(problem, column=problem.column.strip()) for problem in each.problems]
    reading.bad |= each.bad
    reading.doubts |= each.doubts
    sums = np.nansum(list(parts.values()), axis=0).round(9)
    text = f"the {len(headings)} columns from {headings[0]} to {headings[-1]} are summed as the demand."
    if len(units := set(each.cell_units.values())) > 1:
        reading.refuse(f"{headings[0]} to {headings[-1]} differ in their units. Write them in one unit.")
    elif units:
        reading.cell_units["demand"] = units.pop()
    if any(_holds(reading, heading, sums) for heading in free_headings(reading) if heading not in headings):
        reading.remark(text)
    else:
        way_out = reading.how_to_choose("demand", headings[-1]) or "Choose it when you import the file."
        reading.warn(f"{text} Is it one alone, such as {headings[-1]}? {way_out}", role="demand")
    return sums


def _holds(reading: Reading, heading: str, sums: Floats) -> bool:
    trial = Reading(reading.body, reading.choices)
    return holds_numbers(reading.body, heading) and np.allclose(
        read_numbers(trial, {"demand": (_DEMAND, reading.body.columns[heading])})["demand"], sums
    )
