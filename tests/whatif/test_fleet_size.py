"""Sweeps over the number of trucks."""

import math

import pytest

import planner
from planner.domain.resources import resource_path
from planner.whatif.fleet_size import further_sizes, with_truck_count
from planner.whatif.sweep import sweep_table


def test_every_zone_keeps_a_truck_and_further_ones_are_copies():
    scenario = planner.load(resource_path("examples", "hall-and-yard"))
    assert list(with_truck_count(scenario, 2)["trucks"].ids) == ["robot-1", "yard-truck"]
    more = with_truck_count(scenario, 5)["trucks"]
    assert list(more.ids[3:]) == ["robot-1-2", "yard-truck-2"] and list(more["speed"][3:]) == [1, 2.5]


def test_a_sweep_gives_the_finishing_time_of_each_fleet():
    scenario = planner.Scenario.from_tables(
        {"model": "robot", "goal": "finish-time"},
        junctions={"id": ["a", "b"], "x": [0, 10], "y": [0, 0]},
        jobs={"id": ["J"], "from": ["a"], "to": ["b"], "count": [4]},
        trucks={"id": ["T"], "start": ["a"]},
    )
    assert list(sweep_table(planner.sweep(scenario, {"truck_count": "1..4"}))["value"]) == [80, 40, 40, 20]
    with pytest.raises(planner.InputError, match="would change nothing"):
        planner.sweep(scenario, {"truck_count": "1..4"}, model="facility")


@pytest.mark.parametrize("shift", [25, 31, 47, 90, 130, 400])
def test_the_search_ends_at_the_fewest_trucks_that_are_in_time(shift):
    def finish(size):
        return 10 * math.ceil(100 / size)

    times = {size: finish(size) for size in range(1, 7)}
    for size in further_sizes(times, shift):
        times[size] = finish(size)
    fewest = next(size for size in range(1, 101) if finish(size) <= shift)
    assert {fewest - 1, fewest} <= times.keys()
