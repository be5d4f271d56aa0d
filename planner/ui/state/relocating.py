"""A place follows its town or postcode when that is typed or pasted."""

from collections.abc import Collection

import numpy as np

from planner.domain.arrays import Floats, Ints
from planner.domain.errors import InputError
from planner.domain.schema import INPUT_TABLES
from planner.domain.table import Table
from planner.files.reader.address_columns import ADDRESS_ROLES, countries_by_heading
from planner.files.reader.headings import meanings
from planner.geo.address_text import Address
from planner.geo.addresses import Match, locate_addresses

_NAMING = {"name": "town", "id": "postcode"}
_SAME_DEGREES = 1e-6


def moves_by_address(old: Table, new: Table, rows: Ints, edited: Collection[str]) -> tuple[Ints, Floats]:
    """The rows that an edit of these columns moves, and where to. InputError for an unknown place."""
    columns = _address_columns(new)
    roles = {role for role, column in columns.items() if column in edited}
    if not roles or not columns.keys() & {"town", "postcode"}:
        return _moves_by_name(old, new, rows, edited) if "town" not in columns else _moves({})
    # What was not edited may still describe the old place: only the areas get a say, and only if they fit.
    lead = roles & {"town", "postcode"} or {"town" if "town" in columns else "postcode"}
    attempts = [lead | {"region", "country"}, lead | roles | {"country"}, lead | roles]
    near, usual = _positions(old), countries_by_heading(columns.get("postcode", ""))
    pending = [
        row
        for row in rows.tolist()
        if any(_address(new, row, columns, lead)) and _differs(old, new, row, [columns[r] for r in roles])
    ]
    found: dict[int, Match] = {}
    similar: dict[int, str] = {}
    for parts in attempts:
        addresses = [_address(new, row, columns, parts) for row in pending]
        for row, match in zip(pending, locate_addresses(addresses, near, usual).matches, strict=True):
            if _is_placed(match):
                found[row] = match
            elif match.options:
                similar.setdefault(row, f"Did you mean {match.options[0].label}?")
        pending = [row for row in pending if row not in found]
    if pending and roles & lead:
        written = _address(new, pending[0], columns, lead).label
        way_out = similar.get(pending[0], "Correct it, or clear the cell.")
        raise InputError(f"The place '{written}' is not known, so nothing was changed. {way_out}")
    return _moves(found)


def places_of_new_rows(table: Table, near: Table) -> tuple[Ints, Floats]:
    """For pasted rows with no position: by their address, or else by their names if most are towns."""
    columns, rows = _address_columns(table), np.flatnonzero(~table.filled("lat")).tolist()
    by_name = not columns.keys() & {"town", "postcode"}
    if by_name:
        columns["town"] = "name" if "name" in table.columns else "id"
    addresses = [_address(table, row, columns, ADDRESS_ROLES) for row in rows]
    matches = locate_addresses(addresses, _positions(near), countries_by_heading(columns.get("postcode", "")))
    found = {row: match for row, match in zip(rows, matches.matches, strict=True) if _is_placed(match)}
    return _moves({} if by_name and len(found) < 0.6 * len(rows) else found)


def _moves_by_name(old: Table, new: Table, rows: Ints, edited: Collection[str]) -> tuple[Ints, Floats]:
    """A bare list of towns or postcodes has them as names or ids. Such a row still stands where that says."""
    found = {}
    for column in _NAMING.keys() & set(edited):
        role, near = _NAMING[column], _positions(old)
        changed = [row for row in rows.tolist() if _differs(old, new, row, [column])]
        before, after = (
            locate_addresses([_address(one, row, {role: column}, [role]) for row in changed], near).matches
            for one in (old, new)
        )
        for row, was, now in zip(changed, before, after, strict=True):
            stood_there = (
                np.abs(near[row] - (one.lon, one.lat)).max() < _SAME_DEGREES for one in was.options
            )
            if any(stood_there) and _is_placed(now):
                found[row] = now
    return _moves(found)


def _address_columns(table: Table) -> dict[str, str]:
    own = [name for name in table.columns if name not in INPUT_TABLES[table.name]]
    ranked = sorted(
        (("region" in name.lower(), rank), role, name)  # beside a State, a Region is one of sales
        for name in own
        for role, rank in (
            meanings(name) | dict.fromkeys(["postcode"] * bool(countries_by_heading(name)), 0)
        ).items()
        if role in ADDRESS_ROLES
    )
    return {role: name for _, role, name in reversed(ranked)}


def _address(table: Table, row: int, columns: dict[str, str], roles: Collection[str]) -> Address:
    return Address(**{role: str(table.raw(columns[role])[row]) for role in roles if role in columns})


def _differs(old: Table, new: Table, row: int, columns: list[str]) -> bool:
    return any(name not in old.columns or old.raw(name)[row] != new.raw(name)[row] for name in columns)


def _is_placed(match: Match) -> bool:
    return match.basis not in ("", "misspelt")


def _positions(table: Table) -> Floats:
    return np.column_stack([table.raw("lon"), table.raw("lat")])


def _moves(found: dict[int, Match]) -> tuple[Ints, Floats]:
    places = [(match.options[0].lon, match.options[0].lat) for match in found.values()]
    return np.array(list(found), dtype=np.int64), np.array(places).reshape(-1, 2)
