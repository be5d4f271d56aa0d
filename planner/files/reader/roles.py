"""The roles that a table's columns may play, and the headings that are there to play them."""

from planner.domain.schema import INPUT_TABLES
from planner.files.reader.header_detection import Body
from planner.files.reader.headings import (
    is_about_lines,
    meanings,
    plain_words,
)
from planner.files.reader.options import Reading

SITE_ROLES = ("opening_cost", "handling_cost", "capacity", "max_facilities", "status")
"""In a list of clients with no sites beside it, these make each client a candidate site."""
PLACE_ROLES = {
    "lat_lon": "Latitude, longitude",
    "lon_lat": "Longitude, latitude",
    "town": "Town",
    "postcode": "Postcode",
    "region": "State or region",
    "country": "Country",
}
COLUMNS_BY_ROLE = {
    name: column for schema in reversed(INPUT_TABLES.values()) for name, column in schema.items()
}
POSITION_ROLES = {"lat", "lon", "x", "y", "lat_lon", "lon_lat"}


def roles_of(table: str, with_sites: bool = False) -> tuple[str, ...]:
    if table == "settings":
        return ("key", "value")
    schema = INPUT_TABLES[table]
    extra = (*(PLACE_ROLES if "lat" in schema else ()), *(("product",) if table == "clients" else ()))
    return (*schema, *extra, *(SITE_ROLES if with_sites else ()))


def role_label(role: str, table: str) -> str:
    column = INPUT_TABLES.get(table, {}).get(role) or COLUMNS_BY_ROLE.get(role)
    return PLACE_ROLES.get(role) or (column.label if column else role.capitalize())


def find_heading(body: Body, wanted: str) -> str:
    """By its text, in any letter case, or by its number from 1. '' if there is none."""
    headings = list(body.columns)
    alike = [heading for heading in headings if plain_words(heading) == plain_words(wanted) != ""]
    numbered = headings[int(wanted) - 1 :][:1] if wanted.isdecimal() and int(wanted) else []
    return wanted if wanted in body.columns else next(iter(alike + numbered), "")


def has_order_lines(body: Body) -> bool:
    return any(
        (is_about_lines(heading) and "row" not in plain_words(heading)) or "product" in meanings(heading)
        for heading in list(body.columns)[:100]
    )


def free_headings(reading: Reading) -> list[str]:
    taken = set(reading.roles.values())
    return [heading for heading in reading.body.columns if heading not in taken]
