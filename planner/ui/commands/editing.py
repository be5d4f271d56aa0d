"""Cut, copy, paste and delete on the map, and the menu of a right click."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QMenu

from planner.domain.arrays import Floats, Ints
from planner.domain.table import Table
from planner.domain.wording import counted
from planner.files.clipboard import cells_to_text
from planner.models.catalog import MODELS
from planner.ui.formatting import CHOICE_WORDS, editable_text, menu_text
from planner.ui.map.picking import Hit
from planner.ui.map.scene import THINGS
from planner.ui.panels.studies.alternatives import OwnNetworkStudy
from planner.ui.panels.studies.failures import FailureStudy
from planner.ui.state.edits import NOUNS, table_of, with_cells, with_rule, without
from planner.ui.state.pasting import with_copies

if TYPE_CHECKING:
    from planner.ui.window import MainWindow

_SITES_OFFERED = 8


class Editing:
    def __init__(self, window: "MainWindow") -> None:
        self.window, self.document, self.canvas = window, window.document, window.map.canvas
        self._copied: dict[str, tuple[Table, Floats]] = {}
        self._copied_text = ""

    def select_all(self) -> None:
        self.document.select({name: np.arange(len(self.document.scenario[name])) for name in THINGS})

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
                self.window.opening.import_text(text, "clients")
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

    def show_menu(self, hit: Hit | None, where: QPoint) -> None:
        document = self.document
        if hit and hit.row not in document.selected(hit.table):
            document.select({hit.table: [hit.row]})
        menu, scenario = QMenu(self.window), document.scenario
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        if document.selection:
            names = (
                table_of(scenario, name).label(rows[0]) if len(rows) == 1 else counted(len(rows), NOUNS[name])
                for name, rows in document.selection.items()
            )
            menu.addAction(menu_text(", ".join(names))).setEnabled(False)
            menu.addSeparator()
        columns = MODELS[scenario.model].columns if scenario.model in MODELS else {}
        sites, clients = document.selected("sites"), document.selected("clients")
        sites = clients if scenario.sites_implied and not len(sites) else sites
        if len(sites) and "status" in columns.get("sites", ()):
            self._add_site_entries(menu, sites)
        if len(clients) and "rules" in columns:
            self._add_client_entries(menu, clients)
        for name, rows in document.selection.items():
            if "reload" in columns.get(name, ()):
                marked = bool((table_of(scenario, name)["reload"][rows] == "yes").all())
                self._add_choice(
                    menu, "Reload station", marked, name, rows, {"reload": "no" if marked else "yes"}
                )
        menu.addSeparator()
        wanted = ("Copy", "Paste", "Delete") if document.selection else ("Paste", "Fit")
        menu.addActions([self.window.menus.actions[name] for name in wanted])
        menu.popup(where)

    def _add_choice(
        self, menu: QMenu, title: str, chosen: bool, name: str, rows: Ints, cells: dict[str, str]
    ) -> None:
        action = menu.addAction(
            title, lambda: self.document.edit(title, with_cells(self.document.scenario, name, rows, cells))
        )
        action.setCheckable(True)
        action.setChecked(chosen)

    def _add_site_entries(self, menu: QMenu, rows: Ints) -> None:
        document, sites = self.document, self.document.scenario.candidates
        for status in ("required", "excluded", "candidate"):
            chosen = bool((sites["status"][rows] == status).all())
            self._add_choice(menu, CHOICE_WORDS[status], chosen, "sites", rows, {"status": status})
        menu.addSeparator()
        if document.scenario.model in FailureStudy.models:
            opened = set(document.plan["facilities"].raw("site")) if document.plan else set()
            ids, failed = (
                set(sites.ids[rows]) & opened,
                set(document.preview.failed if document.preview else ()),
            )
            restores = bool(ids) and ids <= failed
            fail = partial(
                self.window.tabs.whatif.study(FailureStudy).fail,
                sorted(failed - ids if restores else failed | ids),
            )
            title = (
                "Bring it back" if restores else "What if it fails too?" if failed else "What if it fails?"
            )
            menu.addAction(title, fail).setEnabled(bool(ids))
        menu.addAction("Cost my network of these sites", partial(self.window.ask, OwnNetworkStudy))
        menu.addSeparator()

    def _add_client_entries(self, menu: QMenu, rows: Ints) -> None:
        scenario, scene, overlay = self.document.scenario, self.canvas.scene, self.canvas.overlay
        ids = scenario.clients.ids[rows].tolist()
        away = np.linalg.norm(scene.points["sites"] - scene.points["clients"][rows].mean(axis=0), axis=1)
        nearest = np.argsort(away)
        is_open = overlay.site_counts[nearest] > 0
        offered = [*nearest[is_open][:_SITES_OFFERED], *nearest[~is_open][:_SITES_OFFERED]]
        for title, rule in (("Always serve from", "pin"), ("Never serve from", "forbid")):
            submenu = menu.addMenu(title)
            for site in offered:
                name = menu_text(scene["sites"].label(site)) + (
                    "" if overlay.site_counts[site] else "  (closed)"
                )
                submenu.addAction(name, self._ruling(f"{title} a site", ids, scene["sites"].ids[site], rule))
        ruled = np.flatnonzero(np.isin(scenario["rules"].raw("client"), ids))
        if len(ruled):
            menu.addAction(
                "Drop its rules",
                lambda: self.document.edit("Drop rules", without(scenario, {"rules": ruled})),
            )

    def _ruling(self, what: str, clients: list[str], site: str, rule: str) -> Callable[[], None]:
        return lambda: self.document.edit(what, with_rule(self.document.scenario, clients, site, rule))
