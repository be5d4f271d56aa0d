"""The clients, sites, plants and stations of a plan."""

from functools import partial

import numpy as np

from planner.domain.arrays import Ints
from planner.domain.wording import listing
from planner.reporting.webpage.cards import facts_of
from planner.reporting.webpage.layer import DARK, GREY, RED, Card, Mark, Things, largest_first, scaled
from planner.reporting.webpage.spots import Spots


def plan_points(spots: Spots) -> list[Things]:
    """From the bottom up."""
    if len(spots.plan["tours"]):
        return _stations(spots)
    plants = []
    if "production" in spots.plan.tables:
        plants = [
            _unused(spots, "Plants not used", "hollow triangle", "plants", "production", "plant"),
            _used(spots, "Plants", "triangle", "production", "plant", "amount"),
        ]
    return [
        _unused(spots, "Sites not opened", "hollow square", "sites", "facilities", "site"),
        *_clients(spots),
        *plants,
        _used(spots, "Open sites", "square", "facilities", "site", "served"),
    ]


def _clients(spots: Spots) -> list[Things]:
    scenario, clients, at = spots.scenario, spots.scenario.clients, spots.places.of["clients"]
    served, unserved = spots.plan["assignments"], spots.plan["unserved"]
    owners, sites = clients.rows_of(served.raw("client")), spots.named_in(served, "site")
    order = np.lexsort((-served.raw("amount"), np.nan_to_num(served.raw("rank")), owners))
    starts = np.searchsorted(owners[order], np.arange(len(clients) + 1))
    main = np.where(np.diff(starts) > 0, np.append(order, -1)[starts[:-1]], -1)
    missed = np.full(len(clients), -1)
    missed[clients.rows_of(unserved.raw("client"))] = np.arange(len(unserved))
    demands = clients["demand"]
    if "flows" in spots.plan.tables:  # the demand may be given by product
        demands = np.bincount(owners, served.raw("amount"), len(clients))
        demands = demands + np.append(unserved.raw("amount"), 0)[missed]
    own = facts_of(clients.with_columns({"demand": demands}), ("town", "demand"), scenario)
    trip = facts_of(served, ("distance",), scenario)
    lack = facts_of(unserved, ("amount", "reason"), scenario)

    def card(row: int) -> Card:
        rows = order[starts[row] : starts[row + 1]]
        names = list(dict.fromkeys(spots.site_label(site) for site in sites[rows].tolist()))
        facts = [spots.label(int(at[row])), *own(row)]
        if len(names) > 1 and served.raw("rank")[rows[-1]] > 1:
            facts += ["Served by", names[0], *trip(main[row]), "Backups", listing(names[1:], 4)]
        elif names:
            facts += ["Served by", listing(names, 4), *(trip(main[row]) if len(names) == 1 else ())]
        return [*facts, *("Not served", *lack(missed[row])[1:]) * int(missed[row] >= 0)]

    largest = float(np.clip(110 / np.sqrt(len(clients) + 1), 1.6, 7))
    colours = np.append(spots.colours[sites], GREY)[main]
    sizes, shapes, placed = scaled(demands, largest / 2.5, largest), partial(spots.at, at), spots.placed[at]
    short = largest_first(demands, placed & (missed >= 0))
    return [
        Things("Clients", "dot", largest_first(demands, placed & (missed < 0)), shapes, colours, sizes, card),
        Things("Clients not fully served", "ring", short, shapes, RED, sizes + 1.5, card),
    ]


def _used(spots: Spots, label: str, mark: Mark, result: str, key: str, weight: str) -> Things:
    table = spots.plan[result]
    at = spots.named_in(table, key)
    several = ("count",) if "count" in table.columns and (table.raw("count") > 1).any() else ()
    facts = facts_of(table, (*several, weight, "utilisation", "cost"), spots.scenario)
    rows = largest_first(table.raw(weight), spots.placed[at])

    def card(row: int) -> Card:
        return [spots.site_label(int(at[row])), *facts(row)]

    size = 7 if len(rows) < 100 else 4
    return Things(label, mark, rows, partial(spots.at, at), spots.colours[at], size, card, named=True)


def _unused(spots: Spots, label: str, mark: Mark, home: str, result: str, key: str) -> Things:
    """Only listed ones: a candidate at every client would hide the clients."""
    listed = spots.places.of[home][: len(spots.scenario[home])]
    return _plain(spots, label, mark, np.setdiff1d(listed, spots.named_in(spots.plan[result], key)), GREY)


def _stations(spots: Spots) -> list[Things]:
    jobs, tours = spots.scenario["jobs"], spots.plan["tours"]
    stations = np.unique([spots.places.find(jobs.raw(end)) for end in ("from", "to")])
    first_moves = np.unique(tours.raw("truck"), return_index=True)[1]
    return [
        _plain(
            spots,
            "Where trucks start",
            "ring",
            np.unique(spots.named_in(tours, "from")[first_moves]),
            DARK,
            9,
        ),
        _plain(spots, "Stations", "square", stations, DARK, 5, named=True),
    ]


def _plain(
    spots: Spots, label: str, mark: Mark, at: Ints, colour: int, size: float = 3.5, named: bool = False
) -> Things:
    def card(row: int) -> Card:
        return [spots.label(int(at[row]))]

    return Things(
        label, mark, np.flatnonzero(spots.placed[at]), partial(spots.at, at), colour, size, card, named
    )
