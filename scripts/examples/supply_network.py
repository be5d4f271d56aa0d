"""The example of a supply network: groceries from plants through warehouses to towns in Europe.

python -m scripts.examples.supply_network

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

Row = dict[str, object]

_CLIENTS = 120
_CATCHMENT_KM = 75
_COUNTRIES = ("FR", "DE", "BE", "NL", "AT", "CH", "CZ", "PL", "ES", "PT", "HU", "SK")
_SHARES = {"Drinks": 0.5, "Snacks": 0.3, "Cereals": 0.2}
# The opening cost, the capacity, and the cost of a pallet of each product that is made there.
_PLANTS = {
    "Limoges FR": (900_000, 40_000, {"Drinks": 40, "Snacks": 62}),
    "Kassel DE": (1_100_000, 45_000, {"Drinks": 44, "Cereals": 50}),
    "Radom PL": (600_000, 30_000, {"Snacks": 48, "Cereals": 42}),
    "Albacete ES": (500_000, 20_000, {"Drinks": 36, "Cereals": 52}),
    "Klagenfurt AT": (1_200_000, 30_000, {"Drinks": 46, "Snacks": 60}),
}
_WAREHOUSES = (
    "Madrid ES|Zaragoza ES|Sevilla ES|Coimbra PT|Barcelona ES|Toulouse FR|Lyon FR|Orléans FR|Lille FR|"
    "Eindhoven NL|Mannheim DE|Hannover DE|Leipzig DE|Augsburg DE|Basel CH|Brno CZ|Győr HU|Łódź PL|Poznań PL"
)
_SETTINGS = {
    "model": "network",
    "transport_rate": "0.2",
    "inbound_rate": "0.05",
    "detour_factor": "1.2",
    "currency": "EUR",
    "demand_unit": "pallets",
}


def _place(town_and_country: str, suffix: str = "") -> Row:
    name, _, country = town_and_country.rpartition(" ")
    ((town, *_),) = locate([name], [country])
    return {"id": name_key(name) + suffix, "name": name, "lat": town.lat, "lon": town.lon}


def _clients_and_demands() -> tuple[list[Row], list[Row]]:
    """The largest towns of the mainland that lie apart."""
    towns, random = gazetteer(), np.random.default_rng(0)
    regions = [number for number, (_, country) in enumerate(towns.regions) if country in _COUNTRIES]
    lon, lat = towns.positions.T
    on_mainland = (lon > -10) & (lat > 36) & ~((lon > 1) & (lat < 40.5))
    left, clients, demands = np.flatnonzero(np.isin(towns.region_of, regions) & on_mainland), [], []
    for rank in range(_CLIENTS):
        town, key = left[0], f"C{rank + 1:03}"
        clients.append({"id": key, "name": towns.names[town], "lat": lat[town], "lon": lon[town]})
        for product, share in _SHARES.items():
            amount = towns.population[town] ** 0.75 / 18 * share * random.uniform(0.7, 1.3)
            demands.append({"client": key, "product": product, "amount": 5 * round(amount / 5)})
        left = left[straight_lines(towns.positions[left], towns.positions[town], True) > _CATCHMENT_KM]
    return clients, demands


def _tables() -> dict[str, list[Row]]:
    random, (clients, demands), plants, products = np.random.default_rng(1), _clients_and_demands(), [], []
    for town, (opening_cost, capacity, costs) in _PLANTS.items():
        plants.append(plant := _place(town, "-plant") | {"opening_cost": opening_cost, "capacity": capacity})
        products += [
            {"place": plant["id"], "product": name, "unit_cost": cost} for name, cost in costs.items()
        ]
    sites = [
        _place(town) | {"opening_cost": 10_000 * int(random.integers(30, 42)), "handling_cost": 6}
        for town in _WAREHOUSES.split("|")
    ]
    return {"plants": plants, "sites": sites, "clients": clients, "demands": demands, "products": products}


if __name__ == "__main__":
    tables = _tables()
    scenario = Scenario.from_tables(_SETTINGS, **tables)
    settings = Table("settings", {"key": list(_SETTINGS), "value": list(_SETTINGS.values())})
    for table in (*(scenario[name] for name in tables), settings):
        export_table(table, resource_path("examples", "supply-network", f"{table.name}.csv"))
