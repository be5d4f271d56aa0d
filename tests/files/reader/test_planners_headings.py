"""Workbooks for robots, products and backups, under the names that a planner gives their parts."""

import pytest
from xlsxwriter import Workbook

import planner
from planner.files.reader.assembly import Part, assemble
from planner.files.reader.delimited import text_grid
from planner.files.reader.options import Choices

TRACK = "From,To,Length (m),One way\nSaw,Lathe,10,Yes\nLathe,Paint,20,Yes\nPaint,Saw,30,Yes"
STORES = "Store,X,Y,Pallets,Backup depots needed\nAsh,0,1,6,1\nElm,9,1,6,0"


def loaded(folder, **sheets):
    with Workbook(folder / "book.xlsx") as book:
        for title, text in sheets.items():
            sheet = book.add_worksheet(title)
            for row, line in enumerate(text.splitlines()):
                sheet.write_row(row, 0, [int(cell) if cell.isdecimal() else cell for cell in line.split(",")])
    return planner.load(folder / "book.xlsx")


@pytest.mark.parametrize(("track", "jobs"), [("Track", "Jobs"), ("Guide path", "Transport orders")])
def test_a_track_and_its_trips_are_known_by_their_headings(tmp_path, track, jobs):
    trips = "Pick up,Drop off,Trips per shift\nLathe,Saw,3"
    scenario = loaded(tmp_path, **{track: TRACK, jobs: trips}, Robots="Name,Home station\nAGV,Saw")
    assert planner.solve(scenario).cost == 3 * 60


def test_numbers_that_may_count_the_loads_are_a_warning(tmp_path):
    scenario = loaded(tmp_path, Track=TRACK, Jobs="From,To,Totes\nLathe,Saw,3")
    (doubt,) = (notice for notice in scenario.notices if notice.severity == "warning")
    assert "every job is one load" in doubt.message
    assert list(scenario.with_fix(doubt)["jobs"]["count"]) == [3]


def test_what_plants_make_is_not_taken_for_freight_rates(tmp_path):
    scenario = loaded(
        tmp_path,
        Plants="Plant,X,Y\nMill,0,0",
        Production="Plant,Product,Cost per pallet,Max pallets\nMill,Flour,2,50\nMill,Bran,3,40",
        Warehouses="Warehouse,X,Y\nHub,1,0",
        Customers="Customer,X,Y\nAsh,2,0\nElm,3,0",
        Demand="Customer,Product,Pallets\nAsh,Flour,5\nAsh,Bran,6\nElm,Bran,7",
    )
    made = [(row["product"], row["unit_cost"], row["capacity"]) for row in scenario["products"]]
    assert made == [("Flour", 2, 50), ("Bran", 3, 40)]


@pytest.mark.parametrize(("in_window", "model"), [(True, "fault-tolerant"), (False, "facility")])
def test_backups_come_on_top_of_the_first_choice(in_window, model):
    part = Part(text_grid(STORES, "Stores", ""), Choices("clients", in_window=in_window))
    scenario = assemble([part], planner.Scenario()).scenario
    assert (list(scenario.clients["connections"]), scenario.model) == ([2, 1], model)


def test_a_backup_without_room_is_a_warning(tmp_path):
    scenario = loaded(tmp_path, Depots="Depot,X,Y,Capacity\nWest,0,0,10\nEast,9,0,10", Stores=STORES)
    plan = planner.solve(scenario.with_settings(model="fault-tolerant", failure_chance=0.05))
    assert any("East is 2 pallets over its capacity if West fails" in w.message for w in plan.warnings)
