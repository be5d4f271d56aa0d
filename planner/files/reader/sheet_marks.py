"""What a sheet shows beyond the values that calamine gives. Rows and columns count from 0."""

import re
from dataclasses import dataclass, field

NO_VALUE = "a formula without a value"
_PADDING = re.compile(r"([A-Za-z]*[-_ ]?)(0[0 -]*0)")


@dataclass
class Marks:
    faults: list[tuple[int, int, str]] = field(default_factory=list)
    """The row, column and text of errors, and of formulas that were never calculated."""
    padded: list[tuple[int, int, str]] = field(default_factory=list)
    """The row, column and number format of cells that show leading zeros."""
    merged: list[tuple[int, int, int, int]] = field(default_factory=list)
    """The first row and column, and the last."""
    hidden_rows: list[tuple[int, int]] = field(default_factory=list)
    """The first and the last of each run."""
    hidden_columns: list[tuple[int, int]] = field(default_factory=list)


def padding_of(number_format: str) -> str:
    """A format such as 00000 or "C-"000 without its quoting, or '' if it is of another kind."""
    last = number_format.split(";")[-1 if number_format.startswith("[<") else 0]
    bare = re.sub(r'\[[^\]]*\]|["\\]', "", last)
    if not _PADDING.fullmatch(bare):
        return ""
    # The format for ZIP+4 shows short codes as plain ZIP codes.
    return "00000;00000-0000" if bare == "00000-0000" and number_format.startswith("[<") else bare


def padded_text(number: int, padding: str) -> str:
    digits = str(number)
    if padding.isdigit():
        return digits.zfill(len(padding))
    choices = padding.split(";")
    padding = next((choice for choice in choices if choice.count("0") >= len(digits)), choices[-1])
    digits = digits.zfill(padding.count("0"))
    first = len(digits) - padding.count("0") + 1
    return padding.replace("0", "{}").format(digits[:first], *digits[first:])
