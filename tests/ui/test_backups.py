from math import hypot

import pytest
from PySide6.QtCore import Qt


def test_choosing_backups_is_one_step_and_the_panel_prices_them(shop):
    before, panel = shop.scenario, shop.window.plan_panel
    shop.press("Sites with backups")
    assert list(shop.scenario.clients["connections"]) == [2, 2, 2]
    assert shop.scenario.settings["failure_chance"] == 0.05
    plan = shop.plan()
    assert plan.figure("everyday_cost") == 50
    assert plan.cost == pytest.approx(48.5 + 0.05 * (3 * hypot(40, 5) + 3 * hypot(43, 4)))
    shop.until(lambda: "cost 11" in panel.additions["fault-tolerant"].price.text())
    shop.key(Qt.Key.Key_Z, Qt.KeyboardModifier.ControlModifier)
    assert shop.scenario is before


def test_leaving_backups_takes_back_only_what_choosing_them_filled_in(shop):
    shop.press("Sites with backups")
    shop.press("Choose sites")
    assert not shop.plan().warnings and shop.plan().cost == 50
    shop.press("Sites with backups")
    shop.setting("failure_chance", "20")
    shop.press("Choose sites")
    assert shop.scenario.settings["failure_chance"] == 0.2
    assert [notice.column for notice in shop.plan().warnings] == ["failure_chance"]


def test_a_bare_number_in_a_field_of_percentages_is_a_percentage(shop):
    shop.press("Sites with backups")
    for typed, chance in (("0.5", 0.005), ("10%", 0.1)):
        shop.setting("failure_chance", typed)
        assert shop.scenario.settings["failure_chance"] == chance
