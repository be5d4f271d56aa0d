from collections import Counter

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from xlsxwriter import Workbook

import planner

PLACES = "ID,lat,lon\n1,50,8\n2,50,9\n3,50,10\n"


def demand(scenario):
    return dict(zip(scenario.clients.ids, scenario.clients["demand"], strict=True))


def warnings(scenario):
    return [notice for notice in scenario.notices if notice.severity == "warning"]


@pytest.mark.parametrize(
    "heading", ["Customer ID", "CUSTOMERNAME", "Cust No", "Kundennummer", "Ship-to code", "Customer", "id"]
)
def test_lines_are_summed_under_the_customer(read, heading):
    scenario = read(f"Order No,{heading},Lat,Lon,QUANTITYORDERED\n1,K1,50,8,2\n2,K1,50,8,3\n3,K2,50,9,4")
    assert demand(scenario) == {"K1": 5, "K2": 4}
    assert not warnings(scenario)


def test_a_customer_at_two_places_is_two_clients(read):
    scenario = read("Customer ID,City,Country,Qty\nK1,Lyon,FR,2\nK1,Metz,FR,3\nK1,Lyon,FR,4")
    assert demand(scenario) == {"K1, Lyon": 6, "K1, Metz": 3}


def test_lines_with_no_customer_are_summed_by_postcode(read):
    scenario = read("Order ID,ZIP,Units\nA-1,10001,2\nA-2,60601,3\nA-3,10001,4")
    assert demand(scenario) == {"10001": 6, "60601": 3}


def test_branches_keep_their_own_ids(read):
    scenario = read("Branch code,Customer no,Lat,Lon,Qty\nb1,K1,50,8,2\nb2,K1,50,9,3")
    assert demand(scenario) == {"b1": 2, "b2": 3}


def test_returns_are_taken_off_and_a_unit_cost_makes_no_site(read):
    scenario = read("Invoice,Customer,Lat,Lon,Qty,Unit cost\n1,A,50,8,5,2\n2,A,50,8,-2,2\n3,B,50,9,-1,2")
    assert demand(scenario) == {"A": 3, "B": 0}
    assert not len(scenario["sites"])
    assert "returns of B exceed" in warnings(scenario)[0].message


def test_a_bad_line_is_named_or_left_out(read, refusal):
    lines = "Customer ID,Lat,Lon,Qty\nK1,50,8,2\nK1,50,8,lots\nK1,50,8,3\nK2,50,9,1"
    assert "row 3, column Qty" in refusal(lines)
    assert "already" not in refusal(lines.replace("K1,50,8,3\n", ""))
    assert demand(read(lines, skip_bad_rows=True)) == {"K1": 5, "K2": 1}


@settings(max_examples=25, derandomize=True, deadline=None, database=None)
@given(st.lists(st.tuples(st.integers(0, 4), st.sampled_from("pqr"), st.integers(0, 99)), min_size=1))
def test_no_amount_is_lost(tmp_path_factory, lines):
    path = tmp_path_factory.mktemp("lines") / "export.csv"
    rows = (f"K{who},50,{8 + who},{what},{amount}" for who, what, amount in lines)
    path.write_text("\n".join(["Customer ID,Lat,Lon,SKU,Quantity", *rows]))
    scenario, pairs, totals = planner.load(path), Counter(), Counter()
    for who, what, amount in lines:
        pairs[f"K{who}", what] += amount
        totals[f"K{who}"] += amount
    assert demand(scenario) == dict(totals)
    assert {(row["client"], row["product"]): row["amount"] for row in scenario["demands"]} == dict(pairs)


def book(path, **sheets):
    with Workbook(path) as workbook:
        for title, text in sheets.items():
            sheet = workbook.add_worksheet(title)
            for k, line in enumerate(text.splitlines()):
                sheet.write_row(k, 0, line.split(","))
    return planner.load(path)


@pytest.mark.parametrize("title", ["Demand", "Orders", "Sheet2"])
@pytest.mark.parametrize("first", [True, False])
def test_demand_on_another_sheet_is_joined(tmp_path, title, first):
    sheets = [(title, "Order,Customer ID,Qty\n1,003,60\n2,1,1\n3,3,40"), ("Customers", PLACES)]
    scenario = book(tmp_path / "b.xlsx", **dict(sheets if first else sheets[::-1]))
    assert demand(scenario) == {"1": 1, "2": 0, "3": 100}
    [doubt] = warnings(scenario)
    assert "no row for 1 client (2)" in doubt.message


@pytest.mark.parametrize("name", ["orders.csv", "demand.csv", "demands.csv"])
def test_demand_in_another_file_is_joined(write, name):
    write(PLACES, "in/customers.csv")
    path = write("Customer,Product,Qty\n1,p,1\n2,p,2\n3,p,3\n3,q,4", f"in/{name}")
    scenario = planner.load(path.parent)
    assert demand(scenario) == {"1": 1, "2": 2, "3": 7}
    assert len(scenario["demands"]) == 4


def test_an_order_of_a_stranger_is_named(tmp_path):
    with pytest.raises(planner.InputError, match="row 4, column Customer: '9' is not in"):
        book(tmp_path / "b.xlsx", Customers=PLACES, Orders="Customer,Qty\n1,1\n2,1\n9,1")


def test_positions_costs_and_distances_are_joined(tmp_path):
    scenario = book(
        tmp_path / "b.xlsx",
        Customers="Customer,Demand\nAsh,1\nElm,2",
        Locations="Name,Lat,Lon\nElm,50,9\nOak,51,9\nAsh,50,8",
        Depots="Depot,Lat,Lon\nW,50,8\nE,50,12",
        Costs="Depot,Fixed cost\nE,7\nW,5",
        Driving="From,To,Minutes\nW,Ash,1\nW,Elm,2\nE,Ash,3\nE,Elm,4",
    )
    assert scenario.clients["lon"].tolist() == [8, 9]
    assert scenario["sites"]["opening_cost"].tolist() == [5, 7]
    assert len(scenario["distances"]) == 4
    assert not warnings(scenario)


def test_the_customer_is_found_by_its_cells(read):
    scenario = read("Order number,Partner,Lat,Lon,Net weight\n1,A,50,8,1\n2,A,50,8,2\n3,B,50,9,4")
    assert demand(scenario) == {"A": 3, "B": 4}


def test_each_line_may_name_its_unit(read):
    lines = "Customer,Lat,Lon,Qty,UoM\nA,50,8,1,t\nA,50,8,200,{}\nB,50,9,4,t"
    assert demand(read(lines.format("kg"))) == {"A": 1.2, "B": 4}
    assert "is in t and box" in warnings(read(lines.format("box")))[0].message


def test_a_postcode_is_neither_the_customers_id_nor_a_capacity(read):
    assert demand(read("Customer,Bill To Zip,Ship To Zip,Qty\nA,10001,60601,1\nB,10002,77001,2")) == {
        "A": 1,
        "B": 2,
    }
    italian = read("Cliente,CAP,Quantity\nA,20121,1\nB,00184,2")
    assert italian.geographic
    assert not len(italian["sites"])
