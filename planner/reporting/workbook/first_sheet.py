"""The sheet that a workbook opens with: the recommendation and its figures, beside the map and a chart."""

import io
from collections.abc import Sequence
from typing import Any

import numpy as np

from planner.domain.column import Column
from planner.reporting.cells import heading
from planner.reporting.paper import Paper
from planner.reporting.workbook.charts import CHART_SIZE, cost_chart
from planner.reporting.workbook.map_picture import MAP_HEIGHT
from planner.reporting.workbook.page import Page, decimals_of, number_format

_NO_MAP = "The map is missing, since this computer could not draw it. planner solve --picture says why."
_WIDTHS = (36, 16, 16, 16)
_TOP, _RIGHT = 3, len(_WIDTHS) + 1
_GAP_PIXELS = 12
_PICTURE_SCALE = 0.5  # it is drawn twice as sharp as it is shown
_STAYS_PUT = {"object_position": 3}


class FirstSheet:
    def __init__(self, book: Any, paper: Paper, subtitle: str) -> None:
        self.paper, self.page = paper, Page(book, "Recommendation", _WIDTHS)
        page = self.page
        page.sheet.set_column(_RIGHT - 1, _RIGHT - 1, 2)
        page.sheet.set_column_pixels(_RIGHT, _RIGHT, CHART_SIZE["width"] + 2)
        page.sheet.set_landscape()
        page.title(paper.title, subtitle)
        page.row = _TOP
        for index, sentence in enumerate(paper.recommendation):
            page.paragraph(sentence, "text" if index else "lead")
        for warning in paper.warnings:
            page.paragraph(f"Warning: {warning}", "warning")
        page.row += 1
        self._chart = self._costs()
        page.row += 1
        self._figures()
        page.row += 1
        for note in (*([paper.today.basis()] if paper.today else ()), *paper.credits):
            page.paragraph(note, "muted")

    def add_pictures(self, map_picture: bytes) -> None:
        """Last of all, so that the map can be drawn while the other sheets are written."""
        page, below = self.page, (MAP_HEIGHT + _GAP_PIXELS) * bool(map_picture)
        if map_picture:
            scale = {"x_scale": _PICTURE_SCALE, "y_scale": _PICTURE_SCALE}
            picture = {"image_data": io.BytesIO(map_picture), "description": "A map of the plan"}
            page.sheet.insert_image(_TOP, _RIGHT, "map.png", picture | scale | _STAYS_PUT)
        else:
            page.put(_TOP - 1, _RIGHT, _NO_MAP, page.style("warning"))
        if self._chart:
            place = {"y_offset": below, "description": "Cost by part"}
            page.sheet.insert_chart(_TOP, _RIGHT, self._chart, place | _STAYS_PUT)

    def _costs(self) -> Any:
        """Returns their chart, unless nothing costs anything."""
        paper, page, top = self.paper, self.page, self.page.row
        total = paper.plan.cost or 0.0
        rows: list[tuple[str, list[float]]]
        if paper.today:
            rows = [(label, [today, plan, plan - today]) for label, today, plan, _ in paper.today.costs()]
        else:
            parts = [
                *((part.label, part.value) for part in paper.cost_parts if part.value),
                ("Total cost", total),
            ]
            rows = [(label, [cost, cost / (total or np.nan)]) for label, cost in parts]
        costs = [cost for _, cells in rows for cost in cells[:-1]]
        decimals = 0 if max(costs) >= 1000 else _decimals("{money}", costs)
        money = number_format(decimals)
        formats = [money, money, number_format(decimals, signed=True)] if paper.today else [money, "0.0%"]
        self._headings(self._label("Cost by part", "{money}"), "Share")
        for row in rows:
            self._line(*row, formats, "total" if row is rows[-1] else "cell")
        series = 1 + bool(paper.today)
        largest = max(costs[:-series], default=0.0)
        return cost_chart(page, top, len(rows) - 1, series, money, largest) if largest else None

    def _figures(self) -> None:
        paper = self.paper
        today = {line.label: line.today for line in paper.today.service()} if paper.today else {}
        figures = {figure.label: figure for figure in (paper.headline, *paper.figures)}
        shown = [figure for figure in figures.values() if figure.key != "cost"]
        if shown:
            self._headings("Key figures", "")
        for figure in shown:
            before, share = today.get(figure.label, np.nan), figure.unit == "%"
            decimals = _decimals(figure.unit, [before, figure.value])
            plain, signed = (number_format(decimals, share, signed) for signed in (False, True))
            cells = [before, figure.value, figure.value - before] if paper.today else [figure.value, np.nan]
            self._line(self._label(figure.label, figure.unit), cells, [plain, plain, signed])

    def _headings(self, first: str, beside_plan: str) -> None:
        others = ["Today", "Plan", "Change"] if self.paper.today else ["Plan", beside_plan]
        self.page.headings([first, *others], [False, *[True] * len(others)])

    def _line(self, label: str, cells: Sequence[float], formats: Sequence[str], style: str = "cell") -> None:
        page = self.page
        page.put(page.row, 0, label, page.style(style, text_wrap=True))
        for column, (cell, shape) in enumerate(zip(cells, formats, strict=False), 1):
            page.put(page.row, column, cell, page.style(style, num_format=shape))
        page.row += 1

    def _label(self, label: str, unit: str) -> str:
        return heading(Column("", label, "number", unit=unit), self.paper.scenario)


def _decimals(unit: str, values: Sequence[float]) -> int:
    return decimals_of(Column("", "", "number", unit=unit), np.array(values, dtype=float))
