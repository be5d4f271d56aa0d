"""After any edit, a lane that is said to be untouched costs what it did."""

import numpy as np
import pytest

from planner.domain.schema import INPUT_TABLES
from planner.domain.settings import SETTINGS
from planner.domain.table import Table
from planner.geo.resolved import resolve
from planner.models.siting.pairs import Pairs
from tests.whatif.scenarios import STREET

LINKS = [{"from": a, "to": b, "minutes": 3} for a, b in ("wa", "aj", "jb", "bm", "me", "ec")]
PAIRS = [{"site": site, "client": client, "distance": 2} for site in "wme" for client in "abc"]
RATES = [{"from": "m", "to": "a", "unit_cost": 1}, {"from": "e", "to": "b", "unit_cost": 9}]
BASES = {
    "rated": STREET.with_table(Table.parse("rates", RATES)),
    "straight": STREET.with_table(Table.parse("rules", [{"site": "w", "client": "a", "rule": "forbid"}])),
    "table": STREET.with_table(Table.parse("distances", PAIRS)),
    "links": STREET.with_table(
        Table.parse("links", LINKS), Table.parse("junctions", [{"id": "j", "x": 1, "y": 5}])
    ),
}


def other_value(column):
    return next((choice for choice in column.choices if choice != column.default), min(3, column.maximum))


def edits(scenario):
    """Every setting, and a cell of every column of numbers or choices, so new ones join by themselves."""
    for key, setting in SETTINGS.items():
        if setting.numeric or setting.choices:
            yield key, scenario.with_settings(**{key: other_value(setting)})
    for name in (name for name in INPUT_TABLES if len(scenario[name])):
        table = scenario[name]
        for key, column in INPUT_TABLES[name].items():
            if (column.numeric or column.choices) and key not in ("lat", "lon", "from_table", "to_table"):
                value = column.default if key == "rule" else column.parse(other_value(column))
                yield f"{name}.{key}", scenario.with_table(table.with_cells(np.array([0]), {key: value}))
    for name in ("rules", "distances", "rates"):
        yield (
            f"{name} less a row",
            scenario.with_table(scenario[name].take(np.arange(len(scenario[name])) > 0)),
        )


def priced(scenario):
    pairs = Pairs(resolve(scenario), np.array(scenario.candidates["handling_cost"]), sole_pins=True)
    return pairs, pairs.block(np.arange(3), np.arange(3))


@pytest.mark.parametrize("base", BASES)
def test_untouched_lanes_keep_their_cost(base):
    (old, was), untouched = priced(BASES[base]), {}
    for what, after in edits(BASES[base]):
        new, now = priced(after)
        changes = new.changes_since(old)
        same = ~changes.touched_clients[:, None] & ~changes.touched_sites[:3]
        assert now[same] == pytest.approx(changes.factor * was[same]), what
        untouched[what] = same.sum()
    kept = [untouched[what] for what in ("max_sites", "transport_rate", "sites.handling_cost")]
    assert kept == [9, 0 if base == "rated" else 9, 6]
