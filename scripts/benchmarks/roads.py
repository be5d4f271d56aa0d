"""Importing a road network, and editing a scenario that holds one."""

import json
import tempfile
import time
from importlib import import_module
from pathlib import Path

import numpy as np

from planner import Scenario
from planner.files.roads import read_roads, with_roads
from planner.geo.links import link_ends
from planner.geo.paths import all_link_paths
from planner.geo.resolved import resolve
from planner.models.input_checks import review
from scripts.benchmarks.measuring import print_header, print_row

_BLOCK_DEGREES = 0.002
_SITES, _CLIENTS = 50, 2000


def suite_roads(data: Path) -> None:
    """On a made-up street grid. The peer is networkx, finding the same distances."""
    for module in ("planner.files.roads.tables", "planner.geo.distances", "planner.geo.snapping"):
        import_module(module)  # or the first row would pay for loading scipy
    print_header(
        "links", "import", "check and draw", "after a move", "distances", "after a move", "networkx ÷ ours"
    )
    for side in (100, 300):
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "streets.geojson")
            path.write_text(street_grid(side))
            start = time.perf_counter()
            roads = read_roads(path)
            importing = time.perf_counter() - start
        scenario = with_roads(_places(side), roads)
        first = _timed(scenario)
        again = _timed(scenario.with_values("sites", "s0", lat=0.05, lon=0.05))
        times = [
            f"{1000 * seconds:,.0f} ms" for seconds in (importing, first[0], again[0], first[1], again[1])
        ]
        print_row(f"{len(roads.links):,}", *times, f"{_peer_seconds(scenario) / first[1]:.0f}×")


def _timed(scenario: Scenario) -> tuple[float, float]:
    start = time.perf_counter()
    review(scenario)
    all_link_paths(scenario)
    drawn = time.perf_counter()
    _ = resolve(scenario).distances
    return drawn - start, time.perf_counter() - drawn


def _peer_seconds(scenario: Scenario) -> float:
    """For every distance from a site to a client. Building the graph and snapping are not counted."""
    import networkx

    resolved, ends, graph = resolve(scenario), link_ends(scenario["links"]), networkx.Graph()
    lengths = scenario["links"]["length"].tolist()
    graph.add_weighted_edges_from(zip(ends.tails.tolist(), ends.heads.tolist(), lengths, strict=True))
    nodes, hops = resolved.network.nodes, resolved.network.hops
    sites, clients = resolved.places.of["sites"], resolved.places.of["clients"]
    start, columns = time.perf_counter(), []
    for source in nodes[sites].tolist():
        reached = networkx.single_source_dijkstra_path_length(graph, source)
        columns.append([reached[node] for node in nodes[clients].tolist()])
    seconds = time.perf_counter() - start
    theirs = np.transpose(columns) + hops[sites] + hops[clients, None]
    assert np.allclose(theirs, resolved.distances.block(np.arange(_SITES), np.arange(_CLIENTS)))
    return seconds


def street_grid(side: int) -> str:
    """Each street has two bends in each block."""
    random = np.random.default_rng(0)
    along, lines = np.arange(3 * side - 2) * _BLOCK_DEGREES / 3, []
    for street in range(side):
        across = street * _BLOCK_DEGREES + random.normal(0, 1e-4, len(along)) * (
            np.arange(len(along)) % 3 > 0
        )
        lines += [np.column_stack(pair).round(7).tolist() for pair in ((along, across), (across, along))]
    features = [
        {"type": "Feature", "geometry": {"type": "LineString", "coordinates": line}} for line in lines
    ]
    return json.dumps({"type": "FeatureCollection", "features": features})


def _places(side: int) -> Scenario:
    random = np.random.default_rng(1)
    sites, clients = (
        {"id": [f"{prefix}{k}" for k in range(count)]}
        | {axis: random.uniform(0, side * _BLOCK_DEGREES, count) for axis in ("lat", "lon")}
        for prefix, count in (("s", _SITES), ("c", _CLIENTS))
    )
    return Scenario.from_tables(sites=sites, clients=clients)
