import numpy as np
import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtTest import QTest

from planner.ui.panels.studies.resilience import ResilienceStudy
from planner.ui.panels.studies.sensitivity import RobustnessStudy, SensitivityStudy
from planner.ui.panels.studies.sweeps import FreeSweepStudy, ReloadCountStudy, SiteCountStudy
from planner.ui.panels.studies.today import TodayStudy
from tests.ui.user import LEFT

EAST_ALONE = 10 + np.hypot(40, 5) + 25


def test_live_says_what_an_edit_changed(shop):
    shop.click("sites", "west")
    shop.set("opening_cost", "100")
    assert shop.plan().cost == pytest.approx(EAST_ALONE)
    shop.until(lambda: "closes west; moves 1 client" in shop.window.plan_panel.change.text())


def test_without_live_an_edit_gets_a_verdict_and_the_plan_is_stale(shop):
    shop.press("Live")
    shop.click("sites", "west")
    shop.set("opening_cost", "9")
    shop.until(lambda: "stands" in shop.window.plan_panel.state.text())
    assert shop.document.plan is None and shop.canvas.drawing.stale
    shop.menu("File", "Export", "Plan as CSV files")
    assert "Press Solve first" in shop.message


def test_how_many_sites_is_one_click_and_a_point_shows_its_plan(shop):
    shop.press("How many sites?")
    study = shop.study(SiteCountStudy)
    assert study.table.raw("cost") == pytest.approx([EAST_ALONE, 50])
    shop.qtbot.wait(50)
    plot = study.chart.plot
    point = plot.mapFromScene(plot.getViewBox().mapViewToScene(QPointF(1, EAST_ALONE)))
    QTest.mouseMove(plot.viewport(), point)
    QTest.mouseClick(plot.viewport(), LEFT, pos=point)
    assert list(shop.canvas.overlay.site_counts) == [0, 1] and not shop.document.history.canUndo()
    shop.press("Use this")
    assert shop.scenario.settings["max_sites"] == 1 and shop.plan().cost == pytest.approx(EAST_ALONE)


def test_a_sweep_of_two_settings_keeps_infeasible_points(shop):
    shop.menu("Plan", "Vary a setting")
    study = shop.tabs.whatif.study(FreeSweepStudy)
    for choice, key in zip(study.keys, ("max_distance", "demand_factor"), strict=True):
        choice.choose(key)
        choice.activated.emit(choice.currentIndex())
    study.values[0].setText("1; 10")
    shop.type(study.values[1], "1 to 2")
    shop.study(FreeSweepStudy)
    assert list(study.table.raw("status")) == ["infeasible", "infeasible", "optimal", "optimal"]
    assert list(study.table.raw("cost")[2:]) == [50, 80]
    shop.type(study.values[1], "many")
    shop.until(lambda: "not a number" in study.summary.text())


def test_stop_ends_a_study_and_keeps_what_it_has(user):
    user.menu("Plan", "Vary a setting")
    study = user.tabs.whatif.study(FreeSweepStudy)
    user.type(study.values[0], "1 to 5 step 0.001")
    user.until(lambda: study.points)
    user.press("Stop", study)
    assert not study.worker.busy and 0 < len(study.table) < 4001


def test_sensitivity_fills_a_table_and_the_card_and_exports(shop, tmp_path):
    shop.press("How firm is each site?")
    study = shop.study(SensitivityStudy)
    assert study.table.cell(0, "flip_opening_cost") == pytest.approx(10 + EAST_ALONE - 50)
    shop.click("sites", "west")
    assert "west stays open until its cost passes 35.3" in shop.window.selection_panel.facts.text()
    with shop.answering(tmp_path / "firm.csv"):
        shop.press("Export", study)
    shop.until((tmp_path / "firm.csv").exists)
    assert "flip_opening_cost" in (tmp_path / "firm.csv").read_text("utf-8")


def test_cost_my_network(shop):
    shop.right_click(("sites", "east"), "I run this today")
    assert shop.plan().today_cost == pytest.approx(EAST_ALONE)
    panel = shop.window.plan_panel.today
    shop.until(panel.isVisible)
    assert panel.basis.text() == "Against today: east." and panel.saving.text().startswith("Saves 25.31")
    shop.click("sites", "west")
    shop.press("Compare with today")
    study = shop.study(TodayStudy)
    assert "Opens west; moves 1 client." in study.summary.text()
    shop.press("Today on the map", study)
    assert shop.document.preview.tables["facilities"]["site"].tolist() == ["east"]
    shop.press("Let today's sites close")
    assert shop.scenario.candidates["status"].tolist() == ["candidate", "candidate"]


def test_random_demand_counts_how_often_each_site_opens(shop):
    shop.menu("Plan", "What if demand varies?")
    assert list(shop.study(RobustnessStudy).table.raw("share")) == [1, 1]


def test_the_drill_marks_sites_as_failed_until_escape(shop):
    shop.right_click(("sites", "west"), "What if it fails?")
    shop.until(lambda: shop.document.preview)
    assert list(shop.document.preview.moved) == ["a"]
    shop.right_click(("sites", "east"), "What if it fails too?")
    shop.until(lambda: len(shop.document.preview.cut_off) == 3)
    shop.canvas.repaint()
    QTest.keyClick(shop.canvas, Qt.Key.Key_Escape)
    assert shop.document.preview is None


def test_backups_in_order_their_price_and_the_risk_of_sharing_a_site(shop):
    shop.press("Sites with backups")
    shop.type(shop.window.model_panel.extras["fault-tolerant"].form.editors["connections"], "2")
    cost = shop.plan().cost
    shop.click("clients", "a")
    shop.canvas.repaint()
    assert shop.window.selection_panel.facts.text().splitlines() == ["1. west, 5", "2. east, 40.31"]
    shop.press("What does resilience cost?")
    assert list(shop.study(ResilienceStudy).table.raw("cost")) == [50, cost]
    shop.press("Backups may share a site")
    assert shop.plan().cost == pytest.approx(cost)  # a backup that is seldom used pays for no facility
    shop.setting("failure_chance", "")
    plan = shop.plan()
    assert plan.cost == 100 and any("3 clients" in notice.message for notice in plan.notices)


def test_the_chart_of_reloads(user):
    user.menu("File", "Examples", "Robot on a ring track")
    best = user.plan().cost
    user.press("How many reloads pay?")
    study = user.study(ReloadCountStudy)
    costs = study.table.raw("cost")[study.table.raw("reload_at") == "marked"]
    assert study.summary.text().startswith("Reloading also at")
    assert costs[0] > costs[-1] == pytest.approx(best)
    user.cell(study.view, 0, "cost")
    assert user.canvas.overlay.plan.figure("reloads") == 0


def test_scenarios_are_named_switched_and_deleted(shop):
    def name_it(dialog):
        dialog.setTextValue("Dear west")
        dialog.accept()

    panel = shop.tabs.scenarios
    shop.menu("Plan", "Duplicate the scenario")
    with shop.answering(name_it):
        shop.press("Rename")
    shop.click("sites", "west")
    shop.set("opening_cost", "100")
    shop.plan()
    shop.until(lambda: list(panel.table.raw("closed")) == ["", "west"])
    assert panel.table.cell(1, "scenario") == "Dear west"
    shop.cell(panel.view, 0, "scenario")
    assert shop.plan().cost == 50
    shop.press("Delete", panel)
    assert shop.scenario.name == "Dear west" and shop.plan().cost == pytest.approx(EAST_ALONE)


def test_a_sweep_goes_on_past_a_point_that_fails(shop, monkeypatch):
    from planner.models.facility import problem

    build = problem.build
    monkeypatch.setattr(
        problem, "build", lambda s: 1 / 0 if s.scenario.settings["max_sites"] == 1 else build(s)
    )
    shop.menu("Plan", "Vary a setting")
    study = shop.tabs.whatif.study(FreeSweepStudy)
    study.keys[0].choose("max_sites")
    study.keys[0].activated.emit(study.keys[0].currentIndex())
    shop.type(study.values[0], "1; 2")
    shop.until(lambda: len(study.table) == 2)
    assert list(study.table.raw("status")) == ["no-plan", "optimal"]
    assert "error of its own" in study.table.raw("message")[0]
