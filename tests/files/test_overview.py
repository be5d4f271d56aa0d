from python_calamine import CalamineWorkbook

from planner import Scenario, solve
from planner.files.overview import site_totals
from planner.files.plan_export import export_plan

SHOP = Scenario.from_tables(
    {"currency": "€", "demand_unit": "t"},
    sites=[{"id": "s", "name": "Lyon", "x": 0, "y": 0, "opening_cost": 10}],
    clients=[{"id": "a", "x": 3, "y": 4}, {"id": "b", "x": 0, "y": 1, "demand": 2}],
)


def test_a_workbook_keeps_its_overview(tmp_path):
    export_plan(solve(SHOP, method="mip"), SHOP, tmp_path / "plan.xlsx")
    rows = CalamineWorkbook.from_path(tmp_path / "plan.xlsx").get_sheet_by_name("overview").to_python()
    assert rows[1:3] == [["Total cost", 17, "€"], ["Proven best", "", ""]]
    assert rows[-1] == ["Open: Lyon, serving", 3, "t"]


def test_each_site_gets_its_clients_and_their_cost():
    (site,) = site_totals(solve(SHOP, method="mip"))
    assert (site["cost"], site["clients"], site["serving_cost"]) == (10, 2, 7)
