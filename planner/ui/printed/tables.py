"""Tables on pages: text wraps, numbers do not, and a table that is too wide is cut into several."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from PySide6.QtCore import QRectF

from planner.ui.printed.marks import BODY, WIDTH, Fill, Strip, Style, Text, title_lines
from planner.ui.printed.pages import Block
from planner.ui.theme import LIGHT

_GUTTER = 12.0
_PADDING = 2.5
_TEXT_ROOM = 110.0
"""A column of longer texts gets at least this."""
_MOST_LINES = 8
"""In one strip. A taller row may run over the end of a page."""
_SIZES = (11, 10, 9)


class Slot(NamedTuple):
    left: float
    width: float
    right_aligned: bool = False
    style: Style = BODY


def row_strips(cells: Sequence[str], slots: Sequence[Slot], heading: bool = False) -> list[Strip]:
    lines = [slot.style.wrapped(cell, slot.width + 0.5) for cell, slot in zip(cells, slots, strict=True)]
    count, leading = max(1, *map(len, lines)), slots[0].style.leading
    if heading:
        lines = [[""] * (count - len(own)) + own for own in lines]
    strips = []
    for start in range(0, count, _MOST_LINES):
        top, last = _PADDING * (start == 0), start + _MOST_LINES >= count
        height = top + leading * min(_MOST_LINES, count - start) + _PADDING * last
        texts = [
            Text(line, _left(line, slot), top + index * leading, slot.style)
            for own, slot in zip(lines, slots, strict=True)
            for index, line in enumerate(own[start : start + _MOST_LINES])
            if line
        ]
        box = QRectF(slots[0].left, height - 0.6, slots[-1].left + slots[-1].width - slots[0].left, 0.6)
        strips.append(Strip(height, (*texts, *[Fill(box, LIGHT.muted if heading else LIGHT.line)] * last)))
    return strips


def _left(line: str, slot: Slot) -> float:
    return slot.left + (slot.width - slot.style.width(line) if slot.right_aligned else 0)


def table_blocks(
    title: str,
    headings: Sequence[str],
    rows: Sequence[Sequence[str]],
    numeric: Sequence[bool],
    above: Sequence[Strip] = (),
    total: int | None = None,
) -> Iterator[Block]:
    """`above` stands under the title, and the row `total` is bold."""
    for size in _SIZES:
        style = Style(size)
        needs = [_needs(name, [row[k] for row in rows], numeric[k], style) for k, name in enumerate(headings)]
        if _fits([least for least, _ in needs]):
            break
    for part, columns in enumerate(_parts([least for least, _ in needs])):
        slots, left = [], 0.0
        for k, width in zip(columns, _widths([needs[k] for k in columns]), strict=True):
            slots.append(Slot(left, width, numeric[k], style))
            left += width + _GUTTER
        muted = [slot._replace(style=Style(size, LIGHT.muted)) for slot in slots]
        top = row_strips([headings[k] for k in columns], muted, heading=True)
        head = title_lines(f"{title} (more columns)") if part else [*title_lines(title), *above]
        bold = [slot._replace(style=Style(size, bold=True)) for slot in slots]
        body = [
            strip
            for at, row in enumerate(rows)
            for strip in row_strips([row[k] for k in columns], bold if at == total else slots)
        ]
        yield Block([*head, *top], body, [*title_lines(f"{title} (continued)"), *top])


def _needs(heading: str, cells: list[str], numeric: bool, style: Style) -> tuple[float, float]:
    """The least width at which a column reads well, and the width at which nothing in it wraps."""
    widest = max(map(style.width, set(cells)), default=0.0)
    word = min(_TEXT_ROOM, max(map(style.width, heading.split()), default=0.0))
    least = max(word, widest if numeric else min(widest, _TEXT_ROOM))
    return least + 1, max(widest, style.width(heading)) + 1


def _fits(widths: Sequence[float]) -> bool:
    return sum(widths) + _GUTTER * (len(widths) - 1) <= WIDTH


def _parts(least: Sequence[float]) -> list[list[int]]:
    """Each part starts with the first column, which says what the row is about."""
    parts = [[0]]
    for column in range(1, len(least)):
        if not _fits([least[k] for k in (*parts[-1], column)]):
            parts.append([0])
        parts[-1].append(column)
    return parts


def _widths(needs: Sequence[tuple[float, float]]) -> list[float]:
    """The room to spare goes first to the columns that lack least, and what is left to all alike."""
    widths = [least for least, _ in needs]
    spare = WIDTH - _GUTTER * (len(needs) - 1) - sum(widths)
    lacking = sorted((full - least, k) for k, (least, full) in enumerate(needs))
    for done, (lack, k) in enumerate(lacking):
        more = min(lack, spare / (len(needs) - done))
        widths[k] += more
        spare -= more
    return [width + spare / len(widths) for width in widths]
