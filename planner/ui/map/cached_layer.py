"""A layer kept as a picture. A slow one is drawn on another thread, while the old picture stands in."""

import time
from collections.abc import Callable
from concurrent.futures import Executor, Future
from contextlib import suppress
from dataclasses import dataclass

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QImage, QPainter

from planner.ui.map.viewport import Viewport

Draw = Callable[[QPainter, Viewport], None]
_QUICK_SECONDS = 0.025


@dataclass(frozen=True)
class _Picture:
    image: QImage
    view: Viewport
    version: int
    seconds: float


def _drawn(draw: Draw, view: Viewport, ratio: float, version: int) -> _Picture:
    began = time.perf_counter()
    size = round(view.width * ratio), round(view.height * ratio)
    image = QImage(*size, QImage.Format.Format_ARGB32_Premultiplied)
    image.setDevicePixelRatio(ratio)
    image.fill(Qt.GlobalColor.transparent)
    with QPainter(image) as painter:
        draw(painter, view)
    return _Picture(image, view, version, time.perf_counter() - began)


class CachedLayer(QObject):
    ready = Signal()

    def __init__(self, parent: QObject, painter_thread: Executor) -> None:
        super().__init__(parent)
        self._thread = painter_thread
        self._picture: _Picture | None = None
        self._coming: Future[_Picture] | None = None
        self._version = 0

    @property
    def busy(self) -> bool:
        return self._coming is not None

    def outdate(self) -> None:
        """What it shows has changed, but the old picture may stand in for a moment."""
        self._version += 1

    def forget(self) -> None:
        self._picture = self._coming = None

    def paint(self, painter: QPainter, view: Viewport, draw: Draw, hurried: bool, slow: bool = False) -> None:
        """`draw` must use nothing that the window's thread changes. A `slow` one is never waited for."""
        if self._coming and self._coming.done():
            arrived, self._coming = self._coming, None
            self._picture = arrived.result()
        picture, ratio = self._picture, painter.device().devicePixelRatioF()
        wanted = (view, ratio, self._version)
        if picture is None or (picture.view, picture.image.devicePixelRatio(), picture.version) != wanted:
            if not slow and (
                picture is None or not (hurried or self._coming or picture.seconds > _QUICK_SECONDS)
            ):
                picture = self._picture = _drawn(draw, *wanted)
            elif self._coming is None:
                self._coming = self._thread.submit(_drawn, draw, *wanted)
                self._coming.add_done_callback(self._announce)
        if picture is None:
            return
        painter.save()
        if picture.view != view:
            painter.setTransform(picture.view.transform().inverted()[0] * view.transform(), True)
        painter.drawImage(0, 0, picture.image)
        painter.restore()

    def _announce(self, _done: Future[_Picture]) -> None:
        with suppress(RuntimeError):  # the window has closed
            self.ready.emit()
