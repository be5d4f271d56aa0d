"""Numbers as people write them: either decimal mark, thousands separators, currency signs and units."""

import math
import re
import unicodedata
from contextlib import suppress
from functools import lru_cache

MARK_NAMES = {".": "point", ",": "comma"}
_CURRENCIES = (
    "usd eur gbp chf jpy cny rmb inr brl cad aud nzd mxn sek nok dkk pln czk huf ron rub try zar sgd hkd krw "
    "kes ngn aed sar idr thb php r rs kr fr sfr zł kč ft lei euro euros dollar dollars"
)
_MEASURES = (
    "t ton tons tonne tonnes mt kg kgs g lb lbs l hl gal m3 m2 cbm teu km m mi mile miles ft yd s sec min "
    "mins h hr hrs pc pcs piece pieces ea unit units pallet pallets pal plt case cases box boxes carton "
    "cartons order orders parcel parcels load loads stk people kw kwh mw mwh"
)
_PERIODS = ("d", "day", "wk", "week", "month", "a", "y", "yr", "year")
_UNIT_WORDS = frozenset(f"{_CURRENCIES} {_MEASURES}".split())
_PARTS = re.compile(
    r"(?P<sign>[-+]?) ?(?P<before>[^\d+,.-]*?|[A-Za-z]+\. ?)(?P<late_sign>[-+]?) ?"
    r"(?P<digits>[.,]?\d(?:[\d.,' ]*\d)?[.,]?)(?P<exponent>[eE][-+]?\d+)?"
    r"(?P<dash>-{0,2}) ?(?P<after>[^\d+,.-].*)?",
    re.ASCII,
)
_GROUPED = re.compile(r"[1-9]\d{0,2}(?P<gap>[.,' ])(?:\d{3}(?P=gap))*\d{3}|[1-9]\d?,(?:\d\d,)+\d{3}")
_ARABIC_DECIMAL_MARK = "\u066b"
_LOOKALIKES = str.maketrans(
    {"−": "-", "–": "-", "’": "'", _ARABIC_DECIMAL_MARK: ".", "\u066a": "%", "\u060c": ","}
    | dict.fromkeys("\u066c\u2e41\u12c8", "'")  # thousands, in Arabic, Adlam and Ge'ez
    | dict.fromkeys("\u200b\u200e\u200f\u061c")  # marks of direction, which have no width
)
_LONGEST = 400


def parse_number(text: str, decimal_mark: str) -> float:
    """'€ 1.234,50' is 1234.5 if the decimal mark is ','. ValueError gives the cause."""
    return parse_quantity(text, decimal_mark)[0]


def readings_as_number(text: str) -> list[float]:
    """Its values with either decimal mark: none if it is not a number."""
    values = []
    for mark in ".,":
        with suppress(ValueError):
            values.append(parse_number(text, mark))
    return values


def parse_quantity(text: str, decimal_mark: str) -> tuple[float, str]:
    """The number, and the currency or unit written beside it."""
    plain = text.strip()
    if not plain.isascii():
        plain = in_plain_digits(plain.replace(_ARABIC_DECIMAL_MARK, decimal_mark))
    in_brackets = plain.startswith("(") and plain.endswith(")")
    parts = _PARTS.fullmatch(plain[1:-1].strip() if in_brackets else plain) if len(plain) < _LONGEST else None
    if parts is None:
        raise ValueError(f"'{text}' is not a number.")
    sign, before, late_sign, digits, exponent, dash, after = parts.groups("")
    before = before.strip()
    if dash and digits[-1] in ".,":  # 120,- is a round price, but 120- is negative
        dash = ""
    signs = "-" * in_brackets + sign + late_sign + dash
    if len(signs) > 1 or (before and not is_currency(before)) or (after and not is_unit(after)):
        raise ValueError(f"'{text}' is not a number.")
    if after in ("M", "B") or (before and after and not after.startswith("/")):
        raise ValueError(f"'{text}' is not a plain number. Write it out in full.")
    whole, _, fraction = digits.partition(decimal_mark)
    if not (whole.isdigit() or not whole or _GROUPED.fullmatch(whole)) or not (fraction or "0").isdigit():
        raise ValueError(f"'{text}' is not a number with a decimal {MARK_NAMES[decimal_mark]}.")
    whole = whole if whole.isdigit() else re.sub(r"\D", "", whole)
    value = float(f"{signs}{whole}.{fraction}0{exponent}")
    if math.isinf(value):
        raise ValueError(f"'{text}' is too large.")
    return (value / 100, "") if after == "%" else (value, before + after)


def is_dash(text: str) -> bool:
    """'-' or '$ -', as accounting formats show zero."""
    parts = re.fullmatch(r"([^-–—−]{0,6})[-–—−]{1,2}([^-–—−]{0,6})", text.strip())
    sign = (parts[1] + parts[2]).strip() if parts else ""
    return bool(parts) and (not sign or is_currency(sign))


@lru_cache(maxsize=256)
def is_currency(word: str) -> bool:
    letters = "".join(letter for letter in word if unicodedata.category(letter) != "Sc")
    if letters != word:
        return len(letters) <= 2 and letters == letters.upper() and not word.endswith(("K", "M", "B"))
    return word.lower().rstrip(".") in _CURRENCIES.split() and word != "ft"


@lru_cache(maxsize=256)
def is_unit(text: str) -> bool:
    """Only known words count, so that '5k' or '12 or 13' is never read as 5 or 12."""

    def is_known(word: str) -> bool:
        thousands = len(word) > 1 and word[0] in "KMB" and not word.isalpha()  # as in K€
        return word.lower().rstrip(".") in _UNIT_WORDS or (is_currency(word) and not thousands)

    first, *per = (word.strip() for word in text.split("/"))
    if text == "%" or not (first or per):
        return bool(text)
    return (not first or is_known(first)) and all(is_known(word) or word.lower() in _PERIODS for word in per)


def in_plain_digits(text: str) -> str:
    """The digits of any script, and no-break spaces, as ASCII."""
    return "".join(map(_plain_letter, text.replace("m²", "m2").replace("m³", "m3").translate(_LOOKALIKES)))


def _plain_letter(letter: str) -> str:
    """A raised or fractional digit stays: 10² is not 102."""
    if letter.isdecimal():
        return str(int(letter))
    return letter if unicodedata.category(letter) == "No" else unicodedata.normalize("NFKC", letter)
