"""Several robots in the window: one clock, the timeline, one-way links, zones and the size of the fleet."""

import json
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtTest import QTest

from planner import Scenario, solve
from planner.domain.table import Table
from planner.files.project_file import read_project, write_project
from planner.reporting.paper import board_paper
from planner.ui.map.layers.markers import truck_pixels
from planner.ui.map.schedule import schedule_of
from planner.ui.panels.studies.fleet_size import FleetSizeStudy
from planner.ui.panels.studies.sweeps import ReloadCountStudy
from planner.ui.panels.timeline import TimelinePanel
from tests.ui.user import LEFT, SHIFT

RAIL = {
    "junctions": {"id": [*"abc"], "x": [0, 30, 60], "y": [0, 0, 0], "reload": ["no", "yes", "no"]},
    "links": {"from": ["a", "b"], "to": ["b", "c"], "access_zone": ["hall", "yard"]},
    "jobs": {"id": ["J"], "from": ["a"], "to": ["c"]},
    "trucks": {"id": ["in", "out"], "start": ["a", "c"], "speed": [1, 3], "access_zones": ["hall", "yard"]},
}
RELAY = {"model": "robot", "goal": "finish-time", "hand_over": "yes", "handling_time": 5}
"""`in` brings the load to b by 40 and is back at 70. `out` is there at 10, waits, and is back at 60."""


def test_the_schedule_says_what_each_truck_does_when():
    plan = solve(Scenario.from_tables(RELAY, **RAIL))
    schedule, times = schedule_of(plan), np.arange(70) + 0.5
    for truck, totals in enumerate(plan["truck_totals"]):
        spent = np.bincount(schedule.activities(truck, times) + 1, minlength=5)[1:]
        assert list(spent) == [totals[f"{kind}_time"] for kind in ("loaded", "empty", "handling", "waiting")]
    assert list(plan["truck_totals"]["waiting_time"]) == [0, 30]


def test_a_plan_without_times_plays_by_distance():
    plan = solve(
        Scenario.from_tables({"model": "robot"}, **{**RAIL, "trucks": {"id": ["T"], "start": ["a"]}})
    )
    columns = {name: cells for name, cells in plan["tours"].columns.items() if not name.endswith("_time")}
    schedule = schedule_of(replace(plan, tables={"tours": Table("tours", columns)}))
    assert list(schedule.end) == [30, 60, 90, 120] and schedule.move_at(0, 70) == 2


def test_a_click_on_the_timeline_puts_every_robot_where_it_then_is(open_planner):
    user = open_planner()
    user.load(RELAY, **RAIL)
    assert user.plan().value == 70
    page = user.tabs.page(TimelinePanel)
    user.tab(page)
    QTest.mouseClick(page.timeline, LEFT, pos=page.timeline.pixel_of(1, 20).toPoint())
    user.window.repaint()
    overlay = user.canvas.overlay
    assert [x for x, _ in overlay.robots_at(overlay.moment).values()] == pytest.approx([15, 30], abs=0.2)
    assert user.window.map.player.caption.text().endswith("out: waits")
    user.key(Qt.Key.Key_Right)
    assert overlay.moment == pytest.approx(20.7, abs=0.2)
    player = user.window.map.player
    player.speed.setCurrentIndex(player.speed.count() - 1)
    QTest.mouseClick(player.button, LEFT)
    user.until(lambda: overlay.moment == 70)
    assert [x for x, _ in overlay.robots_at(70).values()] == [0, 60]
    user.tab(user.tabs.results)
    user.tabs.results.pages.choose("truck_totals")
    assert list(user.tabs.results.view.source.table["finish_time"]) == [70, 60]


def test_the_reload_study_says_what_hand_overs_save(open_planner):
    user = open_planner()
    trucks = {**RAIL["trucks"], "access_zones": ["hall", ""], "cost_per_distance": [1, 10]}
    user.load({"model": "robot"}, **{**RAIL, "trucks": trucks})
    user.plan()
    user.press("How many reloads pay?")
    assert "Hand-overs cut the cost from 1,200 to 660" in user.study(ReloadCountStudy).summary.text()


def one_way_ring(user):
    """Four loads, each of which takes a lap of 120."""
    user.menu("File", "New floor plan", "Ring")
    user.press("One way")
    for station in (1, *range(12, 0, -1)):
        user.click("junctions", f"S{station}")
    user.press("Job")
    user.drag(user.at("junctions", "S12"), user.at("junctions", "S3"))
    user.set("count", "4")
    user.press("Truck")
    user.click("junctions", "S1")


def test_a_second_robot_offers_to_finish_soonest(open_planner):
    user = open_planner()
    one_way_ring(user)
    links = user.scenario["links"]
    assert len(links) == 12 and set(links["one_way"]) == {"yes"} and links.cell(0, "from") == "S2"
    assert not user.message
    user.click("junctions", "S1")
    user.until(lambda: "idle" in user.message)
    user.press("Finish soonest", user.window.map.banner)
    assert list(user.plan()["truck_totals"]["finish_time"]) == pytest.approx([240, 240], abs=0.1)


def test_how_many_robots_finish_within_a_shift(open_planner, tmp_path):
    user = open_planner()
    one_way_ring(user)
    user.set("max_duration", "250")
    assert user.plan().status == "infeasible"
    user.press("How many robots?", user.window.plan_panel)
    study = user.study(FleetSizeStudy)
    assert list(study.table["value"]) == pytest.approx([480, 240, 240, 120], abs=0.1)
    assert "Enough for 250: 2 robots" in study.summary.text() and "proven too few" in study.summary.text()
    user.cell(study.view, 1, "value")
    user.press("Use this")
    assert list(user.scenario["trucks"]["max_duration"]) == [250, 250]

    user.type(study.form.editors["shift"], "100")
    assert "No fleet tried finishes within 100" in user.study(FleetSizeStudy).summary.text()
    (late,) = board_paper(user.document.project, "Ring").warnings
    assert late.startswith("This plan ends at 240, after the shift. No fleet tried")

    write_project(path := tmp_path / "ring.planner", user.document.project)
    saved = json.loads(path.read_bytes())
    assert saved["scenarios"][0]["studies"][0].pop("shift") == 100
    (bare := tmp_path / "bare.planner").write_text(json.dumps(saved))
    assert [board_paper(read_project(one), "Ring").warnings for one in (path, bare)] == [(late,)] * 2


def test_trucks_and_jobs_on_a_diagram_write_no_positions(open_planner):
    user = open_planner()
    links = {"from": ["a", "b"], "to": ["b", "c"], "length": [30, 30]}
    user.load({"model": "robot"}, junctions={"id": [*"abc"]}, links=links)
    user.press("Truck")
    user.click("junctions", "a")
    user.press("Job")
    user.drag(user.at("junctions", "b"), user.at("junctions", "c"))
    user.press("Select")
    scene = user.canvas.scene
    (pixel,) = truck_pixels(user.canvas.view.to_screen(scene.points["trucks"]), scene["trucks"])
    user.drag(QPointF(*pixel).toPoint(), user.at("junctions", "b"))
    assert list(user.scenario["trucks"]["start"]) == ["b"] and user.plan().cost == 60
    assert list(user.scenario["junctions"].columns) == ["id"] and user.canvas.scene.is_diagram


def test_zones_are_drawn_on_an_empty_floor(open_planner):
    user = open_planner()
    user.menu("File", "New floor plan", "Empty")
    assert user.scenario.model == "robot"
    user.press("One way")
    for x in (20, 50, 80):
        user.click(x, 30)
    assert list(zip(*map(user.scenario["links"].raw, ("from", "to")), strict=True)) == [
        *pairwise(["P1", "P2", "P3"])
    ]
    user.press("Select")
    user.click(5, 5)
    before = user.canvas.grab().toImage()
    user.drag(user.at(15, 35), user.at(55, 25), SHIFT)

    def name_it(dialog):
        dialog.setTextValue("Hall")
        dialog.accept()

    with user.answering(name_it):
        user.right_click(("junctions", "P1"), "Zone", "New zone")
    user.right_click(("junctions", "P1"), "Reverse direction")
    links = user.scenario["links"]
    assert list(links["access_zone"]) == ["Hall", ""] and list(links["from"]) == ["P2", "P2"]
    user.click(5, 5)
    for x, tinted in ((35, True), (68, False)):
        spot = user.at(x, 30)
        beside = spot.x(), spot.y() + 7
        assert (user.canvas.grab().toImage().pixel(*beside) != before.pixel(*beside)) == tinted
