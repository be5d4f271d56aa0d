"""Numbers and text as the user's locale writes them."""

import html
import math
from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QLocale

from planner.domain.arrays import Array
from planner.domain.column import Cell, Column
from planner.domain.goal import GOALS
from planner.domain.plan import Figure, Plan
from planner.domain.scenario import Scenario
from planner.domain.wording import with_unit
from planner.files.numbers import in_plain_digits, parse_number
from planner.reporting.cells import CHOICE_WORDS, in_words, shared_decimals
from planner.whatif import phrases


def _locale() -> QLocale:
    locale = QLocale()
    return QLocale("en_US") if locale.language() == QLocale.Language.C else locale


def _decimal_mark() -> str:
    """Where the locale has a mark of its own, as in Arabic, keyboards and spreadsheets use the point."""
    return "," if _locale().decimalPoint() == "," else "."


def number(value: float, digits: int = 4) -> str:
    return phrases.significant(value, digits, _fixed)


def _fixed(value: float, decimals: int) -> str:
    return _locale().toString(float(round(value, decimals)) + 0.0, "f", decimals).replace("-", "−")


def percent(fraction: float, signed: bool = False) -> str:
    return phrases.percent(fraction, signed, _fixed)


def quantity(value: float, unit: str, scenario: Scenario) -> str:
    return phrases.quantity(value, unit, scenario, _fixed)


def brief_quantity(value: float, unit: str, scenario: Scenario) -> str:
    """For two columns in a narrow panel: millions go by their letter."""
    if unit == "%" or abs(value) < 1e6:
        return quantity(value, unit, scenario)
    scale, letter = (1e9, "bn") if abs(value) >= 1e9 else (1e6, "M")
    return with_unit(number(value / scale) + letter, scenario.unit(unit))


def money(value: float, scenario: Scenario, signed: bool = False) -> str:
    return ("+" if signed and value > 0 else "") + quantity(value, "{money}", scenario)


def value_text(plan: Plan, scenario: Scenario) -> str:
    """What the plan reaches of its goal: its cost, unless the goal is another."""
    return quantity(plan.value or 0.0, GOALS[plan.goal].unit, scenario)


def figure_text(figure: Figure, scenario: Scenario) -> str:
    return quantity(figure.value, figure.unit, scenario)


def cell_text(column: Column, cell: Cell, digits: int = 7) -> str:
    if isinstance(cell, str):
        return in_words(column, cell)
    if math.isinf(cell):
        return column.blank_means or "unlimited"
    return percent(cell) if column.unit == "%" and not math.isnan(cell) else number(cell, digits)


def result_texts(column: Column, values: Array) -> Callable[[Cell], str]:
    """Writes the cells of a column of results, all with the same decimals so that they line up."""
    if (decimals := shared_decimals(column, values)) is None:
        return partial(cell_text, column)
    return lambda cell: (
        _fixed(float(cell), decimals) if math.isfinite(float(cell)) else cell_text(column, cell)
    )


def blank_text(column: Column) -> str:
    """What an empty cell stands for."""
    return column.blank_means or ("" if column.default is None else cell_text(column, column.default))


def editable_text(column: Column, cell: Cell) -> str:
    """At full precision, without separators."""
    text = column.text(cell)
    return text.replace(".", _decimal_mark()) if column.numeric else text


def parse_typed(column: Column, text: str) -> Cell:
    """The cell for what a user typed or pasted. ValueError gives the cause and the way out."""
    word = text.strip().lower()
    if column.kind == "choice":
        stored = (key for key in column.choices if CHOICE_WORDS.get(key, "").lower() == word)
        return column.parse(next(stored, text) if word else "")
    if not column.numeric or not any(character.isdigit() for character in text):
        return column.parse("" if column.numeric and word == column.blank_means else text)
    try:
        value = parse_number(text, _decimal_mark())
    except ValueError as fault:
        raise ValueError(f"{column.label}: {fault}") from None
    # As in a spreadsheet, a bare number in a field of percentages is a percentage.
    return column.parse(value / 100 if column.unit == "%" and "%" not in in_plain_digits(text) else value)


def plain_tip(text: str) -> str:
    """A tooltip that shows `text` as typed. Qt would otherwise read it as markup."""
    return f"<p style='white-space:pre-wrap'>{html.escape(text)}</p>" if text else ""


def menu_text(text: str) -> str:
    """A user's text for a menu or button, where & would mark a shortcut."""
    return text.replace("&", "&&")
