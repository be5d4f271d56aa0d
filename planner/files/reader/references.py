"""Matches the keys in one table to the things in another, by id or else by name."""

from collections import Counter
from collections.abc import Iterable

from planner.domain.arrays import Texts, texts
from planner.domain.column import Column
from planner.domain.references import homes
from planner.domain.scenario import Scenario
from planner.domain.table import Table
from planner.files.reader.options import Reading


def ids_for(keys: Iterable[str], tables: list[Table]) -> dict[str, str]:
    """The id that a key is; else of the one thing so named; else the same in any case or padding."""
    wanted = set(keys) - {""}
    found = {key: key for key in wanted if any(key in home.row_of for home in tables)}
    if len(found) < len(wanted):
        named = {
            pair for home in tables for pair in zip(home.raw("name").tolist(), home.ids.tolist(), strict=True)
        }
        bearers = Counter(name for name, _ in named)
        found = {name: key for name, key in named if name in wanted and bearers[name] == 1} | found
    if len(found) < len(wanted):
        spellings = {(text.casefold(), key) for pair in named for text, key in (pair, (pair[1], pair[1]))}
        bearers, id_of = Counter(text for text, _ in spellings), dict(spellings)
        found = {key: id_of[key.casefold()] for key in wanted if bearers[key.casefold()] == 1} | found
    if numbers := [key for key in wanted - found.keys() if key.isdecimal()]:
        padded = {key for home in tables for key in home.row_of if key.isdecimal()}
        bearers, id_of = Counter(key.lstrip("0") for key in padded), {key.lstrip("0"): key for key in padded}
        found |= {key: id_of[key.lstrip("0")] for key in numbers if bearers[key.lstrip("0")] == 1}
    return found


def share_known(keys: Iterable[str], column: Column, scenario: Scenario) -> float:
    distinct = set(keys) - {""}
    return len(ids_for(distinct, homes(scenario, column))) / max(1, len(distinct))


def with_ids(reading: Reading, column: Column, keys: Texts, scenario: Scenario) -> Texts:
    """Keys that match nothing stay, for validation to report."""
    listed = keys.tolist()
    found = ids_for(listed, homes(scenario, column))
    example = next((key for key in dict.fromkeys(listed) if found.get(key, key) != key), None)
    if example is None:
        return keys
    reading.remark(
        f"{column.name} is matched by name where it is no id: '{example}' is taken for '{found[example]}'."
    )
    return texts(map(found.get, listed, listed))
