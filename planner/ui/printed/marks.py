"""What stands on a printed page. Text is only ever drawn as text, never read as markup."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter, QTextLayout, QTextOption

from planner.ui.map.painting import map_font
from planner.ui.theme import LIGHT

WIDTH = 700.0
"""Of the page within its margins. All lengths are in this measure."""


class Style(NamedTuple):
    size: int = 11
    colour: str = LIGHT.text
    bold: bool = False

    @property
    def leading(self) -> float:
        return 1.4 * self.size

    def font(self) -> QFont:
        font = map_font(self.size, self.bold)
        font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)  # so widths scale with the page
        return font

    def width(self, text: str) -> float:
        return QFontMetricsF(self.font()).horizontalAdvance(text)

    def wrapped(self, text: str, width: float) -> list[str]:
        text = " ".join(text.split())
        layout, option = QTextLayout(text, self.font()), QTextOption()
        option.setWrapMode(QTextOption.WrapMode.WrapAtWordBoundaryOrAnywhere)
        layout.setTextOption(option)
        units, lines = text.encode("utf-16-le", "replace"), []  # Qt counts in UTF-16
        layout.beginLayout()
        while (line := layout.createLine()).isValid():
            line.setLineWidth(width)
            lines.append(units[2 * line.textStart() :][: 2 * line.textLength()].decode("utf-16-le").strip())
        layout.endLayout()
        return lines


BODY, MUTED = Style(), Style(colour=LIGHT.muted)


class Text(NamedTuple):
    """One line, with its top left corner at (x, y)."""

    text: str
    x: float
    y: float
    style: Style

    def draw(self, painter: QPainter) -> None:
        painter.setFont(self.style.font())
        painter.setPen(QColor(self.style.colour))
        painter.drawText(QPointF(self.x, self.y + 1.05 * self.style.size), self.text)


class Fill(NamedTuple):
    box: QRectF
    colour: str

    def draw(self, painter: QPainter) -> None:
        painter.fillRect(self.box, QColor(self.colour))


class Picture(NamedTuple):
    draw: Callable[[QPainter], None]


@dataclass(frozen=True)
class Strip:
    """A band across the page that is never cut."""

    height: float
    marks: tuple[Text | Fill | Picture, ...] = ()

    @property
    def texts(self) -> list[Text]:
        return [mark for mark in self.marks if isinstance(mark, Text)]


def paragraph(text: str, style: Style = BODY, after: float = 4) -> list[Strip]:
    lines = [Strip(style.leading, (Text(line, 0, 0, style),)) for line in style.wrapped(text, WIDTH)]
    return [*lines, Strip(after)]


def title_lines(text: str) -> list[Strip]:
    return paragraph(text, Style(14, bold=True))
