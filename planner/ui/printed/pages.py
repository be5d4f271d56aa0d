"""Shares blocks out among pages, and draws those."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from PySide6.QtCore import Qt
from PySide6.QtGui import QPagedPaintDevice, QPainter

from planner.ui.printed.marks import MUTED, WIDTH, Strip, Text

Page: TypeAlias = list[Strip]
_BETWEEN_BLOCKS = 18.0
_FOOTER = 32.0
_FEWEST_ROWS = 3


@dataclass(frozen=True)
class Block:
    """It stays on one page if it fits on one. Otherwise `again` stands above its rows on later pages."""

    head: Sequence[Strip]
    rows: Sequence[Strip] = ()
    again: Sequence[Strip] = ()


def paginate(blocks: Iterable[Block], height: float, title: str) -> list[Page]:
    room = height - _FOOTER
    pages: list[Page] = [[]]
    for block in blocks:
        whole = _height([*block.head, *block.rows])
        needed = whole if whole <= room else _height([*block.head, *block.rows[:_FEWEST_ROWS]])
        if pages[-1] and _height(pages[-1]) + _BETWEEN_BLOCKS + needed > room:
            pages.append([])
        pages[-1] += [*[Strip(_BETWEEN_BLOCKS)] * bool(pages[-1]), *block.head]
        for index, row in enumerate(block.rows):
            # The last few rows go over together, so that none stands alone.
            following = block.rows[index:] if index == len(block.rows) - _FEWEST_ROWS > 0 else [row]
            if _height(pages[-1]) + _height(following) > room + 1e-6:
                pages.append(list(block.again))
            pages[-1].append(row)
    return [
        [*page, Strip(height - MUTED.leading - _height(page)), _footer(title, f"Page {at} of {len(pages)}")]
        for at, page in enumerate(pages, 1)
    ]


def _height(strips: Iterable[Strip]) -> float:
    return sum(strip.height for strip in strips)


def _footer(title: str, count: str) -> Strip:
    first, *more = MUTED.wrapped(title, 0.75 * WIDTH) or [""]
    texts = Text(first + "…" * bool(more), 0, 0, MUTED), Text(count, WIDTH - MUTED.width(count), 0, MUTED)
    return Strip(MUTED.leading, texts)


def draw_pages(pages: Sequence[Page], device: QPagedPaintDevice) -> None:
    scale = device.width() / WIDTH
    with QPainter(device) as painter:
        painter.setLayoutDirection(
            Qt.LayoutDirection.LeftToRight
        )  # even if a line starts with an Arabic name
        for index, page in enumerate(pages):
            if index:
                device.newPage()
            painter.resetTransform()
            painter.scale(scale, scale)
            for strip in page:
                for mark in strip.marks:
                    mark.draw(painter)
                painter.translate(0, strip.height)
