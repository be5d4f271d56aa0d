"""The map as a PNG or SVG file."""

import os
from pathlib import Path

from PySide6.QtCore import QBuffer, QSize
from PySide6.QtGui import QImage, QPainter
from PySide6.QtSvg import QSvgGenerator

from planner.domain.errors import InputError
from planner.domain.plan import Plan
from planner.domain.project import Backdrop
from planner.domain.scenario import Scenario
from planner.files.disk import write_files
from planner.ui.application import application
from planner.ui.map.drawing import Drawing
from planner.ui.map.overlays.overlay import Overlay, overlay_for
from planner.ui.map.scene import Scene
from planner.ui.map.viewport import Viewport
from planner.ui.theme import LIGHT

_SHARPNESS = 2


def save_picture(scenario: Scenario, plan: Plan | None, path: str | os.PathLike[str]) -> None:
    application(on_screen=False)
    drawing = drawing_of(scenario, plan)
    save_drawing(drawing, drawing.fitted(Viewport(width=1100, height=780)), Path(path))


def drawing_of(
    scenario: Scenario, plan: Plan | None, backdrop: Backdrop | None = None, like: Overlay | None = None
) -> Drawing:
    return Drawing(overlay_for(Scene(scenario), plan, like), LIGHT, backdrop)


def image_of(drawing: Drawing, view: Viewport) -> QImage:
    image = QImage(view.width * _SHARPNESS, view.height * _SHARPNESS, QImage.Format.Format_RGB32)
    image.setDevicePixelRatio(_SHARPNESS)
    with QPainter(image) as painter:
        drawing.draw_all(painter, view)
    return image


def save_drawing(drawing: Drawing, view: Viewport, path: Path) -> None:
    """With the offline map: street tiles belong to their server."""
    drawing = Drawing(drawing.overlay, drawing.theme, drawing.backdrop, drawing.preview, drawing.stale)
    buffer = QBuffer()
    if path.suffix.lower() == ".svg":
        vector = QSvgGenerator(QSvgGenerator.SvgVersion.Svg11)
        vector.setOutputDevice(buffer)
        vector.setSize(QSize(view.width, view.height))
        vector.setViewBox(view.rect)
        with QPainter(vector) as painter:
            drawing.draw_all(painter, view)
    elif path.suffix.lower() == ".png":
        image_of(drawing, view).save(buffer, "PNG")  # type: ignore[call-overload]
    else:
        raise InputError(f"{path.name}: a picture is written as .png or .svg. Choose one of those endings.")
    write_files({path: bytes(buffer.data().data())})
