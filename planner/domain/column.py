"""One description of a column or setting, which drives reading, validation, forms and tables."""

import math
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from planner.domain.arrays import Bools, Floats
from planner.domain.wording import listing, number

Cell: TypeAlias = float | str
"""Numbers are floats, with NaN for a blank and infinity for `unlimited`. A blank text is ''."""

LARGEST = 1e15
ANY_PLACE = ("places",)
YES_NO = ("no", "yes")
_FLAG_WORDS = {"y": "yes", "true": "yes", "1": "yes", "x": "yes", "n": "no", "false": "no", "0": "no"}
_UNLIMITED_WORDS = ("unlimited", "no limit", "∞")


@dataclass(frozen=True)
class Column:
    name: str
    label: str
    kind: Literal["id", "reference", "text", "choice", "number", "whole"]
    help: str = ""
    default: Cell | None = None
    unit: str = ""
    """A template over {money}, {distance} and {demand}, or '%' for a fraction shown as a percentage."""
    blank_means: str = ""
    """What a blank stands for, where the default is no ordinary value."""
    minimum: float = 0.0
    maximum: float = LARGEST
    positive: bool = False
    choices: tuple[str, ...] = ()
    refers_to: tuple[str, ...] = ()
    """Of a reference: the tables whose ids it may hold, or ANY_PLACE."""
    table_column: str = ""
    """The column beside a reference that says which of those tables is meant."""
    optional: bool = False
    """Whether a reference, or a part of a key, may be blank."""
    aliases: str = ""
    """Other headings, the likeliest first, in lower case with commas between them."""
    hints: str = ""
    """Words that suggest it within a longer heading, if the cells bear that out."""
    since: int = 1
    """The project format that introduced it. In an older project the name is the user's own."""

    @property
    def numeric(self) -> bool:
        return self.kind in ("number", "whole")

    @property
    def blank(self) -> Cell:
        return math.nan if self.numeric else ""

    @property
    def allows_unlimited(self) -> bool:
        return self.maximum == math.inf

    def parse(self, value: object) -> Cell:
        """The cell for a typed text or a Python value. ValueError gives the cause and the way out."""
        if value is None or (isinstance(value, str) and not value.strip()):
            return self.blank
        if self.numeric:
            return self._parse_number(value)
        if isinstance(value, float) and math.isnan(value):
            return ""
        if self.kind == "choice":
            return self._parse_choice(str(value).strip())
        return str(value) if self.kind == "text" else str(value).strip()

    def text(self, cell: Cell) -> str:
        """The cell at full precision, in the form that `parse` reads back."""
        if isinstance(cell, str):
            return cell
        if math.isnan(cell):
            return ""
        if math.isinf(cell):
            return "unlimited"
        return repr(float(cell)).removesuffix(".0")

    def out_of_range(self, values: Floats) -> Bools:
        wrong = (values < self.minimum) | (values > self.maximum)
        wrong |= np.isfinite(values) & (np.abs(values) > LARGEST)
        if self.positive:
            wrong |= values == 0
        if self.kind == "whole":
            wrong |= np.isfinite(values) & (values != np.floor(values))
        return wrong

    def range_fault(self, value: float) -> str:
        """Why a value that `out_of_range` flags cannot be used."""
        shown = f"{self.name} {number(value)}"
        if self.name == "lat":
            return f"latitude {number(value)} is outside −90 to 90. Are latitude and longitude swapped?"
        if self.name == "lon":
            return f"longitude {number(value)} is outside −180 to 180. For a flat plan use x and y."
        if self.kind == "whole" and value <= min(self.maximum, LARGEST):
            return f"{shown} is not allowed. Enter a whole number, {number(self.minimum)} or more."
        if value <= 0 and self.positive:
            return f"{shown} is not allowed. Enter a number above 0, or leave it blank."
        if value < 0 == self.minimum:
            return f"{shown} is negative. Enter 0 or more."
        if self.unit == "%":
            return f"{shown} is too large. Enter at most {number(self.maximum)}, which is {self.maximum:.0%}."
        return f"{shown} is too large. Enter at most {number(min(self.maximum, LARGEST))}."

    def _parse_number(self, value: object) -> float:
        if isinstance(value, str) and self.allows_unlimited and value.strip().lower() in _UNLIMITED_WORDS:
            return math.inf
        try:
            parsed = float(value)  # type: ignore[arg-type]
            if isinstance(value, str) and (math.isnan(parsed) or "_" in value):
                raise ValueError
        except (TypeError, ValueError, OverflowError):
            way_out = "a number or 'unlimited'" if self.allows_unlimited else "a number"
            raise ValueError(
                f"{self.name} '{value}' is not a number. Enter {way_out}, or leave it blank."
            ) from None
        if self.out_of_range(np.array([parsed]))[0]:
            raise ValueError(self.range_fault(parsed))
        return parsed

    def _parse_choice(self, text: str) -> str:
        word = text.lower()
        if self.choices == YES_NO:
            word = _FLAG_WORDS.get(word, word)
        if word not in self.choices:
            raise ValueError(f"{self.name} '{text}' is not known. Enter {listing(self.choices, 9, 'or')}.")
        return word
