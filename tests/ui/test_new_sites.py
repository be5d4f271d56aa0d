"""Choosing where new sites may stand, and keeping or moving them, through real clicks."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from planner.ui.panels.studies.failures import FailureStudy
from planner.ui.panels.studies.new_sites import NewSitesStudy

LAKE_SHORE = {
    "id": ["milwaukee", "muskegon", "sheboygan", "ludington"],
    "lat": [43.04, 43.23, 43.75, 43.96],
    "lon": [-87.91, -86.25, -87.71, -86.45],
}


@pytest.fixture
def lake(open_planner):
    """The centre of four towns around Lake Michigan."""
    user = open_planner()
    user.load({"candidates": "anywhere", "max_sites": 1}, clients=LAKE_SHORE)
    user.plan()
    return user


def test_choosing_anywhere_starts_on_typical_terms_and_lists_nothing(open_planner):
    user = open_planner()
    sites = {"id": ["far"], "x": [50], "y": [50], "opening_cost": [30], "existing": ["yes"]}
    user.load(sites=sites, clients={"id": list("abcd"), "x": [0, 0, 6, 6], "y": [0, 8, 0, 8]})
    user.plan()
    QTest.keyClick(user.window.model_panel.new_sites.choice, Qt.Key.Key_End)
    assert dict(user.scenario.settings.given) == {"candidates": "anywhere", "new_site_cost": 30}
    assert user.plan().cost == pytest.approx(30 + 30 + 4 * 5)
    user.click("sites", "far")
    user.set("opening_cost", "10")
    assert list(user.scenario["sites"]) == [
        {"id": "far", "x": 50, "y": 50, "opening_cost": 10, "existing": "yes"}
    ]

    (new,) = set(user.plan()["facilities"]["site"]) - {"far"}
    user.right_click(("sites", new), "What if it fails?")
    user.until(lambda: user.document.preview)
    assert "4 clients are rerouted" in user.document.preview.title
    assert user.tabs.whatif.study(FailureStudy).summary.objectName() != "danger"
    user.right_click(("sites", new), "Keep as a listed site")
    assert user.scenario["sites"].ids.tolist() == ["far", new]
    assert user.plan().cost == pytest.approx(10 + 30 + 4 * 5)


def test_a_site_in_water_is_flagged_and_moves_to_its_town_at_the_stated_cost(lake):
    before = lake.plan()
    assert "stands in water" in lake.window.plan_panel.warnings.warnings[0].message
    lake.press(NewSitesStudy.title)
    (row,) = lake.study(NewSitesStudy).table
    assert row["water"] == "yes" and row["site"].startswith(f"Near {row['town']}, ") and row["move_cost"] > 0
    lake.press("Move to their towns")
    after = lake.plan()
    assert after["facilities"]["site"].tolist() == [row["town"]] and not after.warnings
    assert after.cost - before.cost == pytest.approx(row["move_cost"])
    lake.document.history.undo()
    assert not len(lake.scenario["sites"])


def test_a_new_site_follows_a_client_that_is_dragged(lake):
    before = lake.plan()["facilities"]["lat"][0]
    lake.drag(lake.at("clients", "ludington"), lake.at(-86.45, 43.4))
    assert lake.plan()["facilities"]["lat"][0] < before - 0.05
    assert not len(lake.scenario["sites"])
