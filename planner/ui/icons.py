"""Toolbar icons, and the application's own."""

import json
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontDatabase, QIcon, QPainter, QPen, QPixmap

from planner.ui.theme import LIGHT, faded

_SIDE = 72  # pixels: enough for three times the largest icon


def icon(name: str, colour: str) -> QIcon:
    """A Material Design icon."""
    made, greyed = QIcon(), faded(colour, 0.3)
    if (found := _icon_font()) is None:
        import qtawesome

        return QIcon(qtawesome.icon(f"mdi6.{name}", color=colour, color_disabled=greyed))
    font, codes = found
    for mode, ink in ((QIcon.Mode.Normal, QColor(colour)), (QIcon.Mode.Disabled, greyed)):
        picture = QPixmap(_SIDE, _SIDE)
        picture.fill(Qt.GlobalColor.transparent)
        with QPainter(picture) as painter:
            painter.setFont(font)
            painter.setPen(ink)
            painter.drawText(picture.rect(), Qt.AlignmentFlag.AlignCenter, chr(int(codes[name], 16)))
        made.addPixmap(picture, mode)
    return made


@cache
def _icon_font() -> tuple[QFont, dict[str, str]] | None:
    """From QtAwesome's files, if they are where they used to be. Importing it takes a sixth of the start."""
    spec = find_spec("qtawesome")
    folder = Path(spec.origin).parent / "fonts" if spec and spec.origin else None
    files = {path.suffix: path for path in folder.glob("materialdesignicons6-*")} if folder else {}
    if not {".ttf", ".json"} <= files.keys():
        return None
    families = QFontDatabase.applicationFontFamilies(QFontDatabase.addApplicationFont(str(files[".ttf"])))
    if not families:
        return None
    font = QFont(families[0])
    font.setPixelSize(_SIDE * 7 // 8)
    return font, json.loads(files[".json"].read_bytes())


def application_icon() -> QIcon:
    """A site that serves four clients."""
    picture = QPixmap(256, 256)
    picture.fill(Qt.GlobalColor.transparent)
    with QPainter(picture) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(LIGHT.accent))
        painter.drawRoundedRect(QRectF(8, 8, 240, 240), 52, 52)
        painter.setPen(QPen(QColor("white"), 10))
        painter.setBrush(QColor("white"))
        for client in (QPointF(60, 70), QPointF(194, 58), QPointF(200, 184), QPointF(72, 200)):
            painter.drawLine(QPointF(128, 128), client)
            painter.drawEllipse(client, 14, 14)
        painter.drawRoundedRect(QRectF(98, 98, 60, 60), 6, 6)
    return QIcon(picture)
