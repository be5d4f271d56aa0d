"""What clients need: a line for each client and product, in orders that are sourced as one."""

from dataclasses import dataclass

import numpy as np

from planner.domain.arrays import Floats, Ints, Texts, texts
from planner.domain.scenario import Scenario


@dataclass(frozen=True, eq=False)
class Lines:
    """Sorted by client. Every amount is above 0, and no pair comes twice."""

    client: Ints
    product: Ints
    amount: Floats


@dataclass(frozen=True, eq=False)
class Orders:
    """An order is one line, or with `split_demand` no, all the lines of a client."""

    lines: Lines
    first: Ints
    """Where each order's lines begin, and where the last one's end."""
    client: Ints
    size: Floats
    penalty: Floats
    """For a unit left unserved. Infinity if it must be served."""

    def __len__(self) -> int:
        return len(self.size)

    def lines_of(self, orders: Ints) -> tuple[Ints, Ints]:
        """The lines of `orders`, and for each its position in `orders`."""
        counts = self.first[orders + 1] - self.first[orders]
        owner = np.repeat(np.arange(len(orders)), counts)
        return np.arange(len(owner)) + (self.first[orders] - np.cumsum(counts) + counts)[owner], owner


def demand_lines(scenario: Scenario) -> tuple[Texts, Lines]:
    """The products and their lines. A study without products has one, with a blank name."""
    demands = scenario["demands"]
    if not len(demands):
        client: Ints = np.flatnonzero((demand := scenario.clients["demand"]) > 0)
        return texts([""]), Lines(client, np.zeros_like(client), demand[client])
    numbers: dict[str, int] = {}
    product = np.array([numbers.setdefault(name, len(numbers)) for name in demands.raw("product").tolist()])
    client = scenario.clients.rows_of(demands.raw("client").tolist())
    keys, line = np.unique(client * len(numbers) + product, return_inverse=True)
    amount = np.bincount(line, demands["amount"]).astype(float)
    client, product = np.divmod(keys[amount > 0], len(numbers))
    return texts(numbers), Lines(client, product, amount[amount > 0])


def orders_of(lines: Lines, penalty: Floats, split: bool) -> Orders:
    """`penalty` is for all of each client's demand."""
    starts = np.arange(len(lines.client)) if split else np.unique(lines.client, return_index=True)[1]
    client, demand = lines.client[starts], np.bincount(lines.client, lines.amount).astype(float)
    size = lines.amount if split else demand[client]
    return Orders(lines, np.append(starts, len(lines.client)), client, size, penalty[client] / demand[client])
