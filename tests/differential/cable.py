"""Tiny cases of sites and truck lanes, and their optima by enumeration in whole thousandths.

Unsplit demand tries every path for every client. Split demand tries every basic flow: once trucks are hired
the rest is a minimum cost flow, so outside a spanning forest each lane carries nothing or full trucks.
"""

import math
from functools import partial
from itertools import combinations, product

import networkx as nx
import numpy as np

from planner import Scenario
from tests.differential.distances import edges, place_rows, straight_line
from tests.differential.drawing import one_of

_SUPPLY = "any open site"
_FITS = 1 - 1e-9
"""As docs/cable.md says, a load that passes a capacity by a billionth still fits."""
_MOST_FLOWS, _MOST_FLEETS = 20_000, 2500


def draw(rng):
    while not _is_tiny(scenario := _any_case(rng)):
        pass
    return scenario


def optimum(scenario):
    demand, trucks, lanes = _demand(scenario), _trucks(scenario), _lanes(scenario)
    flows_of = _basic_flows if scenario.settings.flag("split_demand") else _whole_flows
    best = math.inf
    for opened in _site_choices(scenario):
        graph, wanted = _supplied(lanes, opened), {k: v for k, v in demand.items() if k not in opened}
        cost = sum(opened.values())
        if cost < best and all(client in graph for client in wanted):
            if wanted:
                lengths, flows = flows_of(graph, wanted, trucks)
                amounts, which = np.unique(flows, return_inverse=True)
                cost += (_rates(amounts, trucks)[which].reshape(flows.shape) @ lengths).min()
            best = min(best, cost)
    return None if best == math.inf else float(best)


def _any_case(rng):
    pick, wildness = partial(one_of, rng), one_of(rng, 0, 0.3, 0.8)

    def numbers(zeros=0.15):
        """A source of numbers of one magnitude or of many, with ties."""
        wild, usual = rng.random() < wildness, pick(0, 0, 0, int(rng.integers(-3, 9)))

        def number():
            power = int(rng.integers(-3, 9)) if wild and rng.random() < 0.5 else usual
            digits = pick(1, 2, 3, 4, 5, 7, 10, round(rng.uniform(1, 10), 3))
            return 0 if rng.random() < zeros else round(digits * 10.0**power, 3)

        return number

    linked, on_map, snap = rng.random() < 0.55, rng.random() < 0.2, rng.random() < 0.3
    money, length, rate, load_rate, amount = numbers(), numbers(), numbers(0.05), numbers(0.5), numbers(0)
    span = pick(1, 1, 1, 10.0 ** rng.integers(-3, 9))

    def place(key, **cells):
        x, y = rng.uniform(0, 9, 2) if snap else rng.integers(0, 5, 2)  # a snap must have one nearest place
        where = {"lon": 177 - 39 * x, "lat": 9 * y} if on_map else {"x": span * x, "y": span * y}
        return {"id": key, **where, **cells}

    statuses = ["candidate"] * 10 + ["required", "required", "excluded"]
    sites = [
        place(f"S{k}", opening_cost=money(), status=pick(*statuses)) for k in range(pick(0, 1, 1, 2, 2, 2, 3))
    ]
    clients = [
        place(f"C{k}", demand=amount() * (rng.random() > 0.1)) for k in range(pick(1, 2, 2, 3, 3, 3, 4, 4, 5))
    ]
    junctions = [place(f"J{k}") for k in range(pick(0, 0, 1, 1, 2))]
    if sites and rng.random() < 0.15:
        clients[0] = {key: sites[0].get(key, value) for key, value in clients[0].items()}
    demands = [row["demand"] or amount() for row in clients]

    def capacity():
        near = pick(*demands, sum(demands), sum(demands[:2])) * pick(1, 1, 0.5, 0.7, 1.3, 0.4, 0.001)
        return pick(None, amount(), amount(), *[max(round(near, 3), 0.001)] * 4)

    trucks = [
        {"id": f"T{k}", "capacity": capacity(), "cost_per_distance": rate()}
        for k in range(pick(1, 1, 2, 2, 3))
    ]
    if rng.random() < 0.5:
        trucks = [{**row, "cost_per_unit_distance": load_rate()} for row in trucks]
    links = []
    if linked:
        ids = rng.permutation(sorted({row["id"] for row in (*sites, *clients, *junctions)})).tolist()
        ids = ids[: max(1, len(ids) - pick(0, 1, 2))] if snap else ids
        pairs = [(ids[k], pick(*ids[:k])) for k in range(1, len(ids)) if snap or rng.random() < 0.96]
        for one, other in pairs + [(pick(*ids), pick(*ids)) for _ in range(rng.integers(4))]:
            cells = {"length": pick(None, length(), length(), length()), "minutes": length()}
            links.append({"from": one, "to": other, "shape": pick(None, None, None, "1 2, 3 1"), **cells})
    settings = {
        "model": "cable",
        "max_sites": pick(*[None] * 24, 0, *[1, 1, 2] * 4),
        "split_demand": pick("yes", "no"),
        "detour_factor": pick(1, 1, 1.3, 0.5),
        "map_unit": ("km", "mi")[len(clients) % 2],
        "measure": pick("distance", "distance", "time"),
        "snap": "yes" if snap else "no",
    }
    return Scenario.from_tables(
        settings, sites=sites, clients=clients, junctions=junctions, trucks=trucks, links=links
    )


def _is_tiny(scenario):
    demand, trucks, lanes = _demand(scenario), _trucks(scenario), _lanes(scenario)
    total = sum(demand.values())
    fleets = math.prod(-(-total // size) + 1 for size, _, _ in trucks)
    if fleets > (_MOST_FLEETS if len(trucks) > 1 else 1e7):
        return False
    for opened in _site_choices(scenario):
        graph = _supplied(lanes, opened)
        circles = len(graph.edges) - len(graph) + 1
        if circles > 6:
            return False
        if not scenario.settings.flag("split_demand"):
            flows = math.prod(len(_paths(graph, client)) for client in demand if client in graph)
        elif circles and fleets > _MOST_FLEETS:
            return False
        else:
            loads = 2 * len(_full_loads(total, trucks)) - 1 if circles else 1
            flows = math.comb(len(graph.edges), circles) * loads**circles
        if flows > _MOST_FLOWS or flows * fleets * (len(trucks) > 1) > 50 * _MOST_FLOWS:
            return False
    return True


def _demand(scenario):
    clients = scenario.clients
    return {
        key: round(amount * 1000)
        for key, amount in zip(clients.ids, clients["demand"], strict=True)
        if amount
    }


def _trucks(scenario):
    """Capacity, cost of a truck and cost of a thousandth, from the kind that carries most cheaply."""
    table, plenty = scenario["trucks"], sum(_demand(scenario).values()) + 1
    sizes = [round(min(size * 1000, plenty)) for size in table["capacity"]]
    kinds = zip(sizes, table["cost_per_distance"], table["cost_per_unit_distance"] / 1000, strict=True)
    return sorted(kinds, key=lambda kind: kind[2])


def _site_choices(scenario):
    """The opening cost by site, for each set of sites that may open."""
    sites = list(scenario["sites"]) or [{"id": key} for key in scenario.clients.ids]
    ways = {"required": [True], "excluded": [False]}
    for choice in product(*(ways.get(row.get("status"), [False, True]) for row in sites)):
        if sum(choice) <= scenario.settings.number("max_sites"):
            yield {row["id"]: row.get("opening_cost", 0) for row, on in zip(sites, choice, strict=True) if on}


def _lanes(scenario):
    """Both ends and the length of every lane that may be run."""
    if len(scenario["links"]):
        return [edge[:3] for edge in edges(scenario)]
    pairs = combinations(place_rows(scenario).values(), 2)
    return [(one["id"], other["id"], straight_line(scenario, one, other)) for one, other in pairs]


def _supplied(lanes, opened):
    """What the open sites reach, with them as one node. Of parallel lanes, the shortest can carry all."""
    graph = nx.empty_graph([_SUPPLY])
    for *ends, length in sorted(lanes, key=lambda lane: -lane[2]):
        one, other = (_SUPPLY if end in opened else end for end in ends)
        if one != other:
            graph.add_edge(one, other, length=length)
    graph.remove_nodes_from(set(graph) - nx.node_connected_component(graph, _SUPPLY))
    return graph


def _paths(graph, client):
    return list(nx.all_simple_edge_paths(graph, _SUPPLY, client))


def _whole_flows(graph, demand, _):
    """The length of each arc, and a row of flows for each choice of paths."""
    arcs = [arc for one, other in graph.edges for arc in ((one, other), (other, one))]
    flows = np.zeros((1, len(arcs)), dtype=np.int64)
    for client, amount in demand.items():
        paths = np.array([[arc in path for arc in arcs] for path in _paths(graph, client)])
        flows = (flows[:, None] + amount * paths).reshape(-1, len(arcs))
    return np.array([graph.edges[arc]["length"] for arc in arcs], dtype=float), flows


def _basic_flows(graph, demand, trucks):
    """The length of each edge, and a row of flows for each spanning tree and full loads on the others."""
    places, lanes, total = [p for p in graph if p != _SUPPLY], list(graph.edges), sum(demand.values())
    arrivals = np.array([[(head == place) - (tail == place) for tail, head in lanes] for place in places])
    wanted, circles = np.array([demand.get(place, 0) for place in places]), len(lanes) - len(places)
    loads = {sign * load for load in _full_loads(total, trucks) for sign in (1, -1)} if circles else ()
    fixed, found = np.array(list(product(loads, repeat=circles)), dtype=np.int64), []
    for tree in map(list, combinations(range(len(lanes)), len(places))):
        if abs(np.linalg.det(arrivals[:, tree])) > 0.5:
            others = [edge for edge in range(len(lanes)) if edge not in tree]
            inverse = np.linalg.inv(arrivals[:, tree]).round().astype(np.int64)
            flows = np.empty((len(fixed), len(lanes)), dtype=np.int64)
            flows[:, others], flows[:, tree] = fixed, (wanted - fixed @ arrivals[:, others].T) @ inverse.T
            found.append(np.abs(flows))
    flows = np.vstack(found)
    lengths = np.array([graph.edges[edge]["length"] for edge in lanes], dtype=float)
    return lengths, flows[flows.max(axis=1) <= total]


def _full_loads(total, trucks):
    loads = {0}
    for size, _, _ in trucks:
        loads = {more for load in loads for more in range(load, total + 1, size)}
    return loads


def _rates(flows, trucks):
    """The cost per distance of each flow, on the best of all fleets."""
    if len(trucks) == 1:
        ((size, truck_rate, load_rate),) = trucks
        return np.ceil(flows * _FITS / size) * truck_rate + flows * load_rate
    fleets = np.indices([-(-flows.max() // size) + 1 for size, _, _ in trucks]).reshape(len(trucks), -1, 1)
    left, cost = flows, 0
    for count, (size, truck_rate, load_rate) in zip(fleets, trucks, strict=True):
        load = np.minimum(left, count * size)
        left, cost = left - load, cost + count * truck_rate + load * load_rate
    return np.where(left <= flows * (1 - _FITS), cost, np.inf).min(axis=0)
