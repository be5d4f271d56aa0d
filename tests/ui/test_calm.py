"""The start, the room that each part gets, and a spreadsheet's habits in the tables."""

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QContextMenuEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from planner.models.catalog import MODELS
from tests.ui.user import CTRL, LEFT, SHIFT

Key = Qt.Key


def in_full_view(widget):
    return widget.isVisible() and widget.visibleRegion().boundingRect() == widget.rect()


def test_the_start_offers_questions_and_comes_back(user):
    start = user.window.workspace.start_panel
    assert start.isVisible() and user.document.title == "Distribution centres"
    user.press("Who steps in when a site fails?")
    assert user.scenario.model == "fault-tolerant" and not start.isVisible()
    user.menu("File", "Start")
    user.press("Empty map")
    assert not len(user.scenario.clients)


@pytest.mark.parametrize("fate", ["kept", "gone", "damaged"])
def test_the_last_project_opens_if_it_can(shop, open_planner, tmp_path, fate):
    path = tmp_path / "shop.planner"
    with shop.answering(path):
        shop.key(Key.Key_S, CTRL)
    shop.window.close()
    if fate != "kept":
        path.unlink() if fate == "gone" else path.write_text('{"format": "logi')
    again = open_planner()
    again.until(lambda: len(again.scenario.clients))
    assert again.window.workspace.start_panel.isVisible() == (fate != "kept")
    if fate == "kept":
        assert again.document.path == path and again.document.plan.cost == 50
    else:
        assert "shop.planner" in again.message and again.document.path is None


def test_solve_live_and_search_show_at_every_width(shop):
    bar = shop.window.toolbar
    shop.window.solver.set_live(False)
    for model in MODELS.values():
        shop.press(model.title)
        for width in (1, 1000, 1100, 1200, 1280):
            shop.window.resize(width, 600)
            shop.qtbot.wait(5)
            assert all(map(in_full_view, (bar.search, bar.solve, bar.live))), (model.name, width)


def test_tools_and_tabs_follow_the_study_and_roads_stay_in_reach(shop):
    def offered():
        tools = [action.text() for action in shop.window.toolbar.tools.values() if action.isVisible()]
        tabs = shop.tabs
        return tools, [name for name, page in tabs.tables.items() if tabs.isTabVisible(tabs.indexOf(page))]

    assert offered() == (["Select", "Site", "Client"], ["sites", "clients"])
    shop.canvas.setFocus()
    shop.key(Key.Key_L)
    assert "Link" in offered()[0]
    shop.key(Key.Key_Escape)
    assert "Link" not in offered()[0]
    shop.menu("Edit", "Draw roads")
    shop.click("sites", "west")
    shop.click("clients", "a")
    assert offered() == (["Select", "Site", "Client", "Junction", "Link"], ["sites", "clients", "links"])
    shop.menu("View", "Show empty tables")
    assert "rates" in offered()[1] and "jobs" not in offered()[1]


def test_settings_and_selection_share_a_small_screen_and_the_tables_fold(user):
    user.window.resize(1366, 768)
    user.click("sites", "madrid")
    user.qtbot.wait(50)
    fields = user.window.selection_panel.form.editors
    settings = user.window.model_panel.settings.editors.values()
    assert all(map(in_full_view, (*settings, fields["status"], fields["opening_cost"], fields["capacity"])))
    before = user.canvas.height()
    QTest.mouseClick(user.tabs.fold_button, LEFT)
    user.until(lambda: user.canvas.height() > before + 100)
    user.tab(user.tabs.tables["clients"])
    user.until(lambda: user.canvas.height() == before)


@pytest.fixture
def view(shop):
    """Sorted and filtered, so that it shows rows 4, 3, 2 and 0."""
    clients = {"id": ["k1", "other", "k3", "k4", "k5"], "x": range(5), "y": [0] * 5}
    shop.load(clients=clients | {"demand": [1, 2, 3, 4, 5], "penalty": [9, 9, None, 9, 9]})
    shop.tab(shop.tabs.tables["clients"])
    view = shop.tabs.tables["clients"].view
    view.sortByColumn(0, Qt.SortOrder.DescendingOrder)
    QTest.keyClicks(shop.tabs.filter, "k")
    assert view.source.order.tolist() == [4, 3, 2, 0]
    return view


def demand(shop):
    return shop.scenario.clients["demand"].tolist()


def test_fill_down(shop, view):
    shop.cell(view, 1, "demand")
    shop.key(Key.Key_Down, CTRL | SHIFT)
    shop.key(Key.Key_D, CTRL)
    assert demand(shop) == [4, 2, 4, 4, 5] and shop.document.history.count() == 1
    shop.cell(view, 1, "demand")
    shop.key(Key.Key_D, CTRL)
    assert demand(shop) == [4, 2, 4, 5, 5]
    shop.key(Key.Key_Space, SHIFT)
    shop.key(Key.Key_D, CTRL)
    assert "id of its own" in shop.message and shop.document.history.count() == 2
    shop.key(Key.Key_D, CTRL | SHIFT)
    assert len(shop.document.project.entries) == 2


def test_jumps_stop_at_the_edges_of_the_data(shop, view):
    shop.cell(view, 0, "penalty")
    for key, row in ((Key.Key_Down, 1), (Key.Key_Down, 3), (Key.Key_Down, 3), (Key.Key_Up, 1)):
        shop.key(key, CTRL)
        assert view.block()[0].tolist() == [row]
    shop.key(Key.Key_Home, CTRL)
    assert shop.document.selected("clients").tolist() == [4] and view.block()[1] == [0]
    shop.key(Key.Key_End, CTRL | SHIFT)
    assert len(view.selectedIndexes()) == 4 * len(view.source.columns)


def test_one_entry_goes_into_just_the_selected_cells(shop, view):
    shop.cell(view, 0, "demand")
    shop.key(Key.Key_Space, CTRL)
    shop.key(Key.Key_7)
    shop.key(Key.Key_Return, CTRL)
    assert demand(shop) == [7, 2, 7, 7, 7] and shop.document.history.count() == 1
    shop.qtbot.wait(5)  # Qt ignores a click on a cell whose editor is still closing
    shop.cell(view, 0, "demand")
    shop.cell(view, 1, "penalty", CTRL)
    shop.key(Key.Key_8)
    shop.key(Key.Key_Return, CTRL)
    assert demand(shop) == [7, 2, 7, 7, 8] and shop.scenario.clients["penalty"][3:].tolist() == [8, 9]
    shop.type_in_cell(view, 0, "demand", "6")
    assert view.currentIndex().row() == 1


def test_a_heading_sets_its_column(shop, view):
    header, number = view.horizontalHeader(), [one.name for one in view.source.columns].index("demand")
    at = QPoint(header.sectionViewportPosition(number) + 9, 9)
    event = QContextMenuEvent(QContextMenuEvent.Reason.Mouse, at, header.mapToGlobal(at))
    QApplication.sendEvent(header.viewport(), event)

    def answer(dialog):
        dialog.setTextValue("12")
        dialog.accept()

    menu = QApplication.activePopupWidget()
    assert menu.actions()[0].text() == "Set demand for the 4 rows shown…"
    with shop.answering(answer):
        QTest.mouseClick(menu, LEFT, pos=menu.actionGeometry(menu.actions()[0]).center())
    assert demand(shop) == [12, 2, 12, 12, 12] and shop.document.history.count() == 1


def test_a_site_that_runs_today_shows_that_it_must_open(shop):
    shop.right_click(("sites", "west"), "I run this today")
    source, status = shop.tabs.tables["sites"].view.source, shop.window.selection_panel.form.editors["status"]
    number = [one.name for one in source.columns].index("status")
    assert [source.index(row, number).data() for row in (0, 1)] == ["Must open", "May open"]
    assert status.currentText() == "Must open"
    shop.right_click(("sites", "west"), "May open")
    assert shop.scenario["sites"].cell(0, "status") == "candidate" and status.currentText() == "May open"


def test_only_the_unit_of_length_that_counts_is_offered(user):
    editors = user.window.workspace.model_panel.more_settings.editors
    assert "distance_unit" not in editors
    assert [editors["map_unit"].itemText(k) for k in range(2)] == ["Kilometres", "Miles"]
