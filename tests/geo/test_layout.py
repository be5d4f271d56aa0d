import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import settings as example_count
from hypothesis import strategies as st
from scipy.spatial.distance import cdist, pdist

from planner import Scenario
from planner.domain.table import Table
from planner.geo.layout import drawn_positions
from planner.geo.paths import all_link_paths
from planner.geo.resolved import resolve
from planner.models.input_checks import review


def of_graph(graph):
    return Scenario.from_tables(
        junctions={"id": list(graph)},
        links=[
            {"from": a, "to": b, "length": length} for a, b, length in graph.edges(data="weight", default=1)
        ],
    )


def test_a_ring_is_a_circle_in_the_order_of_its_links():
    graph = nx.empty_graph(6)
    nx.add_cycle(graph, order := [0, 3, 1, 5, 2, 4])
    positions, is_diagram = drawn_positions(of_graph(graph))
    assert is_diagram
    np.testing.assert_allclose(np.linalg.norm(positions - positions.mean(axis=0), axis=1), 3 / np.pi)
    np.testing.assert_allclose(np.linalg.norm(np.diff(positions[order], axis=0), axis=1), 3 / np.pi)


def test_a_line_is_straight_and_to_scale():
    positions, _ = drawn_positions(of_graph(nx.Graph([(0, 1, {"weight": 2}), (1, 2, {"weight": 5})])))
    assert positions.tolist() == [[0, 0], [2, 0], [7, 0]]


@pytest.mark.parametrize(
    "graph",
    [
        nx.star_graph(8),
        nx.balanced_tree(2, 3),
        nx.empty_graph(30),
        nx.disjoint_union_all([nx.cycle_graph(5), nx.path_graph(2), nx.wheel_graph(6), nx.empty_graph(3)]),
    ],
)
def test_places_do_not_overlap_and_lie_the_same_each_time(graph):
    positions, _ = drawn_positions(of_graph(graph))
    assert pdist(positions).min() > 0.3
    drawn_positions(of_graph(nx.path_graph(3)))  # so that the first is not remembered
    assert (drawn_positions(of_graph(graph))[0] == positions).all()


@pytest.mark.parametrize("sites_placed", [False, True])
def test_a_table_of_true_distances_gives_back_the_picture(sites_placed):
    points = np.random.default_rng(0).uniform(0, 100, (150, 2))
    sites, true = {"id": range(10)}, cdist(points[10:], points[:10])
    if sites_placed:
        sites |= {"x": points[:10, 0], "y": points[:10, 1]}
    pairs = [{"site": s, "client": f"c{c}", "distance": d} for (c, s), d in np.ndenumerate(true)]
    scenario = Scenario.from_tables(
        sites=sites, clients={"id": [f"c{c}" for c in range(140)]}, distances=pairs
    )
    positions, _ = drawn_positions(scenario)
    assert np.abs(cdist(positions[10:], positions[:10]) - true).mean() < 1
    assert (positions[:10] == points[:10]).all() == sites_placed


def test_given_positions_are_no_diagram():
    positions, is_diagram = drawn_positions(Scenario.from_tables(clients=[{"id": "a", "lat": 1, "lon": 2}]))
    assert (positions.tolist(), is_diagram) == ([[2, 1]], False)
    assert drawn_positions(Scenario())[0].shape == (0, 2)


IDS = st.sampled_from(["", *"abcde"])
NUMBERS = st.sampled_from([np.nan, np.nan, 0.0, 1.0, 50.0, -3.0, 1e-300, 1e300, np.inf])


def tables(name, **columns):
    rows = st.lists(st.fixed_dictionaries(columns), max_size=6)
    return rows.map(lambda rows: Table(name, {key: [row[key] for row in rows] for key in columns}))


@pytest.mark.filterwarnings("error")
@example_count(max_examples=120)
@given(
    tables("sites", id=IDS, x=NUMBERS, y=NUMBERS) | tables("sites", id=IDS, lat=NUMBERS, lon=NUMBERS),
    tables("clients", id=IDS),
    tables(
        "links", **{"from": IDS}, to=IDS, length=NUMBERS, shape=st.sampled_from(["", "1 2", "x", "1 nan"])
    ),
    tables("distances", site=IDS, client=IDS, distance=NUMBERS),
)
def test_any_scenario_can_be_drawn(sites, clients, links, distances):
    scenario = Scenario().with_table(sites, clients, links, distances).with_settings(snap="yes")
    positions, _ = drawn_positions(scenario)
    assert positions.shape == (len(resolve(scenario).places), 2)
    assert np.isfinite(positions).all()
    assert len(all_link_paths(scenario)[1]) > len(links)
    assert all(notice.message for notice in review(scenario))
