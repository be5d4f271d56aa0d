"""Sums the rows of one customer at one place, as a sales export has them."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from itertools import count

import numpy as np

from planner.domain.arrays import Array, Floats, Ints, Texts, texts
from planner.domain.schema import POSITION_COLUMNS
from planner.domain.table import Table
from planner.domain.wording import counted, listing
from planner.files.reader.grid import as_text, as_texts
from planner.files.reader.headings import ALIAS, is_about_lines, meanings
from planner.files.reader.merging import unique_ids
from planner.files.reader.options import Reading
from planner.files.reader.roles import has_order_lines

_ADDRESS = ("town", "postcode", "region", "country")
_NO_PRODUCT = "(no product)"


@dataclass(frozen=True, eq=False)
class Groups:
    """Of the rows of a body that are not bad."""

    rows: Ints
    group: Ints
    """For each of `rows`. Groups are numbered in the order in which they first appear."""
    first: Ints
    """The first row of each group."""

    @classmethod
    def by(cls, rows: Ints, *keys: Array) -> "Groups":
        code: Ints = np.zeros(len(rows), dtype=np.int64)
        for key in keys:
            own = _codes(key[rows])
            code = (_codes(code) if code.max(initial=0) > 2**32 else code) * (own.max(initial=0) + 1) + own
        code = _codes(code) if code.max(initial=0) > 8 * len(code) else code
        first = np.full(code.max(initial=0) + 1, len(code))
        np.minimum.at(first, code, np.arange(len(code)))
        is_first = first[code] == np.arange(len(code))
        return cls(rows, (is_first.cumsum() - 1)[first[code]], rows[is_first])

    def sums(self, values: Floats, blank: float) -> Floats:
        """To 12 digits, so that 0.1 and 0.2 make 0.3."""
        sums = np.bincount(self.group, np.where(np.isnan(values), blank, values)[self.rows], len(self.first))
        return (
            sums.astype(float)
            if (sums == np.round(sums)).all()
            else np.array([float(f"{v:.12g}") for v in sums.tolist()])
        )

    def agree(self, cells: Array) -> bool:
        firsts, parts = cells[self.first], (slice(-2000, None), slice(None))  # a quick look first
        return all((cells[self.rows[part]] == firsts[self.group[part]]).all() for part in parts)


def _codes(cells: Array) -> Ints:
    if cells.dtype != object:
        return np.unique(cells, return_inverse=True)[1]
    code_of: dict[object, int] = defaultdict(count().__next__)
    return np.fromiter(map(code_of.__getitem__, cells.tolist()), np.int64, len(cells))


def customers_in(reading: Reading, columns: dict[str, Array], by_position: bool) -> Groups | None:
    """The rows by customer and place, with an id for each in `columns`. None if no customer repeats."""
    body, roles, rows = reading.body, reading.roles, np.flatnonzero(~reading.bad)
    address = [body.columns[roles[role]] for role in _ADDRESS if role in roles]
    has_id = "id" in columns and any(columns["id"]) and not reading.ids_made_up
    numbers_lines = has_id and is_about_lines(roles["id"]) and "id" not in reading.choices.columns
    if has_id and not (numbers_lines and by_position and ("name" in columns or "town" in reading.doubts)):
        keys, numbers_lines = columns["id"], False
    elif "name" in columns:
        keys = columns["name"]
    elif "town" in reading.doubts or (address and not columns.keys() & set(POSITION_COLUMNS)):
        keys = as_texts(address[0])
    elif by_position and any(map(is_about_lines, body.columns)):
        keys = texts([""] * len(body))
    else:
        return None
    if not len(rows) or all(len(set(some.tolist())) == len(some) for some in (keys[:5000], keys)):
        return None
    position = [columns[name] for name in POSITION_COLUMNS if name in columns]
    unplaced = not position or np.isnan(position[0][rows]).any()
    groups = Groups.by(rows, keys, *(() if reading.joined else (*position, *(address if unplaced else ()))))
    names = keys[groups.first].tolist()
    repeats = len(set(names)) < len(names)
    if has_id and meanings(roles["id"]).get("id", ALIAS) < ALIAS and not reading.joined:
        twins = "demand" not in columns or (groups.agree(columns["demand"]) and not has_order_lines(body))
        if repeats or twins or "" in names:
            return None  # under the plain heading 'id', these are slips, which validation names
    elif len(names) == len(rows) and (numbers_lines or not has_id):
        return None
    reading.ids_made_up = numbers_lines or not has_id
    columns["id"] = _ids(names, address[0][groups.first] if address else None)[_spread(groups, len(body))]
    return groups


def _spread(groups: Groups, size: int) -> Ints:
    group = np.zeros(size, dtype=np.int64)
    group[groups.rows] = groups.group
    return group


def _ids(keys: list[str], towns: Array | None) -> Texts:
    """A customer at several places is a client at each: 'K1, Lyon' and 'K1, Metz'."""
    counts = Counter(keys)
    for k, key in enumerate(keys):
        if counts[key] > 1 or not key:
            town = "" if towns is None else as_text(towns[k])
            keys[k] = ", ".join(dict.fromkeys(filter(None, (key, town)))) or str(k + 1)
    return unique_ids(keys, set())


def summed(
    reading: Reading, groups: Groups, columns: dict[str, Array], kept: dict[str, Array]
) -> tuple[dict[str, Array], dict[str, Array]]:
    """A row for each group. Kept numbers are summed; kept texts stay if they are the customer's own."""
    totals = {name: cells[groups.first] for name, cells in columns.items()}
    if len(groups.first) == len(groups.rows):
        return totals, {heading: cells[groups.first] for heading, cells in kept.items()}
    if "demand" in columns or not reading.joined:
        totals["demand"] = groups.sums(columns.get("demand", np.ones(len(reading.body))), blank=1)
    if "penalty" in columns:
        penalties = groups.sums(columns["penalty"], blank=np.inf)
        totals["penalty"] = np.where(np.isinf(penalties), np.nan, penalties)
    if "connections" in columns:
        np.fmax.at(totals["connections"], groups.group, columns["connections"][groups.rows])
    address = {reading.roles.get(role) for role in _ADDRESS}
    own = {
        heading: cells[groups.first] if cells.dtype == object else groups.sums(cells, blank=0)
        for heading, cells in kept.items()
        if cells.dtype != object or heading in address or groups.agree(cells)
    }
    text = f"{counted(len(groups.rows), 'line')} are summed into {counted(len(groups.first), 'client')}"
    dropped = [heading for heading in kept if heading not in own]
    reading.remark(
        f"{text}, one for each customer and place."
        + f" Left out, as they differ from line to line: {listing(dropped)}." * bool(dropped)
    )
    if "current_site" in columns and not groups.agree(columns["current_site"]):
        reading.remark("some clients are served by several sites today. The first one listed is taken.")
    return totals, own


def without_returns(reading: Reading, totals: dict[str, Array], lines: Floats) -> None:
    """Order lines may be negative, but a client's demand may not."""
    if returns := int((lines < 0).sum()):
        reading.remark(f"negative amounts, in {counted(returns, 'line')}, are taken off as returns.")
    if len(below := np.flatnonzero(totals["demand"] < 0)):
        who = listing(totals["id"][below].tolist(), 4)
        reading.warn(f"the returns of {who} exceed the orders, so the demand is 0.", role="demand")
        totals["demand"] = np.maximum(totals["demand"], 0)


def demands_by_product(reading: Reading, columns: dict[str, Array], others: dict[str, Array]) -> Table:
    """A row for each client and product. `others` are the numbers that could be the amount instead."""
    products = as_texts(reading.body.columns[reading.roles["product"]])
    pairs = Groups.by(np.flatnonzero(~reading.bad), columns["id"], products)
    amounts = pairs.sums(columns.get("demand", np.ones(len(products))), blank=1)
    table = {
        "client": columns["id"][pairs.first],
        "product": np.where(products[pairs.first] == "", _NO_PRODUCT, products[pairs.first]),
        "amount": np.maximum(amounts, 0),
        **{
            heading: as_texts(pairs.sums(cells, 0).clip(0).astype(object))
            for heading, cells in others.items()
        },
    }
    return Table("demands", table, origin=reading.body.grid.origin, lines=reading.body.lines[pairs.first])
