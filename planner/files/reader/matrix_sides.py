"""Which side of a table of distances holds the sites, and which the clients."""

import numpy as np

from planner.domain.arrays import Floats, Texts
from planner.domain.errors import Fix
from planner.domain.scenario import Scenario
from planner.domain.schema import INPUT_TABLES
from planner.files.reader.headings import meanings, plain_words
from planner.files.reader.options import Reading
from planner.files.reader.references import share_known
from planner.files.reader.roles import find_heading

DIRECTIONS = ("from", "to", "origin", "destination", "source", "target")
DISTANCE_COLUMNS = INPUT_TABLES["distances"]
OTHER_SIDE = {"site": "client", "client": "site"}
_SIDE_WORDS = dict.fromkeys(("plant", "hub", "lager", "candidate"), "site") | dict.fromkeys(
    ("cliente", "kunde", "kunden"), "client"
)


def turning_fix(label: str, with_places: bool) -> Fix:
    columns = (("distances", "site", "client"), ("distances", "client", "site"))
    return Fix(label, columns=columns, swapped_tables=("sites", "clients") if with_places else ())


def side_named(label: str) -> str:
    """'Depot 3' is a site, and 'Customers' are clients."""
    word = plain_words(label).partition(" ")[0].removesuffix("s")
    if word in DIRECTIONS:
        return ""
    return _SIDE_WORDS.get(word) or next((role for role in OTHER_SIDE if role in meanings(word)), "")


def side_of_rows(
    reading: Reading, scenario: Scenario, corner: str, matrix: tuple[Texts, Texts, Floats], implied: list[str]
) -> str:
    """As the user says; else by the ids, the margins or the words; else the longer side holds the clients."""
    (down, top, lengths), given = matrix, reading.choices.columns
    for role in OTHER_SIDE:
        if given.get(role) and find_heading(reading.body, given[role]) == corner:
            return role
    fit = {
        role: share_known(down, DISTANCE_COLUMNS[role], scenario)
        + share_known(top, DISTANCE_COLUMNS[other], scenario)
        for role, other in OTHER_SIDE.items()
    }
    if scenario.sites_implied and max(fit.values()) <= 1.5:  # the side that names no client holds the sites
        fit = {
            "client": share_known(down, DISTANCE_COLUMNS["client"], scenario),
            "site": share_known(top, DISTANCE_COLUMNS["client"], scenario),
        }
    alike = set(down.tolist()) == set(top.tolist())
    clues = [
        max(fit, key=lambda role: fit[role]) if fit["site"] != fit["client"] else "",
        *implied,
        side_named(corner),
    ]
    if alike:
        first_word = plain_words(corner).partition(" ")[0]
        symmetric = np.array_equal(down, top) and np.allclose(lengths, lengths.T, equal_nan=True)
        clues += [*(role for role in OTHER_SIDE if role in meanings(first_word)), "site" * symmetric]
    else:
        clues += [side_named(down[0]), OTHER_SIDE.get(side_named(top[0]), "")]
    side = next(filter(None, clues), "client" if len(down) > len(top) else "site")
    other = OTHER_SIDE[side]
    text = f"read as a matrix with a row for each {side} and a column for each {other}."
    if any(clues):
        reading.remark(text)
    else:
        with_places = not len(scenario.clients) and not len(scenario["sites"])
        fix = turning_fix(f"Take the rows as {other}s", with_places) if with_places or alike else None
        way_out = reading.how_to_choose(other, corner)
        reading.warn(f"{text} Its ids would fit the other way too. {way_out}", fix=fix)
    return side
