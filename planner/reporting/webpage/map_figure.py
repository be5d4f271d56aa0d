"""The map of a page: a still picture, the data for the script, the legend and the credits."""

from collections.abc import Mapping, Sequence
from html import escape

import msgspec
import numpy as np

from planner.domain.plan import Plan
from planner.domain.project import Backdrop
from planner.domain.scenario import Scenario
from planner.domain.wording import counted
from planner.geo.sphere import EARTH_RADIUS_KM
from planner.reporting.webpage.frame import HEIGHT, WIDTH
from planner.reporting.webpage.ground import GRAIN, ground_paths, towns_in
from planner.reporting.webpage.layer import COLOURS, DARK, Layer, Things
from planner.reporting.webpage.lines import plan_lines
from planner.reporting.webpage.points import plan_points
from planner.reporting.webpage.spots import Spots
from planner.reporting.webpage.still_map import MOST_STILL, floor_picture, legend, still_map

_MOST_CARDS = 20_000
_MOST_DATA_BYTES = 4_500_000
_MOST_PICTURE_BYTES = 1_500_000
_CONTROLS = (
    '<canvas tabindex="0" role="application" aria-label="Map of the plan" aria-describedby="hint"></canvas>'
    '<div id="buttons"><button id="in" aria-label="Zoom in">+</button>'
    '<button id="out" aria-label="Zoom out">−</button><button id="fit">Fit</button></div>'
    '<div id="card" role="status" hidden></div>'
)
_HINT = (
    "Drag to pan, scroll or pinch to zoom, and point at or tap a thing for its figures. "
    "Keys: arrows pan, + and − zoom, F fits, N and P go to the next and the previous thing."
)


def map_figure(
    scenario: Scenario, plan: Plan, backdrop: Backdrop | None, credits: str, shades: Mapping[str, int]
) -> str:
    """`scenario` is as built."""
    spots = Spots(scenario, plan, shades)
    if not spots.placed.any():
        return ""
    frame, floor = spots.frame, ""
    layers, notes = _thinned([some for some in (*plan_lines(spots), *plan_points(spots)) if len(some.rows)])
    if unplaced := int((~spots.places.placed).sum()):
        notes.append(f"Schematic, since the input has no position for {counted(unplaced, 'place')}.")
    if backdrop and not frame.geographic:
        if len(backdrop.image) <= _MOST_PICTURE_BYTES:
            floor = floor_picture(backdrop, frame)
        else:
            notes.append("The floor picture is left out, to keep this file small.")
    towns = towns_in(frame)
    per_step = np.radians(EARTH_RADIUS_KM) * scenario.units_per_km if frame.geographic else 1.0
    data = {
        "size": [WIDTH, HEIGHT],
        "grain": GRAIN,
        "colours": COLOURS,
        "layers": layers,
        "towns": towns,
        "scale": None
        if unplaced and not frame.geographic
        else {
            "perStep": float(per_step * frame.step),
            "unit": scenario.settings.text("map_unit") if frame.geographic else "",
            "mercator": np.radians([frame.top, frame.step]).tolist() if frame.geographic else None,
        },
    }
    still = "This is a still map. Open the file in a browser to pan, zoom and see details."
    if any(len(layer.shapes) > MOST_STILL for layer in layers):
        still += f" It shows only the largest {MOST_STILL:,} things of each kind."
    return (
        f'<figure><div id="map">{still_map(layers, ground_paths(frame), towns, floor)}'
        f'<div id="live" hidden>{_CONTROLS}</div></div><figcaption>{_legend(layers)}'
        f'<p class="note" id="hint" data-live="{_HINT}">{still}</p>'
        + "".join(f'<p class="note">{escape(note)}</p>' for note in (*notes, credits) if note)
        + f'</figcaption></figure><script type="application/json" id="data">{_inert(data)}</script>'
    )


def _thinned(things: Sequence[Things]) -> tuple[list[Layer], list[str]]:
    most = _MOST_CARDS
    while True:
        made = [some.layer(most) for some in things]
        layers = [layer for layer, _ in made]
        excess = len(_inert(layers).encode()) / _MOST_DATA_BYTES
        if excess <= 1 or most == 1:
            notes = [note for _, note in made if note]
            return layers, ["To keep it small and clear, the map is thinned. " + " ".join(notes)] * bool(
                notes
            )
        most = max(1, int(float(f"{most / max(excess, 1.2):.2g}")))


def _inert(data: object) -> str:
    """JSON without a '<', so that no name can end the script element or open a comment in it."""
    return msgspec.json.encode(data).decode().replace("<", "\\u003c")


def _legend(layers: Sequence[Layer]) -> str:
    entries = [
        (layer.mark, layer.colours[0] if len(set(layer.colours)) == 1 else DARK, layer.label)
        for layer in reversed(layers)
    ]
    return legend(
        [*entries, *((layer.mark, colour, label) for layer in layers for label, colour in layer.keys)]
    )
