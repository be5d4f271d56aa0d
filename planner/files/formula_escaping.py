"""Keeps a text such as =1+1 from running as a formula when a spreadsheet opens or pastes it."""

import re

_LIKE_A_FORMULA = re.compile(r"['\s]*[=+\-@＝＋－＠]")
_PLAIN_NUMBER = re.compile(r"[-+][0-9][0-9.,\u00a0\u202f ]*(?:[eE][-+]?[0-9]+)?")


def guarded(text: str) -> str:
    """With an apostrophe in front, if a spreadsheet could take it for a formula."""
    return f"'{text}" if _needs_guard(text) else text


def unguarded(text: str) -> str:
    """Undoes `guarded`."""
    return text[1:] if text.startswith("'") and _needs_guard(text[1:]) else text


def _needs_guard(text: str) -> bool:
    return bool(_LIKE_A_FORMULA.match(text)) and not _PLAIN_NUMBER.fullmatch(text)
