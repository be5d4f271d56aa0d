"""Seeded small robot scenarios."""

import random

from planner.domain.scenario import Scenario

LAYOUTS = ("path", "ring", "tree", "mesh", "free")


def scenario_of(links, jobs, starts, marked=(), **settings):
    """Links are (from, to, length), jobs (from, to) or (from, to, count), starts ids or (id, rate)."""
    places = sorted({end for link in links for end in link[:2]})
    starts = [start if isinstance(start, tuple) else (start, 1) for start in starts]
    return Scenario.from_tables(
        {"model": "robot", **settings},
        junctions=[{"id": place, "reload": "yes" if place in marked else "no"} for place in places],
        links=[dict(zip(("from", "to", "length"), link, strict=True)) for link in links],
        jobs=[
            dict(zip(("id", "from", "to", "count"), (f"J{k + 1}", *job), strict=False))
            for k, job in enumerate(jobs)
        ],
        trucks=[
            {"id": f"T{k + 1}", "start": at, "cost_per_distance": rate} for k, (at, rate) in enumerate(starts)
        ],
    )


def random_scenario(layout, seed, rates=(1,), size=7, pairs=2):
    """Mostly there-and-back pairs, since jobs drawn at random seldom need a reload."""
    draw = random.Random(f"{layout}{seed}")
    places = [f"P{k}" for k in range(draw.randint(max(4, size - 2), size))]
    ends = [
        (draw.choice(places[:k]) if layout in ("tree", "mesh") else places[k - 1], places[k])
        for k in range(1, len(places))
    ]
    ends += [(places[-1], places[0])] if layout == "ring" else []
    ends += [draw.sample(places, 2) for _ in range(3 if layout == "mesh" else 0)]
    links = [(*pair, draw.choice([0, 1, 2, 3, 5, 8, 20, 30, 50])) for pair in ends]
    jobs, unused = [], draw.sample(places, len(places))
    for _ in range(pairs):
        one, other = (
            (unused.pop(), unused.pop())
            if len(unused) > 1 and draw.random() < 0.9
            else draw.sample(places, 2)
        )
        jobs += [(one, other), (other, one) if draw.random() < 0.85 else tuple(draw.sample(places, 2))]
    scenario = scenario_of(
        links,
        jobs,
        [(draw.choice(places), rate) for rate in rates],
        [place for place in places if draw.random() < 0.5],
        reload_at=draw.choice(["marked", "marked", "anywhere"]),
        reload_cost=draw.choice([0, 0.5, 1, 4]),
        max_reloads=draw.choice([None, None, 1, 1, 2, 0]),
    )
    if layout != "free":
        return scenario
    spots = {"x": [draw.randint(0, 40) for _ in places], "y": [draw.randint(0, 8) for _ in places]}
    return scenario.with_table(scenario["junctions"].with_columns(spots), scenario["links"].take([]))


RELAY = Scenario.from_tables(
    {"model": "robot", "hand_over": "yes", "handling_time": 1, "reload_cost": 3},
    junctions={"id": ["A", "B", "C"], "reload": ["no", "yes", "no"]},
    links={"from": ["A", "B"], "to": ["B", "C"], "length": [10, 10], "access_zone": ["hall", "yard"]},
    jobs=[{"id": "J1", "from": "A", "to": "C"}],
    trucks={"id": ["T1", "T2"], "start": ["A", "C"], "access_zones": ["hall", "yard"], "speed": [1, 2]},
)
"""A hall robot hands its load to a yard truck."""
