import csv
import json

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from planner import load
from planner.domain.project import Project
from planner.models.catalog import MODELS
from planner.ui.commands.opening import EXAMPLES
from tests.known_cases import ANSWERS, CASES
from tests.ui.user import CTRL, LEFT, PLAIN, SHIFT


def test_a_scenario_is_clicked_out_solved_and_exported(user, tmp_path):
    user.menu("File", "New floor plan", "Empty")
    assert user.window.map.hint.isVisible()
    user.press(MODELS["facility"].title)
    user.press("Live")
    user.press("Client")
    for x in (10, 20, 90):
        user.click(x, 30)
    user.press("Site")
    user.click(15, 40)
    user.set("opening_cost", "1,000")
    user.click(90, 40)
    assert list(user.scenario["sites"]["opening_cost"]) == [1000, 1000]
    assert user.document.plan is None

    user.press("Solve")
    plan = user.plan()
    assert plan.cost == pytest.approx(1000 + 2 * np.hypot(5, 10) + np.hypot(75, 10), abs=0.5)
    assert user.window.plan_panel.quality.text().startswith("Proven best")
    (tmp_path / "out").mkdir()
    with user.answering(tmp_path / "out"):
        user.menu("File", "Export", "Plan as CSV files")
    user.until(lambda: "Written" in user.window.status.message.text())
    with (tmp_path / "out" / "assignments.csv").open(encoding="utf-8-sig") as file:
        assert [row["site"] for row in csv.DictReader(file)] == ["S1"] * 3


def test_the_plan_follows_a_drag_which_is_one_undo_step(shop):
    before = shop.scenario
    shop.drag(shop.at("sites", "west"), shop.at(0, 5), release=False)
    shop.until(lambda: shop.document.plan and shop.document.plan.cost < 45.2)
    QTest.mouseRelease(shop.canvas, LEFT, PLAIN, shop.at(0, 5))
    assert shop.plan().cost == pytest.approx(45, abs=0.2)
    assert shop.document.history.count() == 1
    shop.key(Qt.Key.Key_Z, CTRL)
    assert shop.scenario is before and shop.plan().cost == 50


def test_escape_cancels_a_drag(shop):
    before = shop.scenario
    shop.canvas.setFocus()
    shop.drag(shop.at("sites", "west"), shop.at(20, 0), release=False)
    shop.key(Qt.Key.Key_Escape)
    QTest.mouseRelease(shop.canvas, LEFT, PLAIN, shop.at(20, 0))
    assert shop.scenario is before and not shop.document.modified and shop.plan().cost == 50


def test_a_rubber_band_selects_and_delete_removes(shop):
    shop.drag(shop.at(30, 7), shop.at(45, -6), SHIFT)
    assert {name: list(rows) for name, rows in shop.document.selection.items()} == {
        "sites": [1],
        "clients": [1, 2],
    }
    shop.key(Qt.Key.Key_Delete)
    assert shop.plan().cost == 15


def test_a_copy_lands_under_the_pointer_with_a_new_id(shop):
    shop.click("clients", "c")
    shop.key(Qt.Key.Key_C, CTRL)
    QTest.mouseMove(shop.canvas, shop.at(20, 0))
    shop.key(Qt.Key.Key_V, CTRL)
    assert list(shop.scenario.clients)[-1] == pytest.approx(
        {"id": "C4", "x": 20, "y": 0, "demand": 3}, abs=0.2
    )


def test_the_wheel_zooms_at_the_pointer_dragging_pans_and_f_fits(shop):
    fitted, pixel = shop.canvas.view, QPointF(shop.at("clients", "b"))
    wheel = QWheelEvent(
        pixel,
        pixel,
        QPoint(),
        QPoint(0, 240),
        Qt.MouseButton.NoButton,
        PLAIN,
        Qt.ScrollPhase.NoScrollPhase,
        False,
    )
    QApplication.sendEvent(shop.canvas, wheel)
    assert shop.canvas.view.scale > 1.5 * fitted.scale
    assert (shop.at("clients", "b") - pixel.toPoint()).manhattanLength() <= 2
    shop.drag(QPoint(200, 40), QPoint(150, 70))
    assert (shop.at("clients", "b") - pixel.toPoint() - QPoint(-50, 30)).manhattanLength() <= 2
    shop.key(Qt.Key.Key_F)
    assert shop.canvas.view == fitted


def test_the_keyboard_alone_places_finds_and_moves(shop):
    shop.canvas.setFocus()
    for key in (Qt.Key.Key_C, Qt.Key.Key_Return, Qt.Key.Key_Escape):
        shop.key(key)
    assert len(shop.scenario.clients) == 4
    shop.key(Qt.Key.Key_F, CTRL)
    shop.type(QApplication.focusWidget(), "eas")
    shop.activate()
    assert list(shop.document.selected("sites")) == [1]
    shop.key(Qt.Key.Key_Up, SHIFT)
    assert shop.scenario["sites"]["y"][1] > 0
    shop.key(Qt.Key.Key_F6)
    assert QApplication.focusWidget() is shop.window.selection_panel.form.editors["status"]


def test_the_search_box_finds_a_town(user):
    user.type(user.window.toolbar.search, "reykjavik")
    assert user.canvas.position_at(user.canvas.view.rect.center()) == pytest.approx([-21.9, 64.1], abs=0.1)


def test_the_hover_card_shows_a_name_as_typed(shop):
    shop.click("sites", "east")
    shop.set("name", "<b>=1+1</b>")
    shop.plan()
    QTest.mouseMove(shop.canvas, shop.at(20, 0))
    QTest.mouseMove(shop.canvas, shop.at("sites", "east"))
    card = shop.window.map.card_text
    assert card.isVisible()
    assert "&lt;b&gt;=1+1&lt;/b&gt;" in card.text() and "2 clients, demand 5" in card.text()


def test_the_menu_of_a_click_sets_status_and_pins_a_client(shop):
    shop.right_click(("clients", "a"), "Always serve from", "east")
    assert shop.plan().cost == pytest.approx(10 + np.hypot(40, 5) + 25)
    shop.right_click(("clients", "a"), "Drop its rules")
    shop.right_click(("sites", "east"), "Cannot open")
    assert list(shop.plan()["facilities"].raw("site")) == ["west"]


def test_lines_across_the_date_line_are_short(open_planner):
    user = open_planner(CASES / "facility-date-line")
    user.until(lambda: len(user.scenario.clients))
    user.plan()
    assert np.abs(user.canvas.overlay.ends - user.canvas.overlay.starts).max() < 2
    assert np.ptp(user.canvas.scene.all_points()[:, 0]) < 5


def test_every_known_case_and_example_is_drawn(open_planner):
    user = open_planner()
    user.window.solver.options.time_limit = 0.15
    for name in [*ANSWERS, *EXAMPLES]:
        user.window.opening.example(name) if name in EXAMPLES else user.document.open(
            Project.of(load(CASES / name))
        )
        plan = user.plan()
        user.canvas.setFocus()
        user.key(Qt.Key.Key_A, CTRL)
        user.tab(user.tabs.results)
        user.window.repaint()
        assert (user.canvas.overlay.plan is not None) == plan.found, name
        assert user.canvas.view.sees(user.canvas.view.to_screen(user.canvas.scene.all_points()), 0).all(), (
            name
        )


def test_a_second_click_reaches_a_client_under_a_site(shop):
    shop.document.edit("Move", shop.scenario.with_values("clients", "a", y=0))
    for table in ("sites", "clients", "sites"):
        shop.click(0, 0)
        assert list(shop.document.selection) == [table]


def test_a_lane_under_the_pointer_says_what_it_carries(shop):
    shop.press("Sites and truck lanes")
    shop.press("Add a truck or cable")
    shop.choose(shop.window.model_panel.extras["cable"].menu, "Van: 4 pallets")
    shop.plan()
    QTest.mouseMove(shop.canvas, shop.at(0, 2.5))
    assert "1 × Van, 25% full" in shop.window.map.card_text.text()


def test_a_first_site_joins_the_candidates_of_a_study_or_replaces_them(shop):
    shop.load({"max_sites": 1}, clients={"id": ["a", "b"], "x": [0, 10], "y": [0, 0]})
    shop.press("Site")
    shop.click(5, 1)
    assert list(shop.scenario["sites"].ids) == ["a", "b", "S3"]
    shop.press("Use only sites that I place")
    assert list(shop.scenario["sites"].ids) == ["S3"]


def test_roads_far_from_the_places_are_questioned(user, tmp_path):
    line = {"type": "LineString", "coordinates": [[36.8, -1.3], [36.81, -1.3]]}
    roads = {
        "type": "FeatureCollection",
        "features": [{"type": "Feature", "properties": {}, "geometry": line}],
    }
    (tmp_path / "roads.geojson").write_text(json.dumps(roads))
    user.drop(tmp_path / "roads.geojson")
    user.until(lambda: "Far from the roads" in user.message)
    user.press("Undo", user.window.map.banner)
    assert not len(user.scenario["links"])


def test_a_tour_from_open_ground_is_drawn_from_the_truck(shop):
    shop.load(
        {"model": "robot"},
        junctions={"id": ["p", "q"], "x": [0, 8], "y": [3, 3]},
        trucks=[{"id": "r", "x": 4, "y": 0}],
        jobs=[{"id": "j", "from": "p", "to": "q"}],
    )
    assert shop.plan().cost == 18
    assert shop.canvas.overlay.segments.starts.tolist() == [[4, 0], [0, 3], [8, 3]]
