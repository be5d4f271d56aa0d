import numpy as np
import pytest

from planner import InputError, Scenario
from planner.domain.validation import errors_in
from planner.files.roads import read_roads, roads_credit, with_roads
from planner.geo.resolved import resolve
from tests.files.roads.samples import GEOJSON, STEP_KM


@pytest.fixture
def roads(tmp_path):
    (tmp_path / "roads.geojson").write_text(GEOJSON)
    return read_roads(tmp_path / "roads.geojson")


@pytest.mark.parametrize("ids", [["a", "b"], ["osm:1", "osm2:2"]])
def test_places_are_snapped_and_no_id_clashes(roads, ids):
    scenario = with_roads(
        Scenario.from_tables(clients={"id": ids, "lon": [0, 0.002], "lat": [-0.001] * 2}), roads
    )
    assert not errors_in(scenario)
    assert resolve(scenario).distances.between(np.array([0]), np.array([1])) == pytest.approx(4 * STEP_KM)
    assert roads_credit(scenario) == "© OpenStreetMap contributors"
    assert roads_credit(Scenario()) == ""


def test_a_second_import_replaces_the_first_but_keeps_what_the_user_made(roads):
    own = Scenario.from_tables(
        junctions=[{"id": "gate", "lat": 0, "lon": 0}], jobs=[{"id": "j", "from": "gate", "to": "osm:9"}]
    )
    first = with_roads(own, roads).with_values("jobs", "j", to="osm:2")
    second = with_roads(first, roads)
    assert second["junctions"].ids.tolist() == ["gate", "osm:2", "osm2:1", "osm2:2", "osm2:3"]
    assert not errors_in(second)
    assert [notice.message[:24] for notice in second.notices] == [
        "The roads replace the 2 ",
        "roads.geojson: 0.3 km of",
        "roads.geojson: only 67% ",
    ]


def test_a_flat_plan_takes_no_roads(roads):
    with pytest.raises(InputError, match="flat plan"):
        with_roads(Scenario.from_tables(clients=[{"id": "a", "x": 0, "y": 0}]), roads)
