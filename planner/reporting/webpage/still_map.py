"""The map as SVG, for where no script runs. The script takes the ground and the floor picture from it."""

from base64 import b64encode
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from html import escape

from planner.domain.project import Backdrop
from planner.reporting.webpage.frame import HEIGHT, WIDTH, Frame
from planner.reporting.webpage.ground import GRAIN, Town
from planner.reporting.webpage.layer import COLOURS, LINES, Layer, Mark

MOST_STILL = 4000
"""Of each layer."""
_PIXEL = 200
_WATER, _LAND, _BORDER = "#dce7ef", "#f8f7f3", "#c6c4cb"
_GROUND = {
    "land": f'fill="{_LAND}" fill-rule="evenodd"',
    "lakes": f'fill="{_WATER}" fill-rule="evenodd"',
    "regions": f'fill="none" stroke="{_BORDER}" stroke-width="5"',
    "borders": f'fill="none" stroke="{_BORDER}" stroke-width="11"',
}


def still_map(layers: Sequence[Layer], ground: Mapping[str, str], towns: Sequence[Town], floor: str) -> str:
    size = f'width="{WIDTH // _PIXEL}" height="{HEIGHT // _PIXEL}"'
    paths = "".join(f'<path {_GROUND[name]} d="{path}"/>' for name, path in ground.items())
    return (
        f'<svg id="still" viewBox="0 0 {WIDTH // _PIXEL} {HEIGHT // _PIXEL}" role="img" '
        f'aria-label="Map of the plan"><rect {size} fill="{_WATER if ground else _LAND}"/>'
        f'<g id="ground" transform="scale({GRAIN / _PIXEL})">{paths}</g>{floor}'
        f"{''.join(map(_layer, layers))}{''.join(_names(layers, towns))}</svg>"
    )


def floor_picture(backdrop: Backdrop, frame: Frame) -> str:
    """In a box far taller than any picture, whose foot it stands on: so its own height need not be read."""
    left, foot = (backdrop.x - frame.left) / frame.step, (frame.top - backdrop.y) / frame.step
    left, foot, width = left / _PIXEL, foot / _PIXEL, backdrop.width / frame.step / _PIXEL
    kind = "png" if backdrop.image.startswith(b"\x89PNG") else "jpeg"
    return (
        f'<image id="floor" x="{left}" y="{foot - 50 * width}" width="{width}" height="{50 * width}" '
        f'preserveAspectRatio="xMinYMax" opacity=".6" '
        f'href="data:image/{kind};base64,{b64encode(backdrop.image).decode()}"/>'
    )


def legend(entries: Iterable[tuple[Mark, int, str]]) -> str:
    """Each entry is a mark, its colour and what it means."""
    items = (f"<li>{_swatch(mark, colour)}<bdi>{escape(label)}</bdi></li>" for mark, colour, label in entries)
    return f'<ul class="legend">{"".join(items)}</ul>'


def _swatch(mark: Mark, colour: int) -> str:
    shape = [0, 10 * _PIXEL, 20 * _PIXEL, 10 * _PIXEL] if mark in LINES else [10 * _PIXEL] * 2
    drawn = _layer(Layer("", mark, [shape], [colour], [{"line": 1, "dashed": 1.5, "arrow": 3}.get(mark, 5)]))
    return f'<svg width="20" height="20" aria-hidden="true">{drawn}</svg>'


def _layer(layer: Layer) -> str:
    paths, filled = defaultdict(list), layer.mark in ("dot", "square", "triangle")
    for shape, colour, size in zip(layer.shapes[:MOST_STILL], layer.colours, layer.sizes, strict=False):
        width = size if layer.mark in LINES else size / 7 if filled else 1.5
        paths[COLOURS[colour], round(width, 1)].append(_outline(layer.mark, shape, size))
    drawn = []
    for (ink, width), outlines in paths.items():
        paint = f'fill="{ink}" stroke="#fff"' if filled else f'fill="none" stroke="{ink}"'
        dashes = ' stroke-dasharray="5 4"' * (layer.mark == "dashed")
        drawn.append(f'<path {paint} stroke-width="{width}"{dashes} d="{"".join(outlines)}"/>')
    return "".join(drawn)


def _outline(mark: Mark, shape: list[int], size: float) -> str:
    start, across = "M" + " ".join(f"{value / _PIXEL:.1f}" for value in shape), 2 * size
    if mark in LINES:
        return start
    if mark in ("dot", "ring"):
        return f"{start}m-{size} 0a{size} {size} 0 0 0 {across} 0a{size} {size} 0 0 0-{across} 0"
    if mark.endswith("triangle"):
        return f"{start}m0-{1.3 * size:.1f}l{1.3 * size:.1f} {2.3 * size:.1f}h-{2.6 * size:.1f}z"
    return f"{start}m-{size}-{size}h{across}v{across}h-{across}z"


def _names(layers: Sequence[Layer], towns: Sequence[Town]) -> Iterator[str]:
    """As many as fit without touching, by a guess at their widths."""
    named = [
        (x, y, card[0][:30], "name")
        for layer in reversed(layers)
        if layer.named
        for (x, y), card in zip(layer.shapes[:200], layer.cards, strict=False)
    ]
    taken: list[tuple[float, float, float]] = []
    for x, y, name, kind in [*named, *((*town, "town") for town in towns[:150])]:
        across, down, half = x / _PIXEL, y / _PIXEL - 12 * (kind == "name"), 4 * len(name) + 4
        if kind == "name":
            across = min(max(across, half + 1), WIDTH / _PIXEL - half - 1)
        room = 15 if kind == "name" else 40
        clear = all(abs(across - a) > half + h or abs(down - d) > room for a, d, h in taken)
        if clear and half < across < WIDTH / _PIXEL - half and 10 < down < HEIGHT / _PIXEL:
            taken.append((across, down, half))
            yield f'<text class="{kind}" x="{across:.0f}" y="{down:.0f}">{escape(name)}</text>'
