"""The lines of a plan of any model, found from the tables that it has."""

import numpy as np

from planner.domain.arrays import Floats, Ints
from planner.domain.table import Table
from planner.geo.resolved import resolve
from planner.reporting.shades import SERIES
from planner.reporting.webpage.cards import facts_of, shortened
from planner.reporting.webpage.layer import (
    DARK,
    GREY,
    PALE,
    Card,
    Mark,
    Things,
    largest_first,
    scaled,
)
from planner.reporting.webpage.spots import Spots

_MOST_SPOKES = 2000


def plan_lines(spots: Spots) -> list[Things]:
    """From the bottom up."""
    plan = spots.plan
    if len(plan["tours"]):
        lines = _tours(spots)
    elif len(plan["lanes"]):
        lines = _lanes(spots)
    else:
        lines = _flows(spots) if len(plan["flows"]) else _assignments(spots)
    return [*_links(spots), *lines]


def _links(spots: Spots) -> list[Things]:
    if not len(spots.scenario["links"]):
        return []
    tails, heads = resolve(spots.scenario).link_places
    lengths = np.hypot(*(spots.points[tails] - spots.points[heads]).T)
    rows = largest_first(lengths, spots.placed[tails] & spots.placed[heads])
    label = "Roads" if spots.scenario.geographic else "Links"
    return [Things(label, "line", rows, lambda rows: spots.along_links(tails, heads, rows), PALE, 1.5)]


def _assignments(spots: Spots) -> list[Things]:
    table = spots.plan["assignments"]
    sites, clients = spots.named_in(table, "site"), spots.named_in(table, "client")
    placed, backup = spots.placed[sites] & spots.placed[clients], table.raw("rank") > 1
    weights = table.raw("demand" if table.filled("demand").any() else "amount")
    kinds: list[tuple[str, Mark, np.ndarray]] = [
        ("Backups", "dashed", backup),
        ("Deliveries", "line", ~backup),
    ]
    return [
        Things(
            label,
            mark,
            largest_first(weights, placed & among),
            lambda rows: spots.between(sites, clients, rows),
            spots.colours[sites],
            0.6 if len(table) < _MOST_SPOKES else 0.3,
            most_drawn=_MOST_SPOKES,
        )
        for label, mark, among in kinds
    ]


def _flows(spots: Spots) -> list[Things]:
    table = spots.plan["flows"]
    amounts, last_leg = table.raw("amount"), table.raw("to_table") == "clients"
    moves = _Moves(spots, table, ("product", "amount", "distance", "cost"), straight=True)
    return [
        moves.things("Deliveries", "line", last_leg, amounts, spots.colours[moves.tails], 0.6),
        moves.things("Supply", "arrow", ~last_leg, amounts, DARK, scaled(amounts, 1, 4)),
    ]


def _lanes(spots: Spots) -> list[Things]:
    table = spots.plan["lanes"]
    moves = _Moves(spots, table, ("truck", "count", "flow", "utilisation", "length", "cost"))
    (colours, keys), widths = _by_truck(spots, table), scaled(table.raw("count"), 0.5, 4)
    return [
        moves.things("Lanes", "arrow", np.full(len(table), True), table.raw("flow"), colours, widths, keys)
    ]


def _tours(spots: Spots) -> list[Things]:
    table = spots.plan["tours"]
    moves = _Moves(spots, table, ("truck", "step", "job", "action", "distance", "start_time", "end_time"))
    (colours, keys), loaded, lengths = _by_truck(spots, table), table.filled("job"), table.raw("distance")
    return [
        moves.things("Loaded moves", "arrow", loaded, lengths, colours, 3, keys),
        moves.things("Empty moves", "dashed", ~loaded, lengths, colours if len(keys) > 1 else GREY, 1.5),
    ]


def _by_truck(spots: Spots, table: Table) -> tuple[Ints, list[tuple[str, int]]]:
    trucks = spots.scenario["trucks"]
    ids, kinds = np.unique(table.raw("truck"), return_inverse=True)
    labels = [
        trucks.label(row) if row >= 0 else key for key, row in zip(ids, trucks.rows_of(ids), strict=True)
    ]
    keys = [(shortened(label), kind) for kind, label in enumerate(labels)]
    return kinds % len(SERIES), keys if len(keys) <= len(SERIES) else []


class _Moves:
    """The rows of a table that lead from one place to another."""

    def __init__(self, spots: Spots, table: Table, columns: tuple[str, ...], straight: bool = False) -> None:
        self.spots, self.facts = spots, facts_of(table, columns, spots.scenario)
        self.tails, self.heads = spots.named_in(table, "from"), spots.named_in(table, "to")
        self.join = spots.between if straight else spots.along_links

    def card(self, row: int) -> Card:
        # Each name is isolated, or two that are written from right to left would turn the arrow round.
        ends = (f"\u2068{self.spots.label(int(end[row]))}\u2069" for end in (self.tails, self.heads))
        return ["\u200e" + " → ".join(ends), *self.facts(row)]

    def things(
        self,
        label: str,
        mark: Mark,
        among: np.ndarray,
        weights: Floats,
        colours: Ints | int,
        widths: Floats | float,
        keys: list[tuple[str, int]] | None = None,
    ) -> Things:
        drawn = among & self.spots.placed[self.tails] & self.spots.placed[self.heads]
        return Things(
            label,
            mark,
            largest_first(weights, drawn & (self.tails != self.heads)),
            lambda rows: self.join(self.tails, self.heads, rows),
            colours,
            widths,
            self.card,
            keys=keys or (),
        )
