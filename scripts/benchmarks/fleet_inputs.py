"""Seeded scenarios for robot fleets."""

import numpy as np

from planner import Scenario
from planner.domain.arrays import Floats
from scripts.benchmarks import robot_inputs

SMALL_RULES = ("no reloads", "one-way", "shifts", "2 stations", "hand-overs", "zones", "hand-overs anywhere")
LARGE_LAYOUTS = ("docks", "pairs", "one-way, mixed speeds", "open floor", "hall and yard")
SHIFT_HANDLING = 20


def small(rules: str, goal: str, seed: int) -> Scenario:
    """8 jobs and 3 robots of different speed and cost, on a ring of 9 with two chords. Every other draw has
    its jobs in pairs, there and back."""
    random, ids = np.random.default_rng(seed), [f"P{k}" for k in range(9)]
    ends = [(k, (k + 1) % 9) for k in range(9)] + [(0, 4), (2, 7)] * (rules != "zones")
    links = [
        {"from": ids[one], "to": ids[other], "length": int(random.integers(5, 30))}
        | {"one_way": "yes" if rules == "one-way" and row < 9 else None, "access_zone": f"z{row // 3}"}
        for row, (one, other) in enumerate(ends)
    ]
    pairs = [random.choice(ids, 2, replace=False) for _ in range(8)]
    pairs = [*pairs[:4], *(pair[::-1] for pair in pairs[:4])] if seed % 2 else pairs
    trucks = [
        {"id": f"R{k}", "start": ids[3 * k + 1], "speed": speed, "cost_per_distance": rate}
        | {"max_duration": 260 if rules == "shifts" else None}
        | {"access_zones": f"z{k}" if rules == "zones" else None}
        for k, (speed, rate) in enumerate([(1, 1), (1, 1.2), (1.5, 2)])
    ]
    marked = {"2 stations": (2, 4), "hand-overs": (2, 4), "zones": (0, 3, 6)}.get(rules, ())
    settings = {"model": "robot", "goal": goal, "handling_time": 2, "reload_cost": 1}
    settings["hand_over"] = "yes" if rules in SMALL_RULES[4:] else "no"
    settings["reload_at"] = "anywhere" if rules.endswith("anywhere") else "marked"
    return Scenario.from_tables(
        settings,
        junctions=[{"id": key, "reload": "yes" if k in marked else "no"} for k, key in enumerate(ids)],
        links=links,
        jobs=[{"id": f"J{k}", "from": one, "to": other} for k, (one, other) in enumerate(pairs)],
        trucks=trucks,
    )


def large(layout: str, jobs: int, robots: int) -> Scenario:
    """To finish soonest. But for the open floor, in the warehouse of `robot_inputs`, with its stations."""
    random, trucks = np.random.default_rng(jobs), {"id": [f"R{k}" for k in range(robots)]}
    if layout == "open floor":
        pickups, drop_offs = random.uniform(0, 1000, (2, jobs, 2))
        floor = shifts(pickups, drop_offs, random.uniform(0, 1000, (robots, 2)), robots, None)
        return floor.with_settings(goal="finish-time")
    scenario = robot_inputs.warehouse(jobs, "pairs" if layout == "pairs" else "docks")
    links, ids = scenario["links"], scenario["junctions"].ids
    trucks["start"] = [ids[0]] * robots
    aisle = np.array([int(key.partition("-")[0]) for key in links["from"]])
    along = np.arange(len(links)) < 60 * 61
    if layout.startswith("one-way"):
        down = along & (aisle % 2 == 0)
        ends = {
            "from": np.where(down, links["to"], links["from"]),
            "to": np.where(down, links["from"], links["to"]),
        }
        links = links.with_columns({**ends, "one_way": np.where(along, "yes", "no").astype(object)})
        trucks["speed"] = [("1", "1.5")[k % 2] for k in range(robots)]
    if layout == "hall and yard":  # aisles to 30, and from 30 on, where the stations are
        zone = np.where(aisle < 30, "hall", np.where(along & (aisle == 30), "", "yard")).astype(object)
        links = links.with_columns({"access_zone": zone})
        trucks["access_zones"] = [("hall", "yard")[k % 2] for k in range(robots)]
        trucks["start"] = ["30-front"] * robots
        scenario = scenario.with_values("junctions", ["30-front", "30-back"], reload="yes")
        scenario = scenario.with_settings(hand_over="yes")
    return (
        scenario.with_table(links)
        .with_tables(trucks=trucks)
        .with_settings(goal="finish-time", handling_time=10)
    )


def shifts(pickups: Floats, drop_offs: Floats, homes: Floats, robots: int, limit: int | None) -> Scenario:
    """Free movement without reloads. The robots are spread evenly over the `homes`."""
    trucks = [
        {"id": f"R{k}", "x": x, "y": y, "max_duration": limit}
        for k, (x, y) in enumerate(np.resize(homes, (robots, 2)))
    ]
    floor = robot_inputs.open_floor(pickups, drop_offs)
    return floor.with_tables(trucks=trucks).with_settings(handling_time=SHIFT_HANDLING)
