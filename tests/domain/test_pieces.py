import weakref

import numpy as np

from planner.domain.arrays import texts
from planner.domain.pieces import PIECE, by_columns
from planner.domain.table import Table

LONG = 2 * PIECE + 5


def long_table():
    return Table("clients", {"id": [f"c{k}" for k in range(LONG)], "name": [""] * (LONG - 1) + ["last"]})


def test_a_long_table_answers_as_a_short_one_does():
    table, rows = long_table(), np.random.default_rng(0).integers(-1, LONG, LONG)
    asked = Table("rules", {"client": [f"c{row}" for row in rows]}).raw("client")
    table.rows_of(asked)[:] = 0  # the caller's own copy
    assert (table.rows_of(asked) == rows).all()
    assert (table.take(np.arange(LONG)[::-1]).rows_of(asked) == np.where(rows < 0, -1, LONG - 1 - rows)).all()
    assert np.flatnonzero(table.filled("name")).tolist() == [LONG - 1]
    assert table.any_filled("name") and not table.take([0, 1]).any_filled("name")


def test_ids_that_may_change_are_looked_up_anew():
    table, asked = long_table(), texts(["c1"] * LONG)
    assert table.rows_of(asked)[0] == 1
    asked[0] = "c2"
    assert table.rows_of(asked)[0] == 2


def test_a_result_is_reused_while_its_column_lives():
    scaled = by_columns(lambda column, factor: column * factor)
    table = long_table().with_columns({"demand": np.ones(LONG)})
    result = weakref.ref(scaled(table.raw("demand"), 2))
    assert scaled(table.with_cells([0], {"name": "first"}).raw("demand"), 2) is result()
    assert scaled(table.raw("demand"), 3)[0] == 3
    del table
    assert result() is None
