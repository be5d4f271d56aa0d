"""The tools, undo and redo, the search box, Solve and Live."""

from functools import partial

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QAction, QActionGroup
from PySide6.QtWidgets import QCheckBox, QSizePolicy, QToolBar, QToolButton, QWidget

from planner.ui.icons import icon
from planner.ui.map.canvas import MapCanvas
from planner.ui.map.tools.catalog import TOOLS
from planner.ui.map.tools.select import SelectTool
from planner.ui.map.tools.tool import Tool
from planner.ui.search import SearchBox
from planner.ui.state.solver import Solver
from planner.ui.widgets.parts import button, having, row


class Toolbar(QToolBar):
    hint_changed = Signal(str)
    """What the tool that was just chosen does."""

    def __init__(self, canvas: MapCanvas, solver: Solver) -> None:
        super().__init__("Tools", movable=False, iconSize=QSize(18, 18))
        self.setObjectName("tools")
        self.document, self.canvas, self.solver = canvas.document, canvas, solver
        self.toggleViewAction().setVisible(False)
        self.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.tools: dict[type[Tool], QAction] = {}
        group = QActionGroup(self)
        for kind in TOOLS:
            action = self.tools[kind] = group.addAction(QAction(kind.title, self, checkable=True))
            action.setShortcut(kind.shortcut)
            action.setToolTip(f"{kind.hint} ({kind.shortcut})" if kind.shortcut else kind.hint)
            action.triggered.connect(partial(self.choose, kind))
            self.addAction(action)
        self.addSeparator()
        history = self.document.history
        self.steps = {"Undo": history.createUndoAction(self), "Redo": history.createRedoAction(self)}
        for name, action in self.steps.items():
            step = having(QToolButton(), accessibleName=name)
            step.setDefaultAction(action)
            self.addWidget(step)
        self.search = SearchBox(self.document, canvas)
        self.solve = button("Solve", self.solve_or_stop, "primary")
        self.solve.setMinimumWidth(84)
        self.solve.setToolTip("Solve, or stop and keep the best plan (F5)")
        self.live = having(QCheckBox("Live"), toolTip="Solve again after every edit, also while you drag")
        self.live.clicked.connect(solver.set_live)
        right = QWidget()
        right.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        right.setLayout(row(None, self.search, self.solve, self.live, spacing=10, margins=(4, 0)))
        self.addWidget(right)
        solver.state_changed.connect(self._show_solver)
        self.document.changed.connect(self._offer_tools)
        self.document.replaced.connect(partial(self.choose, SelectTool))
        canvas.look.changed.connect(self._colour)
        canvas.escaped.connect(self._escape)
        self._colour()

    def choose(self, kind: type[Tool], *_: object) -> None:
        self.tools[kind].setChecked(True)
        self.canvas.use(kind(self.canvas))
        self.canvas.setFocus()
        self.hint_changed.emit(kind.hint)

    def solve_or_stop(self) -> None:
        stops = self.solve.text() == "Stop"
        self.canvas.finish_typing()
        self.solver.stop() if stops else self.solver.solve()

    def _escape(self) -> None:
        if self.document.preview:
            self.document.show_preview(None)
        elif not isinstance(self.canvas.tool, SelectTool):
            self.choose(SelectTool)
        else:
            self.document.select({})

    def _offer_tools(self) -> None:
        for kind, action in self.tools.items():
            suits = kind.suits(self.document.scenario)
            if not suits and isinstance(self.canvas.tool, kind):
                self.choose(SelectTool)
            action.setVisible(suits)
        if layout := self.layout():
            layout.activate()  # or the buttons would appear only with the next event

    def _show_solver(self) -> None:
        self.solve.setText("Stop" if self.solver.busy and not self.document.in_gesture else "Solve")
        self.live.setChecked(self.solver.live)

    def _colour(self) -> None:
        colour = self.canvas.look.theme.text
        for kind, action in self.tools.items():
            action.setIcon(icon(kind.icon, colour))
        for name, action in self.steps.items():
            action.setIcon(icon(name.lower(), colour))
