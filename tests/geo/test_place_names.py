import pytest

from planner import Scenario
from planner.domain.wording import listing
from planner.geo.place_names import place_names, row_name
from planner.geo.town_search import rows_in_town

MEMPHIS, MUNICH = {"lat": 35.1, "lon": -90.0}, {"lat": 48.14, "lon": 11.58}


@pytest.mark.parametrize(
    ("row", "name"),
    [
        (MEMPHIS, "C1, near Memphis, TN"),
        (MEMPHIS | {"name": "Memphis DC"}, "Memphis DC"),
        (MEMPHIS | {"City": "memphis"}, "C1, Memphis, TN"),
        (MEMPHIS | {"City": "Graceland"}, "C1, Graceland"),
        (MEMPHIS | {"Ship-To City": "Graceland"}, "C1, Graceland"),
        (MEMPHIS | {"Bill-To City": "Boston"}, "C1, near Memphis, TN"),
        (MUNICH | {"name": "München"}, "München"),
        (MUNICH | {"name": "Berlin"}, "Berlin, near Munich"),
        ({"name": "Klagenfurt", "lat": 46.62, "lon": 14.31}, "Klagenfurt"),
        ({"x": 35, "y": 9}, "C1"),
    ],
)
@pytest.mark.parametrize("table", ["sites", "clients"])
def test_a_site_is_named_with_its_town_once(table, row, name):
    scenario = Scenario.from_tables(**{table: [{"id": "C1", **row}]})
    assert place_names(scenario, ["C1", "gone"]) == [name, "gone"]
    assert row_name(scenario, 0) == name


def test_names_with_commas_stay_apart_in_a_list():
    assert listing(["A, near Reno", "B", "C"]) == "A, near Reno; B; and C"


def test_rows_are_found_by_their_own_town_else_by_where_they_lie():
    rows = [MEMPHIS | {"town": ""}, MUNICH | {"town": ""}, MEMPHIS | {"town": "Bartlett"}]
    clients = Scenario.from_tables(clients=[{"id": f"C{k}", **row} for k, row in enumerate(rows)]).clients
    found = {text: rows_in_town(clients, text).tolist() for text in ("memph", "München", "bartl", "Reno")}
    assert found == {"memph": [0], "München": [1], "bartl": [2], "Reno": []}
