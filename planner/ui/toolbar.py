"""The tools, undo and redo, the search box, Solve and Live."""

from functools import partial

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QAction, QActionGroup, QResizeEvent
from PySide6.QtWidgets import QCheckBox, QSizePolicy, QToolBar, QToolButton, QWidget

from planner.ui.icons import icon
from planner.ui.map.canvas import MapCanvas
from planner.ui.map.tools.catalog import TOOLS
from planner.ui.map.tools.connect import LinkTool
from planner.ui.map.tools.select import SelectTool
from planner.ui.map.tools.tool import Tool
from planner.ui.search import SearchBox
from planner.ui.state.solver import Solver
from planner.ui.widgets.parts import button, having, row

_GAP, _MARGINS = 2, 24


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
            key = f" ({kind.shortcut})" if kind.shortcut else ""
            action.setToolTip(f"{kind.title}{key}: {kind.hint}")
            action.triggered.connect(partial(self.choose, kind))
            self.addAction(action)
        self.draw_roads = QAction("Draw r&oads", self)
        """The way to the Link tool in a study that has no links yet."""
        self.draw_roads.triggered.connect(partial(self.choose, LinkTool))
        self._width_with_titles = 0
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
        self._show_tools()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit()
        super().resizeEvent(event)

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
        tool = self.canvas.tool
        if type(tool) is not LinkTool and not tool.suits(self.document.scenario):
            self.choose(SelectTool)
        self._show_tools()

    def _show_tools(self) -> None:
        scenario, in_use = self.document.scenario, type(self.canvas.tool)
        shown = {action: kind is in_use or kind.suits(scenario) for kind, action in self.tools.items()}
        if self._width_with_titles and all(
            action.isVisible() == is_shown for action, is_shown in shown.items()
        ):
            return
        for action, is_shown in shown.items():
            action.setVisible(is_shown)
        self.draw_roads.setShortcut("" if shown[self.tools[LinkTool]] else LinkTool.shortcut)
        self.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        parts = [self.widgetForAction(action) for action in self.actions() if action.isVisible()]
        self._width_with_titles = sum(part.sizeHint().width() + _GAP for part in parts) + _MARGINS
        self._fit()

    def _fit(self) -> None:
        """The tools give up their titles before Search, Solve and Live would be pushed out."""
        style, roomy = Qt.ToolButtonStyle, self.width() >= self._width_with_titles
        self.setToolButtonStyle(style.ToolButtonTextBesideIcon if roomy else style.ToolButtonIconOnly)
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
