"""How many robots? Finishing time against the size of the fleet, beside the length of a shift."""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from planner.domain.column import Cell, Column
from planner.domain.project import Entry
from planner.domain.scenario import Scenario
from planner.domain.study_result import ChartLine, StudyResult
from planner.domain.wording import counted
from planner.engine.run import Run
from planner.ui.formatting import quantity, value_text
from planner.ui.panels.studies.sweeps import SweepStudy
from planner.ui.state.document import Document
from planner.ui.state.solver import Solver
from planner.ui.theme import Look
from planner.ui.widgets.form import Form
from planner.ui.widgets.parts import label
from planner.whatif.batch import Point
from planner.whatif.fleet_size import fleet_sizes, further_sizes, shift_of, with_shift
from planner.whatif.sweep import best_point, sweep_points
from planner.whatif.variations import Vary

_SHIFT = Column(
    "shift",
    "Finish within",
    "number",
    "The length of a shift, in the unit of the speeds: seconds for metres and m/s.",
    unit="{time}",
    blank_means="no limit",
    positive=True,
)
_UNIT_HINT = "In the unit of the speeds. With m/s, a shift of 8 hours is 28800."


def _size(point: Point) -> int:
    return int(point.changes["truck_count"])


def _time(point: Point) -> float:
    return math.inf if point.plan.value is None else point.plan.value


class FleetSizeStudy(SweepStudy):
    title = "How many robots?"
    about = "The soonest finish for each size of fleet. Further robots are copies of yours."
    name = "truck-count"
    needs_plan = False

    def __init__(self, document: Document, solver: Solver, look: Look) -> None:
        self._typed = math.nan
        self.form = Form(self._set_shift)
        self._unit_hint = label(style="muted")
        super().__init__(document, solver, look)
        self.form.setFixedWidth(240)
        self.controls.addWidget(self.form)
        self.controls.addWidget(self._unit_hint, 1)
        self._show_shift()

    @property
    def shift(self) -> float:
        return shift_of(self.scenario) if math.isnan(self._typed) else self._typed

    def vary(self) -> Vary:
        self._show_shift()
        return {"truck_count": fleet_sizes(self.scenario)}

    def forget(self) -> None:
        super().forget()
        self._typed, self.scenario = math.nan, self.document.scenario
        self._show_shift()

    def results(self, scenario: Scenario, plan: Any, run: Run) -> Iterable[Point]:
        """A shared longest duration is lifted, so that the chart shows by how much a small fleet is late."""
        shift, times = self.shift, dict[int, float]()
        free = with_shift(scenario, math.inf) if shift_of(scenario) < math.inf else scenario
        free = free.with_settings(goal="finish-time")

        def solved(vary: Vary) -> Iterable[Point]:
            for point in sweep_points(free, vary, run, "auto", self._seconds):
                times[_size(point)] = _time(point)
                yield replace(point, index=_size(point))

        yield from solved(self._vary)
        for size in further_sizes(times, shift) if times and shift < math.inf else ():
            yield from solved({"truck_count": [size]})

    def entry_of(self, point: Point) -> Entry:
        """A plan that keeps to the trucks' own longest duration gets it back."""
        limit = shift_of(self.scenario)
        fits = _time(point) <= limit < math.inf
        return Entry(with_shift(point.scenario, limit) if fits else point.scenario, point.plan)

    def guides(self, xs: list[float]) -> list[ChartLine]:
        line = ChartLine("Shift", [min(xs), max(xs)], [self.shift] * 2, dashed=True)
        return [line] if self.shift < math.inf else []

    def to_keep(self, finding: str) -> StudyResult:
        return replace(super().to_keep(finding), shift=self.shift)

    def finding(self, found: list[Point]) -> str:
        shift, soonest = quantity(self.shift, "{time}", self.scenario), best_point(found)
        if self.shift == math.inf:
            ends = (found[0], soonest) if soonest is not found[0] else (soonest,)
            return f"Finishing time: {'; '.join(map(self._words, ends))}."
        enough = next((point for point in found if _time(point) <= self.shift), None)
        if enough is None:
            return f"No fleet tried finishes within {shift}. The soonest is {self._words(soonest)}."
        text = f"Enough for {shift}: {counted(_size(enough), 'robot')}, done at {self._value(enough)}."
        fewer = next((point for point in found if _size(point) == _size(enough) - 1), None)
        if fewer is None:
            return text
        proven = (fewer.plan.bound or 0) > self.shift
        doubt = "is proven too few" if proven else "is not ruled out, but the best plan found is late"
        return f"{text} One fewer {doubt} ({self._value(fewer)})."

    def _value(self, point: Point) -> str:
        return value_text(point.plan, self.scenario)

    def _words(self, point: Point) -> str:
        return f"{self._value(point)} with {counted(_size(point), 'robot')}"

    def _show_shift(self) -> None:
        shown = self.shift if self.shift < math.inf else math.nan
        self.form.show_cells([_SHIFT], {"shift": shown}, self.scenario)
        self._unit_hint.setText("" if self.scenario.unit("{time}") else _UNIT_HINT)

    def _set_shift(self, _key: str, cell: Cell) -> None:
        self._typed = float(cell)
        self.worker.cancel()
        self.start()
