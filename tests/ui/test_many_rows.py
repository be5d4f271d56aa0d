"""What the window does with very many rows, shown on few by lowering its thresholds."""

import threading

import pytest
from PySide6.QtCore import QObject, QPoint, Qt

from planner.ui import search
from planner.ui.map import presenter
from planner.ui.panels import results_panel
from planner.ui.state.background import Background
from planner.ui.state.edits import added
from planner.ui.widgets import table_model
from planner.ui.widgets.row_order import RowOrder


@pytest.fixture
def threads_of(monkeypatch):
    """Notes, for each call of a function, whether the window's thread made it."""

    def watch(owner, name):
        calls, function = [], getattr(owner, name)

        def watched(*arguments):
            calls.append("window" if threading.current_thread() is threading.main_thread() else "other")
            return function(*arguments)

        monkeypatch.setattr(owner, name, watched)
        return calls

    return watch


def test_a_large_plan_follows_edits_without_holding_up_the_window(user, monkeypatch, threads_of):
    monkeypatch.setattr(presenter, "MANY_ROWS", 0)
    user.press("Live")
    builds, canvas, plan = threads_of(presenter, "overlay_for"), user.canvas, user.document.plan
    site = plan["facilities"].raw("site")[0]
    row, start = canvas.scene["sites"].row_of[site], user.at("sites", site)

    def lines_start_at_the_site():
        overlay = canvas.overlay
        return (overlay.starts[overlay.pair_sites == row] == canvas.scene.points["sites"][row]).all()

    user.drag(start, start + QPoint(40, 30))
    assert canvas.overlay.plan is plan and canvas.scene.scenario is user.scenario
    assert not lines_start_at_the_site()
    user.until(lines_start_at_the_site)

    user.document.edit("Add", added(user.scenario, "clients", {"lat": 40.0, "lon": -100.0}))
    assert len(canvas.overlay.client_shades) == len(user.scenario.clients)
    user.until(lambda: canvas.overlay.plan is plan)
    assert canvas.overlay.client_shades[-1] == -1 < canvas.overlay.client_shades[0]
    assert set(builds) == {"other"}


def test_a_long_table_is_arranged_on_another_thread(open_planner, monkeypatch, threads_of):
    monkeypatch.setattr(table_model, "MOST_ARRANGED_AT_ONCE", 0)
    user, names = open_planner(), ["b", "Ä", "B", "a"]
    user.load(clients={"id": ["C10", "C2", "C1", "D3"], "name": names, "x": range(4), "y": range(4)})
    view, sorts = user.tabs.tables["clients"].view, threads_of(RowOrder, "_sorted")

    def shown():
        user.until(lambda: not view.source.arranger.busy)
        return view.source.table.ids[view.source.order].tolist()

    view.sortByColumn(1, Qt.SortOrder.DescendingOrder)
    assert shown() == ["C2", "C10", "C1", "D3"]
    view.sortByColumn(0, Qt.SortOrder.AscendingOrder)
    user.type(user.tabs.filter, "c")
    assert shown() == ["C1", "C2", "C10"]
    view.sortByColumn(0, Qt.SortOrder.DescendingOrder)
    user.document.edit("Add", added(user.scenario, "clients", {"id": "C5", "x": 9.0, "y": 9.0}))
    assert shown() == ["C10", "C5", "C2", "C1"]
    assert set(sorts) == {"other"}


def test_search_and_totals_among_many_come_from_another_thread(user, monkeypatch, threads_of):
    monkeypatch.setattr(search, "MOST_SEARCHED_AT_ONCE", 0)
    monkeypatch.setattr(results_panel, "MOST_TOTALLED_AT_ONCE", 0)
    searches, totals = threads_of(search, "rows_in_town"), threads_of(results_panel, "site_totals")
    user.type(user.window.toolbar.search, user.scenario.clients.ids[-1])
    user.until(lambda: list(user.document.selected("clients")) == [len(user.scenario.clients) - 1])
    user.tab(user.tabs.results)
    user.until(lambda: "clients" in user.tabs.results.view.source.table.columns)
    assert set(searches) == set(totals) == {"other"}


def test_jobs_in_turn_do_not_pile_up(qtbot):
    parent, release, begun = QObject(), threading.Event(), []
    worker = Background(parent, in_turn=True)
    worker.start(lambda _run, _tell: (begun.append("first"), release.wait(30)))
    qtbot.waitUntil(lambda: bool(begun))
    for name in ("second", "third"):
        threads = set(threading.enumerate())
        worker.start(lambda _run, _tell, name=name: begun.append(name))
        qtbot.waitUntil(lambda threads=threads: bool(set(threading.enumerate()) - threads))
    assert begun == ["first"]
    with qtbot.waitSignal(worker.finished):
        release.set()
    worker.close()
    assert begun == ["first", "third"]
