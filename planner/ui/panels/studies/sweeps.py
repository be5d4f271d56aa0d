"""Sweeps: a chart of cost that fills in as results arrive. A click on a point shows its plan."""

import re
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np
from PySide6.QtWidgets import QLineEdit

from planner.domain.arrays import Ints
from planner.domain.errors import InputError
from planner.domain.goal import COST
from planner.domain.plan import OPTIMAL_GAP
from planner.domain.project import Entry
from planner.domain.scenario import Scenario
from planner.domain.study_result import ChartLine, StudyChart
from planner.domain.wording import listing
from planner.engine.run import Run
from planner.geo.place_names import place_names
from planner.geo.resolved import resolve
from planner.models.catalog import MODELS
from planner.ui.formatting import cell_text, number, parse_typed, percent, quantity
from planner.ui.map.overlays.robot import reloading_moves
from planner.ui.panels.studies.study import Study
from planner.ui.state.document import Document
from planner.ui.state.preview import Preview
from planner.ui.state.solver import Solver
from planner.ui.theme import Look
from planner.ui.widgets.form import Choice
from planner.ui.widgets.parts import having, label
from planner.whatif.batch import Point
from planner.whatif.sweep import best_point, reached, shared_goal, sweep_points, sweep_table
from planner.whatif.variations import KEYS, Vary, grid, site_counts, sweep_keys

if TYPE_CHECKING:
    from planner.ui.widgets.chart import Chart

_SECONDS_EACH = 3.0


class SweepStudy(Study):
    hidden_columns = ("lower_bound", "seconds", "site_ids")
    points: tuple[Point, ...] = ()
    chart: "Chart | None" = None

    def vary(self) -> Vary:
        raise NotImplementedError

    def prepare(self) -> int:
        options = self.solver.options
        self.points, self._vary = (), self.vary()
        self._method, self._seconds = options.method, self.seconds_each()
        return len(grid(self.scenario, self._vary))

    def seconds_each(self) -> float:
        return min(self.solver.options.time_limit, _SECONDS_EACH + len(self.scenario.clients) / 2000)

    def results(self, scenario: Scenario, plan: Any, run: Run) -> Iterable[Point]:
        return sweep_points(scenario, self._vary, run, self._method, self._seconds)

    def take(self, result: Point) -> None:
        self.points = tuple(sorted((*self.points, result), key=lambda point: point.index))

    def forget(self) -> None:
        self.points = ()

    def show_results(self) -> None:
        if not self.recalled:
            self.table = sweep_table(self.points)
        super().show_results()
        if drawn := self.charted():
            self._draw(drawn)
        found = [point for point in self.points if point.plan.found]
        if len(found) > 1 and self.scenario is self.document.scenario:
            self.say_found(self.finding(found))
        if self.chart:
            self.chart.setVisible(drawn is not None)

    def hint(self) -> str:
        return "Run it again to see a point's plan." if self.recalled else "Click a point to see its plan."

    def finding(self, found: list[Point]) -> str:
        best, goal = best_point(found), shared_goal(found)
        lead = "Cheapest" if goal is COST else f"{goal.label} at best"
        return f"{lead}: {quantity(reached(best, goal), goal.unit, self.scenario)} ({_title(best).lower()})."

    def entry_of(self, point: Point) -> Entry:
        return Entry(point.scenario, point.plan)

    def guides(self, xs: list[float]) -> list[ChartLine]:
        """Lines to read the points against."""
        return []

    def picked(self, rows: Ints) -> None:
        if len(rows) == 1 and self.points:
            point = self.points[rows[0]]
            self.document.show_preview(Preview(_title(point), self.entry_of(point)))

    def _draw(self, drawn: StudyChart) -> None:
        from planner.ui.widgets.chart import Chart, Series

        if self.chart is None:
            self.chart = Chart(self.look, f"Chart: {self.title}")
            self.chart.point_clicked.connect(self._point_clicked)
            self.body.insertWidget(0, self.chart)
            self.body.setSizes([1000, 1000])
        series = [Series(line.name, line.xs, line.ys, line.rows, line.dashed) for line in drawn.lines]
        self.chart.show_lines(series, drawn.x_title, drawn.y_title, drawn.ticks)

    def charted(self) -> StudyChart | None:
        if not self.points:
            return self.kept.chart if self.kept and self.recalled else None
        first, *second = self.points[0].changes
        xs = [point.changes[first] for point in self.points]
        ticks = None
        if not all(isinstance(x, float) and np.isfinite(x) for x in xs):
            words = list(dict.fromkeys(cell_text(KEYS[first], x) for x in xs))
            ticks = {float(place): word for place, word in enumerate(words)}
            xs = [float(words.index(cell_text(KEYS[first], x))) for x in xs]
        elif KEYS[first].unit == "%":
            ticks = _percent_ticks([float(x) for x in xs])
        lines: dict[str, list[int]] = {}
        for index, point in enumerate(self.points):
            lines.setdefault(_words(second[0], point.changes[second[0]]) if second else "", []).append(index)
        goal = shared_goal(self.points)
        values = [reached(point, goal) for point in self.points]
        series = [
            ChartLine(name, [float(xs[k]) for k in keys], [values[k] for k in keys], rows=keys)
            for name, keys in ((name, sorted(keys, key=xs.__getitem__)) for name, keys in lines.items())
        ]
        title = KEYS[first].label + ("   (× no plan)" if np.isnan(values).any() else "")
        return StudyChart((*series, *self.guides([float(x) for x in xs])), title, goal.label, ticks)

    def _point_clicked(self, index: int) -> None:
        self.view.show_rows(np.array([index]))
        self.picked(np.array([index]))


def _percent_ticks(shares: list[float]) -> dict[float, str]:
    """Round percentages, from the least share to the greatest."""
    low, high = 100 * min(shares), 100 * max(shares)
    step = next(step for step in (0.1, 0.5, 1, 2, 5, 10, 20) if high - low <= 8 * step)
    return {k * step / 100: percent(k * step / 100) for k in range(int(low / step), int(high / step) + 2)}


def _title(point: Point) -> str:
    return ", ".join(_words(key, cell) for key, cell in point.changes.items())


def _words(key: str, cell: Any) -> str:
    return f"{KEYS[key].label}: {cell_text(KEYS[key], cell)}"


class SiteCountStudy(SweepStudy):
    title = "How many sites?"
    about = "The best plan for each number of sites. Click a point to see it on the map."
    name = "site-count"

    def vary(self) -> Vary:
        return site_counts(self.scenario, self.document.plan)

    def results(self, scenario: Scenario, plan: Any, run: Run) -> Iterable[Point]:
        if scenario.settings["goal"] == "fewest-sites":  # of a given number, ask how much they reach
            scenario = scenario.with_settings(goal="coverage", min_service_share=None, max_sites=1)
        return super().results(scenario, plan, run)

    def finding(self, found: list[Point]) -> str:
        if shared_goal(found) is COST and not self.scenario.candidates["opening_cost"].any():
            return "Opening is free, so each further site helps. The best number needs opening costs."
        return super().finding(found) + self._one_more(found)

    def _one_more(self, found: list[Point]) -> str:
        """Which site would come next, and by how much it fails to pay."""
        best = best_point(found)
        more = next((point for point in found if point.index == best.index + 1), None)
        if more is None or shared_goal(found) is not COST:
            return ""
        kept, opened = (set(point.plan["facilities"].raw("site").tolist()) for point in (best, more))
        if len(opened) != len(kept) + 1 or not kept < opened:
            return ""
        (name,) = place_names(more.scenario, opened - kept)
        added = quantity(reached(more, COST) - reached(best, COST), COST.unit, self.scenario)
        return f" With {name} as well: {added} more."


class ReloadCountStudy(SweepStudy):
    title = "How many reloads pay?"
    about = "The best tour for each number of reloads allowed. Click a point to see it on the map."
    name = "reload-count"

    def vary(self) -> Vary:
        plan = self.document.plan
        most = max(4, int((plan and plan.figure("reloads")) or 0) + 2)
        limits = {"max_reloads": np.unique(np.linspace(0, most, min(most + 1, 12)).round()).tolist()}
        scenario = self.scenario
        if len(scenario["trucks"]) > 1 and (
            scenario.settings["reload_at"] == "anywhere" or resolve(scenario).places.reload.any()
        ):
            return limits | {"hand_over": ["no", "yes"]}
        return limits | (
            {"reload_at": ["marked", "anywhere"]} if scenario.settings["reload_at"] == "marked" else {}
        )

    def finding(self, found: list[Point]) -> str:
        """Says what hand-overs save, or names the stations that would be worth marking."""
        best, goal = best_point(found), shared_goal(found)
        plain = [point for point in found if {"marked", "no"} & set(point.changes.values())]
        hands_over = "hand_over" in best.changes
        if not plain:
            return super().finding(found) + " No plan was found without hand-overs." * hands_over
        before, after = reached(best_point(plain), goal), reached(best, goal)
        if after >= before * (1 - OPTIMAL_GAP):
            return super().finding(found) + " Hand-overs saved nothing." * hands_over
        old, new = (quantity(value, goal.unit, self.scenario) for value in (before, after))
        cut = f"the {goal.label.lower()} from {old} to {new}"
        if hands_over:
            return f"Hand-overs cut {cut} ({_title(best).lower()})."
        tours, places = best.plan["tours"], resolve(self.scenario).places
        drops = tours.take(reloading_moves(tours))
        stations = np.unique(places.find(drops.raw("to"), drops.raw("to_table")))
        names = listing(map(places.label, stations[~places.reload[stations]].tolist()))
        return f"Reloading also at {names} would cut {cut}." if names else super().finding(found)


class FreeSweepStudy(SweepStudy):
    title = "Vary a setting"
    about = "Enter a list such as “1; 2; 5”, or a range such as “1 to 20” or “10 to 50 step 5”."
    needs_plan = one_click = False

    def __init__(self, document: Document, solver: Solver, look: Look) -> None:
        super().__init__(document, solver, look)
        self.keys = (Choice("Setting to vary"), Choice("Second setting to vary"))
        self.values = (
            having(QLineEdit(), accessibleName="Its values"),
            having(QLineEdit(), accessibleName="Values of the second"),
        )
        for word, key, values in zip(("Vary", "and"), self.keys, self.values, strict=True):
            for widget, stretch in ((label(word, wrap=False), 0), (key, 0), (values, 1)):
                self.controls.addWidget(widget, stretch)
            key.activated.connect(self._suggest)
            values.returnPressed.connect(self.start)
        self._offered: list[str] = []
        document.changed.connect(self._offer)
        self._offer()

    def seconds_each(self) -> float:
        return self.solver.options.time_limit

    def vary(self) -> Vary:
        return {
            key.currentData(): _typed_values(key.currentData(), values.text())
            for key, values in zip(self.keys, self.values, strict=True)
            if key.currentData()
        }

    def _offer(self) -> None:
        scenario = self.document.scenario
        if self.document.in_gesture or scenario.model not in MODELS:
            return
        keys = sweep_keys(scenario)
        if (names := [key.name for key in keys]) != self._offered:
            self._offered = names
            for choice, extra in zip(self.keys, ([], [("nothing else", "")]), strict=True):
                choice.clear()
                for title, name in (*extra, *((key.label, key.name) for key in keys)):
                    choice.addItem(title, name)
            self.keys[0].choose("demand_factor" if "demand_factor" in names else names[0])
            self._suggest()

    def _suggest(self) -> None:
        for choice, values in zip(self.keys, self.values, strict=True):
            key = choice.currentData()
            values.setEnabled(bool(key))
            if values.property("key") != key:
                values.setProperty("key", key)
                values.setText(self._typical_values(key) if key else "")

    def _typical_values(self, key: str) -> str:
        described = KEYS[key]
        if described.choices:
            return "; ".join(cell_text(described, word) for word in described.choices)
        if described.kind == "whole":
            return "1 to 8"
        if described.unit == "%":
            return "80 to 100 step 5" if described.maximum >= 1 else "0 to 20 step 5"
        now = float(self.document.scenario.settings.given.get(key, described.default or 1.0))
        now = float(f"{now:.2g}") if 0 < now < np.inf else 100.0
        return f"{number(0.6 * now)} to {number(1.4 * now)} step {number(0.2 * now)}"


def _typed_values(key: str, text: str) -> str:
    """From the user's words and locale to the form that the command line takes."""
    pieces = re.split(r"(;|\bto\b|\bstep\b)", text.lower())
    signs, described = {";": ",", "to": "..", "step": ":"}, KEYS[key]
    try:
        return "".join(signs.get(piece) or described.text(parse_typed(described, piece)) for piece in pieces)
    except ValueError as fault:
        raise InputError(f"{fault} Put ; between the values of a list.") from None
