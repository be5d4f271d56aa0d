import pytest
from xlsxwriter import Workbook

import planner
from planner.cli.main import main


def demand(scenario):
    return dict(zip(scenario.clients.ids, scenario.clients["demand"], strict=True))


def warnings(scenario):
    return [notice for notice in scenario.notices if notice.severity == "warning"]


@pytest.mark.parametrize(
    ("headings", "one", "other", "lon"),
    [
        ("Belegnr;Debitor;Lieferort;Liefer-PLZ;Liefermenge", "München;80331", "Dresden;1067", 13.7),
        ("N° commande;Code client;CP;Commune;Qté", "69001;Lyon", "13001;Marseille", 5.4),
        ("Factura;Cód. Cliente;Municipio;C.P.;Peso (kg)", "Madrid;28001", "Barcelona;8001", 2.2),
        ("Nr faktury;Kontrahent;Miasto;Kod pocztowy;Ilość", "Kraków;30-001", "Gdańsk;80-001", 18.6),
        ("Fattura;Codice cliente;Comune;Prov;Quantità", "Milano;MI", "Palermo;PA", 13.4),
        ("PRO #;Customer;Origin City;Dest City;Wgt", "Chicago;Seattle", "Chicago;Houston", -95.4),
    ],
)
def test_order_lines_in_other_words(read, headings, one, other, lon):
    scenario = read(f"{headings}\n1;A;{one};4\n2;A;{one};6\n3;B;{other};3")
    assert demand(scenario) == {"A": 10, "B": 3}
    assert scenario.clients["lon"][1] == pytest.approx(lon, abs=0.2)


def test_a_code_is_the_last_guess_at_the_demand(read):
    [doubt] = warnings(read("Name,Lat,Lon,Konto,Kolli\na,50,8,10001,3\nb,50,9,10002,14"))
    assert "Is it Kolli or Konto?" in doubt.message


def test_a_line_with_no_place_goes_where_its_customer_is(read, refusal):
    lines = "Order,Customer ID,Lat,Lon,Qty\n1,K1,,,2\n2,K1,50,8,3\n3,K2,50,9,4\n"
    assert demand(read(lines)) == {"K1": 5, "K2": 4}
    assert demand(read("Order,Customer,ZIP,Qty\n1,A,10001,2\n2,A,,3\n3,B,60601,4")) == {"A": 5, "B": 4}
    assert len(read(lines + "4,K1,51,8,1", skip_bad_rows=True).clients) == 3


@pytest.mark.parametrize(
    "periods",
    ["Jan-24,Feb-24,Mar-24", "Q1,Q2,Q3", "Qty Okt,Qty Nov,Qty Dez", "2024-01-01,2024-02-01,2024-03-01"],
)
def test_periods_are_summed(read, refusal, periods):
    text, last = f"Store,Lat,Lon,{periods}\nA,50,8,1,2,3\nB,50,9,4,,7", periods.split(",")[-1]
    scenario = read(text)
    assert demand(scenario) == {"A": 6, "B": 11}
    assert ["summed as the demand" in doubt.message for doubt in warnings(scenario)] == [True]
    assert demand(read(text, columns={"demand": last})) == {"A": 3, "B": 7}
    assert f"row 3, column {last}: demand 'x'" in refusal(text.replace(",7", ",x"))


def test_a_total_settles_the_periods_and_a_demand_column_beats_them(read):
    text = "Store,Lat,Lon,Jan,Feb,Mar,{}\nA,50,8,1,2,3,6\nB,50,9,4,5,6,{}"
    assert not warnings(read(text.format("Total", 15)))
    assert demand(read(text.format("Demand", 9))) == {"A": 6, "B": 9}


def test_a_row_of_units_counts(read):
    scenario = read("Name,Lat,Lon,Demand,Capacity\n,deg,deg,kg,t\na,50,8,300,2\nb,50,9,400,1")
    assert scenario["sites"]["capacity"].tolist() == [2000, 1000]


@pytest.mark.parametrize(
    ("heading", "first", "unit", "amounts"),
    [
        ("Demand", "3 t", "t", [3, 0.5]),
        ("Demand (t)", "3", "t", [3, 0.5]),
        ("Demand", "3 kgs", "kgs", [3, 500]),
    ],
)
def test_cells_may_mix_known_units(read, heading, first, unit, amounts):
    scenario = read(f"id,x,y,{heading}\na,1,2,{first}\nb,1,3,500 kg")
    assert scenario.clients["demand"].tolist() == amounts
    assert scenario.settings["demand_unit"] == unit


def test_a_bare_number_among_mixed_units_is_refused(refusal):
    assert "mixes the units" in refusal("id,x,y,Demand\na,1,2,3 t\nb,1,3,500 kg\nc,1,4,7")


def test_a_heading_in_thousands_is_a_warning(read):
    [doubt] = warnings(read("id,x,y,Fixed cost ($000)\na,1,2,3\nb,1,3,4"))
    assert "in thousands" in doubt.message


def test_hidden_rows_go_in_one_click_and_a_padded_id_matches_a_plain_one(tmp_path):
    with Workbook(tmp_path / "b.xlsx") as book:
        clients, distances = book.add_worksheet("clients"), book.add_worksheet("distances")
        clients.set_column(0, 0, None, book.add_format({"num_format": "00000"}))
        clients.set_column(1, 1, None, None, {"hidden": True})
        clients.set_row(2, None, None, {"hidden": True})
        for k, row in enumerate([("id", "demand"), (7, 2), (42, 3)]):
            clients.write_row(k, 0, row)
        for k, row in enumerate([("site", "client", "distance"), ("W", 7, 10), ("W", 42, 100)]):
            distances.write_row(k, 0, row)
    scenario = planner.load(tmp_path / "b.xlsx")
    assert scenario["distances"].raw("client").tolist() == ["00007", "00042"]
    rows, columns = warnings(scenario)
    assert "read demand, which the sheet hides" in columns.message
    planner.save(scenario, tmp_path / "b.planner")
    fixed = planner.load(tmp_path / "b.planner").with_fix(rows)
    assert demand(fixed) == {"00007": 2} and planner.solve(fixed).cost == 20
    assert len(warnings(fixed)) == 1


def test_the_country_can_be_named(read, refusal, write, capsys):
    assert read("City\nParis\nLondon", country="Canada").clients["lon"].max() < -80
    assert "No country is called 'Atlantis'" in refusal("City\nParis", country="Atlantis")
    assert main(["solve", str(write("Shop,Postcode\na,10115\nb,80331")), "--country", "DE"]) == 0
    assert "Warning" not in capsys.readouterr().err


def test_a_town_in_doubt_is_taken_with_a_warning(read):
    [doubt] = warnings(read("City,Country\nSpringfield,US"))
    assert "is taken as Springfield, Missouri" in doubt.message


@pytest.mark.parametrize(
    "rates", [",a,b\n,1,2\n,3,4", "a,b\n1,2\n3,4", "From,a,b\n,1,2", "a,b\n1,2", "1,2\n3,4"]
)
def test_rates_without_row_names_are_refused(write, rates):
    with pytest.raises(planner.InputError, match=r"rates\.csv"):
        network(write, rates)


def test_rates_that_name_only_one_end_are_a_warning(write):
    [doubt] = warnings(network(write, "To,Rate\na,1\nb,2"))
    assert "rates.csv is not read as rates" in doubt.message


def network(write, rates):
    write("id,x,y\nP,0,0", "in/plants.csv")
    write("id,x,y\nW,1,0\nV,2,0", "in/sites.csv")
    write("id,x,y\na,3,0\nb,4,0", "in/clients.csv")
    return planner.load(write(rates, "in/rates.csv").parent)
