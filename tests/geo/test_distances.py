import math

import networkx as nx
import numpy as np
import pytest
from pyproj import Geod

from planner import InputError, Scenario
from planner.geo import routing
from planner.geo.resolved import resolve
from planner.geo.sphere import straight_lines


def matrix(scenario):
    return resolve(scenario).distances.block(
        np.arange(len(scenario.candidates)), np.arange(len(scenario.clients))
    )


def scattered(prefix, count, random, axes=("x", "y")):
    return {"id": [f"{prefix}{k}" for k in range(count)]} | {a: random.uniform(-80, 80, count) for a in axes}


def random_network(seed, snap):
    """With parallel links, loops, lengths of 0, blank lengths, one-way links and parts that are cut off."""
    random = np.random.default_rng(seed)
    tables = {"sites": scattered("s", 4, random), "clients": scattered("c", 6, random)}
    tables["junctions"] = scattered("j", 8, random)
    named = [*tables["junctions"]["id"], "s0", "s1", "c0", "c1", "c2"]
    links = {
        "from": random.choice(named, 24).tolist(),
        "to": random.choice(named, 24).tolist(),
        "length": random.choice([0, 1.5, 7, 40, np.nan], 24),
        "one_way": random.choice(["yes", "no"], 24).tolist(),
    }
    return Scenario.from_tables({"snap": snap, "detour_factor": 1.5}, links=links, **tables)


def oracle(scenario):
    at = {r["id"]: (r["x"], r["y"]) for name in ("sites", "clients", "junctions") for r in scenario[name]}
    graph = nx.MultiDiGraph()
    for link in scenario["links"]:
        tail, head = link["from"], link["to"]
        length = 1.5 * math.dist(at[tail], at[head]) if math.isnan(link["length"]) else link["length"]
        graph.add_edge(tail, head, weight=length)
        if link["one_way"] == "no":
            graph.add_edge(head, tail, weight=length)
    parts = sorted(nx.strongly_connected_components(graph), key=len, reverse=True)
    if scenario.settings.flag("snap"):
        if len(parts) > 1 and len(parts[0]) == len(parts[1]):
            return None
        for place in at.keys() - graph.nodes:
            hop, anchor = min((1.5 * math.dist(at[place], at[node]), node) for node in parts[0])
            graph.add_weighted_edges_from([(place, anchor, hop), (anchor, place, hop)])
    graph.add_nodes_from(at)
    reach = [nx.single_source_dijkstra_path_length(graph, site) for site in scenario["sites"].ids]
    return np.array([[found.get(client, np.inf) for found in reach] for client in scenario.clients.ids])


@pytest.mark.parametrize("snap", ["no", "yes"])
def test_shortest_paths_match_networkx(snap):
    compared = 0
    for seed in range(40):
        scenario = random_network(seed, snap)
        if (expected := oracle(scenario)) is not None:
            compared += 1
            np.testing.assert_allclose(matrix(scenario), expected)
            network = resolve(scenario).network
            whole = routing.dijkstra(network.graph(obey_one_way=True), indices=network.places.of["sites"])
            np.testing.assert_allclose(whole[:, network.places.of["clients"]].T, expected)
    assert compared > 30


def test_an_edit_searches_only_from_what_moved_and_gives_the_same_distances(monkeypatch):
    monkeypatch.setattr(routing, "REUSE_FROM_NODES", 0)
    searched, search = [], routing.dijkstra
    monkeypatch.setattr(
        routing, "dijkstra", lambda g, indices: searched.extend(indices) or search(g, indices=indices)
    )
    scenario, random = random_network(1, "yes"), np.random.default_rng(0)
    matrix(scenario)
    for table, key in [("sites", "s2"), ("clients", "c4"), ("sites", "s3"), ("clients", "c5")] * 6:
        searched.clear()
        scenario = scenario.with_values(table, key, x=random.uniform(-80, 80), y=random.uniform(-80, 80))
        np.testing.assert_allclose(matrix(scenario), oracle(scenario))
        assert len(searched) <= 1


def test_a_changed_link_or_a_moved_junction_is_not_answered_from_memory(monkeypatch):
    monkeypatch.setattr(routing, "REUSE_FROM_NODES", 0)
    scenario = random_network(1, "yes")
    longer = scenario.with_table(
        scenario["links"].with_columns({"length": scenario["links"].raw("length") + 1})
    )
    for edited in (scenario, scenario.with_values("junctions", ["j1", "j2"], x=500), longer):
        np.testing.assert_allclose(matrix(edited), oracle(edited))


def test_driving_time_counts_the_hop_at_20_an_hour():
    scenario = Scenario.from_tables(
        {"snap": "yes", "measure": "time"},
        clients={"id": ["a", "b"], "x": [0, 10], "y": [1, 0]},
        junctions={"id": ["j"], "x": [0], "y": [0]},
        links=[{"from": "j", "to": "b", "minutes": 7}],
    )
    assert matrix(scenario).tolist() == [[0, 10], [10, 0]]


@pytest.mark.parametrize(
    ("settings", "link", "message"),
    [
        ({}, {"to": "b"}, "clients, row 1: a has no position"),
        ({"measure": "time"}, {"to": "b", "length": 1}, "links, row 1: minutes is blank"),
        ({}, {"to": "z", "length": 1}, "to 'z' is not the id"),
    ],
)
def test_a_link_that_cannot_be_measured_is_named(settings, link, message):
    with pytest.raises(InputError, match=message):
        matrix(Scenario.from_tables(settings, clients={"id": ["a", "b"]}, links=[{"from": "a", **link}]))


def test_great_circles_match_pyproj():
    random = np.random.default_rng(0)
    one, other = (random.uniform([-180, -90], [180, 90], (200, 2)) for _ in range(2))
    one[:3], other[:3] = [[179.9, 0], [0, 90], [5, 5]], [[-179.9, 0], [120, 90], [5, 5.000001]]
    expected = Geod(a=6371008.8, f=0).inv(*one.T, *other.T)[2] / 1000
    np.testing.assert_allclose(straight_lines(one, other, True), expected, rtol=1e-9, atol=1e-9)


@pytest.mark.parametrize("count", [0, 1, 5, 30, 99])
@pytest.mark.parametrize("axes", [("x", "y"), ("lat", "lon")])
def test_nearest_and_between_agree_with_the_whole_matrix(axes, count):
    random = np.random.default_rng(2)
    tables = {"sites": scattered("s", 50, random, axes), "clients": scattered("c", 20, random, axes)}
    scenario = Scenario.from_tables({"detour_factor": 1.3}, **tables)
    sites, clients, whole = np.arange(5, 45), np.arange(3, 20), matrix(scenario)
    found, lengths = resolve(scenario).distances.nearest(count, sites, clients)
    np.testing.assert_allclose(lengths, np.sort(whole[3:, 5:45], axis=1)[:, :count])
    np.testing.assert_allclose(lengths, whole[clients[:, None], found])
    np.testing.assert_allclose(
        resolve(scenario).distances.between(sites[:17], clients), whole[clients, sites[:17]]
    )


def test_a_table_tells_zero_from_missing_and_blank():
    scenario = Scenario.from_tables(
        sites={"id": ["s", "t"]},
        clients={"id": ["a", "b"]},
        distances={"site": ["s", "t", "t"], "client": ["a", "a", "b"], "distance": [0, None, 4]},
    )
    assert matrix(scenario).tolist() == [[0, np.inf], [np.inf, 4]]
    assert resolve(scenario).distances.between(np.array([1, 0]), np.array([1, 0])).tolist() == [4, 0]


def test_one_id_in_two_tables_is_one_place_only_if_named_or_at_one_spot():
    scenario = Scenario.from_tables(
        sites={"id": ["named", "same", "apart"], "x": [None, 1, 2], "y": [None, 1, 2]},
        clients={"id": ["named", "same", "apart"], "x": [5, 1, 3], "y": [5, 1, 3], "reload": ["yes", "", ""]},
        links=[{"from": "named", "to": "named"}],
    )
    places = resolve(scenario).places
    assert places.of["clients"].tolist() == [0, 1, 3]
    assert places.positions.tolist() == [[5, 5], [1, 1], [2, 2], [3, 3]]
    assert places.reload.tolist() == [True, False, False, False]
    assert places.find(["apart", "apart", "none"], ["sites", "clients", ""]).tolist() == [2, 3, -1]
