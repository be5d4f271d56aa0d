"""A row for each truck, showing what it does when. A click moves the map to that moment."""

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QBrush, QColor, QKeyEvent, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QFrame, QScrollArea, QWidget

from planner.ui.formatting import number, plain_tip, quantity
from planner.ui.map.layers.floor import round_step
from planner.ui.map.painting import map_font, pen
from planner.ui.map.schedule import ACTIVITIES, Schedule, schedule_of
from planner.ui.state.document import Document
from planner.ui.theme import Look, Theme, faded
from planner.ui.widgets.parts import column

_NAMES, _TOTALS, _HEAD = 130, 80, 44
_THINNEST, _THICKEST = 16, 30
_MIDDLE = Qt.AlignmentFlag.AlignVCenter


def _brushes(theme: Theme, colour: str) -> tuple[QBrush, ...]:
    """In the order of ACTIVITIES."""
    waiting = QBrush(QColor(theme.danger), Qt.BrushStyle.BDiagPattern)
    return QBrush(QColor(colour)), QBrush(faded(colour, 0.28)), QBrush(QColor(theme.text)), waiting


class Timeline(QWidget):
    moment_picked = Signal(float, int)
    """A time, and the truck of the row."""

    def __init__(self, document: Document, look: Look) -> None:
        super().__init__()
        self.setAccessibleName("Timeline")
        self.setAccessibleDescription("Left and Right step through time.")
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMouseTracking(True)
        self.document, self.look = document, look
        self.schedule: Schedule = schedule_of(None)
        self._time: float | None = None
        self._truck = 0
        document.plan_changed.connect(self._load)
        look.changed.connect(self.update)

    def show_time(self, time: float) -> None:
        self._time = time
        self.update()

    def pixel_of(self, truck: int, time: float) -> QPointF:
        x = _NAMES + self._length * time / (self.schedule.finish or 1)
        return QPointF(x, _HEAD + (truck + 0.5) * self._row_height)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if not self.schedule.trucks:
            return
        at, schedule = event.position(), self.schedule
        time = float(np.clip((at.x() - _NAMES) / self._length, 0, 1)) * schedule.finish
        truck = int(np.clip((at.y() - _HEAD) // self._row_height, 0, len(schedule.trucks) - 1))
        self.setToolTip(plain_tip(self._words(truck, time)))
        if event.buttons() & Qt.MouseButton.LeftButton:
            self._truck = truck
            self.moment_picked.emit(time, truck)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        step = {Qt.Key.Key_Left.value: -0.01, Qt.Key.Key_Right.value: 0.01}.get(event.key())
        if step and self.schedule.trucks:
            self.moment_picked.emit(max(0.0, (self._time or 0) + step * self.schedule.finish), self._truck)
        else:
            super().keyPressEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, document = self.look.theme, self.document
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme.panel))
            painter.setFont(map_font(12))
            painter.setPen(QColor(theme.muted))
            if not self.schedule.trucks:
                painter.drawText(self.rect(), Qt.AlignmentFlag.AlignCenter, "No plan yet. Press Solve.")
                return
            outdated = document.stale and not document.following
            self._draw_head(painter, theme, outdated)
            painter.setOpacity(0.4 if outdated else 1)
            for truck in range(len(self.schedule.trucks)):
                top = _HEAD + truck * self._row_height
                if top <= event.rect().bottom() and top + self._row_height >= event.rect().top():
                    self._draw_row(painter, theme, truck, top)
            if self._time is not None:
                x = self.pixel_of(0, self._time).x()
                for colour, width in ((theme.panel, 4), (theme.danger, 2)):
                    painter.setPen(pen(colour, width))
                    painter.drawLine(QLineF(x, _HEAD - 3, x, self._bottom))

    @property
    def _length(self) -> int:
        return max(1, self.width() - _NAMES - _TOTALS)

    @property
    def _row_height(self) -> int:
        return min(_THICKEST, max(_THINNEST, (self.height() - _HEAD) // max(1, len(self.schedule.trucks))))

    @property
    def _bottom(self) -> int:
        return _HEAD + self._row_height * len(self.schedule.trucks)

    def _load(self) -> None:
        if (schedule := schedule_of(self.document.shown.plan)) is not self.schedule:
            self.schedule, self._time, self._truck = schedule, None, 0
            self.setMinimumHeight(_HEAD + _THINNEST * len(schedule.trucks))
        self.update()

    def _name_and_row(self, truck: int) -> tuple[str, int]:
        trucks, key = self.document.shown.scenario["trucks"], self.schedule.trucks[truck]
        return (trucks.label(trucks.row_of[key]), trucks.row_of[key]) if key in trucks.row_of else (key, 0)

    def _words(self, truck: int, time: float) -> str:
        schedule = self.schedule
        activity = schedule.activities(truck, np.array([time]))[0]
        doing = ACTIVITIES[activity].lower() if activity >= 0 else "at its start"
        job = schedule.tours.cell(schedule.move_at(truck, time), "job") if activity in (0, 2) else ""
        when = quantity(time, "{time}", self.document.shown.scenario)
        return f"{self._name_and_row(truck)[0]} at {when}: {doing}" + (f", job {job}" if job else "")

    def _draw_head(self, painter: QPainter, theme: Theme, outdated: bool) -> None:
        x = float(_NAMES)
        for title, brush in zip(ACTIVITIES, _brushes(theme, theme.colour(0)), strict=True):
            painter.fillRect(QRectF(x, 7, 16, 11), brush)
            painter.drawText(QPointF(x + 21, 17), title)
            x += painter.fontMetrics().horizontalAdvance(title) + 38
        hint = "From before your last edit." if outdated else "Click to see that moment on the map."
        painter.drawText(QPointF(x + 10, 17), hint)
        painter.drawText(QPointF(_NAMES + self._length + 10, _HEAD - 7), "Back at")
        finish = self.schedule.finish or 1
        for time in np.arange(0, finish, round_step(finish * 130 / self._length)).tolist():
            x = self.pixel_of(0, time).x()
            painter.setPen(pen(theme.line))
            painter.drawLine(QLineF(x, _HEAD - 16, x, self._bottom))
            painter.setPen(QColor(theme.muted))
            if x + 40 < _NAMES + self._length:
                painter.drawText(QPointF(x + 3, _HEAD - 7), number(time))

    def _draw_row(self, painter: QPainter, theme: Theme, truck: int, top: int) -> None:
        """Sampled at each pixel, so that a long plan draws as fast as a short one."""
        schedule, length, height = self.schedule, self._length, self._row_height
        (name, row), own = self._name_and_row(truck), schedule.moves[truck]
        doing = schedule.activities(truck, (np.arange(length) + 0.5) / length * schedule.finish)
        edges, brushes = (
            np.flatnonzero(np.diff(doing, prepend=-2, append=-2)),
            _brushes(theme, theme.colour(row)),
        )
        for left, right in zip(edges[:-1].tolist(), edges[1:].tolist(), strict=True):
            if doing[left] >= 0:
                painter.fillRect(
                    QRectF(_NAMES + left, top + 3, right - left, height - 6), brushes[doing[left]]
                )
        painter.setPen(QColor(theme.text))
        name = painter.fontMetrics().elidedText(name, Qt.TextElideMode.ElideMiddle, _NAMES - 18)
        painter.drawText(QRectF(10, top, _NAMES - 14, height), _MIDDLE, name)
        back = quantity(schedule.end[own[-1]], "{time}", self.document.shown.scenario) if len(own) else "idle"
        painter.drawText(QRectF(_NAMES + length + 10, top, _TOTALS - 10, height), _MIDDLE, back)


class TimelinePanel(QFrame):
    def __init__(self, document: Document, look: Look) -> None:
        super().__init__()
        self.setObjectName("panel")
        self.timeline = Timeline(document, look)
        area = QScrollArea(widgetResizable=True)
        area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        area.setWidget(self.timeline)
        self.setLayout(column(area))
