"""The public covering and p-centre instances, as scenarios."""

from pathlib import Path

import numpy as np

from planner import Scenario
from planner.geo.sphere import EARTH_RADIUS_KM
from scripts.benchmarks.facility_inputs import matrix_scenario, pmed_costs, tsplib_scenario

_THEIR_EARTH_RADIUS_KM = 6378.1


def max_cover(data: Path, row: dict[str, str]) -> Scenario:
    """Every city block is a client and a site. `row` is one of optima.csv."""
    text = (data / "max-cover" / f"{row['instance']}.txt").read_text().replace("EOF", "")
    points, weights = text.split("NODE_COORD_SECTION")[1].split("DEMAND_SECTION")
    lat, lon = np.array(points.split(), dtype=float).reshape(-1, 2).T
    sites, metres = (float(part[2:].removesuffix("m")) for part in row["problem"].split()[1:])
    radius = metres / 1000 * EARTH_RADIUS_KM / _THEIR_EARTH_RADIUS_KM
    demand = np.array(weights.split(), dtype=float)
    return Scenario.from_tables(
        {"goal": "coverage", "max_sites": sites, "service_distance": radius},
        clients={"id": [str(k) for k in range(len(lat))], "lat": lat, "lon": lon, "demand": demand},
    )


def p_centre(data: Path, row: dict[str, str]) -> Scenario:
    name = row["instance"]
    if name.startswith("pmed"):
        costs, sites = pmed_costs(data / "orlib-pmed" / f"{name}.txt")
        return matrix_scenario(costs, goal="longest-distance", max_sites=sites)
    file = data / ("p-centre" if name == "u1060" else "tsplib") / f"{name}.tsp"
    sites = int(row["problem"].split()[1].removeprefix("p="))
    return tsplib_scenario(file, floored=False).with_settings(goal="longest-distance", max_sites=sites)
