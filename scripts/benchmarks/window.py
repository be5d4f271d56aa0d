"""How smooth the window is, at 1600 × 1000. Without a screen it paints offscreen."""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from planner import Scenario, load, solve
from planner.domain.project import Project
from planner.domain.resources import resource_path
from planner.models.catalog import MODELS
from planner.models.compiling import get_ready
from scripts.benchmarks.event_loop import pause, real_window, timed, wait_until
from scripts.benchmarks.measuring import print_header, print_row
from scripts.benchmarks.towns import real_towns

START = """
from planner.cli import main
from planner.ui.app import application, open_window
running = application()
window = open_window(None)
running.processEvents()
window.repaint()
print(flush=True)
window.close()
"""


def suite_window(_data: Path) -> None:
    for model in MODELS:
        get_ready(model)
    # Made first, so that the collector leaves the benchmark's own list of towns alone.
    scenarios = _hard_scenarios()
    with real_window() as window:
        print_header("measure", "median", "worst", "target")
        _row("start until the window is painted", [_start_seconds() for _ in range(6)][1:], 2000)
        _frames(window)
        _solving(window, scenarios)


def suite_window_memory(_data: Path) -> None:
    import psutil

    from planner.ui.state.edits import with_cells

    get_ready("facility")
    with real_window() as window:
        document, random = window.document, np.random.default_rng(0)
        print_header("edits with live solving", "memory, MB")
        for edit in range(1001):
            row = int(random.integers(len(document.scenario.clients)))
            document.edit(
                "Edit", with_cells(document.scenario, "clients", [row], {"demand": random.uniform(1, 5000)})
            )
            wait_until(lambda: document.plan and not window.solver.busy)
            if edit % 250 == 0:
                print_row(f"{edit:,}", round(psutil.Process().memory_info().rss / 2**20))


def _row(title: str, seconds: list[float], target: int | None) -> None:
    print_row(
        title,
        f"{1000 * np.median(seconds):,.0f} ms",
        f"{1000 * max(seconds):,.0f} ms",
        f"{target:,} ms" if target else "",
    )


def _start_seconds() -> float:
    cached = {**os.environ, "PYTHONDONTWRITEBYTECODE": ""}  # as an installed copy is
    with subprocess.Popen([sys.executable, "-c", START], env=cached, stdout=subprocess.PIPE) as child:
        assert child.stdout
        return timed(child.stdout.readline)


def _frames(window: Any) -> None:
    from PySide6.QtCore import QPointF, Qt

    scenario, canvas = real_towns(100_000, 2_000), window.map.canvas
    window.document.open(Project.of(scenario, solve(scenario, time_limit=4)))
    pause(1)

    def frame(move: Callable[[], object]) -> None:
        move()
        canvas.repaint()

    pans, zooms, settles = [], [], []
    europe = canvas.scene.projection.forward(np.array([9.0, 49.0]))
    for _ in range(5):
        pans += [timed(frame, lambda: canvas.pan(QPointF(4, 1))) for _ in range(20)]
        settles.append(max(pause(0.5)))
        spot = QPointF(*canvas.view.to_screen(europe))
        zooms += [timed(frame, lambda spot=spot: canvas.zoom(1.06, spot)) for _ in range(20)]
        settles.append(max(pause(0.5)))
    _row("100,000 clients: a frame of a pan", pans, 33)
    _row("100,000 clients: a frame of a zoom", zooms, 33)
    _row("100,000 clients: longest pause after a gesture", settles, None)
    canvas.fit()
    spots = np.random.default_rng(0).uniform(0, (canvas.width(), canvas.height()), (50, 2))
    _row("100,000 clients: picking", [timed(canvas.hit, QPointF(*spot)) for spot in spots], 10)
    window.tabs.setCurrentWidget(window.tabs.tables["clients"])
    view = window.tabs.tables["clients"].view
    pause(0.5)

    def scroll(row: int) -> None:
        view.verticalScrollBar().setValue(row)
        view.viewport().repaint()

    _row("100,000 rows: scrolling", [timed(scroll, row) for row in range(0, 100_000, 2_000)], None)
    columns = range(len(view.source.columns))
    _row(
        "100,000 rows: sorting",
        [timed(view.sortByColumn, k, Qt.SortOrder.DescendingOrder) for k in columns],
        None,
    )


def _hard_scenarios() -> dict[str, Scenario]:
    towns = real_towns(2_000, 500)
    room = np.full(500, towns.clients["demand"].sum() / 30)
    backups = real_towns(20_000, 1_000).with_settings(model="fault-tolerant")
    warehouse, random = load(resource_path("examples", "warehouse")), np.random.default_rng(0)
    ends = random.choice(warehouse["junctions"].ids, (2, 2_000))
    jobs = Scenario.from_tables(jobs={"id": range(2_000), "from": ends[0], "to": ends[1]})["jobs"]
    trucks = Scenario.from_tables(trucks=[{"id": "lorry", "capacity": 1_000}])["trucks"]
    return {
        "facility, 100,000 × 2,000": real_towns(100_000, 2_000),
        "capacities, 2,000 × 500": towns.with_table(towns["sites"].with_columns({"capacity": room})),
        "backups, 20,000 × 1,000": backups.with_table(
            backups.clients.with_columns({"connections": np.full(20_000, 2.0)})
        ),
        "cable, 5,000 × 200": real_towns(5_000, 200).with_settings(model="cable").with_table(trucks),
        "robot, 2,000 jobs": warehouse.with_table(jobs),
    }


def _solving(window: Any, scenarios: dict[str, Scenario]) -> None:
    document, solver, stops = window.document, window.solver, []
    runs = [(title, scenario, "auto") for title, scenario in scenarios.items()]
    for title, scenario, method in (
        *runs,
        ("mip, 500 × 200", real_towns(500, 200).with_settings(max_sites=7), "mip"),
    ):
        solver.options.method = method
        document.open(Project.of(scenario))
        solver.stop()
        pause(1)
        solver.solve()
        end = time.perf_counter() + 6
        pauses = wait_until(lambda end=end: not solver.busy or (document.plan and time.perf_counter() > end))  # type: ignore[misc]
        _row(f"longest pauses while solving: {title}", sorted(pauses)[-5:], 100)
        if solver.busy:
            pressed = timed(window.toolbar.solve.click)
            stops.append(pressed + sum(wait_until(lambda: not solver.busy)) + timed(window.repaint))
        pause(0.5)
    _row("Stop until the best plan is shown", stops, 200)
