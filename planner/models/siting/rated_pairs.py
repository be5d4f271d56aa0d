"""What `rates` says of the lanes from sites to clients, for a model with one tier and no products."""

import numpy as np
from scipy.sparse import csr_array

from planner.domain.arrays import Bools, Floats, Ints
from planner.domain.scenario import Scenario
from planner.geo.resolved import Resolved
from planner.models.catalog import model_named
from planner.models.siting.rates import rated_lanes, require_known_lengths


def obeys_rates(scenario: Scenario) -> bool:
    """Whether there is anything to obey, and the model does."""
    given = len(scenario["rates"]) > 0 or scenario.settings["lanes"] == "listed"
    return given and "rates" in model_named(scenario.model).columns


def site_rates(scenario: Scenario) -> tuple[Ints, Ints, Ints]:
    """The site, the client and the row of each rate between the two that holds for all products."""
    rated = rated_lanes(scenario)
    rows = np.flatnonzero(~rated.from_plant & rated.to_client & ~scenario["rates"].filled("product"))
    return rated.source[rows], rated.target[rows], rows


class RatedPairs:
    def __init__(self, resolved: Resolved) -> None:
        scenario = resolved.scenario
        site, client, rows = site_rates(scenario)
        require_known_lengths(scenario, rows, np.isinf(resolved.distances.between(site, client)))
        shape = len(scenario.clients), len(scenario.candidates)
        self._number = csr_array((np.arange(1, len(rows) + 1), (client, site)), shape)
        unlisted = np.inf if scenario.settings["lanes"] == "listed" else np.nan
        self._freight = np.append(unlisted, scenario["rates"].raw("unit_cost")[rows])
        self.touched: Bools = (np.bincount(client, minlength=shape[0]) > 0) | (unlisted == np.inf)
        """The clients for which the nearest site need not be the cheapest."""

    def between(self, sites: Ints, clients: Ints) -> Floats:
        """For a unit on each pair. NaN where it goes by distance, infinity where there is no lane."""
        return self._freight[self._number[clients, sites]] if len(sites) else np.zeros(0)

    def block(self, sites: Ints, clients: Ints) -> Floats:
        return self._freight[self._number[clients][:, sites].toarray()]
