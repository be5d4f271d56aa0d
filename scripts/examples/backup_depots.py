"""The example for backups: depots of medical supplies for hospitals in the contiguous United States.

python -m scripts.examples.backup_depots

The towns are real. Demand follows their population, and the costs are made up, for one year.
"""

import numpy as np

from planner import Scenario
from planner.domain.resources import resource_path
from planner.domain.table import Table
from planner.files.table_export import export_table
from planner.geo.gazetteer import gazetteer, name_key
from planner.geo.sphere import straight_lines
from planner.geo.towns import locate

_CLIENTS = 200
_WITH_TWO_BACKUPS = 12
_CATCHMENT_KM = 70
_DEPOTS = (
    "Albuquerque|Allentown|Atlanta|Baltimore|Boise|Charlotte|Chicago|Cincinnati|Cleveland|Dallas|Denver|"
    "Des Moines|Detroit|El Paso|Fresno|Hartford|Houston|Indianapolis|Jacksonville|Kansas City|Las Vegas|"
    "Little Rock|Los Angeles|Memphis|Minneapolis|Nashville|New Orleans|Oklahoma City|Orlando|Phoenix|"
    "Pittsburgh|Reno|Richmond|Sacramento|Salt Lake City|San Antonio|Seattle|Spokane|St. Louis|Syracuse"
)
_SETTINGS = {
    "model": "fault-tolerant",
    "failure_chance": "0.05",
    "transport_rate": "0.12",
    "detour_factor": "1.2",
    "currency": "USD",
    "demand_unit": "pallets",
}


def _clients() -> list[dict[str, object]]:
    """The largest towns that lie apart. Each has one backup, and the very largest have two."""
    towns = gazetteer()
    mainland = [
        number
        for number, (state, country) in enumerate(towns.regions)
        if country == "US" and state not in ("Alaska", "Hawaii")
    ]
    left, clients = np.flatnonzero(np.isin(towns.region_of, mainland)), list[dict[str, object]]()
    for rank in range(_CLIENTS):
        town = left[0]
        lon, lat = towns.positions[town].tolist()
        clients.append(
            {
                "id": f"H{rank + 1:03}",
                "name": towns.names[town],
                "lat": lat,
                "lon": lon,
                "demand": 10 * round(towns.population[town] ** 0.75 / 150),
                "connections": 3 if rank < _WITH_TWO_BACKUPS else 2,
            }
        )
        left = left[straight_lines(towns.positions[left], towns.positions[town], True) > _CATCHMENT_KM]
    return clients


def _sites() -> list[dict[str, object]]:
    random, names = np.random.default_rng(0), _DEPOTS.split("|")
    return [
        {
            "id": name_key(name).replace(" ", "-"),
            "name": name,
            "lat": town.lat,
            "lon": town.lon,
            "opening_cost": 10_000 * round(78 * random.uniform(0.85, 1.15)),
        }
        for name, (town, *_) in zip(names, locate(names, ["US"] * len(names)), strict=True)
    ]


if __name__ == "__main__":
    scenario = Scenario.from_tables(_SETTINGS, clients=_clients(), sites=_sites())
    settings = Table("settings", {"key": list(_SETTINGS), "value": list(_SETTINGS.values())})
    for table in (scenario.clients, scenario["sites"], settings):
        export_table(table, resource_path("examples", "backup-depots", f"{table.name}.csv"))
