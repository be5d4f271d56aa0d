"""The canvas with what floats over it: the hover card, the empty-map hint and the player."""

from collections.abc import Callable, Mapping

from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QFrame, QLabel, QWidget

from planner.domain.schema import PLACE_TABLES
from planner.ui.formatting import plain_tip
from planner.ui.map.canvas import MapCanvas
from planner.ui.map.card import card_html, new_site_text
from planner.ui.map.picking import Hit, new_site_at, thing_at
from planner.ui.map.player import Player
from planner.ui.state.document import Document
from planner.ui.state.edits import has_tours
from planner.ui.theme import Look
from planner.ui.widgets.banner import Banner
from planner.ui.widgets.parts import column, having, label


class MapArea(QWidget):
    def __init__(self, document: Document, look: Look) -> None:
        super().__init__()
        self.document = document
        self.canvas = MapCanvas(document, look)
        self.player = Player(self.canvas)
        self.setLayout(column((self.canvas, 1), self.player, spacing=0))
        self.card, self.card_text = self._floating(Qt.TextFormat.RichText)
        self.hint, self._hint_text = self._floating(Qt.TextFormat.PlainText)
        self._hint_text.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.preview_banner, self.banner = Banner(self), Banner(self)
        self._hovered: Hit | str | None = None
        for banner in (self.preview_banner, self.banner):
            banner.changed.connect(self._arrange)
        self.canvas.pointer_moved.connect(self._hover)
        document.changed.connect(self._show_hint)
        document.plan_changed.connect(self._show_preview)
        document.refused.connect(self.banner.warn)
        document.asked.connect(self._ask)
        document.changed.connect(self._edited)

    def resizeEvent(self, _event: QResizeEvent) -> None:
        self._arrange()

    def _ask(self, text: str, choices: Mapping[str, Callable[[], object] | None]) -> None:
        self.banner.ask(text, choices, "warning")

    def _edited(self) -> None:
        if self.banner.message.objectName() in ("danger", "warning"):  # they were about the edit before
            self.banner.hide()

    def _floating(self, text_format: Qt.TextFormat) -> tuple[QFrame, QLabel]:
        frame, text = having(QFrame(self), objectName="card"), label()
        text.setTextFormat(text_format)
        frame.setLayout(column(text, margins=(10, 7)))
        frame.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        frame.hide()
        return frame, text

    def _arrange(self) -> None:
        top = 8
        for banner in (self.preview_banner, self.banner):
            if not banner.isHidden():
                banner.fit(self.width() - 24)
                banner.move((self.width() - banner.width()) // 2, top)
                top += banner.height() + 6
        self.hint.resize(340, self.hint.heightForWidth(340))
        self.hint.move((self.width() - 340) // 2, max(top, self.height() // 8))

    def _about_new_site(self, pixel: QPointF) -> str:
        overlay = self.canvas.overlay
        site = new_site_at(overlay, self.canvas.view, pixel)
        return new_site_text(overlay.scene.scenario, overlay.plan, site) if site and overlay.plan else ""

    def _hover(self, pixel: QPointF | None) -> None:
        canvas, document = self.canvas, self.document
        hit = (
            None
            if pixel is None
            else self._about_new_site(pixel)
            or thing_at(canvas.overlay, canvas.view, pixel)
            or canvas.overlay.tip(canvas.view, pixel)
        )
        if hit and hit != self._hovered:
            plan = None if document.stale else document.shown.plan
            self.card_text.setText(
                card_html(canvas.scene.scenario, plan, *hit, document.site_notes)
                if isinstance(hit, Hit)
                else plain_tip(hit)
            )
            self.card_text.setWordWrap(False)
            width = min(self.card_text.sizeHint().width() + 24, 320)
            self.card_text.setWordWrap(True)
            self.card.resize(width, self.card_text.heightForWidth(width - 22) + 16)
        self._hovered = hit
        if hit and pixel is not None:
            x, y = pixel.toPoint().x() + 16, pixel.toPoint().y() + 14
            x = x if x + self.card.width() < self.width() else x - self.card.width() - 32
            self.card.move(QPoint(max(0, x), max(0, min(y, self.height() - self.card.height()))))
            self.card.raise_()
        self.card.setVisible(bool(hit))

    def _show_hint(self) -> None:
        scenario = self.document.scenario
        empty = not any(len(scenario[name]) for name in PLACE_TABLES)
        if empty:
            first = (
                "Draw a track with the Link tool"
                if has_tours(scenario)
                else "Place clients with the Client tool"
            )
            self._hint_text.setText(
                f"Nothing here yet.\n{first}, drop a spreadsheet on this window, "
                "or open an example from the File menu."
            )
            self._arrange()
        self.hint.setVisible(empty)

    def _show_preview(self) -> None:
        document, preview = self.document, self.document.preview
        self._hover(None)
        if preview is None:
            self.preview_banner.hide()
            return
        choices = {"Back to the plan": lambda: document.show_preview(None)}
        if entry := preview.entry:
            choices = {
                "Use this": lambda: document.edit(f"Use {preview.title}", entry.scenario, entry.plan),
                **choices,
            }
        self.preview_banner.ask(preview.title, choices)
