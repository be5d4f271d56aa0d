"""The map widget: it pans, zooms and paints, and hands all other input to the active tool."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
from PySide6.QtCore import QEvent, QPoint, QPointF, Qt, QTimer, Signal
from PySide6.QtGui import (
    QColor,
    QContextMenuEvent,
    QKeyEvent,
    QMouseEvent,
    QNativeGestureEvent,
    QPainter,
    QPaintEvent,
    QResizeEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QApplication, QLineEdit, QWidget

from planner.domain.arrays import Floats
from planner.ui.map.cached_layer import CachedLayer
from planner.ui.map.drawing import Drawing
from planner.ui.map.layers.tiles import Tiles
from planner.ui.map.overlays.overlay import Overlay
from planner.ui.map.picking import Hit, line_at, thing_at
from planner.ui.map.presenter import Presenter
from planner.ui.map.scene import Scene
from planner.ui.map.tools.tool import Tool
from planner.ui.map.viewport import Viewport
from planner.ui.state.document import Document
from planner.ui.theme import Look

ARROWS = {Qt.Key.Key_Left: (-1, 0), Qt.Key.Key_Right: (1, 0), Qt.Key.Key_Up: (0, -1), Qt.Key.Key_Down: (0, 1)}
_ZOOM_KEYS = {Qt.Key.Key_Plus: 1.5, Qt.Key.Key_Equal: 1.5, Qt.Key.Key_Minus: 1 / 1.5}
_DRAG_FROM = 4
_RING = 12
_CROWD = 100_000
_SETTLE_MS = 140


class MapCanvas(QWidget):
    pointer_moved = Signal(object)
    """The pixel under an idle pointer, or None."""
    menu_wanted = Signal(object, QPoint)
    escaped = Signal()

    def __init__(self, document: Document, look: Look) -> None:
        super().__init__()
        self.document, self.look = document, look
        self.view = Viewport()
        self.tool = Tool(self)
        self.tiles: Tiles | None = None
        self.pointer: QPointF | None = None
        self.presenter = Presenter(self, document, look)
        self._painted = self.presenter.drawing
        self._untouched = True
        self._painter_thread = ThreadPoolExecutor(1, "painter")
        self._ground, self._content = (CachedLayer(self, self._painter_thread) for _ in range(2))
        self._pressed: QPointF | None = None
        self._dragged = self._tool_has_it = False
        self._settling = QTimer(self, singleShot=True, interval=_SETTLE_MS)
        self._settling.timeout.connect(self.update)
        self.setAccessibleName("Map")
        self.setAccessibleDescription(
            "Arrows pan, plus and minus zoom, F fits, Enter uses the tool in the middle."
        )
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setMouseTracking(True)
        self.setMinimumSize(360, 220)
        for signal in (
            self.presenter.outdated,
            document.selection_changed,
            self._ground.ready,
            self._content.ready,
        ):
            signal.connect(self.update)
        document.changed.connect(self._edited)
        document.replaced.connect(self._content.forget)
        document.replaced.connect(self.fit)

    @property
    def drawing(self) -> Drawing:
        return self.presenter.drawing

    @property
    def overlay(self) -> Overlay:
        return self.drawing.overlay

    @property
    def scene(self) -> Scene:
        return self.drawing.scene

    @property
    def drawing_ahead(self) -> bool:
        """Whether another thread is drawing a picture that has yet to be shown."""
        return self._ground.busy or self._content.busy

    def hit(self, pixel: QPointF) -> Hit | None:
        return thing_at(self.overlay, self.view, pixel) or line_at(self.overlay, self.view, pixel)

    def position_at(self, pixel: QPointF) -> Floats:
        return self.scene.projection.backward(self.view.to_plane(pixel))

    def pixel_of(self, name: str, row: int) -> QPointF:
        return QPointF(*self.view.to_screen(self.scene.points[name][row]))

    def use(self, tool: Tool) -> None:
        self.tool.cancel()
        self.tool, self._pressed = tool, None
        self.setCursor(tool.cursor)
        self.update()

    def finish_typing(self) -> None:
        """Takes the focus from a field, which enters what was typed before a command acts without it."""
        if isinstance(QApplication.focusWidget(), QLineEdit):
            self.setFocus()

    def show_tiles(self, tiles: Tiles | None) -> None:
        if self.tiles:
            self.tiles.close()
            self.tiles.deleteLater()
        self.tiles = tiles
        if tiles:
            tiles.arrived.connect(self.update)
            tiles.missing.connect(self.document.said)
        self.presenter.street_credit = tiles.credit if tiles else ""
        self.presenter.outdate()

    def shut_down(self) -> None:
        self.show_tiles(None)
        self._painter_thread.shutdown()

    def fit(self) -> None:
        self.presenter.project_anew()
        self._move_to(self.drawing.fitted(self.view))
        self._settling.stop()
        self._untouched = True

    def pan(self, pixels: QPointF) -> None:
        self._move_to(self.view.panned(pixels))

    def zoom(self, factor: float, pixel: QPointF | None = None) -> None:
        self._move_to(
            self.view.zoomed(self._allowed(self.view.scale * factor), pixel or self.view.rect.center())
        )

    def centre_on(self, point: Floats, least_scale: float = 0.0) -> None:
        self._move_to(replace(self.view, x=point[0], y=point[1], scale=max(self.view.scale, least_scale)))

    def reveal(self, point: Floats) -> None:
        if np.isfinite(point).all() and not self.view.sees(self.view.to_screen(point), -20):
            self.centre_on(point)

    def paintEvent(self, _event: QPaintEvent) -> None:
        drawing = self._notice_changes()
        view, hurried = self.view, self._settling.isActive()
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(drawing.theme.land))
            self._ground.paint(painter, view, drawing.draw_ground, hurried)
            if self.tiles and drawing.scene.projection.geographic:
                self.tiles.draw(painter, view, fetch=not hurried)
            crowded = len(drawing.scene["clients"]) > _CROWD
            self._content.paint(painter, view, drawing.draw_content, hurried, crowded)
            previewing = self.document.preview and self.document.preview.entry
            drawing.draw_front(painter, view, {} if previewing else self.document.selection)
            self.tool.draw(drawing.frame(painter, view))

    def resizeEvent(self, _event: QResizeEvent) -> None:
        view = replace(self.view, width=self.width(), height=self.height())
        if self._untouched:
            view = self.drawing.fitted(view)
        self.view = replace(view, scale=self._allowed(view.scale))
        self._settling.start(_SETTLE_MS)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.pointer_moved.emit(None)
        if event.button() in (Qt.MouseButton.LeftButton, Qt.MouseButton.MiddleButton):
            self._pressed = self.pointer = event.position()
            left = event.button() == Qt.MouseButton.LeftButton
            self._tool_has_it = left and self.tool.press(event.position(), event.modifiers())
            self._dragged = not left

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        pixel, before, self.pointer = event.position(), self.pointer, event.position()
        if self._pressed is None:
            self.pointer_moved.emit(pixel)
            self.tool.hover(pixel)
        elif self._dragged or (pixel - self._pressed).manhattanLength() >= _DRAG_FROM:
            if self._tool_has_it:
                self.tool.drag(pixel)
            else:
                self.pan(pixel - (before if before and self._dragged else self._pressed))
            self._dragged = True

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self._pressed is not None:
            self._pressed = None
            if not self._dragged:
                self.tool.click(event.position(), event.modifiers())
            elif self._tool_has_it:
                self.tool.release(event.position())
            self.update()

    def wheelEvent(self, event: QWheelEvent) -> None:
        self.zoom(1.0022 ** event.angleDelta().y(), event.position())

    def leaveEvent(self, _event: QEvent) -> None:
        self.pointer = None
        self.pointer_moved.emit(None)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        pixel = QPointF(event.pos())
        on_selection = event.reason() != QContextMenuEvent.Reason.Mouse or any(
            (
                np.linalg.norm(
                    self.view.to_screen(self.scene.points[name][rows]) - (pixel.x(), pixel.y()), axis=1
                )
                < _RING
            ).any()
            for name, rows in self.document.selection.items()
            if name in self.scene.points
        )
        self.menu_wanted.emit(None if on_selection else self.hit(pixel), event.globalPos())

    def event(self, event: QEvent) -> bool:
        if (
            isinstance(event, QNativeGestureEvent)
            and event.gestureType() == Qt.NativeGestureType.ZoomNativeGesture
        ):
            self.zoom(1 + event.value(), event.position())
            return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key = Qt.Key(event.key())
        if key == Qt.Key.Key_Escape:
            self._pressed = None
            if not self.tool.cancel():
                self.escaped.emit()
        elif key in ARROWS:
            step = QPointF(*ARROWS[key])
            if not (event.modifiers() & Qt.KeyboardModifier.ShiftModifier and self.tool.nudge(step * 6)):
                self.pan(step * -30)
        elif key in _ZOOM_KEYS:
            self.zoom(_ZOOM_KEYS[key])
        elif key in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.tool.click(self.view.rect.center(), event.modifiers())
        else:
            super().keyPressEvent(event)
        self.update()

    def _allowed(self, scale: float) -> float:
        least, most = (1.5, 1e6) if self.scene.projection.geographic else (1e-13, 1e9)
        return min(max(scale, least), most)

    def _move_to(self, view: Viewport) -> None:
        y = min(max(view.y, -180), 180) if self.scene.projection.geographic else view.y
        self.view, self._untouched = replace(view, y=y, scale=self._allowed(view.scale)), False
        self.pointer_moved.emit(None)
        self._settling.start(_SETTLE_MS)
        self.update()

    def _edited(self) -> None:
        self._untouched = False  # after an edit, a resize must not make the view jump

    def _notice_changes(self) -> Drawing:
        old, new = self._painted, self.drawing
        if new is not old:
            self._painted = new
            if not self.presenter.plan_pending:  # or the plan would blink
                self._content.outdate()
            if (new.scene.projection, new.theme, new.backdrop) != (
                old.scene.projection,
                old.theme,
                old.backdrop,
            ):
                self._ground.forget()
                self._content.forget()
            if new.scene.projection.geographic != old.scene.projection.geographic:
                self.view = new.fitted(self.view)
        return new
