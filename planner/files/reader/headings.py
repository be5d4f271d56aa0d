"""The names that people give to tables and columns."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

from planner.domain.schema import TABLE_SPECS
from planner.domain.units import symbol_of

TABLES = (*TABLE_SPECS, "settings")
_TABLE_NAMES = {name: spec.aliases for name, spec in TABLE_SPECS.items()} | {
    "settings": "setting, parameters"
}
_COLUMNS = [column for spec in TABLE_SPECS.values() for column in spec.columns]


def _by_role(lists: Iterable[tuple[str, str]]) -> dict[str, list[str]]:
    """Columns of one name, in whichever table, share their other names."""
    joined: dict[str, list[str]] = {}
    for role, names in lists:
        known = joined.setdefault(role, [])
        known += [name for name in names.split(", ") if name and name not in known]
    return joined


# The roles that are no table's column come last.
_ALIASES = _by_role(
    [
        *((column.name, column.aliases) for column in _COLUMNS),
        (
            "town",
            "city, city name, town name, place, municipality, ort, stadt, ville, ciudad, cidade, plaats, "
            "lieferort, gemeinde, commune, localite, municipio, localidad, comune, citta, localita, "
            "woonplaats, miasto, miejscowosc, postort, sehir, город, 城市",
        ),
        ("country", "country code, country name, land, pays, pais, paese, iso 2, iso 3"),
        ("region", "state, province, state code, state name, bundesland, estado, provincia, prov, uf"),
        (
            "postcode",
            "postal code, zip, zip code, zip 5, plz, postleitzahl, code postal, codigo postal, cep, "
            "pin code, postnummer, postnr, kod pocztowy, eircode, zcta, cp",
        ),
        (
            "product",
            "product code, product number, item code, item number, stock code, material, product line",
        ),
        ("key", "setting, parameter, name"),
        ("value", "wert"),
    ]
)
_WORDS = _by_role(
    [
        *((c.name, c.hints) for c in _COLUMNS),
        ("town", "city, town"),
        ("country", "country"),
        ("product", "sku, product"),
        ("postcode", "postcode, zip, zipcode, postal, postalcode, plz"),
    ]
)
EXACT, ALIAS, HINT = 0, 100, 200
CUSTOMER_KEY = 150
"""The rank of 'Customer no' as the id, which order lines may repeat."""
_CUSTOMERS = [
    "customer",
    "client",
    "cust",
    "kunde",
    "kunden",
    "cliente",
    "account",
    "ship",
    "store",
    "shop",
    "outlet",
    "buyer",
    *("debitor", "klant", "kund", "kontrahent", "klient"),
]
_KEYS = {"id", "no", "nr", "num", "number", "nummer", "code", "key", "ref", "codigo", "cod"}
_LINES = {"order", "invoice", "line", "row", "transaction", "shipment", "delivery", "auftrag", "pedido"}
_LINES |= {"beleg", "rechnung", "commande", "facture", "factura", "fattura", "ordine", "faktura", "faktury"}
_GOODS = {"product", "item", "sku", "article", "stock", "material", "artikel"}
_PRICES = {"price", "cost", "costs", "rate", "discount", "percent", "pct", "share", "density", "date", "max"}
# A word beside which a hint says nothing: a product's name is not the client's.
_MISLEADING = {
    "id": _GOODS | {"phone", "tel", "house", "street", "of", "country", "state"},
    "name": _GOODS | {"country", "state", "rep", "salesperson"},
    "demand": _PRICES
    | _KEYS - {"number", "no", "num"}
    | {"unit", "capacity", "inventory", "stock", "storage"},
    "product": _PRICES | {"weight", "quantity", "qty", "length", "width", "height", "count"},
}
_VOCABULARY = {
    *(word for names in (*_ALIASES.values(), *_WORDS.values()) for name in names for word in name.split()),
    *(*_CUSTOMERS, *_KEYS, *_LINES, *_GOODS, *_PRICES, "ordered", "shipped", "sold", "total", "annual"),
}
_RATE_PER_LENGTH = re.compile(
    r"(\w*[ _]?(cost|rate)s?)?[\W_]*(eur|usd|gbp|[$€£])?[ _]?(/|per)[ _]?(km|mi|mile)\)?"
)
_BRACKETS = re.compile(r"\s*[(\[]([^()\[\]]*)[)\]]\s*$")


def plain_words(text: str) -> str:
    """'Fixed.Cost' and 'fixedCost' are both 'fixed cost'."""
    letters = "".join(c for c in unicodedata.normalize("NFKD", text[:200]) if not unicodedata.combining(c))
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Za-z])(?=\d)", " ", letters)
    return " ".join(re.findall(r"[^\W_]+", spaced.casefold()))


def split_unit(heading: str) -> tuple[str, str]:
    """'Demand (t)' is ('Demand', 't')."""
    found = _BRACKETS.search(heading[:200])
    return (heading[: found.start()], found[1].strip()) if found and found.start() else (heading, "")


def tables_named(title: str) -> list[str]:
    """The tables that a file or sheet may be by its name: one of that very name first."""
    words = plain_words(title)
    by_alias = [name for name in TABLES if words and words in _TABLE_NAMES[name].split(", ")]
    return [name for name in TABLES if plain_words(name) == words] + by_alias


def table_named(title: str) -> str:
    return next(iter(tables_named(title)), "")


def table_hinted(title: str) -> str:
    """As in 'warehouses 2024'."""
    words = set(plain_words(title).split())
    plurals = (table_named(word) for word in sorted(words) if word.endswith("s") or word == "matrix")
    return table_named(title) or next(filter(None, plurals), "")


def _whole_headings() -> dict[str, dict[str, int]]:
    ranks: dict[str, dict[str, int]] = {}
    labels = {column.name: column.label for column in reversed(_COLUMNS)}
    for role, names in _ALIASES.items():
        aliases = [(alias, ALIAS + k) for k, alias in enumerate(names)]
        for heading, rank in (*aliases, (labels.get(role, role), EXACT + 2), (role, EXACT + 1)):
            ranks.setdefault(plain_words(heading).replace(" ", ""), {})[role] = rank
    return ranks


_WHOLE_HEADINGS = _whole_headings()
_HINTS = {hint for hints in _WORDS.values() for hint in hints}


@lru_cache(maxsize=4096)
def meanings(heading: str) -> dict[str, int]:
    """The roles that a heading may stand for, each with a rank: lower is surer."""
    bare, unit = split_unit(heading)
    words = _words(bare)
    ranks = {
        role: HINT + k
        for role, hints in (() if _HINTS.isdisjoint(words) else _WORDS.items())
        for k, hint in reversed(list(enumerate(hints)))
        if hint in words and len(words) < 6 and not _MISLEADING.get(role, set()).intersection(words)
    }
    if _RATE_PER_LENGTH.fullmatch(heading.lower()):
        ranks["cost_per_distance"] = HINT
    whose = [word for word in words if word not in _KEYS and word != "to"]
    if len(whose) == 1 and whose[0] in _CUSTOMERS:
        ranks["id"] = CUSTOMER_KEY + _CUSTOMERS.index(whose[0]) + 20 * (len(words) == 1)
    for role, rank in _WHOLE_HEADINGS.get("".join(words), {}).items():
        ranks[role] = EXACT if heading == role else rank + 2 * bool(unit)
    return ranks


def _words(heading: str) -> list[str]:
    """'QUANTITYORDERED' is two words."""
    words = []
    for word in plain_words(heading).split():
        cuts = () if word in _VOCABULARY else range(2, len(word) - 1)
        words += next(([word[:k], word[k:]] for k in cuts if {word[:k], word[k:]} <= _VOCABULARY), [word])
    return words


def is_about_lines(heading: str) -> bool:
    """Whether it numbers or dates the lines of an export, as 'Order ID' and 'Invoice date' do."""
    words = set(_words(heading))
    return bool(words & _LINES) and (len(words) == 1 or bool(words & {*_KEYS, "date", "datum"}))


def unit_in(heading: str) -> str:
    """'t' of 'Demand (t)', 'miles' of 'Road miles', and '/mile' of 'Cost per mile'."""
    bare, unit = split_unit(heading)
    if not 0 < len(unit) <= 16 or unit.isdigit():
        unit = ""
    above, *below = f" {' '.join(_words(bare.replace('/', ' per ')))} ".split(" per ")
    words = [word for k, word in enumerate(above.split()) if len(word) > 1 or k]
    named = [word for k, word in enumerate(words) if symbol_of(word) and (word != "min" or k)]
    named += [
        word
        for word in words
        if word in ("mph", "kph", "kmh", "pallets", "tons", "cases", "sqft", "liters", "litres")
    ]
    per = "".join(f"/{word}" for part in below for word in part.split()[:2])
    return (
        unit.replace(" per ", "/").replace("per ", "/") + per * ("/" not in unit)
        if unit
        else "".join(named[:1]) + per
    )


def roles_among(headings: Iterable[str], surer_than: int = HINT + 99) -> set[str]:
    return {role for h in list(headings)[:100] for role, rank in meanings(h).items() if rank < surer_than}


def known_headings(cells: Iterable[str], surer_than: int = HINT) -> int:
    return sum(
        any(rank < surer_than for rank in meanings(cell).values()) for cell in list(cells)[:100] if cell
    )
