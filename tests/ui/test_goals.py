"""Service goals in the window, through real clicks and keys."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from planner.ui.panels.studies.service_level import ServiceLevelStudy
from planner.ui.panels.studies.sweeps import SiteCountStudy
from tests.ui.printed import report_text
from tests.whatif.test_goals import CLIENTS, SITES


@pytest.fixture
def valley(open_planner):
    def opened(**settings):
        user = open_planner()
        user.load(settings, sites=SITES, clients=CLIENTS)
        user.plan()
        return user

    return opened


def test_a_goal_asks_for_what_it_needs_and_leads_the_plan(valley):
    user = valley()
    goal, panel = user.window.model_panel.goal, user.window.plan_panel
    assert [goal.choice.itemData(k) for k in range(goal.choice.count())] == [
        "cost", "coverage", "fewest-sites", "longest-distance"
    ]  # fmt: skip
    for _ in range(2):
        QTest.keyClick(goal.choice, Qt.Key.Key_Down)
    assert goal.hint.text() == "Enter how far from its site a client may be."
    assert goal.terms.editors["service_distance"].hasFocus()
    user.type(goal.terms.editors["service_distance"], "5")
    assert user.plan().value == 3 and not goal.hint.isVisible()
    user.type(goal.terms.editors["min_service_share"], "85")
    assert user.plan().value == 2
    assert (panel.goal.text(), panel.cost.text()) == ("Sites needed for 85% within 5", "2")
    user.until(lambda: panel.change.text().startswith("Sites needed: 2, down from 3."))
    reach = user.canvas.overlay.reach
    assert len(reach.circles) == 2 and user.scenario.clients.ids[reach.marked].tolist() == ["c"]
    assert "Sites needed 2" in report_text(user.document.project, "Valley")


def test_the_reach_follows_a_drag(valley):
    user = valley(goal="coverage", service_distance=5, max_sites=2)
    assert user.document.plan.value == 9
    user.drag(user.at("clients", "c"), user.at(23, -2), release=False)
    user.until(lambda: user.document.last.plan.value == 10)
    QTest.mouseRelease(user.canvas, Qt.MouseButton.LeftButton, pos=user.at(23, -2))
    assert user.plan().value == 10 and not len(user.canvas.overlay.reach.marked)


def test_on_roads_the_reach_is_the_links_within_it(open_planner):
    user = open_planner()
    user.load(
        {"goal": "coverage", "service_distance": 7, "max_sites": 1},
        sites={"id": ["s"], "x": [0], "y": [0]},
        clients={"id": ["a", "b"], "x": [5, 0], "y": [0, 1]},
        links={"from": ["s", "a"], "to": ["a", "b"], "length": [5, 6]},
    )
    user.plan()
    reach = user.canvas.overlay.reach
    assert (reach.circles, reach.roads[0].tolist(), reach.marked.tolist()) == ([], [0], [1])


def test_one_click_charts_the_cost_of_service(valley):
    user = valley(goal="fewest-sites", service_distance=5)
    user.press("What does service cost?")
    study = user.study(ServiceLevelStudy)
    shares, costs = study.table["min_service_share"], study.table["cost"]
    assert (shares[0], shares[-1]) == (0.6, 1) and (costs[0], costs[-1]) == (
        pytest.approx(100 + 18 + 3 * 409**0.5 + 1609**0.5),
        330,
    )
    user.cell(study.view, len(shares) - 1, "cost")
    assert len(user.document.shown.plan["facilities"]) == 3
    user.press("How many sites?")
    assert user.study(SiteCountStudy).table["value"].tolist() == [6, 9, 10]


def test_a_least_throughput_above_the_capacity_is_refused_where_it_is_typed(valley):
    user = valley()
    user.click("sites", "west")
    user.set("capacity", "8")
    user.set("min_throughput", "9")
    assert "above the capacity of 8" in user.window.selection_panel.form.refusal.text()
    assert not user.scenario["sites"]["min_throughput"].any()


def test_a_leftover_limit_on_the_fewest_sites_is_lifted_in_one_click(valley):
    user = valley(goal="fewest-sites", service_distance=5, max_sites=2)
    user.until(user.window.plan_panel.way_out.isVisible)
    user.press("Lift the limit on sites", user.window.plan_panel)
    assert user.plan().value == 3 and not user.window.plan_panel.way_out.isVisible()
