"""Supply networks, and their optimum by a program written lane by lane from the manual's words."""

import math
from collections import defaultdict
from itertools import product as pairs

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

from planner import Scenario
from planner.domain.schema import INPUT_TABLES
from tests.differential.distances import edges, floyd_warshall, place_rows, straight_line
from tests.differential.drawing import ids, links, one_of, some, sometimes


def draw(rng):
    names = {
        "plants": ids("p", one_of(rng, 0, 1, 2, 2, 3, 3)),
        "sites": ids("s", rng.integers(1, 6)),
        "clients": ids("c", rng.integers(1, 7)),
    }
    plants, sites, clients = names.values()
    tables = {
        name: {"id": keys, "x": rng.integers(0, 40, len(keys)), "y": rng.integers(0, 40, len(keys))}
        for name, keys in names.items()
    }
    goods = ids("g", rng.integers(1, 4)) if sometimes(rng, 0.6) else []
    if goods:
        lines = [(one_of(rng, *clients), one_of(rng, *goods)) for _ in range(2 * len(clients))]
        amounts = rng.integers(0, 9, len(lines))
        tables["demands"] = [
            {"client": c, "product": g, "amount": a} for (c, g), a in zip(lines, amounts, strict=True)
        ]
    else:
        amounts = tables["clients"]["demand"] = rng.integers(0, 15, len(clients))
    total = int(amounts.sum()) + 1
    _draw_places(rng, tables["plants"], "unit_cost", total)
    _draw_places(rng, tables["sites"], "handling_cost", total)
    if sometimes(rng, 0.2):
        tables["sites"]["option_group"] = some(rng, rng.choice(["a", "b"], len(sites)), 0.7)
    if sometimes(rng, 0.4):
        tables["clients"]["penalty"] = some(rng, rng.integers(0, 900, len(clients)), one_of(rng, 0.5, 1))
    if goods and sometimes(rng, 0.6):
        tables["products"] = [
            {"place": place, "product": good}
            | {
                "capacity": one_of(rng, None, rng.integers(total)),
                "unit_cost": one_of(rng, None, rng.integers(9)),
            }
            for place, good in pairs([key for key in plants + sites if sometimes(rng, 0.5)], goods)
            if sometimes(rng, 0.75)
        ]
    settings = _draw_settings(rng, len(sites))
    if "lanes" in settings or sometimes(rng, 0.5):
        share = 0.7 if "lanes" in settings else 0.25
        tables["rates"] = [
            {"from": tail, "to": head, "product": good, "unit_cost": rng.integers(30)}
            for tail, head, good in pairs(plants + sites, sites + clients, ["", *goods])
            if tail != head
            and sometimes(rng, share / (3 if good else 1) / (2 if tail[0] + head[0] == "pc" else 1))
        ]
    if sometimes(rng, 0.15):
        rule = one_of(rng, "pin", "forbid")
        tables["rules"] = [{"site": one_of(rng, *sites), "client": clients[0], "rule": rule}]
    if sometimes(rng, 0.15):
        tables["links"] = links(rng, plants + sites + clients)
        tables["links"]["length"] = some(rng, rng.integers(0, 30, len(tables["links"]["from"])), 0.7)
    elif sometimes(rng, 0.15):
        listed = [pair for pair in pairs(sites, clients) if sometimes(rng, 0.8)]
        tables["distances"] = [{"site": s, "client": c, "distance": rng.integers(40)} for s, c in listed]
    if "rates" in tables and tables.keys() & {"links", "distances"}:
        settings.pop("max_distance", None)  # it is refused where a rated lane has no length
    return Scenario.from_tables(settings, **tables)


def _draw_places(rng, table, unit_cost, total):
    count = len(table["id"])
    capacity = np.full(count, np.inf)
    if sometimes(rng, 0.8):
        table["opening_cost"] = rng.integers(0, 4, count) * rng.integers(20, 90, count)
    if sometimes(rng, 0.6):
        table[unit_cost] = rng.integers(0, 9, count)
    if sometimes(rng, 0.6):
        capacity = table["capacity"] = rng.integers(total // 4, total + 3, count)
    if sometimes(rng, 0.25):
        table["min_throughput"] = some(rng, np.minimum(rng.integers(0, total // 2 + 2, count), capacity), 0.6)
    if sometimes(rng, 0.25):
        table["status"] = some(rng, rng.choice(["required", "required", "excluded"], count), 0.4)


def _draw_settings(rng, sites):
    choices = {
        "transport_rate": (0.4, one_of(rng, 0, 0.5, 2)),
        "inbound_rate": (0.6, one_of(rng, 0, 0.2, 0.5, 3)),
        "direct": (0.2, "yes"),
        "lanes": (0.15, "listed"),
        "split_demand": (0.3, "no"),
        "squared": (0.05, "yes"),
        "max_distance": (0.12, rng.integers(20, 45)),
        "max_sites": (0.2, rng.integers(1, sites + 1)),
        "min_sites": (0.12, rng.integers(sites + 1)),
    }
    settings = {key: value for key, (share, value) in choices.items() if sometimes(rng, share)}
    if sometimes(rng, 0.2):
        settings |= {"service_distance": rng.integers(10, 35), "min_service_share": one_of(rng, 0.3, 0.6, 1)}
    return settings | {"model": "network"}


class _Program:
    def __init__(self):
        self.columns, self.rows = [], []

    def variable(self, cost, lower=0, upper=math.inf, whole=False):
        self.columns.append((cost, lower, upper, whole))
        return len(self.columns) - 1

    def row(self, terms, lower=-math.inf, upper=math.inf):
        self.rows.append((terms, lower, upper))

    def optimum(self):
        matrix = np.zeros((len(self.rows), len(self.columns)))
        for row, (terms, _, _) in enumerate(self.rows):
            for column, weight in terms:
                matrix[row, column] += weight
        cost, lower, upper, whole = np.array(self.columns, dtype=float).T
        rows = LinearConstraint(matrix, *np.array([row[1:] for row in self.rows], dtype=float).T)
        options = {"mip_rel_gap": 1e-9, "presolve": False}
        found = milp(cost, constraints=rows, integrality=whole, bounds=Bounds(lower, upper), options=options)
        if not found.success:
            return None
        lower[whole > 0] = upper[whole > 0] = np.rint(found.x[whole > 0])  # so that no tolerance is exploited
        return round(milp(cost, constraints=rows, bounds=Bounds(lower, upper)).fun, 9)


def optimum(scenario):
    settings, program = scenario.settings, _Program()
    places = {row["id"]: row for name in ("plants", "sites") for row in _rows(scenario[name])}
    needs = defaultdict(lambda: defaultdict(float))
    for row in _rows(scenario["demands"]) or [
        {"client": c["id"], "product": "", "amount": c["demand"]} for c in _rows(scenario.clients)
    ]:
        needs[row["client"]][row["product"]] += row["amount"]
    goods, total = (
        sorted({good for own in needs.values() for good in own}),
        sum(sum(n.values()) for n in needs.values()),
    )
    opened, ranges = _openings(scenario, program, places), defaultdict(dict)
    for row in _rows(scenario["products"]):
        ranges[row["place"]][row["product"]] = row

    leaving, entering, near = defaultdict(list), defaultdict(list), []
    for (tail, head, good), (freight, distance) in _lanes(scenario, goods).items():
        if tail not in ranges or good in ranges[tail]:
            own = ranges[tail][good]["unit_cost"] if tail in ranges else math.nan
            own = places[tail]["unit_cost" if tail[0] == "p" else "handling_cost"] if math.isnan(own) else own
            flow = program.variable(freight + own)
            leaving[tail, good].append((flow, 1))
            entering[head, good].append((flow, tail))
            near += [(flow, 1)] if head[0] == "c" and distance <= settings["service_distance"] else []
    plenty = total + sum(place["min_throughput"] for place in places.values())
    for key, place in places.items():
        sent = [term for good in goods for term in leaving[key, good]]
        program.row([*sent, (opened[key], -min(place["capacity"], plenty))], upper=0)
        program.row([*sent, (opened[key], -place["min_throughput"])], lower=0)
        for good, row in ranges.get(key, {}).items():
            program.row(leaving[key, good], upper=row["capacity"])
        for good in goods if key[0] == "s" and len(scenario["plants"]) else ():
            program.row([*leaving[key, good], *((flow, -1) for flow, _ in entering[key, good])], 0, 0)
    for client in _rows(scenario.clients):
        _serve(scenario, program, client, defaultdict(float, needs[client["id"]]), goods, entering)
    if "min_service_share" in settings.given:
        program.row(near, lower=settings["min_service_share"] * total)
    return program.optimum()


def _rows(table):
    """With every declared column, and defaults for blanks."""
    names = list(INPUT_TABLES[table.name])
    return [
        dict(zip(names, cells, strict=True)) for cells in zip(*(table[name] for name in names), strict=True)
    ]


def _openings(scenario, program, places):
    opened, groups = {}, defaultdict(list)
    for key, place in places.items():
        required = place["status"] == "required" and not place.get("option_group")
        opened[key] = program.variable(place["opening_cost"], required, place["status"] != "excluded", True)
        groups[place.get("option_group", "")].append(key)
    for members in (members for name, members in groups.items() if name):
        program.row(
            [(opened[key], 1) for key in members],
            any(places[key]["status"] == "required" for key in members),
            1,
        )
    sites = [(opened[key], 1) for key in places if key[0] == "s"]
    program.row(sites, scenario.settings["min_sites"], scenario.settings["max_sites"])
    return opened


def _serve(scenario, program, client, need, goods, entering):
    demand, key = sum(need.values()), client["id"]
    pinned = any(rule["client"] == key and rule["rule"] == "pin" for rule in _rows(scenario["rules"]))
    optional = demand > 0 and client["penalty"] < math.inf and not pinned
    sources = {tail for good in goods for _, tail in entering[key, good]} | {None}
    chosen = {}
    if demand and not scenario.settings.flag("split_demand"):
        chosen = {source: program.variable(0, upper=1, whole=True) for source in sorted(sources, key=str)}
        program.row([(choice, 1) for choice in chosen.values()], 1, 1)
    for good in goods:
        flows = entering[key, good] + (
            [(program.variable(client["penalty"] / demand), None)] if optional else []
        )
        program.row([(flow, 1) for flow, _ in flows], need[good], need[good])
        for flow, source in flows if chosen else ():
            program.row([(flow, 1), (chosen[source], -need[good])], upper=0)


def _lanes(scenario, goods):
    """The freight and the distance of each (from, to, product) that is allowed."""
    settings, lanes = scenario.settings, {}
    rates = {(row["from"], row["to"], row["product"]): row["unit_cost"] for row in _rows(scenario["rates"])}
    rules = {(row["site"], row["client"]): row["rule"] for row in _rows(scenario["rules"])}
    pinned = {client for (_, client), rule in rules.items() if rule == "pin"}
    usual = ("ps", "sc", "pc" if settings.flag("direct") else "") if settings["lanes"] == "all" else ()
    for (tail, head), distance in _distances(scenario).items():
        kind, rule = tail[0] + head[0], rules.get((tail, head))
        too_far = head[0] == "c" and settings["max_distance"] < distance
        if too_far or rule == "forbid" or (head in pinned and not rule):
            continue
        if kind == "ss" and not len(scenario["plants"]):
            continue
        rate = settings.given.get("inbound_rate" if kind == "ps" else "", settings["transport_rate"])
        freight = None
        if kind in usual and distance < math.inf:
            freight = rate * distance ** (2 if settings.flag("squared") else 1)
        for good in goods:
            if (cost := rates.get((tail, head, good), rates.get((tail, head, ""), freight))) is not None:
                lanes[tail, head, good] = cost, distance
    return lanes


def _distances(scenario):
    rows = place_rows(scenario)
    keys = [
        (tail, head) for tail, head in pairs(rows, rows) if tail[0] != "c" and head[0] != "p" and tail != head
    ]
    if len(scenario["links"]):
        nodes, lengths = list(rows), floyd_warshall(list(rows), edges(scenario))
        return {(tail, head): lengths[nodes.index(tail), nodes.index(head)] for tail, head in keys}
    found = {(tail, head): straight_line(scenario, rows[tail], rows[head]) for tail, head in keys}
    if len(scenario["distances"]):
        found |= {(tail, head): math.inf for tail, head in keys if tail[0] + head[0] == "sc"}
        found |= {(row["site"], row["client"]): row["distance"] for row in scenario["distances"]}
    return found
