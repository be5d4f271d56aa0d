import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication

from planner.geo.sphere import straight_lines
from tests.ui.user import CTRL

# Lost leading zeros, ZIP+4, and nothing else that says where a customer is.
ORDERS = """Order ID,Order Date,Customer ID,Customer Name,Postal Code,Product,Quantity,Sales
SO-1,2024-01-03,C1,Ash,2134,Chair,10,450.00
SO-1,2024-01-03,C1,Ash,2134,Desk,5,900.00
SO-2,2024-01-04,C2,Birch,60601-1234,Chair,40,1800.00
SO-3,2024-01-09,C3,Cedar,10001,Lamp,7,140.00
SO-4,2024-02-01,C2,Birch,60601,Desk,30,5400.00
SO-5,2024-02-11,C4,Elm,94103,Chair,12,540.00
SO-6,2024-02-12,C1,Ash,02134,Lamp,1,20.00
"""
PLACES = np.array([(-71.13, 42.35), (-87.62, 41.89), (-74.00, 40.75), (-122.41, 37.77)])
DEMANDS = [16, 70, 7, 12]


def import_when_read(user):
    def answer(dialog):
        user.until(lambda: not dialog.worker.busy and dialog.import_button.isEnabled())
        user.press("Import", dialog)

    return user.answering(answer)


def test_order_lines_with_only_postcodes_go_from_a_drop_to_the_right_plan(user, tmp_path):
    (tmp_path / "sales.csv").write_text(ORDERS)
    with import_when_read(user):
        user.drop(tmp_path / "sales.csv")
    clients = user.scenario.clients
    assert clients.ids.tolist() == ["C1", "C2", "C3", "C4"] and clients["demand"].tolist() == DEMANDS
    assert clients.positions() == pytest.approx(PLACES, abs=0.03)
    user.setting("max_sites", "1")
    plan = user.plan()
    costs = straight_lines(PLACES[:, None], PLACES[None], True) @ DEMANDS * user.scenario.units_per_km
    assert plan.status == "optimal" and plan.cost == pytest.approx(costs.min(), rel=0.002)
    assert not [notice for notice in plan.notices if notice.severity == "warning"]


def test_editing_a_town_or_postcode_moves_its_client(open_planner):
    user = open_planner()
    cells = {"City": ["Boston"], "State": ["MA"], "Zip": ["02134"]}
    user.load(clients={"id": ["a"], "lat": [42.35], "lon": [-71.13], **cells})
    page = user.tabs.tables["clients"]
    user.tab(page)

    def typed(column, text):
        user.type_in_cell(page.view, 0, column, text)
        return user.scenario.clients["lon"][0]

    assert typed("City", "Springfield") == pytest.approx(-72.6, abs=0.1)
    assert typed("City", "Denver") == pytest.approx(-105.0, abs=0.1)
    assert typed("Zip", "60601") == pytest.approx(-87.6, abs=0.1)
    assert typed("City", "Pheonix, AZ") == pytest.approx(-87.6, abs=0.1)
    assert "Did you mean Phoenix" in user.message and user.scenario.clients["City"][0] == "Denver"


def test_pasted_towns_are_placed_and_follow_their_names(open_planner):
    user = open_planner()
    user.load()
    page = user.tabs.tables["clients"]
    user.tab(page)
    page.view.setFocus()
    QGuiApplication.clipboard().setText("Boston\nChicago\nNYC\n")
    with import_when_read(user):
        user.key(Qt.Key.Key_V, CTRL)
    assert user.scenario.clients["lon"] == pytest.approx([-71.1, -87.6, -74.0], abs=0.1)
    user.cell(page.view, 2, "name")
    QGuiApplication.clipboard().setText("Seattle\nMiami, FL\n")
    user.key(Qt.Key.Key_V, CTRL)
    assert user.scenario.clients["lon"] == pytest.approx([-71.1, -87.6, -122.3, -80.2], abs=0.1)
