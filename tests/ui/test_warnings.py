"""Errors, warnings and notes each have their loudness, and the goal leads the plan panel."""

from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QLabel

from planner.domain.errors import Fix, Notice
from planner.domain.project import Entry, Project
from tests.ui.printed import report_text
from tests.ui.user import LEFT

NOTE = Notice("The sheet “Memo” was passed over.")
DOUBT = Notice(
    "The <b>rate</b> was taken as 1.", "warning", fix=Fix("Use a rate of 2", (("transport_rate", "2"),))
)


def noticing(user, *notices):
    user.document.edit("Import", replace(user.scenario, notices=notices))
    user.plan()


def warnings_shown(user):
    labels = user.window.plan_panel.warnings.findChildren(QLabel)
    return [label.text() for label in labels if label.isVisible()]


def is_green(user):
    quality = user.window.plan_panel.quality
    return quality.palette().color(quality.foregroundRole()).name() == user.window.look.theme.good


def lines(problems):
    return [problems.item(row).text() for row in range(problems.count())]


def click_line(problems, text):
    line = problems.item(lines(problems).index(text))
    QTest.mouseClick(problems.viewport(), LEFT, pos=problems.visualItemRect(line).center())


def test_a_warning_stands_beside_the_cost_until_its_fix_is_clicked(shop):
    noticing(shop, NOTE)
    assert is_green(shop) and not warnings_shown(shop)
    noticing(shop, NOTE, DOUBT)
    assert warnings_shown(shop) == [DOUBT.message] and not is_green(shop)
    shop.press("Use a rate of 2")
    assert shop.plan().cost == 80
    assert is_green(shop) and not warnings_shown(shop)
    shop.document.history.undo()
    assert shop.plan().cost == 50 and warnings_shown(shop) == [DOUBT.message]


def test_the_problem_list_counts_warnings_and_folds_notes_away(shop):
    noticing(shop, NOTE, DOUBT)
    problems = shop.tabs.problems
    shop.tab(problems)
    assert lines(problems) == [DOUBT.message, "Use a rate of 2", "▸ 1 note"]
    assert shop.tabs.tabText(shop.tabs.indexOf(problems)) == "Problems (1)"
    click_line(problems, "▸ 1 note")
    assert lines(problems)[-1] == NOTE.message
    problems.setFocus()
    shop.key(Qt.Key.Key_Return)
    assert NOTE.message not in lines(problems)
    click_line(problems, "Use a rate of 2")
    assert shop.plan().cost == 80


def test_many_warnings_leave_room_for_the_plan(shop):
    noticing(shop, *(Notice(f"Doubt {number}.", "warning") for number in range(5)))
    assert warnings_shown(shop) == ["Doubt 0.", "Doubt 1."]
    shop.press("3 more warnings")
    assert shop.tabs.problems.isVisible() and "Doubt 4." in lines(shop.tabs.problems)


def test_a_plan_in_which_each_client_serves_itself_is_not_green(shop):
    shop.load(clients={"id": ["a", "b"], "x": [0, 9], "y": [0, 0], "demand": [1, 2]})
    assert shop.plan().status == "optimal" and not is_green(shop)
    shop.press("Show me")
    assert shop.window.model_panel.settings.editors["max_sites"].hasFocus()


def test_the_report_puts_warnings_by_the_cost_and_leaves_out_notes_on_reading(shop):
    noticing(shop, NOTE, DOUBT)
    text = report_text(shop.document.project)
    order = (
        "it is proven",
        f"Warning: {DOUBT.message}",
        "Cost by part",
        "Assumptions",
        f"Warning {DOUBT.message}",
    )
    assert sorted(order, key=text.index) == list(order) and NOTE.message not in text


def test_another_goal_takes_the_headline_and_the_cost_stays_in_sight(shop):
    plan = replace(
        shop.plan(), goal="coverage", status="feasible", lower_bound=None, goal_value=4, goal_bound=6
    )
    project = Project.of(shop.scenario.with_settings(demand_unit="t", service_distance=10), plan)
    shop.document.open(project)
    panel = shop.window.plan_panel
    shop.until(lambda: panel.cost.text() == "4 t")
    assert "Total cost 50" in " ".join(filter(None, map(QLabel.text, panel.figures.findChildren(QLabel))))
    shop.window.solver.progress = [(0.1, 3, 6), (2.0, 4, 6)]
    shop.window.solver.state_changed.emit()
    shop.until(panel.progress.isVisible)
    assert panel.goal.text().startswith("Demand within 10 (")
    assert panel.progress.caption.text().startswith("Demand within reach and best possible, over")
    assert "Demand within reach 4 t" in report_text(project)
    assert "No plan can do better than 6 t" in report_text(project)


def test_a_saved_plan_that_no_longer_passes_its_check_is_shown_as_stale(shop):
    old = replace(shop.plan(), outdated="A site is overloaded.", status="feasible", lower_bound=None)
    shop.document.open(Project((Entry(shop.scenario, outdated=old),)))
    shop.window.solver.stop()
    shop.until(lambda: "overloaded" in shop.window.plan_panel.state.text())
    assert shop.document.stale and shop.document.project.current.outdated is old
    shop.press("Solve")
    assert shop.plan().status == "optimal" and shop.document.project.current.outdated is None
