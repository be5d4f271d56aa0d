"""Names that never overlap: of the plan's things first, then of towns."""

import re
from functools import cache, lru_cache
from itertools import product

import numpy as np
from PySide6.QtCore import QPointF
from PySide6.QtGui import QColor, QFontMetricsF, QPaintEngine, QPainter, QPainterPath, QPixmap

from planner.domain.arrays import Bools, Floats
from planner.geo.towns import map_towns
from planner.ui.map.frame import Frame, Label
from planner.ui.map.painting import blank_picture, map_font, pen
from planner.ui.map.symbols import draw_symbol
from planner.ui.map.viewport import Projection, Viewport
from planner.ui.theme import faded

_TOWN_RANK = 9
_PIXELS_PER_TOWN = 16_000
_LONGEST = 40
_HEIGHT, _PITCH = 16.0, 13.0
_GRAIN = 4


@cache
def town_points(projection: Projection) -> Floats:
    return projection.forward(np.asarray(map_towns().positions, dtype=float))


def add_town_labels(frame: Frame) -> None:
    view, points = frame.view, town_points(frame.scene.projection)
    left, bottom, right, top = view.bounds()
    x, y = points[:, 0], points[:, 1]
    rows = np.flatnonzero((x > left) & (x < right) & (y > bottom) & (y < top))[:600]
    pixels = view.to_screen(points[rows])
    # The largest town of each patch, so that names spread evenly.
    patches = (pixels // (_PIXELS_PER_TOWN**0.5 * np.array([1.2, 0.6]))).astype(int)
    first = np.sort(np.unique(patches[:, 0] * 1000 + patches[:, 1], return_index=True)[1])
    names = map_towns().names
    texts = (text for label in frame.labels for text in (label.text, label.under))
    named = {re.sub(r"^[Nn]ear |,.*", "", text) for text in texts}
    for index in first[: view.width * view.height // _PIXELS_PER_TOWN]:
        if (name := str(names[rows[index]])) not in named:
            frame.labels.append(
                Label(name, pixels[index, 0], pixels[index, 1], _TOWN_RANK, frame.theme.town, 3, dotted=True)
            )


def draw_labels(frame: Frame) -> None:
    painter, view = frame.painter, frame.view
    used = np.zeros((view.height // _GRAIN + 2, view.width // _GRAIN + 2), dtype=bool)
    for box in frame.taken:
        used[_cells(box.x(), box.y(), box.width(), box.height())] = True
    inked = np.zeros(used.shape, dtype=bool)
    for pixels in frame.ink:
        across, down = (pixels[view.sees(pixels, 0)] / _GRAIN).astype(int).T
        inked[down, across] = True
    named: set[tuple[str, int, int]] = set()
    raster = painter.paintEngine().type() == QPaintEngine.Type.Raster
    ratio = painter.device().devicePixelRatioF()
    for label in sorted(frame.labels, key=lambda label: label.rank):
        if (
            spot := (label.text, round(label.x), round(label.y))
        ) in named:  # a site and a client at one place
            continue
        named.add(spot)
        both = [(_one_line(label.text), label.bold), (_one_line(label.under), False)]
        for lines in (both, both[:1]) if label.under else (both[:1],):
            width, height = max(_width(*line) for line in lines), _HEIGHT + _PITCH * (len(lines) - 1)
            if free := _free_spots(label, width, height, view, used, inked):
                break
        hidden, x, y = min(free, key=lambda spot: spot[0], default=(0, 0, 0))
        if not free or (label.dotted and hidden > 1):
            continue
        used[_cells(x, y, width, height)] = True
        for index, (text, bold) in enumerate(lines):
            # Each line keeps to the side of the point.
            left = x + (width - _width(text, bold)) * min(max((label.x - x) / width, 0), 1)
            style, top = (text, bold, label.colour, frame.theme.land), y + _PITCH * index
            if raster:
                painter.drawPixmap(round(left), round(top), _picture(*style, ratio))
            else:
                _write(painter, QPointF(left, top), *style)
        if label.dotted:
            draw_symbol(painter, "dot", label.x, label.y, label.colour, frame.theme, 1.6)


def _one_line(text: str) -> str:
    text = " ".join(text.split())
    return text if len(text) <= _LONGEST else text[: _LONGEST - 1] + "…"


def _free_spots(
    label: Label, width: float, height: float, view: Viewport, used: Bools, inked: Bools
) -> list[tuple[int, float, float]]:
    """Each with the amount of ink that the label would hide there."""
    free = []
    for x, y in _spots(label, width, height):
        cells = _cells(x, y, width, height)
        if 0 <= x <= view.width - width and 0 <= y <= view.height - height and not used[cells].any():
            free.append((0 if label.bold else int(np.count_nonzero(inked[cells])), x, y))
            if free[-1][0] == 0:
                break
    return free


def _spots(label: Label, width: float, height: float) -> list[tuple[float, float]]:
    """Upper left corners to try: beside the point, above and below it, then at its corners."""
    x, y, gap = label.x, label.y, label.clearance + (0 if label.dotted else _GRAIN)
    lefts, tops = (x + gap, x - gap - width), (y - gap - height, y + gap)
    spots = [*((left, y - height / 2) for left in lefts), *((x - width / 2, top) for top in tops)]
    return spots if label.dotted else [*spots, *product(lefts, tops)]


def _cells(x: float, y: float, width: float, height: float) -> tuple[slice, slice]:
    top, left, bottom, right = (max(0, int(edge // _GRAIN)) for edge in (y, x, y + height, x + width))
    return slice(top, bottom + 1), slice(left, right + 1)


@lru_cache(maxsize=4096)
def _width(text: str, bold: bool) -> float:
    return QFontMetricsF(map_font(12 if bold else 11, bold)).horizontalAdvance(text) + 4


def _write(painter: QPainter, corner: QPointF, text: str, bold: bool, colour: str, halo: str) -> None:
    font, baseline = map_font(12 if bold else 11, bold), corner + QPointF(2, 12)
    outline = QPainterPath()
    outline.addText(baseline, font, text)
    painter.strokePath(outline, pen(faded(halo, 0.85), 3))
    painter.setFont(font)
    painter.setPen(QColor(colour))
    painter.drawText(baseline, text)


@lru_cache(maxsize=1024)
def _picture(text: str, bold: bool, colour: str, halo: str, ratio: float) -> QPixmap:
    picture = blank_picture(_width(text, bold), _HEIGHT + 1, ratio)
    with QPainter(picture) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        _write(painter, QPointF(), text, bold, colour, halo)
    return picture
