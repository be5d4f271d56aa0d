"""Help in plain words."""

from html import escape

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QDialog, QMessageBox, QTextBrowser, QWidget

from planner.domain.schema import INPUT_TABLES
from planner.domain.settings import SETTINGS
from planner.domain.version import VERSION
from planner.models.catalog import MODELS
from planner.models.model import Model
from planner.ui.map.tools.catalog import TOOLS
from planner.ui.widgets.parts import column, having

_START = """
<h2>How it works</h2>
<p>Place things with the tools, or drop a spreadsheet on the window. Pick the question on the left and press
<b>Solve</b>. With <b>Live</b> on, the plan follows each edit. Every edit can be undone.</p>
<p>Each plan is checked before you see it, and comes with a floor that no plan can beat.
<b>Proven best</b> means that the plan meets that floor. <b>At most 0.4% above the best possible</b> means
that it lies 0.4% above the floor, so it may still be the best. More time narrows the difference.</p>
"""
_KEYED_TOOLS = [tool for tool in TOOLS if tool.shortcut]
_KEYS = (
    (", ".join(tool.shortcut for tool in _KEYED_TOOLS), ", ".join(tool.title for tool in _KEYED_TOOLS)),
    ("F", "Fit the map"),
    ("Arrows, + and −", "Pan and zoom"),
    ("Enter", "Use the tool in the middle of the map"),
    ("Shift+arrows", "Move the selection"),
    ("Esc", "Cancel, or go back to Select"),
    ("F5", "Solve or stop"),
    ("F6", "Go to the next area of the window"),
    ("Ctrl+T", "Fold the tables away, or bring them back"),
    ("Ctrl+Shift+D", "Duplicate the scenario"),
)
_TABLE_KEYS = (
    ("Ctrl+D", "Fill down"),
    ("Ctrl+Enter", "Put what you typed into all selected cells"),
    ("Ctrl+arrows", "Jump to the edge of the data. With Shift, select up to there."),
    ("Ctrl+Home, Ctrl+End", "Go to the first or the last cell"),
    ("Ctrl+Space, Shift+Space", "Select whole columns, or whole rows"),
    ("Delete", "Clear the cells, or delete whole rows"),
    ("Right-click a heading", "Set the column for all rows. Rows that the filter hides are left alone."),
)


def help_html() -> str:
    find = QKeySequence(QKeySequence.StandardKey.Find).toString(QKeySequence.SequenceFormat.NativeText)
    keys = _definitions([*_KEYS, (find, "Find and select a thing or a town")])
    models = "".join(map(_about_model, MODELS.values()))
    return f"{_START}<h3>Keys</h3>{keys}<h3>Keys in tables</h3>{_definitions(list(_TABLE_KEYS))}{models}"


def _about_model(model: Model) -> str:
    own = {
        name: keys
        for name, keys in model.columns.items()
        if name not in ("links", "distances", "rules", "junctions")
    }
    fields = [
        (f"{name.capitalize()}: {c.label.lower()}", c.help)
        for name, keys in own.items()
        for c in map(INPUT_TABLES[name].__getitem__, keys)
    ]
    fields += [(SETTINGS[key].label, SETTINGS[key].help) for key in model.settings]
    words = f"<p><i>{escape(model.question)}</i> {escape(model.help)}</p>"
    return f"<h3>{escape(model.title)}</h3>{words}{_definitions(fields)}"


def _definitions(pairs: list[tuple[str, str]]) -> str:
    rows = (f"<tr><td width=190>{escape(term)}</td><td>{escape(text)}</td></tr>" for term, text in pairs)
    return f"<table cellspacing=3>{''.join(rows)}</table>"


def show_help(parent: QWidget) -> None:
    dialog, text = (
        having(QDialog(parent), windowTitle="How it works"),
        having(QTextBrowser(), accessibleName="Help"),
    )
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    text.document().setDocumentMargin(18)
    text.setHtml(help_html())
    dialog.setLayout(column(text))
    dialog.resize(700, 600)
    dialog.show()


def show_about(parent: QWidget) -> None:
    QMessageBox.about(
        parent,
        "About",
        f"<h3>Logistics Planner {VERSION}</h3><p>Open source, under the MIT licence.</p>"
        "<p>Map: Natural Earth (public domain). Towns: GeoNames (CC BY 4.0). "
        "Built with Qt for Python (LGPL 3) and HiGHS (MIT). Icons: Material Design Icons (Apache 2.0).</p>",
    )
