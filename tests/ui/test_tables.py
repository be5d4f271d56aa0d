import pytest
from PySide6.QtCore import QLocale, Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtTest import QTest

from planner.reporting.plain_words import in_plain_words
from tests.ui.user import CTRL, LEFT, SHIFT


@pytest.fixture
def clients(shop):
    shop.tab(shop.tabs.tables["clients"])
    return shop.tabs.tables["clients"].view


def test_a_cell_is_edited_in_place_and_selection_is_shared(shop, clients):
    shop.type_in_cell(clients, 2, "demand", "5")
    assert shop.plan().cost == 60
    assert list(shop.document.selected("clients")) == [2]
    shop.click("clients", "a")
    assert list(clients.picked_rows()) == [0]


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("demand", "lots", "not a number"),
        ("demand", "-1", "negative"),
        ("demand", "NaN", "not a number"),
        ("id", "a", "already"),
    ],
)
def test_bad_input_is_refused_with_its_row_and_changes_nothing(shop, clients, name, text, cause):
    shop.type_in_cell(clients, 1, name, text)
    assert "row 2" in shop.message and cause in shop.message
    assert not shop.document.modified


def test_connections_must_be_whole_and_positive_where_they_are_typed(shop):
    shop.press("Sites with backups")
    before, form = shop.scenario, shop.window.model_panel.extras["fault-tolerant"].form
    for text in ("1.5", "0", "-2"):
        shop.type(form.editors["connections"], text)
        assert form.refusal.isVisible() and "whole number, 1 or more" in form.refusal.text()
    assert shop.scenario is before


def test_one_field_is_set_on_many_rows(shop, clients):
    shop.cell(clients, 0, "id")
    shop.cell(clients, 1, "id", SHIFT)
    assert shop.window.selection_panel.form.editors["demand"].placeholderText() == "various"
    shop.set("demand", "7")
    assert list(shop.scenario.clients["demand"]) == [7, 7, 3]


def test_sorting_and_filtering_keep_edits_on_the_right_row(shop, clients):
    header, demand = clients.horizontalHeader(), [c.name for c in clients.source.columns].index("demand")
    spot = header.rect().center()
    spot.setX(header.sectionViewportPosition(demand) + 20)
    for _ in range(2):
        QTest.mouseClick(header.viewport(), LEFT, pos=spot)
    assert list(clients.source.order) == [2, 1, 0]
    QTest.keyClicks(shop.tabs.filter, "B")
    shop.type_in_cell(clients, 0, "demand", "9")
    assert list(shop.scenario.clients["demand"]) == [1, 9, 3]


def test_blocks_go_to_and_from_a_spreadsheet(shop, clients):
    shop.cell(clients, 1, "x")
    shop.cell(clients, 2, "y", SHIFT)
    shop.key(Qt.Key.Key_C, CTRL)
    assert QGuiApplication.clipboard().text().split() == ["40", "5", "43", "-4"]
    QGuiApplication.clipboard().setText("1\t2\t3\r\n4\t5\t6\r\n")
    shop.cell(clients, 2, "x")
    shop.key(Qt.Key.Key_V, CTRL)
    assert [list(row.values()) for row in shop.scenario.clients][2:] == [["c", 1, 2, 3], ["C4", 4, 5, 6]]

    before = shop.scenario
    QGuiApplication.clipboard().setText("1\t2\n3\tfour\n")
    shop.cell(clients, 0, "x")
    shop.key(Qt.Key.Key_V, CTRL)
    assert shop.scenario is before and "Line 2" in shop.message


def test_numbers_follow_the_locale(shop, clients):
    QLocale.setDefault(QLocale("de_DE"))
    shop.type_in_cell(clients, 0, "demand", "1.000,4")
    assert shop.plan().cost == 5047
    assert shop.window.plan_panel.cost.text() == "5.047"


def test_a_problem_selects_its_culprit(shop):
    shop.setting("max_distance", "4")
    assert shop.plan().status == "infeasible"
    shop.press("Show the problems")
    problems = shop.tabs.problems
    QTest.mouseClick(problems.viewport(), LEFT, pos=problems.visualItemRect(problems.item(0)).center())
    assert 0 in shop.document.selected("clients")


def test_switching_models_loses_nothing_and_says_what_is_missing(shop):
    before = shop.scenario
    shop.press("Robot tours")
    shop.until(lambda: "Add jobs" in shop.window.plan_panel.state.text())
    shop.until(lambda: any("does not use demand" in notice.message for notice in shop.tabs.problems.problems))
    shop.press("Choose sites")
    assert shop.scenario.tables == before.tables and shop.plan().cost == 50


def test_a_status_is_picked_from_a_list(shop):
    shop.cell(shop.tabs.tables["sites"].view, 1, "status")
    shop.key(Qt.Key.Key_F2)
    shop.key(Qt.Key.Key_End)
    assert shop.scenario["sites"].cell(1, "status") == "excluded"


def test_a_refusal_goes_with_the_next_good_edit(shop, clients):
    shop.type_in_cell(clients, 1, "demand", "lots")
    assert shop.message
    shop.type_in_cell(clients, 1, "demand", "3")
    assert not shop.message


def test_messages_use_the_windows_labels_but_leave_quoted_text():
    message = "The cable model does not use max_sites. max_sites.csv: 'max_sites' is no number."
    assert (
        in_plain_words(message)
        == "“Sites and truck lanes” does not use “Most sites”. max_sites.csv: 'max_sites' is no number."
    )
