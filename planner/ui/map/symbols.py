"""The shapes that tell things apart, on the map and in its legend."""

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPolygonF

from planner.ui.map.marks import Symbol
from planner.ui.map.painting import draw_arrows, draw_lines, map_font, pen
from planner.ui.theme import Theme, faded

_FACTORY = ((-6, 5), (-6, -6), (-3, -6), (-3, 0), (1.5, -3), (1.5, 0), (6, -3), (6, 5))
_HOUSE = ((-1, 1), (-1, -0.4), (-1.5, -0.4), (0, -1.8), (1.5, -0.4), (1, -0.4), (1, 1))


def draw_symbol(
    painter: QPainter, symbol: Symbol, x: float, y: float, colour: str, theme: Theme, half: float = 5.0
) -> None:
    centre, box = QPointF(x, y), QRectF(x - half, y - half, 2 * half, 2 * half)
    painter.setBrush(Qt.BrushStyle.NoBrush)
    if symbol == "open":
        painter.setPen(pen(theme.text, 1.2))
        painter.setBrush(QColor(theme.panel))
        painter.drawRoundedRect(box.adjusted(-1, -1, 1, 1), 2, 2)
        painter.fillRect(box.adjusted(1, 1, -1, -1), QColor(colour))
    elif symbol in ("closed", "excluded"):
        painter.setPen(pen(colour, 1.2))
        painter.setBrush(faded(theme.panel, 0.55))
        painter.drawRect(box)
    elif symbol in ("today", "staying", "closing"):
        painter.setPen(pen(theme.text if symbol == "staying" else colour, 1.4))
        painter.setBrush(QColor(colour if symbol == "staying" else theme.panel))
        painter.drawPolygon(QPolygonF([centre + QPointF(*corner) * half * 1.1 for corner in _HOUSE]))
        box = box.adjusted(half / 2, half / 2, -half / 2, -half / 2)
    elif symbol == "box":
        painter.setPen(pen(theme.panel))
        painter.setBrush(QColor(colour))
        painter.drawRoundedRect(box, 1.5, 1.5)
    elif symbol == "dot":
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(colour))
        painter.drawEllipse(centre, half * 0.75, half * 0.75)
    elif symbol == "ring":
        painter.setPen(pen(colour, 1.8))
        painter.drawEllipse(centre, half, half)
    elif symbol in ("line", "dashed"):
        painter.setPen(pen(colour, 2, symbol == "dashed"))
        painter.drawLine(QLineF(x - 8, y, x + 9, y))
    elif symbol == "band":
        painter.fillRect(QRectF(x - 9, y - 5, 18, 10), faded(colour, 0.3))
    elif symbol == "arrow":
        line = np.array([[x - 9, y, x + 9, y]])
        draw_lines(painter, line, pen(faded(colour, 0.55), 3))
        draw_arrows(painter, line, colour, 4.4)
    elif symbol in ("plant", "idle plant"):
        painter.setPen(pen(theme.panel if symbol == "plant" else colour, 1.2))
        painter.setBrush(QColor(colour if symbol == "plant" else theme.panel))
        painter.drawPolygon(QPolygonF([centre + QPointF(*corner) * (half / 4) for corner in _FACTORY]))
    elif symbol == "reload":
        painter.setPen(pen(colour, 1.8))
        painter.setBrush(QColor(theme.panel))
        reach = half * 1.3
        corners = ((0, -reach), (reach, 0), (0, reach), (-reach, 0))
        painter.drawPolygon(QPolygonF([centre + QPointF(*corner) for corner in corners]))
    elif symbol == "truck":
        _truck(painter, centre, half, colour, theme)
    if symbol in ("excluded", "closing", "cross"):
        painter.setPen(pen(colour, 3 if symbol == "cross" else 1.2))
        painter.drawLines(
            [QLineF(box.topLeft(), box.bottomRight()), QLineF(box.topRight(), box.bottomLeft())]
        )


def draw_badge(painter: QPainter, x: float, y: float, text: str, colour: str, theme: Theme) -> None:
    painter.setFont(map_font(10, bold=True))
    width = max(14.0, painter.fontMetrics().horizontalAdvance(text) + 7.0)
    box = QRectF(x - width / 2, y - 7, width, 14)
    painter.setPen(pen(theme.panel))
    painter.setBrush(QColor(colour))
    painter.drawRoundedRect(box, 7, 7)
    painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)


def _truck(painter: QPainter, centre: QPointF, half: float, colour: str, theme: Theme) -> None:
    painter.save()
    painter.translate(centre)
    painter.scale(half / 8, half / 8)
    painter.setPen(pen(theme.panel, 1.2))
    painter.setBrush(QColor(colour))
    outline = ((-11, -7), (3, -7), (3, -4), (8, -4), (11, 0), (11, 5), (-11, 5))
    painter.drawPolygon(QPolygonF([QPointF(*corner) for corner in outline]))
    painter.setBrush(QColor(theme.text))
    for wheel in (-6, 6):
        painter.drawEllipse(QPointF(wheel, 5), 2.8, 2.8)
    painter.restore()
