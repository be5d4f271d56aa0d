"""Adds the places that only distances or links name."""

from collections import Counter

from planner.domain.arrays import texts
from planner.domain.scenario import Scenario
from planner.domain.schema import INPUT_TABLES, PLACE_TABLES
from planner.domain.table import Table
from planner.domain.wording import counted, listing
from planner.files.reader.options import Reading
from planner.files.reader.references import share_known


def add_distant_places(reading: Reading, scenario: Scenario) -> None:
    """With no table of sites, or of clients, the distances alone may name them."""
    for role, name in (("client", "clients"), ("site", "sites")):
        ids = [key for key in dict.fromkeys(reading.tables[0].raw(role).tolist()) if key]
        are_clients = role == "site" and share_known(ids, INPUT_TABLES["distances"][role], scenario) > 0
        if ids and not len(scenario[name]) and not are_clients:
            _add(reading, name, ids)


def add_linked_places(reading: Reading, scenario: Scenario) -> None:
    """Unless junctions have positions. Beside listed places, a name used only once is likely a slip."""
    links, listed = reading.tables[0], [scenario[name] for name in PLACE_TABLES if len(scenario[name])]
    is_drawn = any(scenario["junctions"].filled(key).any() for key in ("x", "lat"))
    if is_drawn or not (links.filled("length") | links.filled("minutes")).any():
        return
    ends = Counter(
        key for pair in zip(links.raw("from"), links.raw("to"), strict=True) for key in pair if key
    )
    ids = [
        key
        for key, count in ends.items()
        if (count > 1 or not listed) and not any(key in table.row_of for table in listed)
    ]
    if ids:
        _add(reading, "junctions", ids)
        reading.tables[-1] = scenario["junctions"].extended(reading.tables[-1])


def _add(reading: Reading, name: str, ids: list[str]) -> None:
    reading.tables.append(Table(name, {"id": texts(ids)}))
    count = counted(len(ids), name.removesuffix("s"))
    reading.remark(f"no table lists its {count}, so they are added: {listing(ids, 4)}.")
