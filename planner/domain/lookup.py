"""The error for a table, column or setting that does not exist, with the name that was probably meant."""

from collections.abc import Collection, Iterable
from difflib import get_close_matches

from planner.domain.errors import InputError
from planner.domain.wording import listing


class UnknownName(InputError, KeyError):
    """Also a KeyError, as square brackets lead a program to expect."""


def _closest(name: object, known: Iterable[str], cutoff: float = 0.6) -> str:
    """Or '', if none is close."""
    by_lower = {key.lower(): key for key in known}
    close = get_close_matches(str(name).strip().lower(), by_lower, 1, cutoff)
    return by_lower[close[0]] if close else ""


def with_suggestion(name: str, known: Iterable[str]) -> str:
    """For a name that may well be the user's own, so only a near miss gets one."""
    meant = _closest(name, known, cutoff=0.8)
    return f"{name} (did you mean {meant}?)" if meant else name


def unknown_name(kind: str, name: object, known: Iterable[str], owner: str = "") -> UnknownName:
    names = list(known)
    meant = _closest(name, names)
    way_out = f"Did you mean {meant}?" if meant else f"The {kind}s are {listing(names, 40) or 'none'}."
    return UnknownName(f"{f'{owner} has' if owner else 'There is'} no {kind} '{name}'. {way_out}")


def own_name(name: str, taken: Collection[str]) -> str:
    """A name that no model reads, for a column or setting that is kept as the user's own."""
    while name in taken:
        name = f"own_{name}"
    return name
