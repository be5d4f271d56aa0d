"""A saved study's chart, as SVG."""

import math
from html import escape

import numpy as np

from planner.domain.study_result import StudyChart
from planner.domain.wording import number
from planner.reporting.figures import round_steps
from planner.reporting.shades import SERIES
from planner.reporting.webpage.still_map import legend

_LEFT, _RIGHT, _TOP, _FOOT = 100, 680, 30, 240
_MOST_TICKS = 12


def chart_figure(chart: StudyChart) -> str:
    lines = [np.column_stack([line.xs, line.ys]).astype(float) for line in chart.lines]
    known = [np.isfinite(points).all(axis=1) for points in lines]
    lines = [points[kept] for points, kept in zip(lines, known, strict=True)]
    if not any(map(len, lines)):
        return ""
    xs, ys = (round_steps(values.tolist()) for values in np.vstack(lines).T)
    ticks = list((chart.ticks or {x: number(x) for x in xs}).items())
    x_span, y_span = (xs[0], xs[-1]), (ys[0], ys[-1])
    parts = [_text(0, 14, chart.y_title, "start"), _text((_LEFT + _RIGHT) / 2, _FOOT + 40, chart.x_title)]
    for y, down in zip(ys, np.interp(ys, y_span, (_FOOT, _TOP)), strict=True):
        parts.append(f'<path d="M{_LEFT} {down:.0f}H{_RIGHT}" stroke="#dbe0e6"/>')
        parts.append(_text(_LEFT - 8, down + 4, number(y), "end"))
    for x, label in ticks[:: math.ceil(len(ticks) / _MOST_TICKS)]:
        parts.append(_text(float(np.interp(x, x_span, (_LEFT, _RIGHT))), _FOOT + 20, label[:16]))
    for index, (line, points) in enumerate(zip(chart.lines, lines, strict=True)):
        pixels = (
            np.interp(points[:, 0], x_span, (_LEFT, _RIGHT)),
            np.interp(points[:, 1], y_span, (_FOOT, _TOP)),
        )
        pairs = [f"{x:.0f} {y:.0f}" for x, y in zip(*pixels, strict=True)]
        ink, dashes = f'fill="none" stroke="{SERIES[index % len(SERIES)]}"', "5 4" if line.dashed else "none"
        joined = np.diff(np.flatnonzero(known[index]), prepend=-2) == 1  # a point without a plan leaves a gap
        path = "".join(("L" if goes_on else "M") + pair for goes_on, pair in zip(joined, pairs, strict=True))
        parts.append(f'<path {ink} stroke-width="2" stroke-dasharray="{dashes}" d="{path}"/>')
        if not line.dashed:
            dots = "".join(f"M{pair}h0" for pair in pairs)
            parts.append(f'<path {ink} stroke-width="7" stroke-linecap="round" d="{dots}"/>')
    keys = legend(
        ("dashed" if line.dashed else "arrow", index % len(SERIES), line.name)
        for index, line in enumerate(chart.lines)
        if line.name
    )
    return f'<figure><svg class="chart" viewBox="0 0 720 290">{"".join(parts)}</svg>{keys}</figure>'


def _text(x: float, y: float, text: str, anchor: str = "middle") -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" text-anchor="{anchor}">{escape(text)}</text>'
