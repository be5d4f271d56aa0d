"""Links, junctions, reload stations and jobs."""

import numpy as np
from PySide6.QtCore import Qt

from planner.domain.arrays import Floats, Ints
from planner.domain.schema import PLACE_TABLES
from planner.ui.map.frame import Frame, Label
from planner.ui.map.painting import draw_arrows, draw_dots, draw_lines, pen, polygon, thinned
from planner.ui.map.symbols import draw_symbol
from planner.ui.theme import faded

_FEW_LINKS = 1500
_FEW_JUNCTIONS = 1200
_FEW_JOBS = 250


def draw_links(frame: Frame) -> None:
    lines, _ = frame.lines(frame.scene.links)
    frame.inked(lines, 4)
    draw_lines(frame.painter, lines, pen(frame.theme.border, 2.0 if len(lines) < _FEW_LINKS else 1.0))


def draw_junctions(frame: Frame) -> None:
    scene, theme = frame.scene, frame.theme
    pixels = frame.view.to_screen(scene.points["junctions"])
    rows = np.flatnonzero(frame.view.sees(pixels))
    if len(rows) <= (80 if scene.scenario.settings.flag("snap") else _FEW_JUNCTIONS):
        radii = np.full(len(rows), 3.0 if len(rows) < 80 else 1.5)
        draw_dots(frame.painter, pixels[rows], radii, np.zeros(len(rows), int), (theme.muted,), theme.land)
        table = scene["junctions"]
        unnamed_too = len(table) <= 40
        for row in (rows if unnamed_too else rows[table.filled("name")[rows]])[:150]:
            frame.labels.append(Label(table.label(row), pixels[row, 0], pixels[row, 1], 4, theme.muted, 7))


def draw_reload_stations(frame: Frame) -> None:
    for name in PLACE_TABLES:
        table = frame.scene[name]
        if "reload" in table.columns and frame.scene.uses(name, "reload"):
            pixels = frame.view.to_screen(frame.scene.points[name][table.raw("reload") == "yes"])
            shown = thinned(pixels, frame.view, 500)
            for x, y in pixels[shown]:
                half = 5.5 if len(shown) < 60 else 3
                draw_symbol(frame.painter, "reload", x, y, frame.theme.warning, frame.theme, half)
                frame.occupy(x, y, half + 1)


def job_curves(starts: Floats, ends: Floats) -> Floats:
    """Points along a bow for each job, so that there and back do not hide each other."""
    share = np.linspace(0, 1, 13)[None, :, None]
    step = (ends - starts)[:, None, :]
    return starts[:, None, :] + share * step + share * (1 - share) * step[..., ::-1] * [0.4, -0.4]


def draw_jobs(frame: Frame, colour: str, opacity: float, which: Ints | None = None) -> None:
    starts, ends = (frame.view.to_screen(points) for points in frame.scene.jobs)
    rows = np.arange(len(starts)) if which is None else which
    rows = rows[frame.view.sees(starts[rows]) | frame.view.sees(ends[rows])]
    curves = job_curves(starts[rows[:_FEW_JOBS]], ends[rows[:_FEW_JOBS]])
    curves = curves[np.isfinite(curves).all(axis=(1, 2))]
    shade = faded(colour, opacity * (1 if len(curves) < 40 else 0.4))
    frame.painter.setBrush(Qt.BrushStyle.NoBrush)
    frame.painter.setPen(pen(shade, 1.3 if len(curves) < 40 else 1))
    for curve in curves:
        frame.painter.drawPolyline(polygon(curve))
    tips, heading = curves[:, 8], curves[:, 9] - curves[:, 7]
    heading *= 12 / np.maximum(np.linalg.norm(heading, axis=1, keepdims=True), 1e-9)
    draw_arrows(frame.painter, np.hstack([tips - heading, tips + heading]), shade, 4.5, 0.5)
