"""Street-map tiles from the user's server, fetched only for what is in view."""

import math
from collections import OrderedDict
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

from PySide6.QtCore import QObject, QPointF, QRectF, Signal
from PySide6.QtGui import QImage, QPainter

from planner.ui.map.viewport import Viewport

Address = tuple[int, int, int, bool]
"""Zoom, column, row, and whether it has twice the pixels."""
_KEPT = 200
_DEEPEST_ZOOM = 19


class Tiles(QObject):
    arrived = Signal()
    missing = Signal(str)
    _fetched = Signal(object, object)

    def __init__(self, parent: QObject, url: str, credit: str) -> None:
        from planner.geo.tiles import TileSource  # most users never load the network libraries

        super().__init__(parent)
        self.credit = credit
        self._source = TileSource(url)
        self._pool = ThreadPoolExecutor(2, "tiles")
        self._images: OrderedDict[Address, QImage] = OrderedDict()
        self._in_view: set[Address] = set()
        self._asked: set[Address] = set()
        self._fetched.connect(self._keep)

    def draw(self, painter: QPainter, view: Viewport, fetch: bool) -> None:
        """Without `fetch`, as in mid-gesture, it asks the server for nothing."""
        ratio = painter.device().devicePixelRatioF()
        double = self._source.offers_double and ratio > 1
        pixels_round_the_earth = 360 * view.scale * ratio
        zoom = min(max(round(math.log2(pixels_round_the_earth / (512 if double else 256))), 0), _DEEPEST_ZOOM)
        count, span = 2**zoom, 360 / 2**zoom
        left, bottom, right, top = view.bounds()
        boxes = [
            ((zoom, column % count, row, double), (column * span - 180 - left, top - 180 + row * span))
            for row in range(max(0, int((180 - top) // span)), min(count, int((180 - bottom) // span) + 1))
            for column in range(int((left + 180) // span), int((right + 180) // span) + 1)
        ]
        self._in_view = {address for address, _ in boxes}
        self._asked &= self._in_view
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        for address, (x, y) in boxes:
            if address in self._images:
                self._images.move_to_end(address)
                # On whole pixels of the screen, so that no seam shows.
                edges = [round(edge * view.scale * ratio) / ratio for edge in (x, y, x + span, y + span)]
                painter.drawImage(QRectF(QPointF(*edges[:2]), QPointF(*edges[2:])), self._images[address])
            elif fetch and address not in self._asked:
                self._asked.add(address)
                self._pool.submit(self._fetch, address)

    def close(self) -> None:
        self._in_view = set()
        self._pool.shutdown(wait=False, cancel_futures=True)

    def _fetch(self, address: Address) -> None:
        if address in self._in_view:
            data = self._source.fetch(*address)
            with suppress(RuntimeError):  # the window has closed
                self._fetched.emit(address, data)

    def _keep(self, address: Address, data: bytes | None) -> None:
        image = QImage.fromData(data or b"")
        if image.isNull():
            self.missing.emit(self._source.problem or "The tile server sent no picture.")
        else:
            self._images[address] = image
            while len(self._images) > max(_KEPT, 2 * len(self._in_view)):
                self._images.popitem(last=False)
            self.arrived.emit()
