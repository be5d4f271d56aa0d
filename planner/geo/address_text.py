"""What a row says about its place, and an address in one cell taken apart."""

import re
from typing import NamedTuple

from planner.geo.towns import locate

_POSTCODE = re.compile(
    r"(?<![\w#-])(?:[A-Z]{1,2}\d[A-Z\d]? ?\d[A-Z]{2}|[A-Z]\d[A-Z] ?\d[A-Z]\d|\d{4} ?[A-Z]{2}(?= \w)"
    r"|\d{2,5}-\d{3,4}|\d{3} \d\d|(?:[A-Z]{1,2}-)?\d{4,6})(?![\w-])"
)
_WORD = re.compile(r"(?i)\b(?!cedex)[^\W\d]{4,}\b")
_LONGEST = 300


class Address(NamedTuple):
    town: str = ""
    region: str = ""
    country: str = ""
    postcode: str = ""

    @property
    def label(self) -> str:
        return ", ".join(filter(None, self))


def taken_apart(address: Address) -> Address:
    """'12 Elm St, Salem, OR 97301' and '80331 München' give their town and their postcode."""
    if not address.town and re.search(r"\d", address.postcode) and _WORD.search(address.postcode):
        address = address._replace(town=address.postcode, postcode="")
    text = address.town[:_LONGEST].replace("\n", ",")
    if not re.search(r"\d|,.*,", text):
        return address._replace(town=text)
    parts = [part.strip() for part in text.split(",") if part.strip()]
    code = ""
    for k in reversed(range(len(parts))):
        if found := list(_POSTCODE.finditer(parts[k])):
            last = found[-1]
            rest = f"{parts[k][: last.start()]} {parts[k][last.end() :]}".strip()
            is_house_number = k == last.start() == 0 and rest and not _is_town(rest)
            if not is_house_number:
                code, parts[k] = last[0], rest
            break
    parts = list(filter(None, parts))
    # What comes before the town is a street or a firm. The last part alone may be just a state.
    starts = [k for k in range(len(parts)) if k < len(parts) - 1 or not k or re.search(r"\d", parts[k - 1])]
    tails = [", ".join(parts[k:]) for k in starts]
    streetless = next((tail for tail in tails if not re.search(r"\d", tail)), ", ".join(parts))
    return address._replace(town=next(filter(_is_town, tails), streetless), postcode=address.postcode or code)


def _is_town(text: str) -> bool:
    return bool(locate([text])[0])
