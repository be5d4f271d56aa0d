"""Clients, trucks, and the places that only have a mark."""

from functools import lru_cache

import numpy as np

from planner.domain.arrays import Bools, Floats, Ints
from planner.domain.table import Table
from planner.ui.map.frame import Frame, Key, Label
from planner.ui.map.marks import MARKS
from planner.ui.map.overlays.overlay import Overlay
from planner.ui.map.overlays.robot import earlier_equals
from planner.ui.map.painting import draw_dots, thinned
from planner.ui.map.symbols import draw_symbol
from planner.ui.state.edits import NOUNS, by_product
from planner.ui.theme import Theme

TRUCK_LIFT = np.array([0.0, -17.0])
"""A truck that starts at a place is drawn just above it."""
_MOST_DOTS = 14_000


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
    if not frame.scene.uses("clients", "demand"):
        relative = np.full(len(clients), 0.5)
    pixels = frame.view.to_screen(frame.scene.points["clients"])
    most = min(max(_MOST_DOTS, len(clients) // 20), 3 * _MOST_DOTS)  # or a vast crowd would look sparse
    in_view = by_size[frame.view.sees(pixels)[by_size]]
    rows = in_view[thinned(pixels[in_view], frame.view, most)]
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


def _idle(overlay: Overlay, name: str) -> Bools:
    """Which rows are plants that the plan leaves closed."""
    ids, plan = overlay.scene[name].ids, overlay.plan
    if name != "plants" or plan is None or name not in overlay.scene.things:
        return np.zeros(len(ids), dtype=bool)
    return ~np.isin(ids, plan["production"].raw("plant"))


def draw_marked_places(frame: Frame, overlay: Overlay) -> None:
    theme = frame.theme
    for name, mark in MARKS.items():
        if mark.symbol is not None and name in frame.scene.things:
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
                    frame.name(name, row, 1, colour, half + 4, among=len(rows))


def marked_keys(overlay: Overlay, theme: Theme) -> list[Key]:
    keys = [
        Key(mark.symbol, theme.text, NOUNS[name].capitalize())
        for name, mark in MARKS.items()
        if mark.symbol is not None and name in overlay.scene.things and len(overlay.scene[name])
    ]
    return [*keys, Key("idle plant", theme.muted, "Closed plant")] if _idle(overlay, "plants").any() else keys


def truck_pixels(frame_pixels: Floats, trucks: Table) -> Floats:
    """Of all trucks. The first few that share a start stand one above the other."""
    starts = np.unique(trucks.raw("start"), return_inverse=True)[1]
    levels = 1 + earlier_equals(starts).clip(max=3)
    return frame_pixels + (trucks.filled("start") * levels)[:, None] * TRUCK_LIFT


def draw_trucks(frame: Frame) -> None:
    for row, x, y in _trucks_in_view(frame):
        draw_symbol(frame.painter, "truck", x, y, frame.theme.colour(row), frame.theme, 8)


def name_trucks(frame: Frame) -> None:
    for row, x, y in _trucks_in_view(frame):
        frame.occupy(x, y, 10)
        frame.labels.append(Label(frame.scene["trucks"].label(row), x, y, 1, frame.theme.text, 11))


def _trucks_in_view(frame: Frame) -> list[tuple[int, float, float]]:
    if "trucks" not in frame.scene.things:
        return []
    pixels = truck_pixels(frame.view.to_screen(frame.scene.points["trucks"]), frame.scene["trucks"])
    return [(row, pixels[row, 0], pixels[row, 1]) for row in thinned(pixels, frame.view, 300).tolist()]
