"""What people call the tiers of a network, its costs and its products."""

import re

from planner.files.reader.header_detection import Body
from planner.files.reader.headings import HINT, meanings, plain_words, split_unit
from planner.files.reader.no_route import holds_numbers
from planner.files.reader.options import Reading
from planner.files.reader.roles import free_headings

TIER_WORDS = {
    "plants": re.compile(r"\b(plants?|factory|factories|suppliers?|vendors?|mills?)\b"),
    "sites": re.compile(r"\b(sites?|warehouses?|depots?|dcs?|hubs?|distribution)\b"),
    "clients": re.compile(r"\b(clients?|customers?|stores?|shops?|markets?)\b"),
}
COSTS = re.compile(r"\b(costs?|rates?|prices?|freight|tariffs?|(eur|usd|gbp) per)\b")
TOTAL = re.compile(r"\b(total|sum|all)\b")
_DEMAND = re.compile(
    r"(?<![a-z])(annual |yearly )?(demand|volume|qty|quantity)( (for|of))?(?![a-z])", re.IGNORECASE
)
_NO_PRODUCT = re.compile(
    r"\b((19|20)\d\d|q [1-4]|(jan|feb|mar|apr|jun|jul|aug|sep|oct|nov|dec)|january|february|march|april|may|"
    r"june|july|august|september|october|november|december|year|month|week|day|period|min|max|mean|average|"
    r"low|high|base|peak|forecast|actual|growth|sales|revenue|profit|margin|staff|distance|time|priority|"
    r"column|rank|zone|phone|share|percent)\b"
)


def cost_heading(reading: Reading) -> str:
    """The one free column that holds a cost, or ''."""
    body = reading.body
    found = [h for h in free_headings(reading) if COSTS.search(plain_words(h)) and holds_numbers(body, h)]
    return found[0] if len(found) == 1 else ""


def product_columns(body: Body) -> dict[str, str]:
    """The product of each heading, if two or more may each hold a demand: 'Demand A', or just 'Chairs'."""
    first, *rest = body.columns
    is_keyed_later = any(meanings(heading).keys() & {"id", "name", "client"} for heading in rest)
    headings = [first, *rest] if is_keyed_later else rest
    numeric = [h for h in headings if holds_numbers(body, h) and not TOTAL.search(plain_words(h))]
    bare = {heading: split_unit(heading)[0] for heading in numeric}
    labelled = {h: _DEMAND.sub("", text).strip(" _-:") for h, text in bare.items() if _DEMAND.search(text)}
    unknown = {h: text for h, text in bare.items() if meanings(h).keys() <= {"product"} and body.sample(h)}
    has_own_demand = any(meanings(heading).get("demand", HINT + 99) < HINT + 99 for heading in numeric)
    for found in (labelled, {} if has_own_demand else unknown):
        found = {h: name for h, name in found.items() if name and not COSTS.search(plain_words(name))}
        found = {h: name for h, name in found.items() if not _NO_PRODUCT.search(plain_words(name))}
        if len(set(found.values())) == len(found) > 1:
            return found
    return {}


def names_demand(heading: str) -> bool:
    return bool(_DEMAND.search(heading))
