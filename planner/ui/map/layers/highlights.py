"""What stands out for a while: the selection, and the marks of a preview."""

import numpy as np

from planner.domain.arrays import Floats, Ints
from planner.ui.map.frame import Frame, Key
from planner.ui.map.layers.markers import truck_pixels
from planner.ui.map.layers.network import draw_jobs
from planner.ui.map.overlays.overlay import Overlay
from planner.ui.map.painting import draw_dots, draw_lines, pen, thinned
from planner.ui.map.symbols import draw_badge, draw_symbol
from planner.ui.state.document import Selection
from planner.ui.state.preview import Preview
from planner.ui.theme import Theme, faded

_MOST_LOOKED_AT = 50_000


def draw_selection(frame: Frame, selection: Selection) -> None:
    accent = frame.theme.accent
    if "links" in selection:
        draw_lines(
            frame.painter, frame.lines(frame.scene.links, selection["links"])[0], pen(faded(accent, 0.6), 6)
        )
    if "jobs" in selection:
        draw_jobs(frame, accent, 1.0, selection["jobs"])
    for name in frame.scene.things:
        if name in selection:
            points, rows = frame.scene.points[name], selection[name]
            if len(rows) > _MOST_LOOKED_AT:
                rows = _sample_in_view(frame, points, rows)
            pixels = frame.view.to_screen(points[rows])
            if name == "trucks":
                everyone = frame.view.to_screen(frame.scene.points[name])
                pixels = truck_pixels(everyone, frame.scene[name])[rows]
            shown = thinned(pixels, frame.view, 500)
            half = (15 if name == "trucks" else 12) if len(shown) < 40 else 6
            for x, y in pixels[shown]:
                draw_symbol(frame.painter, "ring", x, y, accent, frame.theme, half)


def _sample_in_view(frame: Frame, points: Floats, rows: Ints) -> Ints:
    selected = np.zeros(len(points), dtype=bool)
    selected[rows] = True
    seen = frame.view.rows_within(points, frame.view.rect)
    seen = seen[selected[seen]]
    return seen[:: len(seen) // _MOST_LOOKED_AT + 1]


def draw_preview_on_clients(frame: Frame, preview: Preview, overlay: Overlay) -> None:
    theme, scene = frame.theme, frame.scene
    rows = scene["clients"].rows_of(preview.moved)
    rows = rows[rows >= 0]
    pixels = frame.view.to_screen(scene.points["clients"][rows])
    shown, colours = thinned(pixels, frame.view, 5000), (theme.muted, *overlay.client_colours(theme))
    radii = np.full(len(shown), 5.0 if len(shown) < 30 else 3.0)
    draw_dots(
        frame.painter, pixels[shown], radii, overlay.client_shades[rows[shown]] + 1, colours, theme.text
    )
    pixels = frame.view.to_screen(scene.points_of("clients", preview.cut_off))
    shown = thinned(pixels, frame.view, 800)
    for x, y in pixels[shown]:
        draw_symbol(frame.painter, "ring", x, y, theme.danger, theme, 8 if len(shown) < 30 else 4)


def draw_preview_on_sites(frame: Frame, preview: Preview) -> None:
    painter, theme, scene = frame.painter, frame.theme, frame.scene
    for name, failed in preview.failed.items():
        for x, y in frame.view.to_screen(scene.points_of(name, failed)):
            draw_symbol(painter, "cross", x, y, theme.danger, theme, 10)
    for name, ids, sign, colour in (
        ("sites", preview.opened, "+", theme.good),
        ("sites", preview.closed, "−", theme.danger),
        ("plants", preview.plants_opened, "+", theme.good),
        ("plants", preview.plants_closed, "−", theme.danger),
    ):
        rows = scene[name].rows_of(ids if name in scene.things else ())
        for row in rows[rows >= 0].tolist():
            x, y = frame.view.to_screen(scene.points[name][row])
            draw_symbol(painter, "ring", x, y, colour, theme, 15)
            draw_badge(painter, x - 12, y - 12, sign, colour, theme)
            frame.occupy(x, y, 15)
            ink = colour if sign == "−" else theme.text
            frame.name(name, row, -1, ink, 16, bold=True, among=len(rows))


def preview_keys(preview: Preview, theme: Theme) -> list[Key]:
    keys = (
        (preview.failed, Key("cross", theme.danger, "Failed")),
        ((*preview.opened, *preview.plants_opened), Key("ring", theme.good, "+ Opens")),
        ((*preview.closed, *preview.plants_closed), Key("ring", theme.danger, "− Closes")),
        (
            preview.moved,
            Key("dot", theme.text, f"{'Rerouted' if preview.failed else 'Changes site'} (outlined)"),
        ),
        (preview.cut_off, Key("ring", theme.danger, "Cut off")),
    )
    return [key for ids, key in keys if len(ids)]
