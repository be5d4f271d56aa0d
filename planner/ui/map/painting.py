"""Drawing straight from arrays. One Python call for each line or dot would be far too slow."""

from functools import lru_cache
from typing import Any

import numpy as np
import shiboken6
from PySide6.QtCore import QLineF, QPointF, Qt
from PySide6.QtGui import QColor, QFont, QGuiApplication, QPainter, QPen, QPixmap, QPolygonF

from planner.domain.arrays import Floats, Ints
from planner.ui.map.viewport import Viewport

_ATLAS_CELL = 28
_RADIUS_STEP = 0.5
_RADIUS_STEPS = 25
_PIXELS_AT_ONCE = 8000


def pen(colour: str | QColor, width: float = 1.0, dashed: bool = False) -> QPen:
    made = QPen(QColor(colour), width)
    made.setCapStyle(Qt.PenCapStyle.RoundCap if width > 2 and not dashed else Qt.PenCapStyle.FlatCap)
    made.setJoinStyle(Qt.PenJoinStyle.RoundJoin)
    if dashed:
        made.setDashPattern([4 / width, 3 / width])
    return made


def map_font(pixels: int, bold: bool = False) -> QFont:
    font = QFont(QGuiApplication.font())
    font.setPixelSize(pixels)
    font.setWeight(QFont.Weight.DemiBold if bold else QFont.Weight.Normal)
    return font


def blank_picture(width: float, height: float, ratio: float) -> QPixmap:
    picture = QPixmap(int(np.ceil(width * ratio)), int(np.ceil(height * ratio)))
    picture.setDevicePixelRatio(ratio)
    picture.fill(Qt.GlobalColor.transparent)
    return picture


def polygon(points: Floats) -> QPolygonF:
    shape = QPolygonF()
    if len(points):
        shape.resize(len(points))
        memory: Any = shiboken6.VoidPtr(shape.data(), 16 * len(points), True)  # type: ignore[arg-type, call-arg]
        np.frombuffer(memory, np.float64).reshape(-1, 2)[:] = points
    return shape


def clipped(starts: Floats, ends: Floats, view: Viewport) -> tuple[Floats, Ints]:
    """The parts of screen lines that are in view, as rows of x1, y1, x2, y2, and which lines they are."""
    enter, leave, step = np.zeros(len(starts)), np.ones(len(starts)), ends - starts
    with np.errstate(divide="ignore", invalid="ignore"):
        for axis, size in enumerate((view.width, view.height)):
            one, other = (
                (-20 - starts[:, axis]) / step[:, axis],
                (size + 20 - starts[:, axis]) / step[:, axis],
            )
            enter, leave = (
                np.maximum(enter, np.minimum(one, other)),
                np.minimum(leave, np.maximum(one, other)),
            )
    kept = np.flatnonzero(enter < leave)
    starts, step = starts[kept], step[kept]
    return np.hstack([starts + enter[kept, None] * step, starts + leave[kept, None] * step]), kept


def shifted_right(lines: Floats, pixels: Floats) -> Floats:
    """Each screen line, moved sideways to the right of its direction."""
    step = lines[:, 2:] - lines[:, :2]
    sideways = (
        step[:, ::-1] * [-1, 1] * (pixels / np.maximum(np.hypot(step[:, 0], step[:, 1]), 1e-9))[:, None]
    )
    return lines + np.hstack([sideways, sideways])


def draw_lines(painter: QPainter, lines: Floats, with_pen: QPen) -> None:
    """`lines` has rows of x1, y1, x2, y2."""
    painter.setPen(with_pen)
    length = np.abs(lines[:, 2:] - lines[:, :2]).sum() / max(len(lines), 1)
    size = int(np.clip(np.nan_to_num(_PIXELS_AT_ONCE / (length + 1)), 8, 200))
    for batch in _batches(np.ascontiguousarray(lines, dtype=np.float64), size):
        first: Any = shiboken6.wrapInstance(batch.ctypes.data, QLineF)
        painter.drawLines(first, len(batch))


def draw_arrows(
    painter: QPainter, lines: Floats, colour: str | QColor, size: float, at: float = 0.55
) -> None:
    """An arrowhead on each line that is long enough for one."""
    step = lines[:, 2:] - lines[:, :2]
    length = np.hypot(step[:, 0], step[:, 1])
    long = np.flatnonzero(length > 4 * size)[:600]
    along = step[long] / length[long, None] * size
    middles, across = lines[long, :2] + at * step[long], along[:, ::-1] * [-0.8, 0.8]
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(QColor(colour))
    for corners in np.stack([middles + along, middles - along + across, middles - along - across], axis=1):
        painter.drawPolygon(polygon(corners))


def draw_dots(
    painter: QPainter, pixels: Floats, radii: Floats, shades: Ints, colours: tuple[str, ...], rim: str
) -> None:
    """A dot at each pixel, in colours[shade], stamped from a sheet of ready-made ones."""
    if not len(pixels):
        return
    if painter.paintEngine().type() != painter.paintEngine().Type.Raster:
        for (x, y), radius, shade in zip(pixels, radii, shades, strict=True):
            _dot(painter, QPointF(x, y), radius, colours[shade], rim)
        return
    ratio = painter.device().devicePixelRatioF()
    sizes = np.clip(np.round(radii / _RADIUS_STEP), 1, _RADIUS_STEPS - 1)
    cell, side = _cell(ratio), 2 * np.ceil((sizes * _RADIUS_STEP + 1) * ratio)
    stamps = np.zeros((len(pixels), 10))  # the fields of QPainter.PixmapFragment
    stamps[:, :2] = np.round(pixels * ratio) / ratio
    stamps[:, 2], stamps[:, 3] = (sizes + 0.5) * cell - side / 2, (shades + 0.5) * cell - side / 2
    stamps[:, 4] = stamps[:, 5] = side
    stamps[:, 6:8], stamps[:, 9] = 1 / ratio, 1
    for batch in _batches(stamps, 500):
        first: Any = shiboken6.wrapInstance(batch.ctypes.data, QPainter.PixmapFragment)
        painter.drawPixmapFragments(first, len(batch), _atlas(colours, rim, ratio))


def thinned(pixels: Floats, view: Viewport, most: int) -> Ints:
    """Which points to draw: those in view, and if there are over `most`, the last of each few pixels."""
    seen = np.flatnonzero(view.sees(pixels))
    grain = 2
    while len(seen) > most:
        columns = (view.width + 32) // grain + 1
        cells = ((pixels[seen] + 16) * (1 / grain)).astype(np.int32)
        owner = np.full(columns * ((view.height + 32) // grain + 1), -1, dtype=np.int32)
        owner[cells[:, 1] * columns + cells[:, 0]] = seen
        seen, grain = np.sort(owner[owner >= 0]), grain + 1 + grain // 3
    return seen


def _batches(rows: Floats, size: int) -> list[Floats]:
    """Qt holds the GIL while it draws, so one long call would stall the window from any thread."""
    return [rows[start : start + size] for start in range(0, len(rows), size)]


def _cell(ratio: float) -> int:
    return 2 * int(np.ceil(_ATLAS_CELL * ratio / 2))


def _dot(painter: QPainter, centre: QPointF, radius: float, colour: str, rim: str) -> None:
    painter.setPen(pen(rim, 0.7) if radius >= 2.5 else QPen(Qt.PenStyle.NoPen))
    painter.setBrush(QColor(colour))
    painter.drawEllipse(centre, radius, radius)


@lru_cache(maxsize=16)
def _atlas(colours: tuple[str, ...], rim: str, ratio: float) -> QPixmap:
    cell = _cell(ratio)
    sheet = blank_picture(cell * _RADIUS_STEPS, cell * len(colours), 1)
    with QPainter(sheet) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.scale(ratio, ratio)
        for shade, colour in enumerate(colours):
            for size in range(1, _RADIUS_STEPS):
                centre = QPointF(size + 0.5, shade + 0.5) * (cell / ratio)
                _dot(painter, centre, size * _RADIUS_STEP, colour, rim)
    return sheet


def nearest_line(starts: Floats, ends: Floats, pixel: QPointF, reach: float = 6.0) -> int | None:
    step, to_pixel = ends - starts, (pixel.x(), pixel.y()) - starts
    share = ((to_pixel * step).sum(axis=1) / np.maximum((step**2).sum(axis=1), 1e-12)).clip(0, 1)
    squares = ((to_pixel - share[:, None] * step) ** 2).sum(axis=1)
    near = np.flatnonzero(squares <= reach**2)
    return int(near[squares[near].argmin()]) if len(near) else None
