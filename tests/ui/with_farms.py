"""Run by test_seams.py, on a copy of the planner that declares farms and their harvests."""

import numpy as np
from PySide6.QtCore import QPointF, Qt
from PySide6.QtTest import QTest

from planner import Scenario
from planner.domain.project import Project
from planner.models.catalog import MODELS
from planner.ui.application import application
from planner.ui.window import MainWindow

application()
MODELS["facility"].columns.update(farms=("acres",), harvests=())
window = MainWindow()
document, canvas = window.document, window.map.canvas
farms = {"id": ["hill", "dale"], "x": [0, 40], "y": [0, 20], "acres": [7, 7]}
document.open(Project.of(Scenario.from_tables(farms=farms, harvests={"farm": ["hill", "dale"]})))
window.show()
window.activateWindow()
assert QTest.qWaitForWindowActive(window)


def pixel(x, y):
    return QPointF(*canvas.view.to_screen(np.array([x, y], dtype=float))).toPoint()


def ids(table, column="id"):
    return document.scenario[table].raw(column).tolist()


def selected():
    return {name: rows.tolist() for name, rows in document.selection.items()}


tabs = [window.tabs.tabText(k) for k in range(window.tabs.count()) if window.tabs.isTabVisible(k)]
assert {"Farms (2)", "Harvests (2)"} <= set(tabs), tabs
assert canvas.grab().toImage().pixelColor(pixel(40, 20)).name() == window.look.theme.text

QTest.mouseClick(canvas, Qt.MouseButton.LeftButton, pos=pixel(40, 20))
assert selected() == {"farms": [1]}
field = window.selection_panel.form.editors["id"]
field.selectAll()
QTest.keyClicks(field, "glen")
QTest.keyClick(field, Qt.Key.Key_Return)
assert ids("harvests", "farm") == ["hill", "glen"]

QTest.keyClicks(window.toolbar.search, "hill")
QTest.keyClick(window.toolbar.search, Qt.Key.Key_Return)
assert selected() == {"farms": [0]}
for entry in ("Cut", "Paste"):
    window.menus.actions[entry].trigger()
assert ids("farms") == ["glen", "F2"] and ids("harvests", "farm") == ["glen"]

(tool,) = [action for action in window.toolbar.actions() if action.text() == "Farm" and action.isVisible()]
tool.trigger()
QTest.mouseClick(canvas, Qt.MouseButton.LeftButton, pos=pixel(10, 15))
assert ids("farms")[-1] == "F3" and ids("farms", "acres") == [7, 7, 7]
document.edit("Choose", document.scenario.with_settings(model="robot"))
assert not tool.isVisible()
document.history.setClean()
window.close()
print("All of it followed.")
