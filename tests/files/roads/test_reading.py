import gzip
import json
import random
from itertools import pairwise

import networkx as nx
import osmium
import pytest

from planner import InputError, Scenario
from planner.domain.validation import errors_in
from planner.files.roads import is_road_file, read_roads, tables, ways
from planner.files.roads.access import direction_of, is_drivable
from planner.files.roads.speeds import speed_of
from tests.files.roads.samples import GEOJSON, GRAPHML, OSM, OSM_NODES, OSM_WAYS, STEP_KM, geojson, line


@pytest.fixture
def read(tmp_path):
    def read(name, content, progress=None):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_roads(tmp_path / name, progress)

    return read


def as_pbf(folder):
    (folder / "source.osm").write_text(OSM)
    with osmium.SimpleWriter(str(folder / "source.pbf")) as writer:
        osmium.apply(str(folder / "source.osm"), writer)
    return (folder / "source.pbf").read_bytes()


def as_graph(roads):
    at = {row["id"]: (round(row["lon"] * 1000), round(row["lat"] * 1000)) for row in roads.junctions}
    graph = nx.MultiDiGraph()
    for link in roads.links:
        graph.add_edge(at[link["from"]], at[link["to"]], **link)
        if not link["one_way"]:
            graph.add_edge(at[link["to"]], at[link["from"]], **link)
    return graph


def assert_is_the_sample(roads):
    graph = as_graph(roads)
    assert len(roads.links) == 2
    assert set(graph.edges()) == {((0, 0), (2, 0)), ((2, 0), (0, 0)), ((2, 1), (2, 0))}
    street, main = graph[0, 0][2, 0][0], graph[2, 1][2, 0][0]
    assert street["shape"] == "0.001 0.0"
    assert (street["length"], main["length"]) == pytest.approx((2 * STEP_KM, STEP_KM))
    assert (street["minutes"], main["minutes"]) == pytest.approx(
        (120 * STEP_KM / 25, 60 * STEP_KM / 40), 1e-4
    )


ON_WAYS = OSM_WAYS
for ref, lat, lon in ((1, 0, 0), (2, 0, 0.001), (3, 0, 0.002), (4, 0.001, 0.002)):
    ON_WAYS = ON_WAYS.replace(f'ref="{ref}"', f'ref="{ref}" lat="{lat}" lon="{lon}"')
SAMPLES = {
    "a.geojson": GEOJSON,
    "marked.json": GEOJSON.encode("utf-8-sig"),
    "wide.geojson": GEOJSON.encode("utf-16"),
    "windows.GeoJSON": json.dumps(json.loads(GEOJSON), ensure_ascii=False).encode("cp1252"),
    "a.osm": OSM,
    "a.osm.gz": gzip.compress(OSM.encode()),
    "ways-first.osm": f'<osm version="0.6">{OSM_WAYS}{OSM_NODES}</osm>',
    "positions-on-ways.osm": f'<osm version="0.6">{ON_WAYS}</osm>',
    "a.graphml": GRAPHML,
    "no-x.graphml": GRAPHML.replace('<data key="x">0</data><data key="y">0</data>', ""),
}


@pytest.mark.parametrize("name", SAMPLES)
def test_every_format_gives_the_same_roads(read, tmp_path, name):
    assert_is_the_sample(read(name, SAMPLES[name]))
    assert is_road_file(tmp_path / name)


def test_a_pbf_says_what_it_left_out_and_whose_data_it_is(read, tmp_path):
    roads = read("a.osm.pbf", as_pbf(tmp_path))
    assert_is_the_sample(roads)
    for words in ("lacks some of their nodes: 1.", "closed roads left out: 1.", "© OpenStreetMap"):
        assert words in roads.notices[0].message


def test_points_and_tables_are_no_road_files(tmp_path):
    (tmp_path / "shops.geojson").write_text(geojson({"geometry": {"type": "Point", "coordinates": [0, 0]}}))
    assert not any(is_road_file(tmp_path / name) for name in ("shops.geojson", "gone.geojson", "links.csv"))


@pytest.mark.parametrize("seed", range(25))
def test_contracting_chains_keeps_every_distance(read, seed):
    chance, plain, features = random.Random(seed), nx.DiGraph(), []
    for _ in range(6):
        steps, oneway = [(chance.randrange(6), chance.randrange(6))], chance.choice(["yes", "no", "no", "-1"])
        for _ in range(chance.randrange(1, 9)):
            x, y = steps[-1]
            steps.append(chance.choice([(x + 1, y), (x - 1, y), (x, y + 1), (x, y - 1)]))
        features.append(line(*steps, oneway=oneway))
        plain.add_edges_from(pairwise(steps) if oneway != "-1" else [])
        plain.add_edges_from(pairwise(steps[::-1]) if oneway != "yes" else [])
    roads = read("a.geojson", geojson(*features))
    graph = as_graph(roads)
    assert roads.links["length"].sum() == pytest.approx(STEP_KM * len(nx.Graph(plain).edges), 1e-4)
    assert nx.number_of_selfloops(graph) == 0
    for source, reach in nx.all_pairs_dijkstra_path_length(graph, weight="length"):
        steps = nx.shortest_path_length(plain, source)
        assert reach == pytest.approx({node: STEP_KM * steps[node] for node in graph if node in steps}, 1e-4)


@pytest.mark.parametrize("oneway", ["yes", "no"])
def test_a_ring_on_its_own_is_kept(read, oneway):
    roads = read("a.geojson", geojson(line((0, 0), (1, 0), (1, 1), (0, 1), (0, 0), oneway=oneway)))
    assert nx.is_strongly_connected(as_graph(roads))
    assert roads.links["length"].sum() == pytest.approx(4 * STEP_KM, 1e-4)


def test_a_long_road_keeps_junctions_to_snap_to(read):
    roads = read("a.geojson", geojson(line(*((x, 0) for x in range(21)))))
    assert roads.links["length"].tolist() == pytest.approx([5 * STEP_KM] * 4, 1e-4)


def test_collections_heights_empty_features_and_the_date_line(read):
    parts = [[[179.999, 0, 12], [180, 0, 13]], [], [[-180, 0], [-179.999, 0]]]
    many = {"type": "GeometryCollection", "geometries": [{"type": "MultiLineString", "coordinates": parts}]}
    roads = read("a.geojson", geojson({"geometry": many, "properties": None}, {"geometry": None}))
    assert roads.links["length"].tolist() == pytest.approx([2 * STEP_KM])
    assert "not lines: 1." in roads.notices[0].message


def test_a_declared_coordinate_system_is_converted(read):
    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::32632"}}
    roads = read("a.geojson", geojson(line((5e8, 0), (5.001e8, 0)), crs=crs))
    assert roads.junctions.positions()[0] == pytest.approx([9, 0])
    assert roads.links["length"][0] == pytest.approx(0.1, 0.01)


def test_lines_that_only_cross_get_a_notice(read):
    roads = read("a.geojson", geojson(line((0, 1), (2, 1)), line((1, 0), (1, 2))))
    assert "only 50% of the junctions" in roads.notices[1].message


def test_graphml_keeps_its_own_lengths_and_times(read):
    stated = GRAPHML.replace("111.195</data>", '500</data><data key="t">90</data>')
    link = as_graph(read("a.graphml", stated))[2, 1][2, 0][0]
    assert (link["length"], link["minutes"]) == (0.5, 1.5)


def test_a_node_without_a_position_is_placed_by_its_roads(read):
    roads = read("a.graphml", GRAPHML.replace('<data key="x">0.002</data><data key="y">0.001</data>', ""))
    assert abs(roads.junctions.positions()).max() < 0.0031
    assert "Junctions without a position" in roads.notices[0].message


@pytest.mark.parametrize(
    ("tags", "expected"),
    [
        ({"highway": "motorway", "maxspeed": "none"}, (True, 1, 90)),
        ({"highway": "motorway", "oneway": "no", "maxspeed": "130"}, (True, 0, 90)),
        ({"junction": "roundabout", "maxspeed": "25 mph"}, (True, 1, 32.18688)),
        ({"highway": "primary", "maxspeed": "de:urban", "oneway": "maybe"}, (True, None, 55)),
        ({"highway": "service", "access": "private", "maxspeed": "0"}, (False, 0, 15)),
        ({"access": "no", "motor_vehicle": "delivery", "maxspeed": "30;50"}, (True, 0, 32)),
    ],
)
def test_tags(tags, expected):
    assert (is_drivable(tags), direction_of(tags), pytest.approx(speed_of(tags))) == expected


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.pbf", "", "a.pbf is empty"),
        ("a.pbf", "<html>Not found</html>", "cannot be read as OpenStreetMap data"),
        ("a.shp", "?", "is no road file"),
        ("a.geojson", GEOJSON[:-9], "line 1, column"),
        ("a.geojson", "[" * 100_000, "nested too deeply"),
        ("a.geojson", geojson(line((0, 0), (1, 1)), line((0, 0))), "feature 2: this is no valid"),
        ("a.geojson", geojson(line((0, 0), (0, 151_200))), r"\(0; 151.2\) is no longitude and latitude"),
        ("a.geojson", geojson(line((0, 0), (1, 1), highway="steps")), "no roads .* left out: 1"),
        ("a.graphml", GRAPHML.replace("111.195", "111,2"), "edge 4 – 3: length '111,2' is not a number"),
        ("a.graphml", GRAPHML.replace('source="4"', 'source="8"'), "the node 8, which is not in the file"),
        ("a.graphml", GRAPHML.replace("epsg:4326", "mars"), "system 'mars' is not known"),
    ],
    ids=lambda value: value[:20],
)
def test_bad_files_get_a_message(read, name, content, message):
    with pytest.raises(InputError, match=message):
        read(name, content)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", ["a.geojson", "a.osm", "a.graphml", "a.pbf"])
def test_mangled_files_give_sound_roads_or_a_clear_error(read, tmp_path, name):
    content, chance = as_pbf(tmp_path) if name == "a.pbf" else SAMPLES[name].encode(), random.Random(0)
    for _ in range(120):
        at, scrap = (
            chance.randrange(len(content)),
            chance.choice([b"", b"0", b"-", b"e999", b"\xff", b"[]", b" "]),
        )
        try:
            roads = read(name, content[:at] + scrap + content[at + chance.choice([0, 1, 1, 3, 9999]) :])
        except InputError as fault:
            assert str(fault).startswith(name)
        else:
            assert not errors_in(Scenario().with_table(roads.junctions, roads.links))


@pytest.mark.parametrize(("module", "limit"), [(ways, "MOST_POINTS"), (tables, "MOST_LINKS")])
def test_too_large_a_network_is_refused(read, monkeypatch, module, limit):
    monkeypatch.setattr(module, limit, 1)
    with pytest.raises(InputError, match="past the limit of 1 "):
        read("a.osm", OSM)


@pytest.mark.parametrize("name", ["a.geojson", "a.osm", "a.graphml"])
def test_progress_rises_and_can_cancel_at_any_step(read, name):
    shares = []
    read(name, SAMPLES[name], shares.append)
    assert shares == sorted(shares) and shares[-1] == 1
    for stop in set(shares):

        def cancel(share, stop=stop):
            if share >= stop:
                raise RuntimeError("cancelled")

        with pytest.raises(RuntimeError, match="cancelled"):
            read(name, SAMPLES[name], cancel)
