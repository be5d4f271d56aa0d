"""The example for coverage: where eight air ambulance bases reach most people in Spain and Portugal.

python -m scripts.examples.air_ambulances

The towns and their people are real. The costs are made up, for one year.
"""

import numpy as np

from planner import Scenario
from planner.domain.resources import resource_path
from planner.domain.table import Table
from planner.files.table_export import export_table
from planner.geo.gazetteer import gazetteer, name_key
from planner.geo.sphere import straight_lines

_TOWNS, _BASES = 300, 60
_TOWNS_APART_KM, _BASES_APART_KM = 15, 60
_OFF_THE_MAINLAND = {"Balearic Islands", "Canary Islands", "Azores", "Madeira", "Ceuta", "Melilla"}
_SETTINGS = {
    "model": "facility",
    "goal": "coverage",
    "service_distance": "120",
    "max_sites": "8",
    "transport_rate": "0.004",
    "currency": "€",
    "demand_unit": "people",
}


def _largest(count: int, apart_km: float) -> list[tuple[dict[str, object], int]]:
    """The largest towns that lie so far apart, each with its population."""
    towns = gazetteer()
    mainland = [
        number
        for number, (region, country) in enumerate(towns.regions)
        if country in ("ES", "PT") and region not in _OFF_THE_MAINLAND
    ]
    left, found = np.flatnonzero(np.isin(towns.region_of, mainland)), []
    for _ in range(count):
        town = left[0]
        lon, lat = towns.positions[town].tolist()
        row = {
            "id": name_key(towns.names[town]).replace(" ", "-"),
            "name": towns.names[town],
            "lat": lat,
            "lon": lon,
        }
        found.append((row, int(towns.population[town])))
        left = left[straight_lines(towns.positions[left], towns.positions[town], True) > apart_km]
    return found


if __name__ == "__main__":
    random = np.random.default_rng(0)
    clients = [
        row | {"id": f"T{rank:03}", "demand": round(people, -2)}
        for rank, (row, people) in enumerate(_largest(_TOWNS, _TOWNS_APART_KM), 1)
    ]
    sites = [
        row | {"opening_cost": 10_000 * round(180 * random.uniform(0.85, 1.15))}
        for row, _ in _largest(_BASES, _BASES_APART_KM)
    ]
    scenario = Scenario.from_tables(_SETTINGS, clients=clients, sites=sites)
    settings = Table("settings", {"key": list(_SETTINGS), "value": list(_SETTINGS.values())})
    for table in (scenario.clients, scenario["sites"], settings):
        export_table(table, resource_path("examples", "air-ambulances", f"{table.name}.csv"))
