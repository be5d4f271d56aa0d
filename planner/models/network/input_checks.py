"""What a supply network's tables lack, leave open, or hold in vain."""

from collections.abc import Iterator
from typing import Literal

import numpy as np

from planner.domain.arrays import Ints, Texts
from planner.domain.errors import Notice, warning
from planner.domain.scenario import Scenario
from planner.domain.wording import counted, listing
from planner.geo.resolved import Resolved
from planner.models.network.lanes import Lanes
from planner.models.siting.rates import rated_lanes, require_known_lengths

_MOST_ROWS = 1000


def product_places(scenario: Scenario) -> Ints:
    """The place of each row of `products`. An id that a plant and a site share means the plant."""
    table, plants = scenario["products"], scenario["plants"]
    ids = table.raw("place").tolist()
    plant = np.where(table.raw("place_table") == "sites", -1, plants.rows_of(ids))
    return np.where(plant >= 0, plant, len(plants) + scenario.candidates.rows_of(ids))


def require_lengths(resolved: Resolved, lanes: Lanes) -> None:
    """Raises InputError for a place that has no position, unless `rates` gives it lanes."""
    lengths, rates = lanes.lengths, resolved.scenario["rates"]
    if not lengths.by_links and lanes.unlisted:
        straight = np.ones(len(lengths.place), dtype=bool)
        if lengths.by_table:
            straight[lengths.first_client :] = lanes.direct and lengths.first_site > 0
            straight[lengths.first_site : lengths.first_client] = lengths.first_site > 0
        straight[lanes.rated_tails] = straight[lanes.rated_heads] = False
        way_out = "Enter lat and lon or x and y, or give its lanes in rates and set lanes to listed."
        resolved.places.require_positions(lengths.place[straight], way_out)
    unknown = np.isnan(lengths.between(lanes.row_tails, lanes.row_heads))
    require_known_lengths(resolved.scenario, np.arange(len(rates)), unknown)


def remarks(scenario: Scenario, products: Texts) -> Iterator[Notice]:
    yield from _guesses(scenario)
    yield from _unused(scenario, products)


def _guesses(scenario: Scenario) -> Iterator[Notice]:
    rated, table = rated_lanes(scenario), scenario["products"]
    if len(rows := np.flatnonzero(rated.guessed)):
        start = "plant" if rated.from_plant[rows[0]] else "site"
        end = "client" if rated.to_client[rows[0]] else "site"
        text = (
            f"In {counted(len(rows), 'row')} of rates, two tables share an id. "
            f"{scenario['rates'].label(rows[0])} is taken to run from the {start} to the {end}. "
            "Fill in from_table and to_table to settle it."
        )
        yield warning(text, "rates", rows[:_MOST_ROWS])
    ids = table.raw("place").tolist()
    shared = (scenario["plants"].rows_of(ids) >= 0) & (scenario.candidates.rows_of(ids) >= 0)
    if len(rows := np.flatnonzero(shared & ~table.filled("place_table"))):
        text = f"In products, '{ids[rows[0]]}' is taken for the plant, not the site. Fill in place_table."
        yield warning(text, "products", rows[:_MOST_ROWS], "place")


def _unused(scenario: Scenario, products: Texts) -> Iterator[Notice]:
    by_product, known = len(scenario["demands"]) > 0, {"", *products}
    for name in ("products", "rates"):
        named = scenario[name].raw("product")
        if unknown := sorted(set(named.tolist()) - known):
            rows = np.flatnonzero(np.isin(named, unknown))[:_MOST_ROWS]
            cause = "no client needs" if by_product else "there is no demands table to ask for"
            text = f"Rows of {name} are not used: {cause} {listing(unknown)}."
            yield Notice(text, "notice" if by_product else "warning", name, tuple(rows.tolist()), "product")
    clients, demands = scenario.clients, scenario["demands"]
    ordered = np.bincount(clients.rows_of(demands.raw("client").tolist()), demands["amount"], len(clients))
    differs = clients.filled("demand") & ~np.isclose(clients["demand"], ordered)
    if by_product and len(rows := np.flatnonzero(differs)):
        text = (
            f"The demands table takes the place of the clients' demand, and differs from it for "
            f"{counted(len(rows), 'client')}, such as {clients.label(rows[0])}."
        )
        severity: Literal["warning", "notice"] = "warning" if (ordered[rows] == 0).any() else "notice"
        yield Notice(text, severity, "clients", tuple(rows[:_MOST_ROWS].tolist()), "demand")
    if not len(scenario["plants"]):
        if len(rows := np.flatnonzero(~rated_lanes(scenario).to_client)):
            text = "With no plants the sites are the sources, so lanes between sites are not used."
            yield warning(text, "rates", rows[:_MOST_ROWS])
        for key in sorted(scenario.settings.given.keys() & {"inbound_rate", "direct"}):
            yield Notice(f"The setting {key} is not used: there are no plants.", table="settings", column=key)
