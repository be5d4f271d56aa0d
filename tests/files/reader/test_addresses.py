import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import planner
from planner.geo.postcodes import POSTCODES_FILE
from tests.files.examples import column, notes

BOSTON, CHICAGO, NEW_YORK = (-71.1, 42.4), (-87.6, 41.9), (-74.0, 40.7)


def lie_at(scenario, *places):
    return scenario.clients.positions().tolist() == [pytest.approx(place, abs=0.15) for place in places]


def warnings(scenario):
    return "\n".join(notice.message for notice in scenario.notices if notice.severity == "warning")


def test_the_table_of_postcodes_is_small():
    assert POSTCODES_FILE.stat().st_size <= 10_000_000


@pytest.mark.parametrize(
    ("code", "country", "place"),
    [
        ("2134", "US", BOSTON),
        ("02134-1234", "USA", BOSTON),
        ("21341234", "US", BOSTON),
        ("60601.0", "United States", CHICAGO),
        ("901", "US", (-66.1, 18.5)),
        ("sw1a1aa", "UK", (-0.1, 51.5)),
        ("M1 1AE", "", (-2.2, 53.5)),
        ("M5V 3L9", "", (-79.4, 43.6)),
        ("1012 AB", "", (4.9, 52.4)),
        ("D-80331", "", (11.6, 48.1)),
        ("1067", "DE", (13.7, 51.1)),
        ("00-001", "", (21.0, 52.2)),
        ("111 20", "Sweden", (18.1, 59.3)),
        ("D02 X285", "IE", (-6.3, 53.3)),
        ("100-0001", "JP", (139.8, 35.7)),
        ("1310", "BR", (-46.6, -23.6)),
        ("01310-100", "BR", (-46.6, -23.6)),
    ],
)
def test_postcodes_as_people_write_them(read, code, country, place):
    assert lie_at(read(f"Shop,Postcode,Country,Demand\na,{code},{country},1\n"), place)


def test_the_country_of_postcodes_is_told_from_the_list_or_warned_of(read):
    american = read("Shop,Postal code,Demand\na,2134,1\nb,60601,1\nc,10001,1\nd,M5V 3L9,1\n")
    assert lie_at(american, BOSTON, CHICAGO, NEW_YORK, (-79.4, 43.6)) and not warnings(american)
    assert lie_at(read("Shop,PLZ,Demand\na,10115,1\n"), (13.4, 52.5))
    assert lie_at(read("Shop,ZIP,Demand\na,10115,1\n"), (-74.0, 40.8))
    assert "also fit" in warnings(read("Shop,Postcode,Demand\na,10115,1\n"))


def test_a_postcode_settles_a_town_and_tells_its_districts_apart(read):
    content = "Shop,City,Postal Code,Country,Demand\nLinde,Frankfurt,15230,DE,10\nAhorn,Berlin,10115,DE,20\n"
    assert planner.solve(read(content).with_settings(max_sites=1)).cost == pytest.approx(797.61, abs=0.01)
    assert len(set(column(read("Shop,City,Zip\na,Chicago,60601\nb,Chicago,60602\n"), "lat"))) == 2


def test_bad_postcodes_are_named(read, refusal):
    assert "row 2, column Zip: the postcode 'US, 00000' is not known" in refusal("id,Zip,Country\na,00000,US")
    assert "no postcodes for Greece" in refusal("id,Zip,Country\na,10431,GR")
    assert "is not listed" in warnings(read("id,Zip,Country\na,60600,US"))
    clash = read("id,City,State,Zip\na,Boston,MA,60601")
    assert lie_at(clash, BOSTON) and "far apart" in warnings(clash)


@pytest.mark.parametrize("headings", ["State,Region", "Region,State", "ST,Region", "Territory,Province"])
def test_the_column_that_holds_states_is_used(read, headings):
    rows = "Ash,Portland,Maine,East,50\nBirch,Boston,Massachusetts,East,20\nCedar,Springfield,Vermont,East,10"
    scenario = read(f"Shop,City,{headings},Units\n{rows}")
    assert planner.solve(scenario.with_settings(max_sites=1)).cost == pytest.approx(5006.67, abs=0.01)


def test_the_larger_town_is_preferred_and_one_near_the_rest(read):
    def portland(others):
        return column(read("City\nPortland\n" + others), "lon")[0]

    assert portland("") < -120 and portland("Seattle\nTacoma\n") < -120
    assert portland("Boston\nNashua\nProvidence\nBrattleboro\n") == pytest.approx(-70.3, abs=0.1)
    assert column(read("City\nParis\nLondon\nBerlin\n"), "lon") == pytest.approx([2.3, -0.1, 13.4], abs=0.1)


@pytest.mark.parametrize(
    ("written", "meant"), [("Pheonix, AZ", "Phoenix"), ("Albequerque, NM", "Albuquerque")]
)
def test_a_misspelt_town_gets_a_suggestion(read, refusal, written, meant):
    for content in (f"City,State\n{written}", f'id,City\na,"{written}"'):
        assert f"Did you mean {meant}," in refusal(content)
        assert f"is taken as {meant}," in warnings(read(content, guess_towns=True))


@pytest.mark.parametrize(
    "content",
    [
        "Boston\nChicago\nNYC",
        "Boston, MA\nChicago, IL\nNew York, NY",
        "Boston MA\t5\nChicago IL\t6\nNew York NY\t7",
        "Bostton, MA\nChicgao, IL\nNew York, NY",
        "Shop,Zip and city\na,02134 Boston\nb,60601 Chicago\nc,10001 New York",
        "Shop,Bill City,Bill State,Ship City,Ship State\n"
        "a,Reno,NV,Boston,MA\nb,Reno,NV,Chicago,IL\nc,,,NYC,NY",
        "Shop,City,State\na,Boston,Mass.\nb,Chicago,Ill.\nc,New York,N.Y.",
        "02134\n60601\n10001",
        'Name,Address\na,"1 Elm St, Boston, MA"\nb,"15007 Oak Dr, Chicago, IL 60601, USA"\n'
        'c,"Pier 4, NY 10001"',
    ],
)
def test_lists_without_headings_and_addresses_in_one_cell(read, content):
    assert lie_at(read(content, guess_towns=True), BOSTON, CHICAGO, NEW_YORK)


def test_a_district_is_placed_in_its_town(read):
    assert lie_at(read("City,Country\nLyon - Grand Parilly,FR", guess_towns=True), (4.85, 45.75))


def test_a_place_that_only_the_post_knows(read):
    scenario = read("Shop,City,State\na,Yellowstone National Park,WY")
    assert column(scenario, "lat") == pytest.approx([44.8], abs=0.4) and "1 row placed" in notes(scenario)


_CELLS = st.text("01589 -,.()ABMSW²é\n", max_size=9) | st.sampled_from(["US", "Paris", "TX", "10115", "UK"])


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.lists(st.tuples(_CELLS, _CELLS, _CELLS, _CELLS), min_size=1, max_size=3))
def test_any_address_is_placed_on_earth_or_clearly_refused(tmp_path_factory, rows):
    path = tmp_path_factory.mktemp("list") / "list.csv"
    lines = [",".join(f'"{cell}"' for cell in (k, *row)) for k, row in enumerate(rows)]
    path.write_text("\n".join(["id,City,State,Country,Zip", *lines]), encoding="utf-8")
    try:
        scenario = planner.load(path, guess_towns=True)
    except planner.InputError as fault:
        assert "list.csv" in str(fault)
    else:
        assert not (abs(scenario.clients["lat"]) > 90).any()
