"""How smooth the window is with a million clients and 5,000 sites, at 1600 × 1000."""

import tempfile
import time
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from planner.domain.project import Project
from planner.files.project_file import write_project
from planner.models.compiling import get_ready
from scripts.benchmarks.event_loop import pause, real_window, timed, wait_until
from scripts.benchmarks.facility_scale import around_towns
from scripts.benchmarks.measuring import print_header, print_row, with_peak_memory

_CLIENTS = 1_000_000
_FRAME, _PICK, _PAUSE, _STOP = 33, 10, 100, 200
_QUIET_SECONDS = 0.15  # longer than the timers that start work after an edit or a gesture

Action = Callable[[], object]


def suite_window_million(_data: Path) -> None:
    """A pause is the longest of the event loop, from an action until all work that it began has ended.

    "Ended after" is the median time until then. The window has a process of its own, and solves to 0.1%.
    """
    get_ready("facility")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "million.planner")
        write_project(path, Project.of(around_towns(_CLIENTS)))
        print_header("measure", "median", "worst", "target", "ended after")
        _, memory = with_peak_memory(work_through, path)
    print_row("peak memory", "", f"{memory:,.0f} MB", "2,500 MB", "")


def work_through(path: Path) -> None:
    with real_window() as window:
        session = _Session(window)
        for part in (partial(_opening, path=path), _map, _tables, _edits, _live, _saving):
            part(session)


class _Session:
    def __init__(self, window: Any) -> None:
        from planner.ui.state.background import Background

        self.window, self.document, self.solver = window, window.document, window.solver
        self.canvas = window.map.canvas
        self._workers = window.findChildren(Background)
        self.solver.options.gap = 0.001
        window.autosave.timer.setInterval(10**9)  # it has a row of its own

    def settle(self) -> tuple[list[float], float]:
        """The pauses until nothing is at work any more, and when that was."""
        last_busy = time.perf_counter()

        def quiet() -> bool:
            nonlocal last_busy
            if self.solver.busy or self.canvas.drawing_ahead or any(one.busy for one in self._workers):
                last_busy = time.perf_counter()
            return time.perf_counter() > last_busy + _QUIET_SECONDS

        return wait_until(quiet), last_busy

    def pauses(self, title: str, actions: Iterable[Action], until: Action | None = None) -> None:
        longest, lengths = [], []
        for action in actions:
            began, spent = time.perf_counter(), timed(action)
            pauses, ended = (wait_until(until), time.perf_counter()) if until else self.settle()
            longest.append(max(spent + pauses[0], *pauses))
            lengths.append(ended - began)
        _row(f"pause: {title}", longest, _PAUSE, f"{np.median(lengths):.1f} s")

    def frame(self, move: Action) -> float:
        """Events run between frames, so that pictures drawn meanwhile arrive."""
        spent = timed(move) + timed(self.canvas.repaint)
        pause(0.005)
        return spent

    def mouse(self, what: str, pixel: Any) -> None:
        from PySide6.QtCore import Qt
        from PySide6.QtTest import QTest

        button = () if what == "Move" else (Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier)
        getattr(QTest, f"mouse{what}")(self.canvas, *button, pixel.toPoint())

    def open_sites(self) -> list[int]:
        """The rows of those in view."""
        rows, view = np.flatnonzero(self.canvas.overlay.site_counts), self.canvas.view
        return list(rows[view.sees(view.to_screen(self.canvas.scene.points["sites"][rows]), -100)])


def _row(title: str, seconds: list[float], target: int | None, ended: str = "") -> None:
    median, worst = (f"{1000 * value:,.0f} ms" for value in (np.median(seconds), max(seconds)))
    print_row(title, median, worst, f"{target} ms" if target else "", ended)


def _opening(session: _Session, path: Path) -> None:
    window, document = session.window, session.document
    session.pauses("opening the project", [partial(window.opening.open, [path])], lambda: document.path)
    session.pauses("its first picture, solving, and the plan's arrival", [lambda: None])
    assert document.plan.gap <= session.solver.options.gap


def _map(session: _Session) -> None:
    from PySide6.QtCore import QPointF

    canvas, pans, zooms, settles = session.canvas, [], [], []
    spots = np.random.default_rng(0).choice(canvas.scene.points["clients"], 50)
    pixels = [QPointF(*pixel) for pixel in canvas.view.to_screen(spots)]
    _row("picking", [timed(canvas.hit, pixel) for pixel in pixels], _PICK)
    _row(
        "a frame with a new hover card",
        [session.frame(partial(canvas.pointer_moved.emit, p)) for p in pixels],
        _FRAME,
    )
    europe = canvas.scene.projection.forward(np.array([9.0, 49.0]))
    for _ in range(2):
        pans += [session.frame(partial(canvas.pan, QPointF(4, 1))) for _ in range(20)]
        settles.append(max(session.settle()[0]))
        spot = QPointF(*canvas.view.to_screen(europe))
        zooms += [session.frame(partial(canvas.zoom, 1.06, spot)) for _ in range(20)]
        settles.append(max(session.settle()[0]))
    _row("a frame of a pan", pans, _FRAME)
    _row("a frame of a zoom", zooms, _FRAME)
    _row("pause: after a gesture", settles, _PAUSE)
    sites = [canvas.pixel_of("sites", row) for row in session.open_sites()[:3]]
    session.pauses("selecting a site", (partial(session.mouse, "Click", pixel) for pixel in sites))


def _tables(session: _Session) -> None:
    from PySide6.QtCore import Qt

    tabs = session.window.tabs
    clients, results = tabs.tables["clients"], tabs.results
    turns = [partial(tabs.setCurrentWidget, page) for page in (tabs.whatif, tabs.problems, clients, results)]
    session.pauses("switching tabs", [*turns, partial(results.pages.choose, "assignments")])
    for title, page, names in (
        ("assignments", results, ("site", "distance")),
        ("clients", clients, ("id", "demand")),
    ):
        tabs.setCurrentWidget(page)
        view, columns = page.view, [column.name for column in page.view.source.columns]
        assert len(view.source.order) == _CLIENTS
        session.settle()
        scrolls = [
            timed(view.verticalScrollBar().setValue, row) + timed(view.viewport().repaint)
            for row in range(0, _CLIENTS, _CLIENTS // 20)
        ]
        _row(f"a frame of scrolling the {title}", scrolls, _FRAME)
        down = Qt.SortOrder.DescendingOrder
        session.pauses(
            f"sorting the {title}", (partial(view.sortByColumn, columns.index(name), down) for name in names)
        )
    session.pauses("selecting all clients, and none", [view.selectAll, view.clearSelection])
    session.pauses("filtering the clients", (partial(tabs.filter.setText, text) for text in ("c77", "")))
    session.pauses("searching for a town", [partial(session.window.toolbar.search.textEdited.emit, "Lyon")])


def _edits(session: _Session) -> None:
    """With Live off, as it is at this size, each edit gets a verdict."""
    document, table = session.document, session.window.tabs.tables["clients"].view.source
    columns = [column.name for column in table.columns]
    cells = ((table.index(5, columns.index(name)), text) for name, text in (("demand", "77"), ("lat", "48")))
    session.pauses("editing a cell", (partial(table.setData, *cell) for cell in cells))
    session.pauses("closing a site", [partial(_close_a_site, session)])
    session.pauses("undo", [document.history.undo] * 3)
    assert document.plan


def _close_a_site(session: _Session) -> None:
    from planner.ui.state.edits import with_cells

    closed = with_cells(session.document.scenario, "sites", session.open_sites()[:1], {"status": "excluded"})
    session.document.edit("Cannot open", closed)


def _live(session: _Session) -> None:
    from PySide6.QtCore import QPointF

    window, solver, frames = session.window, session.solver, []
    solver.set_live(True)
    pixel = session.canvas.pixel_of("sites", session.open_sites()[0])
    session.mouse("Press", pixel)
    pauses = []
    for _ in range(40):
        pixel += QPointF(2, 1)
        frames.append(timed(session.mouse, "Move", pixel) + timed(session.canvas.repaint))
        pauses += pause(0.03)
    assert session.document.in_gesture
    _row("a frame of dragging a site, with Live on", frames, _FRAME)
    _row("pause: between those frames", [max(pauses)], _PAUSE)
    session.pauses("dropping it, until the new plan", [partial(session.mouse, "Release", pixel)])
    solver.set_live(False)
    solver.options.gap = 0.0
    solver.solve()
    wait_until(lambda: solver.progress or not solver.busy)
    assert solver.busy
    pressed = timed(window.toolbar.solve.click)
    stop = pressed + sum(wait_until(lambda: not solver.busy)) + timed(window.repaint)
    _row("Stop until the best plan is shown", [stop], _STOP)
    session.settle()


def _saving(session: _Session) -> None:
    autosave = session.window.autosave
    session.pauses("autosave, with the plan", [autosave.write])
    assert autosave.path.exists()
