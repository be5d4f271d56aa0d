"""One network, laid out in the ways that people do."""

import pytest
import xlsxwriter

import planner

PLANTS = [["Plant", "Capacity", "Cost per unit"], ["North", 50, 1], ["South", 100, 2]]
SITES = [["Warehouse", "Fixed cost"], ["East", 10], ["West", 1000]]
CUSTOMERS = [["Customer"], ["Ann"], ["Bob"]]
LINES = [["Customer", "Product", "Quantity"], ["Ann", "Tea", 10], ["Ann", "Rice", 20], ["Bob", "Tea", 30]]
COLUMNS = [["Customer", "Tea", "Rice", "Total"], ["Ann", 10, 20, 30], ["Bob", 30, "", 30]]
LABELLED = [["Customer", "Demand Tea", "Demand Rice"], ["Ann", 10, 20], ["Bob", 30, 0]]
INBOUND = [["North", "East", 1], ["South", "East", 3], ["South", "West", 1]]
OUTBOUND = [["East", "Ann", 2], ["East", "Bob", 4], ["West", "Bob", 1]]
LIST = [["Origin", "Destination", "Cost per unit"], *INBOUND, *OUTBOUND]
MATRIX = [
    ["", "East", "West", "Ann", "Bob"],
    ["North", 1, "-", "", ""],
    ["South", 3, 1, "", ""],
    ["East", "", "", 2, 4],
    ["West", "", "", "n/a", 1],
]
COST = 10 + 50 * (1 + 1) + 10 * (2 + 3) + 30 * 2 + 30 * 4

DEMAND = {
    "lines": {"Customers": CUSTOMERS, "Demand": LINES},
    "amounts": {"Customers": CUSTOMERS, "Orders": [["Customer", "SKU", "Amount"], *LINES[1:]]},
    "columns": {"Customers": CUSTOMERS, "Demand": COLUMNS},
    "columns beside the customers": {"Customers": LABELLED},
}
RATES = {
    "list": {"Freight rates": LIST},
    "matrix": {"Transport costs": MATRIX},
    "turned matrix": {"Rates": [list(row) for row in zip(*MATRIX, strict=True)]},
    "a list a leg": {
        "Inbound": [["Plant", "Warehouse", "Rate"], *INBOUND],
        "Outbound": [["Customer", "Warehouse", "Cost"], *([b, a, cost] for a, b, cost in OUTBOUND)],
    },
    "a matrix a leg": {
        "Inbound rates": [["Plant", "East", "West"], ["North", 1, ""], ["South", 3, 1]],
        "Outbound rates": [["Customer", "East", "West"], ["Ann", 2, ""], ["Bob", 4, 1]],
    },
    "a column a product": {"Lanes": [["From", "To", "Tea", "Rice"], *([*row, row[2]] for row in LIST[1:])]},
}


@pytest.fixture
def load(tmp_path):
    def loaded(**sheets):
        with xlsxwriter.Workbook(tmp_path / "study.xlsx") as book:
            for title, rows in sheets.items():
                sheet = book.add_worksheet(title)
                for number, row in enumerate(rows):
                    sheet.write_row(number, 0, row)
        return planner.load(tmp_path / "study.xlsx")

    return loaded


def demands(scenario):
    return {(row["client"], row["product"]): row["amount"] for row in scenario["demands"] if row["amount"]}


@pytest.mark.parametrize(
    ("demand", "rates"),
    [*((name, "list") for name in DEMAND), *(("lines", name) for name in list(RATES)[1:])],
)
def test_every_layout_gives_one_network(load, demand, rates):
    scenario = load(Suppliers=PLANTS, Warehouses=SITES, **DEMAND[demand], **RATES[rates])
    assert demands(scenario) == {("Ann", "Tea"): 10, ("Ann", "Rice"): 20, ("Bob", "Tea"): 30}
    plan = planner.solve(scenario, method="mip")
    assert (plan.model, plan.cost, plan.warnings) == ("network", pytest.approx(COST), ())


def test_bare_columns_beside_the_customers_are_a_guess_until_another_table_names_them(load):
    sheets = {"Plants": PLANTS, "Warehouses": SITES, "Customers": COLUMNS, "Rates": LIST}
    (doubt,) = [notice for notice in load(**sheets).notices if notice.severity == "warning"]
    assert "Tea and Rice are read as the demand for a product each" in doubt.message
    made = [["Plant", "Product", "Cost"], ["North", "Tea", 1], ["South", "Rice", 2]]
    plan = planner.solve(load(**sheets, Production=made), method="mip")
    assert (plan.cost, plan.warnings) == (pytest.approx(COST + 10 * 3), ())


@pytest.mark.parametrize(
    "plants",
    [
        [["Plant", "Products", "Unit cost"], ["North", "Tea", 1], ["South", "Rice; Tea", 2]],
        [["Plant", "Product", "Unit cost"], ["South", "Rice", 2], ["North", "Tea", 1], ["South", "Tea", 9]],
    ],
)
def test_plants_say_what_they_make(load, plants):
    scenario = load(Plants=plants, Warehouses=SITES, Customers=LABELLED, Rates=LIST)
    assert planner.solve(scenario, method="mip").cost == pytest.approx(COST + 10 * 3)


def test_a_plant_and_a_warehouse_may_share_a_name(load):
    sheets = {"Plants": PLANTS, "Warehouses": SITES, "Customers": LABELLED, **RATES["a list a leg"]}
    renamed = {
        title: [["East" if cell == "North" else cell for cell in row] for row in rows]
        for title, rows in sheets.items()
    }
    plan = planner.solve(load(**renamed), method="mip")
    assert (plan.cost, plan.warnings) == (pytest.approx(COST), ())


def test_the_names_need_not_come_first(load):
    customers, rates = ([row[::-1] for row in rows] for rows in (LABELLED, MATRIX))
    rates[0][-1] = "From"
    scenario = load(Plants=PLANTS, Warehouses=SITES, Customers=customers, Rates=rates)
    assert (len(demands(scenario)), len(scenario["rates"])) == (3, 6)


def test_an_unknown_amount_is_not_taken_for_none(load):
    with pytest.raises(planner.InputError, match="row 3, column Demand Rice"):
        load(Plants=PLANTS, Warehouses=SITES, Customers=[*LABELLED[:2], ["Bob", 30, "n/a"], ["Cy", "-", 1]])


def test_years_are_not_products(load):
    years = [["Customer", "Demand 2024", "Demand 2025"], *LABELLED[1:]]
    assert not demands(load(Plants=PLANTS, Warehouses=SITES, Customers=years, Rates=LIST))


@pytest.mark.parametrize(
    ("rates", "message"),
    [
        ([*MATRIX[:4], ["West", "", "", "", "cheap"]], "row 5, column Bob"),
        ([*MATRIX[:4], ["Wets", "", "", "", 1]], "row 5.*Wets"),
        ([["From", "To", "Cost per km"], *LIST[1:]], "Cost per km is a rate by distance"),
    ],
)
def test_bad_rates_are_named(load, rates, message):
    with pytest.raises(planner.InputError, match=message):
        load(Plants=PLANTS, Warehouses=SITES, Customers=LABELLED, Rates=rates)


def test_plants_without_warehouses_are_sites_and_suppliers_without_customers_are_clients(load):
    places = [["Name", "x", "y"], ["A", 0, 0], ["B", 1, 1]]
    lone = load(Plants=places, Customers=places)
    assert (lone.model, len(lone["sites"]), len(lone["plants"])) == ("facility", 2, 0)
    collecting = load(Suppliers=places, Depots=places)
    assert (collecting.model, len(collecting.clients), len(collecting["plants"])) == ("facility", 2, 0)
