"""Sites: filled if open, and with a roof if they run today."""

import numpy as np

from planner.domain.arrays import Bools, Texts
from planner.domain.candidates import with_statuses
from planner.ui.map.frame import Frame, Key, Label
from planner.ui.map.marks import Symbol
from planner.ui.map.overlays.overlay import Overlay
from planner.ui.map.painting import thinned
from planner.ui.map.scene import Scene
from planner.ui.map.symbols import draw_badge, draw_symbol
from planner.ui.theme import Theme

_MOST_SQUARES = 400
_MOST_NAMED = 80


def _run_today(scene: Scene) -> Bools:
    listed, today = scene.scenario["sites"], np.zeros(len(scene["sites"]), dtype=bool)
    if "existing" in listed.columns and scene.uses("sites", "existing"):
        today[: len(listed)] = listed.raw("existing") == "yes"
    return today


def _statuses(scene: Scene) -> Texts:
    sites = scene.scenario["sites"]
    if scene.uses("sites", "status"):
        return with_statuses(sites)["status"]
    return np.full(len(sites), "candidate", dtype=object)


def draw_closed_sites(frame: Frame, overlay: Overlay) -> None:
    sites, theme = frame.scene.scenario["sites"], frame.theme
    if not len(sites):
        return
    listed = slice(len(sites))
    pixels, status = frame.view.to_screen(frame.scene.points["sites"][listed]), _statuses(frame.scene)
    idle = (overlay.site_counts == 0) & ~_run_today(frame.scene)
    closed = np.flatnonzero(idle[listed] & frame.view.sees(pixels))
    if len(closed) > _MOST_SQUARES and overlay.plan:  # they would bury the plan; zooming in shows them
        closed = closed[status[closed] != "candidate"]
    half = 4.5 if len(closed) <= 120 else 3.0
    for row in closed[thinned(pixels[closed], frame.view, 3 * _MOST_SQUARES)].tolist():
        x, y = pixels[row]
        symbol: Symbol = "excluded" if status[row] == "excluded" else "closed"
        colour = theme.text if status[row] == "required" else theme.muted
        draw_symbol(frame.painter, symbol, x, y, colour, theme, half)
        if len(closed) <= 25:
            frame.labels.append(Label(sites.label(row), x, y, 3, theme.muted, half + 1))
            frame.ink.append(pixels[row] + half * np.array([[-1, -1], [-1, 1], [1, -1], [1, 1]]))


def draw_main_sites(frame: Frame, overlay: Overlay) -> None:
    """Those that are open or run today."""
    scene, theme, painter = frame.scene, frame.theme, frame.painter
    today, counts = _run_today(scene), overlay.site_counts
    rows = np.concatenate([np.flatnonzero(today & (counts == 0)), np.flatnonzero(counts)])
    pixels = frame.view.to_screen(scene.points["sites"][rows])
    shown = thinned(pixels, frame.view, 1000)
    half = 6.5 if len(shown) <= 60 else 4.0 if len(shown) <= 200 else 2.8
    for row, (x, y) in zip(rows[shown].tolist(), pixels[shown], strict=True):
        symbol: Symbol
        if counts[row]:
            symbol, colour = "staying" if today[row] else "open", overlay.site_colour(row, theme)
        else:
            symbol, colour = ("closing", theme.danger) if overlay.plan else ("today", theme.text)
        draw_symbol(painter, symbol, x, y, colour, theme, half)
        reach = half + (4 if today[row] else 1)
        frame.occupy(x, y, reach)
        if counts[row] > 1:
            draw_badge(painter, x + 8, y - 11, f"{counts[row]:,}", theme.text, theme)
        if len(shown) <= _MOST_NAMED:
            ink, is_open = theme.danger if symbol == "closing" else theme.text, bool(counts[row])
            frame.name("sites", row, 1 - is_open, ink, reach, bold=is_open, among=len(shown))


def site_keys(overlay: Overlay, theme: Theme) -> list[Key]:
    scene, colour = overlay.scene, overlay.site_colour(-1, theme)
    today, is_open, listed = _run_today(scene), overlay.site_counts > 0, len(scene.scenario["sites"])
    chosen = overlay.plan is not None and scene.uses("sites", "status")
    keys = (
        (
            today & is_open,
            Key("staying", colour, "Runs today, stays" if (today != is_open).any() else "Runs today"),
        ),
        (is_open & ~today, Key("open", colour, "Opens" if today.any() else "Open site")),
        (
            today & ~is_open,
            Key("closing", theme.danger, "Runs today, closes")
            if chosen
            else Key("today", theme.text, "Runs today"),
        ),
        ((~is_open & ~today)[:listed], Key("closed", theme.muted, "Closed site" if chosen else "Site")),
        ((_statuses(scene) == "excluded") & ~today[:listed], Key("excluded", theme.muted, "Cannot open")),
    )
    return [key for rows, key in keys if rows.any()]
