"""Whether the distances of a problem obey the triangle inequality, on which every factor rests."""

import numpy as np

from planner.domain.arrays import Floats, Ints
from planner.domain.scenario import Scenario
from planner.domain.wording import number
from planner.engine.run import Run
from planner.models.siting.pairs import Pairs

_MOST_COMPARISONS = 400_000_000
MOST_PAIRS = 2_000_000


def why_not_metric(scenario: Scenario, pairs: Pairs, sites: Ints, clients: Ints, run: Run) -> str:
    """'' if no way round, by one more client and site, beats a pair. A barred pair is endless."""
    if pairs.rated:
        return "it needs transport costs that follow distance, and the rates table sets its own"
    barring = np.isfinite(pairs.max_distance) or pairs.ruled.any()
    if (pairs.distances.metric and not barring) or min(len(sites), len(clients)) < 2:
        return ""
    untested = "it needs the triangle inequality, and these distances were too many to test"
    size = len(sites) * len(clients)
    if size > MOST_PAIRS or size * min(len(sites), len(clients)) > _MOST_COMPARISONS:
        return untested
    lengths = np.where(
        np.isfinite(pairs.block(sites, clients)), pairs.distances.block(sites, clients), np.inf
    )
    by_site = len(sites) <= len(clients)
    rows = np.ascontiguousarray(lengths.T if by_site else lengths)
    for row in range(len(rows)):
        if run.done:
            return untested
        if (found := _shortcut(rows, row)) is not None:
            column, way_round = found
            site, client = (row, column) if by_site else (column, row)
            site_name = scenario.candidates.label(sites[site])
            client_name = scenario.clients.label(clients[client])
            length = lengths[client, site]
            direct = f"is {number(length)}" if np.isfinite(length) else "is not allowed"
            return (
                f"it needs the triangle inequality, but the way from {site_name} to {client_name} {direct}, "
                f"while a way round is {number(way_round)}"
            )
    return ""


def _shortcut(lengths: Floats, row: int) -> tuple[int, float] | None:
    """A column that `row` reaches sooner by way of another column and row, and that way's length."""
    to_rows = (lengths + lengths[row]).min(axis=1)
    way_round = (lengths + to_rows[:, None]).min(axis=0)
    shorter = np.flatnonzero(way_round * (1 + 1e-9) < lengths[row])
    return (int(shorter[0]), float(way_round[shorter[0]])) if len(shorter) else None
