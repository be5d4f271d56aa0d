"""Clients, sites, trucks, and the places that only have a mark."""

from functools import lru_cache

import numpy as np

from planner.domain.arrays import Bools, Floats, Ints
from planner.domain.candidates import with_statuses
from planner.domain.table import Table
from planner.ui.map.frame import Frame, Key, Label
from planner.ui.map.marks import MARKS, Symbol
from planner.ui.map.overlays.overlay import Overlay
from planner.ui.map.painting import draw_dots, thinned
from planner.ui.map.symbols import draw_badge, draw_symbol
from planner.ui.state.edits import NOUNS, by_product
from planner.ui.theme import Theme

TRUCK_LIFT = np.array([0.0, -17.0])
"""A truck that starts at a place is drawn just above it."""
_MOST_DOTS = 14_000
_MOST_SQUARES = 400


@lru_cache(maxsize=2)
def _relative_radii(clients: Table, demands: Table | None) -> tuple[Floats, Ints]:
    """Radii by the root of demand, about 1 for the largest, and the rows from smallest to largest."""
    demand = clients["demand"]
    if demands is not None:
        rows = clients.rows_of(demands.raw("client").tolist())
        demand = np.bincount(rows + 1, demands["amount"], len(clients) + 1)[1:]
    demand = np.nan_to_num(np.clip(demand, 0, None))
    large = max(np.quantile(demand, 0.995), 3 * np.median(demand)) if len(demand) else 1.0
    return np.sqrt(np.minimum(demand / (large or 1.0), 1.5)), np.argsort(demand, kind="stable")


def draw_clients(frame: Frame, overlay: Overlay) -> None:
    clients, theme = frame.scene["clients"], frame.theme
    relative, by_size = _relative_radii(
        clients, frame.scene["demands"] if by_product(frame.scene.scenario) else None
    )
    pixels = frame.view.to_screen(frame.scene.points["clients"])
    rows = by_size[thinned(pixels[by_size], frame.view, _MOST_DOTS)]
    room = np.sqrt(frame.view.width * frame.view.height / max(len(rows), 1))
    radii = np.maximum(
        relative[rows] * np.clip(room / 4, 3, 9), np.clip(room / 16, 1, 2.5) * (1.4 if overlay.by_cost else 1)
    )
    # In a crowd the large dots stay on top; elsewhere the small ones, so that all can be seen.
    order = slice(None) if len(rows) > 3000 else slice(None, None, -1)
    colours = (theme.muted, *overlay.client_colours(theme))
    shades = overlay.client_shades[rows][order] + 1
    draw_dots(frame.painter, pixels[rows][order], radii[order], shades, colours, theme.land)
    frame.ink.append(pixels[rows])
    unserved = overlay.unserved[thinned(pixels[overlay.unserved], frame.view, 1000)]
    for x, y in pixels[unserved]:
        draw_symbol(frame.painter, "ring", x, y, theme.danger, theme, 8 if len(unserved) < 100 else 4)
    if len(rows) <= 40:
        for row, radius in zip(rows[::-1], radii[::-1], strict=True):
            frame.labels.append(
                Label(clients.label(row), pixels[row, 0], pixels[row, 1], 5, theme.muted, radius)
            )


def draw_closed_sites(frame: Frame, overlay: Overlay) -> None:
    sites, theme = frame.scene.scenario["sites"], frame.theme
    if not len(sites):
        return
    listed = slice(len(sites))
    pixels, status = frame.view.to_screen(frame.scene.points["sites"][listed]), with_statuses(sites)["status"]
    closed = np.flatnonzero((overlay.site_counts[listed] == 0) & frame.view.sees(pixels))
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


def draw_open_sites(frame: Frame, overlay: Overlay) -> None:
    sites, theme, painter = frame.scene["sites"], frame.theme, frame.painter
    pixels = frame.view.to_screen(frame.scene.points["sites"])
    rows = np.flatnonzero(overlay.site_counts)
    rows = rows[thinned(pixels[rows], frame.view, 1000)]
    half = 6.5 if len(rows) <= 60 else 4.0
    for row in rows.tolist():
        x, y = pixels[row]
        draw_symbol(painter, "open", x, y, overlay.site_colour(row, theme), theme, half)
        frame.occupy(x, y, half + 1)
        if overlay.site_counts[row] > 1:
            draw_badge(painter, x + 8, y - 11, f"{overlay.site_counts[row]:,}", theme.text, theme)
        if len(rows) <= 80:
            frame.labels.append(Label(sites.label(row), x, y, 0, theme.text, half + 1, bold=True))


def _idle(overlay: Overlay, name: str) -> Bools:
    """Which rows are plants that the plan leaves closed."""
    ids, plan = overlay.scene[name].ids, overlay.plan
    if name != "plants" or plan is None:
        return np.zeros(len(ids), dtype=bool)
    return ~np.isin(ids, plan["production"].raw("plant"))


def draw_marked_places(frame: Frame, overlay: Overlay) -> None:
    theme = frame.theme
    for name, mark in MARKS.items():
        if mark.symbol is not None:
            pixels = frame.view.to_screen(frame.scene.points[name])
            rows = thinned(pixels, frame.view, 1000).tolist()
            half, idle = 6.5 if len(rows) <= 60 else 4.0, _idle(overlay, name)
            for row in rows:
                (x, y), colour = pixels[row], theme.muted if idle[row] else theme.text
                draw_symbol(
                    frame.painter, "idle plant" if idle[row] else mark.symbol, x, y, colour, theme, half
                )
                frame.occupy(x, y, half + 3)
                if len(rows) <= 80:
                    frame.labels.append(Label(frame.scene[name].label(row), x, y, 1, colour, half + 4))


def marked_keys(overlay: Overlay, theme: Theme) -> list[Key]:
    keys = [
        Key(mark.symbol, theme.text, NOUNS[name].capitalize())
        for name, mark in MARKS.items()
        if mark.symbol is not None and len(overlay.scene[name])
    ]
    return [*keys, Key("idle plant", theme.muted, "Closed plant")] if _idle(overlay, "plants").any() else keys


def truck_pixels(frame_pixels: Floats, trucks: Table) -> Floats:
    return frame_pixels + trucks.filled("start")[:, None] * TRUCK_LIFT


def draw_trucks(frame: Frame) -> None:
    for row, x, y in _trucks_in_view(frame):
        draw_symbol(frame.painter, "truck", x, y, frame.theme.colour(row), frame.theme, 8)


def name_trucks(frame: Frame) -> None:
    for row, x, y in _trucks_in_view(frame):
        frame.occupy(x, y, 10)
        frame.labels.append(Label(frame.scene["trucks"].label(row), x, y, 1, frame.theme.text, 11))


def _trucks_in_view(frame: Frame) -> list[tuple[int, float, float]]:
    pixels = truck_pixels(frame.view.to_screen(frame.scene.points["trucks"]), frame.scene["trucks"])
    return [(row, pixels[row, 0], pixels[row, 1]) for row in thinned(pixels, frame.view, 300).tolist()]
