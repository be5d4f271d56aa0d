"""Finds the names that no installed font can print."""

from collections.abc import Iterable

from PySide6.QtGui import QTextLayout

from planner.domain.wording import listing
from planner.ui.printed.marks import BODY


def missing_script_warning(texts: Iterable[str]) -> str:
    """'' if every letter has a glyph."""
    words = dict.fromkeys(word for text in texts for word in text.split() if not word.isascii())
    lost = [f"“{word.strip(',;:.()')}”" for word in words if not _printable(word)]
    if not lost:
        return ""
    return (
        f"No font on this computer has the letters of {listing(dict.fromkeys(lost), 3)}, so the report shows "
        "boxes for them. Install a font for that script, such as Noto Sans, and make the report again."
    )


def _printable(word: str) -> bool:
    layout = QTextLayout(word, BODY.font())
    layout.beginLayout()
    layout.createLine()
    layout.endLayout()
    # Where no font can shape the script at all, Qt draws boxes of its own, from a font without a name.
    return all(run.rawFont().familyName() and 0 not in run.glyphIndexes() for run in layout.glyphRuns())
