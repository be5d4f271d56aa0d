"""Supply networks: the public two-stage instances, and networks on real towns."""

from pathlib import Path

import numpy as np

from planner import Scenario
from planner.domain.arrays import Array, texts
from planner.domain.table import Table
from scripts.benchmarks.towns import real_towns


def two_stage(path: Path, by_product: bool) -> Scenario:
    """The formats of Fernandes et al. (2014) and, `by_product`, of Mauri et al. (2021)."""
    numbers = iter(path.read_text().split())

    def take(*shape: int) -> Array:
        return np.fromiter(map(float, numbers), float, int(np.prod(shape))).reshape(shape)

    sizes = take(3 + by_product).astype(int).tolist()
    plants, sites, clients, goods = (
        texts(f"{prefix}{k}" for k in range(count))
        for prefix, count in zip("pscg", [*sizes, 1], strict=False)
    )
    demand = take(len(clients), len(goods))
    tables = [Table("clients", {"id": clients})]
    products: list[tuple[Array, ...]] = []
    rates: list[tuple[Array, ...]] = []
    for name, tails, heads in (("plants", plants, sites), ("sites", sites, clients)):
        data, freight = take(len(tails), len(goods) + 1), take(len(goods), len(tails), len(heads))
        tables.append(Table(name, {"id": tails, "opening_cost": data[:, -1]}))
        products.append((*np.meshgrid(tails, goods, indexing="ij"), data[:, :-1]))
        rates.append((*np.meshgrid(goods, tails, heads, indexing="ij"), freight))
    for name, columns, parts in (
        ("products", ("place", "product", "capacity"), products),
        ("rates", ("product", "from", "to", "unit_cost"), rates),
        ("demands", ("client", "product", "amount"), [(*np.meshgrid(clients, goods, indexing="ij"), demand)]),
    ):
        cells = {key: np.concatenate([part[k].ravel() for part in parts]) for k, key in enumerate(columns)}
        tables.append(Table(name, cells))
    return Scenario().with_table(*tables).with_settings(model="network", lanes="listed")


def network_on_towns(
    towns: int, sites: int, plants: int, products: int, tight: bool = True, seed: int = 0
) -> Scenario:
    """`real_towns`, with plants in a seeded sample of the towns and inbound freight at 0.4 of outbound.

    Each product is made by a little over half of the plants. With `tight`, plants cost something to open and
    can make 1.8 times the demand together, and it takes one site in fifteen to handle it.
    """
    scenario, random = real_towns(towns, sites, seed), np.random.default_rng(seed + 1)
    clients, opening = scenario.clients, scenario["sites"]["opening_cost"]
    mix = random.dirichlet(np.full(products, 3.0)) * random.uniform(0.5, 1.5, (towns, products))
    amount, goods = np.round(clients["demand"][:, None] * mix, 2), texts(f"g{k}" for k in range(products))
    at, ids, total = (
        random.choice(towns, plants, replace=False),
        texts(f"p{k}" for k in range(plants)),
        amount.sum(),
    )
    made = {
        "id": ids,
        "lat": clients["lat"][at],
        "lon": clients["lon"][at],
        "unit_cost": random.uniform(50, 150, plants),
    }
    if tight:
        made["capacity"] = np.round(1.8 * total / plants * random.uniform(0.8, 1.2, plants))
        made["opening_cost"] = np.round(3 * opening.mean() * random.uniform(0.7, 1.3, plants))
        room = np.round(total / max(3, sites / 15) * random.uniform(0.7, 1.3, sites))
        scenario = scenario.with_table(scenario["sites"].with_columns({"capacity": room}))
    makers = np.array([random.permutation(plants)[: plants // 2 + 1] for _ in goods])
    return scenario.with_table(
        Table("clients", {key: clients.raw(key) for key in ("id", "lat", "lon")}),
        Table("plants", made),
        Table("products", {"place": ids[makers.ravel()], "product": goods.repeat(makers.shape[1])}),
        Table(
            "demands",
            {
                "client": clients.ids.repeat(products),
                "product": np.tile(goods, towns),
                "amount": amount.ravel(),
            },
        ),
    ).with_settings(model="network", inbound_rate=0.4)
