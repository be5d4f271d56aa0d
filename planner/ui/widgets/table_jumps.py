"""Where Ctrl with an arrow, Home or End leads in a table, as in a spreadsheet."""

import numpy as np
from PySide6.QtCore import Qt

from planner.domain.arrays import Bools
from planner.ui.widgets.table_model import TableModel

_Key = Qt.Key
JUMP_KEYS = (_Key.Key_Up, _Key.Key_Down, _Key.Key_Left, _Key.Key_Right, _Key.Key_Home, _Key.Key_End)


def jump(source: TableModel, row: int, column: int, key: int) -> tuple[int, int]:
    """Rows and columns are those of the view."""
    if key == _Key.Key_Home:
        return 0, 0
    if key == _Key.Key_End:
        return len(source.order) - 1, len(source.columns) - 1
    if key in (_Key.Key_Up, _Key.Key_Down):
        down = source.table.filled(source.columns[column].name)[source.order]
        return row + (_steps(down[row:]) if key == _Key.Key_Down else -_steps(down[row::-1])), column
    across = np.array([source.table.filled(one.name)[source.order[row]] for one in source.columns])
    return row, column + (_steps(across[column:]) if key == _Key.Key_Right else -_steps(across[column::-1]))


def _steps(filled: Bools) -> int:
    """From the first cell to the end of its run of filled cells, else to the next filled one or the edge."""
    within_run = len(filled) > 1 and filled[0] and filled[1]
    stops = np.flatnonzero(~filled[1:]) if within_run else np.flatnonzero(filled[1:]) + 1
    return int(stops[0]) if len(stops) else len(filled) - 1
