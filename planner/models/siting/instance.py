"""Facility location on candidate lists, as the kernels take it."""

from typing import NamedTuple

from planner.domain.arrays import Floats, Ints


class Instance(NamedTuple):
    """Open `min_sites` to `max_sites`. A client pays for the first open site on its list, else `outside`.

    Client j's list is entries `start[j]` to `start[j + 1]`, cheapest first, none above `outside[j]`.
    `start` and `site` are uint32, which spares kernels the test for a negative index.
    """

    start: Ints
    site: Ints
    cost: Floats
    outside: Floats
    opening: Floats
    min_sites: int
    max_sites: int
    constant: float


class Backups(NamedTuple):
    """What fault tolerance adds: client j pays for `needed[j]` different facilities, its pins among them."""

    needed: Ints
    pin_start: Ints
    pin_site: Ints
    least: Ints
    most: Ints
    """The facilities at each site."""
