"""Puts the menu together."""

from collections.abc import Callable, Mapping

from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu

from planner.domain.wording import counted
from planner.ui.formatting import menu_text
from planner.ui.map.canvas import MapCanvas
from planner.ui.map.picking import Hit, new_site_at
from planner.ui.panels.whatif_panel import WhatIfPanel
from planner.ui.right_click import cells, links, new_sites, rules, studies
from planner.ui.right_click.click import RightClick
from planner.ui.state.edits import NOUNS, title_of

ENTRIES: tuple[Callable[[RightClick], None], ...] = (
    cells.add_statuses,
    cells.add_existing,
    studies.add_failure,
    rules.add_rules,
    cells.add_reload_stations,
    links.add_link_rules,
)
"""From top to bottom. Each adds its entries if they suit the selection and the model."""


def show_menu(
    canvas: MapCanvas, what_if: WhatIfPanel, actions: Mapping[str, QAction], hit: Hit | None, where: QPoint
) -> None:
    """`actions` are those of the menu bar."""
    document = canvas.document
    menu = QMenu(canvas.window())
    menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    if site := new_site_at(canvas.overlay, canvas.view, QPointF(canvas.mapFromGlobal(where))):
        new_sites.add_new_site(RightClick(menu, document, canvas, what_if), site)
        menu.popup(where)
        return
    if hit and hit.row not in document.selected(hit.table):
        document.select({hit.table: [hit.row]})
    if document.selection:
        names = (
            title_of(document.scenario, name, rows[0]) if len(rows) == 1 else counted(len(rows), NOUNS[name])
            for name, rows in document.selection.items()
        )
        menu.addAction(menu_text(", ".join(names))).setEnabled(False)
        menu.addSeparator()
    for add_entries in ENTRIES:
        add_entries(RightClick(menu, document, canvas, what_if))
    menu.addSeparator()
    wanted = ("Copy", "Paste", "Delete") if document.selection else ("Paste", "Fit")
    menu.addActions([actions[name] for name in wanted])
    menu.popup(where)
