import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from planner.ui.panels.studies.deliveries import DeliveriesStudy


@pytest.fixture
def yearly(open_planner):
    """One client, 100 miles away, who takes 8 t a week."""
    user = open_planner()
    user.load(
        {"model": "cable", "demand_unit": "kg", "distance_unit": "mi"},
        sites={"id": ["depot"], "x": [0], "y": [0]},
        clients={"id": ["shop"], "x": [100], "y": [0], "demand": [52 * 8000]},
    )
    user.controls = user.window.model_panel.extras["cable"]
    user.press("Add a truck or cable")
    user.choose(user.controls.menu, "Articulated lorry: 24,000 kg")
    return user


def test_a_years_demand_is_questioned_until_the_deliveries_are_given(yearly):
    plan = yearly.plan()
    assert plan.cost == pytest.approx(18 * 241)
    assert any("17 full trucks in one delivery" in notice.message for notice in plan.notices)
    QTest.keyClick(yearly.controls.frequency, Qt.Key.Key_W)
    plan = yearly.plan()
    assert (plan.cost, plan.figure("deliveries"), plan.notices) == (pytest.approx(52 * 241), 52, ())


def test_one_click_charts_cost_against_deliveries(yearly):
    yearly.plan()
    yearly.press("Chart cost by deliveries")
    study = yearly.study(DeliveriesStudy)
    costs = dict(zip(study.table.raw("deliveries"), study.table.raw("cost"), strict=True))
    assert study.chart.isVisible()
    assert [costs[count] for count in (1, 12, 52)] == pytest.approx([18 * 241, 24 * 241, 52 * 241])
