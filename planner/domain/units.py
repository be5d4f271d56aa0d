"""The units that the planner can convert, and what a change of the map's unit does to a scenario."""

from collections.abc import Iterable, Mapping

from planner.domain.table import Table

KM_PER = {"km": 1.0, "mi": 1.609344, "m": 0.001, "ft": 0.0003048}
KG_PER = {"t": 1000.0, "kg": 1.0, "lb": 0.45359237}
MINUTES_PER = {"h": 60.0, "min": 1.0, "s": 1 / 60}
_SPELLINGS = {
    "km": "kms kilometer kilometers kilometre kilometres",
    "mi": "mile miles",
    "m": "meter meters metre metres",
    "ft": "feet foot",
    "t": "tonne tonnes mt tonnen toneladas",
    "kg": "kgs kilo kilos kilogram kilograms",
    "lb": "lbs pound pounds",
    "h": "hr hrs hour hours std stunden",
    "min": "mins minute minutes minuten",
    "s": "sec secs second seconds",
}
_SYMBOLS = {word: symbol for symbol, words in _SPELLINGS.items() for word in (symbol, *words.split())}


def symbol_of(word: str) -> str:
    """'Miles' is 'mi'. '' for a unit that is not known, such as 'tons', of which there are three kinds."""
    return _SYMBOLS.get(word.lower().strip(". "), "")


def ratio(source: str, target: str) -> float | None:
    """How many of `target` make one `source`, if both measure the same thing."""
    source, target = symbol_of(source), symbol_of(target)
    sizes = next((s for s in (KM_PER, KG_PER, MINUTES_PER) if source in s and target in s), None)
    return sizes[source] / sizes[target] if sizes else None


def rescaled(tables: Mapping[str, Table], columns: Iterable[tuple[str, str]], by: float) -> dict[str, Table]:
    """With these lengths multiplied `by`, and these rates per length divided by it."""
    result = dict(tables)
    for name, column in columns:
        if name in result and column in (table := result[name]).columns:
            factor = 1 / by if "/" in table.describe(column).unit else by
            result[name] = table.with_columns({column: table.raw(column) * factor})
    return result
