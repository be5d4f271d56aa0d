"""Order lines that name their warehouses, imported with a list of those."""

import pytest

from planner import Scenario, solve
from planner.ui.importing.draft import ImportDraft

ORDERS = "Customer,x,y,Demand,Shipped From\na,0,1,5,West\nb,9,1,5,East\nc,5,9,5,East\n"


def drafted(folder, sites):
    paths = folder / "customers.csv", folder / "warehouses.csv"
    for path, text in zip(paths, (ORDERS, sites), strict=True):
        path.write_text(text)
    return ImportDraft(Scenario(), paths).read(lambda *_: None)


@pytest.mark.parametrize(
    ("sites", "answer"),
    [
        ("Warehouse,x,y\nWest,0,0\nEast,9,0\n", "today"),
        ("Warehouse,x,y\nWest,0,0\nEast,9,0\nNorth,5,8\n", "only"),
        ("Warehouse,x,y,Opening cost\nWest,0,0,7\nEast,9,0,7\n", "only"),
    ],
)
def test_sites_that_all_ship_and_offer_no_choice_are_taken_for_todays(tmp_path, sites, answer):
    assert drafted(tmp_path, sites).site_answer == answer


def test_asking_for_more_sites_than_are_listed_is_questioned(tmp_path):
    draft = drafted(tmp_path, "Warehouse,x,y\nWest,0,0\nEast,9,0\n").with_site_answer("only")
    plan = solve(draft.result().with_settings(max_sites=5), method="mip")
    assert "Look for new sites too" in [notice.fix.label for notice in plan.warnings if notice.fix]
