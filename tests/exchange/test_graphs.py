import random

import networkx as nx
import pytest
from shapely import from_wkt

import planner
from planner import InputError, Scenario
from tests.files.roads.samples import GRAPHML
from tests.known_cases import CASES


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
@pytest.mark.parametrize("seed", range(3))
def test_distances_are_networkxs_going_in_and_coming_out(kind, seed):
    chance, graph = random.Random(seed), kind()
    nx.add_cycle(graph, range(6), weight=9)
    graph.add_weighted_edges_from((*chance.sample(range(6), 2), chance.randint(1, 2)) for _ in range(14))
    scenario = Scenario.from_tables(sites=[{"id": 0}], clients={"id": [3, 5]}, links=graph)
    reach = nx.shortest_path_length(graph, 0, weight="weight")
    assert planner.solve(scenario, method="mip").cost == reach[3] + reach[5]
    back = nx.shortest_path_length(planner.to_networkx(scenario, "links"), "0", weight="length")
    assert back == {str(node): length for node, length in reach.items()}


def test_places_take_the_positions_of_their_nodes():
    graph = nx.grid_2d_graph(3, 3)
    nx.set_node_attributes(graph, {node: node for node in graph}, "pos")
    scenario = Scenario.from_tables(sites=[{"id": (0, 0)}], clients=[{"id": (2, 1)}], links=graph)
    assert planner.solve(scenario, method="mip").cost == 3
    assert len(scenario["junctions"]) == 7
    back = planner.to_networkx(scenario, "links")
    assert back.nodes["(2, 1)"]["pos"] == (2, 1) and back.size("length") == 24
    assert len(scenario.with_tables(links=back)["links"]) == 12


def test_an_osmnx_graph_gives_the_roads_that_its_file_gives(tmp_path):
    (tmp_path / "a.graphml").write_text(GRAPHML)
    (tmp_path / "clients.csv").write_text("id,lat,lon\na,0,0\n")
    graph = nx.MultiDiGraph(crs="epsg:4326")
    graph.add_nodes_from([(1, {"x": 0, "y": 0}), (3, {"x": 0.002, "y": 0}), (4, {"x": 0.002, "y": 0.001})])
    street = from_wkt("LINESTRING (0 0, 0.001 0, 0.002 0)")
    graph.add_edge(1, 3, length=222.39, highway="residential", geometry=street, oneway=False)
    graph.add_edge(3, 1, length=222.39, highway="residential", geometry=street.reverse(), oneway=False)
    graph.add_edge(4, 3, length=111.195, highway=["primary", "trunk"], maxspeed=["40", "60"])
    graph.add_edge(1, 4, length=5, highway="footway")
    scenario = Scenario.from_tables(links=graph, clients=[{"id": "a", "lat": 0, "lon": 0}])
    assert scenario.same_as(planner.load(tmp_path / "clients.csv", roads=tmp_path / "a.graphml"))
    graph.graph.clear()
    nx.set_edge_attributes(graph, 1, "osmid")
    assert scenario.with_tables(links=graph)["links"]["length"].sum() == pytest.approx(0.333585)


def test_a_site_and_a_client_with_one_id_stay_apart():
    scenario = Scenario.from_tables(
        sites=[{"id": 1, "x": 0, "y": 0}], clients={"id": [1, 2], "x": [3, 0], "y": [4, 1], "demand": [2, 3]}
    )
    flows = planner.to_networkx(scenario, "assignments", planner.solve(scenario, method="mip"))
    assert list(flows.edges(data="amount")) == [
        (("sites", "1"), ("clients", "1"), 2),
        (("sites", "1"), "2", 3),
    ]


def test_a_tour_is_an_euler_circuit_and_lanes_add_up():
    scenario = planner.load(CASES / "robot-idle-buffer")
    plan = planner.solve(scenario, method="mip")
    tour = planner.to_networkx(scenario, "tours", plan)
    assert nx.is_eulerian(tour) and tour.size("distance") == pytest.approx(plan["tours"]["distance"].sum())
    scenario = planner.load(CASES / "cable-same-spot")
    plan = planner.solve(scenario, method="mip")
    cost = planner.to_networkx(scenario, "lanes", plan).size("cost") + plan["facilities"]["cost"].sum()
    assert cost == pytest.approx(plan.cost)


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: Scenario.from_tables(clients=nx.path_graph(2)), "as links"),
        (lambda: Scenario.from_tables(links=nx.Graph([(1, "1")])), "2 nodes .* the id '1'"),
        (lambda: Scenario.from_tables(links=nx.Graph([(1, 2, {"weight": -1})])), "length −1 is negative"),
        (lambda: planner.to_networkx(Scenario(), "clients"), "join no two places"),
        (lambda: planner.to_networkx(Scenario(), "lane"), "Did you mean lanes"),
    ],
)
def test_a_graph_that_cannot_be_used_is_explained(attempt, message):
    with pytest.raises(InputError, match=message):
        attempt()
