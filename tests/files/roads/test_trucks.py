"""A direct way of 7.15 km with the tags under test, beside a main road of 23.36 km that takes 25.5 min."""

import bz2
import gzip
import json
from xml.sax.saxutils import quoteattr

import networkx as nx
import pytest

from planner import InputError
from planner.files.roads import read_roads

DIRECT, DETOUR = 7.15, 23.36
WEST, BEND, EAST = [8, 50], [8.05, 50.1], [8.1, 50]
NODES = '<node id="1" lat="50" lon="8"/><node id="2" lat="50" lon="8.1"/><node id="3" lat="50.1" lon="8.05"/>'
MAIN_ROAD = '<way id="1"><nd ref="1"/><nd ref="3"/><nd ref="2"/><tag k="highway" v="primary"/></way>'


def osm(tags, way='id="2"', nodes="", via=""):
    listed = "".join(f"<tag k={quoteattr(key)} v={quoteattr(value)}/>" for key, value in tags.items())
    direct = f'<way {way}><nd ref="1"/>{via}<nd ref="2"/>{listed}</way>'
    return f'<osm version="0.6">{nodes}{NODES}{MAIN_ROAD}{direct}</osm>'


def geojson(properties, parts=([WEST, EAST],)):
    lines = [({"highway": "primary"}, [[WEST, BEND, EAST]]), (properties, parts)]
    features = [
        {"properties": p, "geometry": {"type": "MultiLineString", "coordinates": c}} for p, c in lines
    ]
    return json.dumps({"type": "FeatureCollection", "features": features})


def gdal(tags):
    packed = ",".join(f'"{key}"=>"{value}"' for key, value in tags.items() if key != "highway")
    return geojson({"osm_id": "2", "highway": tags.get("highway"), "waterway": None, "other_tags": packed})


def graphml(tags):
    graph = nx.MultiDiGraph()
    graph.add_nodes_from((node, {"x": x, "y": y}) for node, (x, y) in enumerate([WEST, BEND, EAST]))
    graph.add_edges_from([(0, 1), (1, 2)], highway="primary")
    graph.add_edges_from([(0, 2, {key: str(value) for key, value in tags.items()})])
    return "\n".join(nx.generate_graphml(graph))


FORMATS = {"a.osm": osm, "a.geojson": geojson, "gdal.geojson": gdal, "a.graphml": graphml}


@pytest.fixture
def trip(tmp_path):
    def trip(name, content, weight="length", back=False):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        roads, graph = read_roads(tmp_path / name), nx.MultiDiGraph()
        lon = {row["id"]: row["lon"] for row in roads.junctions}
        for link in roads.links:
            ends = lon[link["from"]], lon[link["to"]]
            graph.add_edges_from([ends] if link["one_way"] else [ends, ends[::-1]], cost=link[weight])
        ends = (8.1, 8) if back else (8, 8.1)
        return pytest.approx(nx.shortest_path_length(graph, *ends, "cost"), abs=0.05)

    return trip


def tags(text):
    return dict(pair.split("=") for pair in text.split())


@pytest.mark.parametrize("name", FORMATS)
@pytest.mark.parametrize(
    ("text", "km"),
    [
        ("highway=primary hgv=no", DETOUR),
        ("highway=primary motor_vehicle=yes hgv=private", DETOUR),
        ("highway=service access=no hgv=designated", DIRECT),
        ("highway=service access=private hgv=unknown", DETOUR),
        ("highway=unclassified motor_vehicle=agricultural;forestry", DETOUR),
        ("highway=unclassified motor_vehicle=agricultural;delivery", DIRECT),
        ("highway=track", DETOUR),
        ("highway=track hgv=yes", DIRECT),
        ("highway=construction hgv=yes", DETOUR),
        ("highway=primary railway=tram", DIRECT),
        ("route=ferry motor_vehicle=designated", DIRECT),
        ("route=ferry motor_vehicle=no hgv=yes", DIRECT),
        ("route=ferry motorcar=yes hgv=no", DETOUR),
        ("route=ferry ferry=primary", DIRECT),
        ("route=ferry foot=yes", DETOUR),
        ("route=shuttle_train railway=rail motor_vehicle=yes hgv=yes", DIRECT),
        ("route=shuttle_train motorcar=yes hgv=no", DETOUR),
        ("waterway=river", DETOUR),
        ("railway=rail", DETOUR),
        ("power=line", DETOUR),
    ],
)
def test_a_truck_takes_only_what_is_open_to_it(trip, name, text, km):
    assert trip(name, FORMATS[name](tags(text))) == km


@pytest.mark.parametrize("name", FORMATS)
@pytest.mark.parametrize(
    ("text", "minutes"),
    [
        ("highway=primary maxspeed=100 maxspeed:hgv=60", 8.9),
        ("highway=primary maxspeed=50 maxspeed:hgv=60", 10.7),
        ("route=ferry hgv=yes duration=02:00", 25.5),
        ("route=ferry hgv=yes duration=12", 12),
        ("route=ferry hgv=yes duration=0:12:30", 12.5),
        ("route=ferry hgv=yes duration=PT15M", 15),
        ("route=ferry hgv=yes duration=often", 21.4),
        ("route=shuttle_train duration=20min", 20),
    ],
)
def test_driving_time_is_a_trucks(trip, name, text, minutes):
    assert trip(name, FORMATS[name](tags(text)), "minutes") == minutes


@pytest.mark.parametrize("name", ["a.osm", "a.geojson", "gdal.geojson"])
@pytest.mark.parametrize(
    ("text", "out", "back"),
    [
        ("oneway=-1", DETOUR, DIRECT),
        ("oneway=no oneway:hgv=yes", DIRECT, DETOUR),
        ("hgv:forward=no", DETOUR, DIRECT),
        ("hgv:forward=no oneway=yes", DETOUR, DETOUR),
    ],
)
def test_directions_are_a_trucks(trip, name, text, out, back):
    content = FORMATS[name](tags(f"highway=primary {text}"))
    assert (trip(name, content), trip(name, content, back=True)) == (out, back)


@pytest.mark.parametrize("name", ["a.geojson", "a.graphml"])
@pytest.mark.parametrize(
    ("properties", "km"),
    [
        ({"fclass": "track_grade5", "oneway": "B", "maxspeed": 0}, DETOUR),
        ({"fclass": "unknown", "osm_id": "2"}, DIRECT),
        ({"fclass": "river"}, DETOUR),
        ({"fclass": "narrow_gauge"}, DETOUR),
        ({"featurecla": "River"}, DETOUR),
        ({"highway": None, "waterway": "river"}, DETOUR),
        ({"highway": ["primary", "footway"]}, DETOUR),
        ({"highway": ["primary", "trunk"], "access": ["yes", "private"]}, DETOUR),
        ({"highway": "primary", "hgv": False}, DETOUR),
        ({"highway": "primary", "other_tags": '{"name":"A \\"B\\"","hgv":"no"}'}, DETOUR),
        ({"highway": "A7", "railway": "no"}, DIRECT),
        ({"route": "A7", "power": 5}, DIRECT),
        ({}, DIRECT),
    ],
)
def test_what_other_programs_write(trip, name, properties, km):
    assert trip(name, FORMATS[name](properties)) == km


def test_a_line_from_osm_without_a_class_is_no_road(trip):
    assert trip("a.geojson", gdal({"leisure": "slipway"})) == DETOUR


def test_a_duration_is_for_all_parts_of_a_ferry(trip):
    halves = [[WEST, [8.02, 50]], [[8.02, 50], EAST]]
    assert trip("a.geojson", geojson(tags("route=ferry hgv=yes duration=10"), halves), "minutes") == 10


def test_the_limit_for_trucks_slows_osmnxs_times(trip):
    edge = {"length": 7150, "travel_time": 260, "maxspeed:hgv": 60}
    assert trip("a.graphml", graphml(edge), "minutes") == 8.9


def in_two_streams(pack):
    return lambda content: pack(content[:99]) + pack(content[99:])


@pytest.mark.parametrize(
    ("name", "pack"),
    [
        ("Łódź.osm", bytes),
        ("a.osm.gz", in_two_streams(gzip.compress)),
        ("a.osm.bz2", in_two_streams(bz2.compress)),
    ],
)
def test_edits_in_josm_count(trip, name, pack):
    road = {"highway": "primary"}
    new = osm(road, "id='-7' action='modify'", '<node id="-3" lat="50" lon="8.05"/>', '<nd ref="-3"/>')
    assert trip(name, pack(new.encode())) == DIRECT
    assert trip(name, pack(osm(road).replace('id="', 'id="-').replace('ref="', 'ref="-').encode())) == DIRECT
    for way in (
        "id='2' action='delete' visible='true'",
        'action="delete" uid="1" id="2"',
        'id="2" visible="false"',
    ):
        assert trip(name, pack(osm(road, way).encode())) == DETOUR


@pytest.mark.parametrize(("name", "pack"), [("a.osm.gz", gzip.compress), ("a.osm.bz2", bz2.compress)])
def test_a_download_that_broke_off_is_named(trip, name, pack):
    with pytest.raises(InputError, match="cannot be read as OpenStreetMap data"):
        trip(name, pack(osm({}).encode())[:-20])


def test_what_was_left_out_is_said(tmp_path):
    for text, words in (
        ("waterway=river", "other lines left out: 1"),
        ("route=ferry", "no trucks left out: 1"),
    ):
        (tmp_path / "a.geojson").write_text(geojson(tags(text)))
        assert words in read_roads(tmp_path / "a.geojson").notices[0].message


def test_a_class_that_is_not_known_is_said(tmp_path):
    (tmp_path / "a.geojson").write_text(geojson({"highway": "primry"}))
    assert "highway or fclass is not known: 1" in read_roads(tmp_path / "a.geojson").notices[0].message
