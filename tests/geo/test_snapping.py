from planner import Scenario
from planner.models.input_checks import review


def with_clients(*clients, **settings):
    """A road along the equator, and a shorter one on an island 5.6 km north of it."""
    return Scenario.from_tables(
        {"snap": "yes", **settings},
        clients=[dict(zip(("id", "lon", "lat"), client, strict=False)) for client in clients],
        junctions={"id": list("abcyz"), "lon": [0, 0.004, 0.008, 0, 0.004], "lat": [0, 0, 0, 0.05, 0.05]},
        links={"from": list("aby"), "to": list("bcz")},
    )


def test_places_beside_the_road_get_no_notice():
    assert review(with_clients(("shop", 0.001, 0.005))) == []


def test_each_kind_of_trouble_names_its_rows():
    scenario = with_clients(
        ("shop", 0, 0), ("farm", 0, -0.02), ("inn", 0, 0.051), ("z", 0.004, 0.05), ("lost",)
    )
    far, island, stranded, nowhere = review(scenario)
    assert "by up to 2.22 km: farm." in far.message
    assert "island" in island.message and "island" in stranded.message
    assert "position: lost." in nowhere.message
    assert [(n.table, n.rows) for n in (far, island, stranded, nowhere)] == [
        ("clients", (k,)) for k in range(1, 5)
    ]


def test_a_long_list_is_cut_short():
    (far,) = review(with_clients(*((f"{{c{k}}}", 1, 1) for k in range(20))))
    assert "{c4} and 15 more" in far.message
    assert len(far.rows) == 20


def test_links_without_minutes_are_an_error_before_solving():
    (fault,) = review(with_clients(("shop", 0, 0), measure="time"))
    assert (fault.severity, fault.column) == ("error", "minutes")
