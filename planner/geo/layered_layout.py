"""A diagram of places that only rates join: a column for each tier, with goods moving to the right."""

import numpy as np

from planner.domain.arrays import Floats
from planner.domain.scenario import Scenario
from planner.geo.resolved import resolve

_WIDTH, _HEIGHT = 100.0, 60.0


def layered_layout(scenario: Scenario) -> Floats:
    places, rates, sites = resolve(scenario).places, scenario["rates"], scenario.candidates
    tails, heads = (rates.raw(end).tolist() for end in ("from", "to"))
    between_sites = (scenario["plants"].rows_of(tails) < 0) & (scenario.clients.rows_of(heads) < 0)
    is_hub = np.isin(np.arange(len(sites)), sites.rows_of(tails)[between_sites])
    of = places.of
    layers = [of["plants"], of["sites"][is_hub], of["sites"][~is_hub], of["junctions"], of["clients"]]
    layers = [layer for layer in layers if len(layer)]
    positions = np.zeros((len(places), 2))
    for x, layer in zip(np.linspace(0, _WIDTH, len(layers)), layers, strict=True):
        positions[layer, 0] = x
        positions[layer, 1] = _HEIGHT * (1 - (np.arange(len(layer)) + 0.5) / len(layer))
    return positions
