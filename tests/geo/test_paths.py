import numpy as np
import pytest

from planner import Scenario
from planner.geo.paths import all_link_paths, link_paths, road_paths
from planner.models.input_checks import review

SITE, NEAR, FAR, A, B, C = range(6)
ROADS = Scenario.from_tables(
    {"snap": "yes"},
    sites={"id": ["site"], "x": [0], "y": [-1]},
    clients={"id": ["near", "far"], "x": [10, 20], "y": [-1, -1]},
    junctions={"id": ["a", "b", "c"], "x": [0, 10, 20], "y": [0, 0, 0]},
    links=[
        {"from": "a", "to": "b", "length": 30, "shape": "5 9"},
        {"from": "b", "to": "a", "length": 12, "shape": "7 1, 3 1", "one_way": "yes"},
        {"from": "b", "to": "c"},
    ],
)


def as_lists(paths):
    return [path.tolist() for path in paths]


def test_a_pair_follows_its_shortest_link_in_either_direction_or_goes_straight():
    assert as_lists(link_paths(ROADS, [A, B, A], [B, A, C])) == [
        [[0, 0], [3, 1], [7, 1], [10, 0]],
        [[10, 0], [7, 1], [3, 1], [0, 0]],
        [[0, 0], [20, 0]],
    ]
    assert np.isnan(link_paths(ROADS, [A], [-1])[0][1]).all()
    assert link_paths(ROADS, [], []) == []


def test_all_links_come_before_the_hops():
    points, offsets = all_link_paths(ROADS)
    paths = as_lists(np.split(points, offsets[1:-1]))
    assert paths[:3] == [[[0, 0], [5, 9], [10, 0]], [[10, 0], [7, 1], [3, 1], [0, 0]], [[10, 0], [20, 0]]]
    assert paths[3:] == [[[0, -1], [0, 0]], [[10, -1], [10, 0]], [[20, -1], [20, 0]]]


def test_a_tree_has_each_link_once_and_obeys_one_way():
    assert sorted(as_lists(road_paths(ROADS, np.array([SITE, SITE]), np.array([NEAR, FAR])))) == [
        [[0, -1], [0, 0]],
        [[0, 0], [5, 9], [10, 0]],
        [[10, 0], [10, -1]],
        [[10, 0], [20, 0]],
        [[20, 0], [20, -1]],
    ]


def test_no_way_gives_no_path():
    assert road_paths(ROADS.with_settings(snap="no"), np.array([SITE]), np.array([FAR])) == []


@pytest.mark.parametrize("shape", ["bend", "1", "1 2, 3", "1 nan", "1 2,", "1;2", "1 1e999", "1 2) (3"])
def test_an_unreadable_shape_is_drawn_straight_with_a_notice(shape):
    scenario = ROADS.with_table(ROADS["links"].with_cells([1], {"shape": shape}))
    assert np.diff(all_link_paths(scenario)[1])[:3].tolist() == [3, 2, 2]
    assert [(notice.rows, notice.column) for notice in review(scenario)] == [((1,), "shape")]
