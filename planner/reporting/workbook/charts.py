"""Native charts. Every label points at a cell, since XlsxWriter would take some texts for formulas."""

from typing import Any

from planner.domain.study_result import StudyChart
from planner.reporting.shades import SERIES
from planner.reporting.workbook.page import ACCENT, LINE, MUTED, Page

CHART_SIZE = {"width": 660, "height": 280}
_ROOM_FOR_LABELS = 1.2
_TODAY = "#9aa5b1"
_SERIES = (ACCENT, *SERIES[1:])
_AXIS = {"num_font": {"color": MUTED}, "name_font": {"color": MUTED, "bold": False}, "line": {"color": LINE}}
_GRID = {"major_gridlines": {"visible": True, "line": {"color": LINE}}}


def cost_chart(page: Page, top: int, parts: int, series: int, number_format: str, largest: float) -> Any:
    """Bars for the `parts` rows under the headings in row `top`. Of two `series` the first is today."""
    chart, name = page.book.add_chart({"type": "bar"}), page.sheet.name
    for column, colour in enumerate((_TODAY, ACCENT)[-series:], 1):
        chart.add_series(
            {
                "name": [name, top, column],
                "categories": [name, top + 1, 0, top + parts, 0],
                "values": [name, top + 1, column, top + parts, column],
                "fill": {"color": colour},
                "gap": 60,
                "data_labels": {"value": True, "num_format": number_format},
            }
        )
    chart.set_title({"name": [name, top, 0], "name_font": {"size": 12}})
    chart.set_x_axis(
        {"visible": False, "min": 0, "max": largest * _ROOM_FOR_LABELS, "major_gridlines": {"visible": False}}
    )
    chart.set_y_axis(_AXIS | {"reverse": True})
    return _finished(chart, series)


def study_chart(page: Page, drawn: StudyChart) -> Any:
    """Writes the points from the page's next row on, and draws them."""
    in_words = drawn.ticks and all(list(line.xs) == list(drawn.lines[0].xs) for line in drawn.lines)
    kind = {"type": "line"} if in_words else {"type": "scatter", "subtype": "straight_with_markers"}
    chart, name, top = page.book.add_chart(kind), page.sheet.name, page.row
    page.headings([drawn.x_title, drawn.y_title], [True, True])
    for index, line in enumerate(drawn.lines):
        page.put(page.row, 0, line.name, page.style("muted"))
        first, colour = page.row + 1, _SERIES[index % len(_SERIES)]
        points: list[tuple[Any, float]] = list(zip(line.xs, line.ys, strict=True))
        if drawn.ticks and in_words:
            points = [(drawn.ticks.get(x, x), y) for x, y in points]
        for row, point in enumerate(points, first):
            for column, cell in enumerate(point):
                page.put(row, column, cell, page.style("cell", num_format=_format_of(cell), align="right"))
        page.row = first + len(points)
        dot = {"type": "circle", "size": 5, "fill": {"color": colour}, "border": {"color": colour}}
        chart.add_series(
            {
                "name": [name, first - 1, 0],
                "categories": [name, first, 0, page.row - 1, 0],
                "values": [name, first, 1, page.row - 1, 1],
                "line": {"color": colour, "width": 2, "dash_type": "dash" if line.dashed else "solid"},
                "marker": {"type": "none"} if line.dashed else dot,
            }
        )
    chart.set_title({"none": True})
    chart.set_x_axis(_AXIS | {"name": [name, top, 0], "num_format": "General"})
    largest = max((y for line in drawn.lines for y in line.ys if y == y), default=0.0)
    chart.set_y_axis(_AXIS | _GRID | {"name": [name, top, 1], "num_format": _format_of(largest)})
    return _finished(chart, len(drawn.lines))


def _format_of(cell: Any) -> str:
    return "General" if isinstance(cell, str) else "#,##0" if abs(cell) >= 100 or cell % 1 == 0 else "0.00"


def _finished(chart: Any, series: int) -> Any:
    chart.set_legend({"position": "bottom"} if series > 1 else {"none": True})
    chart.set_chartarea({"border": {"color": LINE}})
    chart.set_size(CHART_SIZE)
    return chart
