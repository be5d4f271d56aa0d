"""Which column plays which role: as the user says, else by its heading, else by its cells."""

import re

from planner.domain.column import Column
from planner.domain.schema import INPUT_TABLES
from planner.domain.wording import listing
from planner.files.reader.cells import parse_choice
from planner.files.reader.coordinates import parse_angle
from planner.files.reader.header_detection import Body, readings_as_number
from planner.files.reader.headings import (
    ALIAS,
    CUSTOMER_KEY,
    HINT,
    is_about_lines,
    meanings,
    plain_words,
    roles_among,
)
from planner.files.reader.key_columns import customer_by_cells, is_unique, name_by_cells, prefer_own_ids
from planner.files.reader.options import Reading
from planner.files.reader.position_columns import FINE_FRACTION, is_pair, positions_by_cells, share_passing
from planner.files.reader.roles import (
    COLUMNS_BY_ROLE,
    POSITION_ROLES,
    SITE_ROLES,
    find_heading,
    free_headings,
    has_order_lines,
)
from planner.files.reader.site_words import is_site_word, runs_today


def assign_roles(reading: Reading) -> None:
    body, given, roles = reading.body, reading.choices.columns, reading.roles
    for role, wanted in given.items():
        if heading := wanted and find_heading(body, wanted):
            roles[role] = heading
        elif wanted:
            reading.refuse(f"there is no column '{wanted}' for {role}. It has {listing(body.columns, 20)}.")
    open_roles = [role for role in reading.offered_roles if role not in given]
    if roles.keys() & POSITION_ROLES:
        kind = (
            {"lat", "lon"}
            if roles.keys() & {"lat", "lon"}
            else {"x", "y"}
            if roles.keys() & {"x", "y"}
            else ()
        )
        open_roles = [role for role in open_roles if role in kind or role not in POSITION_ROLES]
    if reading.choices.table == "clients" and has_order_lines(body):
        # There, a unit cost or a status is the line's, and makes no site of the customer.
        open_roles = [role for role in open_roles if role not in SITE_ROLES or role in body.columns]
    if "existing" in open_roles and (told := [h for h in free_headings(reading) if runs_today(h, body)]):
        roles["existing"] = told[0]
        open_roles.remove("existing")
    _by_heading(reading, open_roles)
    if "id" in open_roles and "id" in roles:
        prefer_own_ids(reading)
    if "lat" in open_roles and "lon" in open_roles and not roles.keys() & POSITION_ROLES:
        positions_by_cells(reading, free_headings(reading))
    is_nameless = "name" not in roles and ("id" not in roles or is_about_lines(roles["id"]))
    if reading.choices.table == "clients" and "name" in open_roles and is_nameless:
        customer_by_cells(reading)
    if "name" in open_roles and not roles.keys() & {"id", "name", "town"}:
        name_by_cells(reading)
    if "postcode" in roles and "id" in open_roles and not roles.keys() & {"id", "name", "town"}:
        codes = body.columns[roles["postcode"]].tolist()
        if len(set(codes) - {""}) == len(codes):
            roles["id"] = roles["postcode"]


def _by_heading(reading: Reading, open_roles: list[str]) -> None:
    body, roles = reading.body, reading.roles
    offers = sorted(
        (_rank_as(role, heading, rank), place, role, heading)
        for place, heading in enumerate(free_headings(reading))
        for role, rank in meanings(heading).items()
        if role in open_roles
    )
    ranks: dict[str, int] = {}
    for rank, _, role, heading in offers:
        if heading in roles.values() or (ranks.get(role) == 0 and rank > 3):
            continue
        column = INPUT_TABLES.get(reading.choices.table, {}).get(role) or COLUMNS_BY_ROLE.get(role)
        foreign = role in SITE_ROLES and reading.choices.table == "clients"
        may_be_own = column is not None and column.since > 1 and bool(body.sample(heading))
        if _is_of_another(reading, heading, role, rank):
            continue
        if not _is_borne_out(body, heading, role, column, rank, foreign or may_be_own):
            if role == "demand" and rank < HINT and role not in roles and body.sample(heading):
                reading.warn(f"{heading} holds too few numbers to be read as the demand.", role=role)
            continue
        if role not in roles:
            roles[role], ranks[role] = heading, rank
        elif (
            column and column.numeric and role not in POSITION_ROLES and _is_rival(roles[role], heading, role)
        ):
            reading.rivals.setdefault(role, []).append(heading)
    _keep_one_kind_of_position(reading)


def _rank_as(role: str, heading: str, rank: int) -> int:
    """Among hints, a total comes before its parts, and a line's number after any other."""
    if rank >= HINT and role == "id" and is_about_lines(heading):
        return HINT + 98
    return HINT if rank >= HINT and _is_total(heading) else rank + (rank >= HINT)


def _is_total(heading: str) -> bool:
    return "total" in plain_words(heading).split()


def _is_rival(chosen: str, other: str, role: str) -> bool:
    """Not beside a heading that says just what it is, nor as a part of the total that is chosen."""
    ranks = [meanings(heading)[role] for heading in (chosen, other)]
    words = [set(plain_words(heading).split()) for heading in (chosen, other)]
    is_part = _is_total(chosen) and not _is_total(other) and words[0] - {"total"} <= words[1]
    return not is_part and not (ranks[0] < ALIAS <= ranks[1] and role not in words[1])


def _is_of_another(reading: Reading, heading: str, role: str, rank: int) -> bool:
    """A truck's capacity is not its site's, and a customer's number is the id of no job."""
    table, words = reading.choices.table, set(plain_words(heading).split())
    if role == "id" and rank >= HINT and "postcode" in meanings(heading):
        return "postcode" in reading.roles
    if (table, role, words) == ("clients", "capacity", {"cap"}):  # Italy's postcode
        return share_passing(reading.body.sample(heading), re.compile(r"\d{5}").fullmatch) > 0.7 and not (
            roles_among(reading.body.columns) & {"lat", "x"}
        )
    if role == "id" and CUSTOMER_KEY <= rank < HINT:
        is_name = len(words) == 1 and share_passing(reading.body.sample(heading), readings_as_number) < 0.5
        return is_name or (table != "clients" and not is_unique(reading.body, heading))
    return table != "trucks" and role in SITE_ROLES and bool(words & {"truck", "vehicle", "lorry", "trailer"})


def _keep_one_kind_of_position(reading: Reading) -> None:
    """A GIS export often has both. Our own headings come first, and then latitude and longitude."""
    columns, roles = reading.body.columns, reading.roles
    if "x" not in roles or not roles.keys() & {"lat", "lon"}:
        return
    dropped: tuple[str, ...] = ()
    if roles["x"] == "x" and roles.get("lat") != "lat" and any(columns["x"] != ""):
        dropped = ("lat", "lon")
    elif "lat" in roles and (all if roles["x"] == "x" else any)(columns[roles["lat"]] != ""):
        dropped = ("x", "y")
    for role in set(dropped) - reading.choices.columns.keys():
        roles.pop(role, None)


def _is_borne_out(
    body: Body, heading: str, role: str, column: Column | None, rank: int, doubtful: bool
) -> bool:
    """A sure heading is believed, so that bad cells are reported. A doubtful one must fit its cells."""
    if rank < ALIAS and not doubtful:
        return True
    sample = body.sample(heading)
    if role in ("lat", "lon"):
        return share_passing(sample, parse_angle) > 0.5 and (
            rank < HINT or share_passing(sample, FINE_FRACTION.search) > 0.5
        )
    if column and column.numeric:
        is_number = readings_as_number if rank >= HINT else re.compile(r"\d|^unlimited$").search
        return share_passing(sample, is_number) >= 0.5
    if column and role == "status" and rank >= ALIAS:
        return share_passing(sample, is_site_word) == 1
    if column and column.choices:
        return share_passing(sample, lambda cell: parse_choice(column, cell)) > 0.5
    if role == "id" and rank >= HINT:
        return is_unique(body, heading)
    if role in ("name", "town", "country", "region"):
        return share_passing(sample, readings_as_number) < 0.5 and share_passing(sample, is_pair) < 0.5
    return True
