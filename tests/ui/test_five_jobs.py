"""What a new user comes to do, from start to finish."""

import csv

import pytest
from PySide6.QtCore import Qt
from PySide6.QtPrintSupport import QPrintDialog
from python_calamine import CalamineWorkbook

from planner import load, solve
from planner.domain.resources import resource_path
from planner.ui.panels.studies.failures import FailureStudy
from tests.ui.printed import report_text


def accept_when_ready(user):
    def accept(dialog):
        user.until(
            lambda: any(
                b.isDefault() and b.isEnabled() for b in dialog.findChildren(type(user.window.toolbar.solve))
            )
        )
        user.press("Import", dialog)

    return accept


def test_five_warehouses_from_a_customer_list_keeping_two(user, tmp_path):
    towns = list(load(resource_path("examples", "distribution-centres")).clients)[:60]
    with (tmp_path / "customers.csv").open("w", newline="", encoding="utf-8") as file:
        rows = [[town["id"], town["lat"], town["lon"], town["demand"]] for town in towns]
        csv.writer(file).writerows([["Customer ID", "Latitude", "Longitude", "Demand (t)"], *rows])
    with user.answering(accept_when_ready(user)):
        user.drop(tmp_path / "customers.csv")
    user.until(lambda: len(user.scenario.clients) == 60)
    user.setting("max_sites", "5")
    free = user.plan()
    assert len(free["facilities"]) == 5

    shut = [town for town in towns if town["id"] not in free["facilities"].raw("site")]
    kept = [min(shut, key=lambda town: town["lon"])["id"], max(shut, key=lambda town: town["lon"])["id"]]
    for town in kept:
        user.right_click(("clients", town), "Must open")
    plan = user.plan()
    assert plan.status == "optimal" and plan.cost > free.cost

    with user.answering(tmp_path / "plan.xlsx"):
        user.menu("File", "Export", "Plan as an Excel workbook")
    user.until((tmp_path / "plan.xlsx").exists)
    _, *sites = CalamineWorkbook.from_path(tmp_path / "plan.xlsx").get_sheet_by_name("facilities").to_python()
    assert len(sites) == 5 and set(kept) < {row[0] for row in sites}


def test_backups_and_the_site_whose_failure_hurts_most(user):
    user.press("Sites with backups")
    user.type(user.window.model_panel.extras["fault-tolerant"].form.editors["connections"], "2")
    assert len(user.plan()["assignments"]) == 2 * len(user.scenario.clients)

    user.press("What if a site fails?")
    study = user.study(FailureStudy)
    assert study.table.raw("added_cost")[0] == study.table.raw("added_cost").max()
    user.cell(study.view, 0, "name")
    user.until(lambda: user.document.preview)
    user.canvas.repaint()
    preview = user.document.preview
    assert preview.failed["sites"] == [study.table.cell(0, "site")]
    assert len(preview.moved) > 0 and len(preview.cut_off) == 0


def test_two_kinds_of_truck_and_what_shared_lanes_save(open_planner):
    user = open_planner()
    user.load(
        sites={"id": ["depot"], "x": [0], "y": [0]},
        clients={"id": ["a", "b", "c"], "x": [100, 100, 100], "y": [0, 10, 20], "demand": [4, 4, 4]},
    )
    user.press("Sites and truck lanes")
    user.until(lambda: "kind of truck" in user.window.plan_panel.state.text())
    for name, capacity, rate in (("Van", "4", "1"), ("Lorry", "12", "1.5")):
        user.press("Add a truck or cable")
        user.choose(user.window.model_panel.extras["cable"].menu, "A kind of my own")
        for field, text in (("name", name), ("capacity", capacity), ("cost_per_distance", rate)):
            user.set(field, text)
    plan = user.plan()
    direct = 100 + (100**2 + 10**2) ** 0.5 + (100**2 + 20**2) ** 0.5
    assert plan.cost == pytest.approx(1.5 * (100**2 + 10**2) ** 0.5 + 20)
    assert plan.figure("saving") == pytest.approx(1 - plan.cost / direct)
    assert "43.6%" in user.window.plan_panel.saving.text()

    user.press("Select")
    before = user.canvas.grab().toImage()
    user.click("clients", "c")
    middle = (user.at("sites", "depot") + user.at("clients", "b")) / 2
    assert user.canvas.grab().toImage().pixel(middle.x() - 60, middle.y() + 10) != before.pixel(
        middle.x() - 60, middle.y() + 10
    )


def test_a_ring_track_its_tour_and_one_more_reload_station(user):
    user.menu("File", "New floor plan", "Empty")
    user.press("Link")
    corners = [(10, 10), (50, 10), (90, 10), (90, 50), (50, 50), (10, 50)]
    for corner in (*corners, corners[0]):
        user.click(*corner)
    assert (len(user.scenario["junctions"]), len(user.scenario["links"])) == (6, 6)
    user.press("Job")
    for pickup, drop_off in ((0, 2), (2, 0), (1, 4), (4, 1)):
        user.drag(user.at(*corners[pickup]), user.at(*corners[drop_off]))
    user.press("Truck")
    user.click(12, 12)
    assert user.scenario["trucks"].cell(0, "start") == "P1"
    without = user.plan()

    player = user.window.map.player
    player.speed.setCurrentIndex(player.speed.count() - 1)
    user.canvas.setFocus()
    user.key(Qt.Key.Key_Space)
    user.until(lambda: user.canvas.overlay.moment == without["tours"].raw("end_time")[-1])
    assert list(user.tabs.results.view.picked_rows()) == [len(without["tours"]) - 1]
    user.cell(user.tabs.results.view, 1, "action")
    user.canvas.repaint()
    assert player.schedule.move_at(0, user.canvas.overlay.moment) == 1

    user.press("Reload")
    user.click(*corners[1])
    plan = user.plan()
    assert plan.status == "optimal" and plan.figure("reloads") == 1 and plan.cost < without.cost
    user.until(lambda: "less" in user.window.plan_panel.change.text())


def test_a_second_scenario_with_more_demand_compared_and_printed(user, tmp_path):
    base = user.document.project.current

    def twenty_percent(dialog):
        assert dialog.textValue() == "20"
        user.press("OK", dialog)

    def to_a_file(dialog):
        assert isinstance(dialog, QPrintDialog)
        dialog.printer().setOutputFileName(str(tmp_path / "printed.pdf"))
        dialog.done(1)

    user.tab(user.tabs.scenarios)
    user.press("Duplicate")
    with user.answering(twenty_percent):
        user.menu("Edit", "Change all demand by %")
    plan = user.plan()
    assert user.scenario.clients["demand"] == pytest.approx(1.2 * base.scenario.clients["demand"])
    assert plan.cost == pytest.approx(solve(user.scenario).cost)
    comparison = user.tabs.scenarios
    user.until(lambda: list(comparison.table.raw("cost")) == [base.plan.cost, plan.cost])
    assert comparison.chart.isVisible()
    assert user.window.plan_panel.baseline.text().endswith("% on Base")
    user.press("Differences on the map")
    assert "Against Base" in user.window.map.preview_banner.message.text()

    with user.answering(to_a_file):
        user.menu("File", "Print the report")
    assert (tmp_path / "printed.pdf").read_bytes().startswith(b"%PDF")
    assert "Scenarios compared" in report_text(user.document.project, "Study")
