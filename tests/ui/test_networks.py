"""A supply network in the window, small enough to sum by hand."""

import json

import numpy as np
import pytest
from PySide6.QtCore import QPointF, Qt

import planner
from planner.ui.panels.studies.failures import FailureStudy
from tests.ui.printed import report_text


@pytest.fixture
def grocer(open_planner):
    """Tea comes 30 from the north and rice 40 from the west, and both go on 10 to a or 20 to b."""
    user = open_planner()
    user.load(
        {"model": "network"},
        plants={"id": ["north", "west"], "x": [0, -40], "y": [30, 0], "unit_cost": [1, 2]},
        sites={"id": ["hub"], "x": [0], "y": [0], "opening_cost": [60]},
        clients={"id": ["a", "b"], "x": [10, 0], "y": [0, -20], "demand": [3, 3]},
        demands={"client": ["a", "a", "b"], "product": ["tea", "rice", "tea"], "amount": [1, 2, 3]},
        products={"place": ["north", "west", "west"], "product": ["tea", "rice", "tea"]},
    )
    assert user.plan().cost == 4 * 31 + 2 * 42 + 60 + 3 * 10 + 3 * 20
    return user


def is_lit(user, x, y):
    return user.canvas.grab().toImage().pixelColor(user.at(x, y)).name() == user.canvas.look.theme.accent


def test_a_click_on_a_client_lights_its_paths_and_gives_its_landed_cost(grocer):
    assert not is_lit(grocer, 0, 22)
    grocer.click("clients", "b")
    assert [is_lit(grocer, *at) for at in ((0, 22), (0, -6), (-30, 0))] == [True, True, False]
    facts = grocer.window.selection_panel.facts.text()
    assert f"Landed cost: {3 * (31 + 20 + 10)}" in facts and "Made in north\nThrough hub" in facts


def test_the_product_filter_outlasts_an_edit(grocer):
    def lane_at(x, y):
        return grocer.canvas.overlay.tip(grocer.canvas.view, QPointF(grocer.at(x, y))).partition("\n")[0]

    assert (lane_at(0, 20), lane_at(-30, 0)) == ("north → hub", "west → hub")
    grocer.window.plan_panel.additions["network"].product.setFocus()
    grocer.key(Qt.Key.Key_Down)
    grocer.click("clients", "a")
    grocer.set("demand", "6")
    assert grocer.plan()["production"]["amount"].tolist() == [5, 4]
    assert (lane_at(0, 20), lane_at(-30, 0)) == ("", "west → hub")


def test_new_plants_and_clients_take_part(grocer):
    grocer.press("Plant")
    grocer.click(-5, 8)
    assert grocer.plan()["production"]["plant"].tolist() == ["F3"]
    grocer.press("Client")
    grocer.click(-10, -10)
    assert np.isclose(grocer.plan()["production"]["amount"].sum(), 9)


def test_plants_fail_one_after_another(grocer):
    grocer.right_click(("plants", "north"), "What if it fails?")
    grocer.until(lambda: grocer.document.preview)
    assert grocer.document.preview.title.endswith(f"no one is cut off. That adds {4 * (42 - 31)}.")
    assert "north" not in grocer.canvas.overlay.flows["from"]
    grocer.right_click(("plants", "west"), "What if it fails too?")
    grocer.until(lambda: "2 clients are cut off" in grocer.document.preview.title)
    grocer.canvas.repaint()
    grocer.press("What if a site fails?")
    assert grocer.study(FailureStudy).table["site"].tolist() == ["hub", "west", "north"]


def test_exports_hold_direct_shipments(grocer, tmp_path):
    grocer.document.edit("Direct", grocer.scenario.with_values("sites", "hub", opening_cost=0))
    grocer.document.edit("Direct", grocer.scenario.with_settings(direct="yes", inbound_rate=0.8))
    plan = grocer.plan()
    assert set(plan["assignments"]["site_table"]) == {"plants", "sites"}
    assert "Open plants" in report_text(grocer.document.project, "Groceries")
    planner.export(grocer.scenario, tmp_path / "plan.geojson", plan)
    features = json.loads((tmp_path / "plan.geojson").read_text())["features"]
    assert all(feature["geometry"] for feature in features)
    assert set(planner.to_networkx(grocer.scenario, "assignments", plan)) >= set(plan["assignments"]["site"])
