"""Tiny cases of truck lanes with capacities, handling, one-way links, min_sites, rules and deliveries.

The oracle is a program of its own, with a variable for each simple path from a site to a client.
"""

from functools import partial
from itertools import pairwise, permutations

import networkx as nx
import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

from planner import Scenario
from tests.differential.distances import place_rows, straight_line
from tests.differential.drawing import one_of


def draw(rng):
    pick, linked, unit = partial(one_of, rng), rng.random() < 0.65, one_of(rng, 1, 1, 0.1, 1000)

    def place(key, **cells):
        return {"id": key, "x": int(rng.integers(0, 9)), "y": int(rng.integers(0, 9)), **cells}

    clients = [
        place(f"C{k}", demand=unit * pick(0, 1, 2, 3, 3, 5, 7.5)) for k in range(pick(2, 3, 2 + linked))
    ]
    limits, handled = pick([None], [None, 0, 3, 5, 8, 10], [4, 6, 8]), rng.random() < 0.5
    sites = [
        place(
            f"S{k}",
            opening_cost=pick(0, 2, 5, 20),
            capacity=(limit := pick(*limits)) and unit * limit,
            handling_cost=handled * pick(0, 0.5, 3) / unit,
            status=pick(*["candidate"] * 10, "required", "excluded"),
        )
        for k in range(pick(2, 2, 2 + linked))
    ]
    if rng.random() < 0.2:
        clients[0] = {key: sites[0].get(key, value) for key, value in clients[0].items()}
    junctions, links = [place("J")] * (linked and rng.random() < 0.5), []
    if linked:
        ids = rng.permutation(sorted({row["id"] for row in (*sites, *clients, *junctions)})).tolist()
        pairs = [(pick(*ids[:k]), ids[k]) for k in range(1, len(ids))]
        pairs += [(pick(*ids), pick(*ids)) for _ in range(rng.integers(1, 5))]
        ways = pick(["no"], ["no", "no", "yes"], ["no", "yes"])
        links = [
            {"from": a, "to": b, "length": pick(0, 1, 2, 3.5, 8), "one_way": pick(*ways)} for a, b in pairs
        ]
    rules = [
        {"client": client["id"], "site": pick(*sites)["id"], "rule": pick("pin", "forbid")}
        for client in clients
        if rng.random() < 0.25
    ]
    trucks = [
        {
            "id": f"T{k}",
            "capacity": pick(None, *(unit * size for size in (1, 2, 4, 4, 10))),
            "cost_per_distance": pick(0.5, 1, 2),
            "cost_per_unit_distance": pick(0, 0, 0.1) / unit,
        }
        for k in range(pick(1, 1, 2))
    ]
    settings = {
        "model": "cable",
        "min_sites": pick(None, None, None, None, 1, 2),
        "max_sites": pick(*[None] * 5, 1, 2, 2),
        "split_demand": pick("yes", "no"),
        "deliveries": pick(1, 1, 2, 3, 52),
    }
    tables = {"sites": sites, "clients": clients, "junctions": junctions, "links": links, "rules": rules}
    return Scenario.from_tables(settings, trucks=trucks, **tables)


def optimum(scenario):
    sites, trucks, settings, graph = (
        scenario["sites"],
        scenario["trucks"],
        scenario.settings,
        _lanes(scenario),
    )
    clients = zip(scenario.clients.ids, scenario.clients["demand"], strict=True)
    demand, rounds = {key: amount for key, amount in clients if amount}, settings.number("deliveries")
    total, columns, rows = sum(demand.values()) or 1, [], []

    def variable(cost, lower, upper, whole):
        columns.append((cost, lower, upper, whole))
        return len(columns) - 1

    opened = [
        variable(cost, status == "required", status != "excluded", True)
        for cost, status in zip(sites["opening_cost"], sites["status"], strict=True)
    ]
    rows.append((dict.fromkeys(opened, 1), settings.number("min_sites"), settings.number("max_sites")))
    carried, supplied = {lane: {} for lane in graph.edges}, [{} for _ in opened]
    for client, amount in demand.items():
        shares = []
        for site, key in enumerate(sites.ids):
            for path in nx.all_simple_paths(graph, key, client) if _may(scenario, key, client) else ():
                share = variable(
                    amount * sites["handling_cost"][site], 0, 1, not settings.flag("split_demand")
                )
                shares.append(share)
                for load in (supplied[site], *(carried[lane] for lane in pairwise(path))):
                    load[share] = amount / total
        rows.append((dict.fromkeys(shares, 1), 1, 1))
    for site, load in enumerate(supplied):
        rows.append(({**load, opened[site]: -min(sites["capacity"][site] / total, 1)}, -np.inf, 0))
    kinds = [trucks[key] for key in ("capacity", "cost_per_distance", "cost_per_unit_distance")]
    for lane, load in carried.items():
        length = graph.edges[lane]["length"]
        for size, hire, carry in zip(*kinds, strict=True) if load else ():
            count, flow = (
                variable(length * hire * rounds, 0, 99, True),
                variable(length * carry * total, 0, 1, 0),
            )
            rows.append(({flow: 1, count: -min(size * rounds / total, 1)}, -np.inf, 0))
            load[flow] = -1
        rows.append((load, 0, 0))
    matrix = np.zeros((len(rows), len(columns)))
    for row, (terms, _, _) in zip(matrix, rows, strict=True):
        row[list(terms)] = list(terms.values())
    cost, lower, upper, whole = np.array(columns, dtype=float).T
    limits = LinearConstraint(1e3 * matrix, *(1e3 * np.array([row[1:] for row in rows])).T)
    found = milp(cost, constraints=limits, integrality=whole, bounds=Bounds(lower, upper), options=_EXACT)
    return round(found.fun, 9) if found.success else None


_EXACT = {"mip_rel_gap": 0, "presolve": False}


def _may(scenario, site, client):
    own = [rule for rule in scenario["rules"] if rule["client"] == client]
    return all((rule["site"] == site) == (rule["rule"] == "pin") for rule in own)


def _lanes(scenario):
    places = place_rows(scenario)
    graph = nx.empty_graph(places, nx.DiGraph)
    for link in sorted(scenario["links"], key=lambda link: -link["length"]):
        graph.add_edge(link["from"], link["to"], length=link["length"])
        if link["one_way"] == "no":
            graph.add_edge(link["to"], link["from"], length=link["length"])
    for one, other in () if len(scenario["links"]) else permutations(places, 2):
        graph.add_edge(one, other, length=straight_line(scenario, places[one], places[other]))
    return graph
