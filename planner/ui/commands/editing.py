"""Cut, copy, paste and delete on the map."""

import numpy as np
from PySide6.QtCore import QPointF
from PySide6.QtGui import QGuiApplication

from planner.domain.arrays import Floats
from planner.domain.deletion import without
from planner.domain.table import Table
from planner.domain.wording import counted
from planner.files.clipboard import cells_to_text
from planner.ui.commands.opening import Opening
from planner.ui.formatting import editable_text
from planner.ui.map.canvas import MapCanvas
from planner.ui.map.marks import THINGS
from planner.ui.state.edits import NOUNS
from planner.ui.state.pasting import with_copies


class Editing:
    def __init__(self, canvas: MapCanvas, opening: Opening) -> None:
        self.document, self.canvas, self.opening = canvas.document, canvas, opening
        self._copied: dict[str, tuple[Table, Floats]] = {}
        self._copied_text = ""

    def select_all(self) -> None:
        self.document.select(
            {name: np.arange(len(self.document.scenario[name])) for name in self.canvas.scene.things}
        )

    def delete(self) -> None:
        if selection := self.document.selection:
            noun = NOUNS[next(iter(selection))] if len(selection) == 1 else "thing"
            what = f"Delete {counted(sum(map(len, selection.values())), noun)}"
            self.document.edit(what, without(self.document.scenario, selection))

    def cut(self) -> None:
        self.copy()
        self.delete()

    def copy(self) -> None:
        """For pasting on the map, and as rows for a spreadsheet."""
        scene, lines = self.canvas.scene, []
        selection = {name: rows for name, rows in self.document.selection.items() if name in THINGS}
        self._copied = {
            name: (scene[name].take(rows), scene.points[name][rows]) for name, rows in selection.items()
        }
        for table, _ in self._copied.values():
            lines += [
                list(table.columns),
                *([editable_text(table.describe(key), cell) for key, cell in row.items()] for row in table),
            ]
        if lines:
            QGuiApplication.clipboard().setText(cells_to_text(lines))
            self._copied_text = QGuiApplication.clipboard().text()

    def paste(self) -> None:
        text, canvas = QGuiApplication.clipboard().text(), self.canvas
        if text != self._copied_text or not self._copied:
            if text.strip():
                self.opening.import_text(text, "clients")
            return
        spot = canvas.view.to_plane(canvas.pointer or canvas.view.rect.center() + QPointF(20, 20))
        points = np.concatenate([points for _, points in self._copied.values()])
        shift = spot - np.nanmean(points, axis=0) if np.isfinite(points).any() else np.zeros(2)
        back = canvas.scene.projection.backward
        copies = {
            name: (table, canvas.tool.tidy(back(at + shift))) for name, (table, at) in self._copied.items()
        }
        scenario, rows = with_copies(canvas.tool.anchored(), copies)
        self.document.edit("Paste", scenario)
        self.document.select(rows)
