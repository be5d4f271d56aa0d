"""Plays the tours of all robots on one clock."""

from PySide6.QtCore import QElapsedTimer, Qt, QTimer, Signal
from PySide6.QtWidgets import QComboBox, QFrame, QSlider, QToolButton

from planner.reporting.cells import named
from planner.ui.formatting import quantity
from planner.ui.icons import icon
from planner.ui.map.canvas import MapCanvas
from planner.ui.map.schedule import schedule_of
from planner.ui.state.edits import has_tours
from planner.ui.widgets.parts import ElidedLabel, having, row

_SPEEDS = (0.25, 0.5, 1, 2, 5, 20, 100)
_MOVES_PER_SECOND = 1.6
_TICKS = 10_000


class Player(QFrame):
    move_changed = Signal(int)
    """Of the truck that is followed: the one last picked in the results or the timeline."""
    time_changed = Signal(float)

    def __init__(self, canvas: MapCanvas) -> None:
        super().__init__()
        self.setObjectName("panel")
        self.canvas = canvas
        self.schedule = schedule_of(None)
        self._time, self._move, self._truck = 0.0, -1, 0
        self.button = having(
            QToolButton(), checkable=True, accessibleName="Play the tour", toolTip="Play or pause (Space)"
        )
        self.scrubber = having(
            QSlider(Qt.Orientation.Horizontal), maximum=_TICKS, accessibleName="Position in the tour"
        )
        self.speed = having(QComboBox(), accessibleName="Speed")
        self.speed.addItems([f"{speed:g}×" for speed in _SPEEDS])
        self.speed.setCurrentIndex(_SPEEDS.index(1))
        self.caption = ElidedLabel()
        self.setLayout(row(self.button, self.speed, (self.scrubber, 1), (self.caption, 1), margins=(8, 3)))
        self._clock, self._timer = QElapsedTimer(), QTimer(self, interval=25)
        self._timer.timeout.connect(self._tick)
        self.button.toggled.connect(self._play)
        self.scrubber.valueChanged.connect(lambda ticks: self._seek(ticks / _TICKS * self.schedule.finish))
        canvas.document.plan_changed.connect(self._load)
        canvas.look.changed.connect(self._show_state)
        self._show_state()
        self.hide()

    def show_move(self, move: int) -> None:
        schedule = self.schedule
        if move != self._move and move < len(schedule.tours):
            truck = schedule.trucks.index(str(schedule.tours.cell(move, "truck")))
            self.show_moment((schedule.departure[move] + schedule.arrival[move]) / 2, truck, move)

    def show_moment(self, time: float, truck: int, move: int | None = None) -> None:
        """`move` tells apart those that take no time."""
        self.button.setChecked(False)
        self._truck = truck if len(self.schedule.moves[truck]) else self._truck
        self._seek(time, move)

    def _load(self) -> None:
        document = self.canvas.document
        schedule = schedule_of(document.shown.plan)
        moves = len(schedule.tours)
        self.setVisible(has_tours(document.scenario))  # also with no tour, so that the map stays put
        self.setEnabled(moves > 0)
        if schedule is self.schedule:
            return
        self.schedule, self._time, self._move = schedule, 0.0, -1
        busy = [truck for truck, own in enumerate(schedule.moves) if len(own)]
        self._truck = busy[0] if busy else 0
        self.button.setChecked(False)
        self._show_state()
        tours = "the tours" if len(busy) > 1 else "the tour"
        self.caption.setText(f"{moves:,} moves. Press Play to watch {tours}." if moves else "")
        self.scrubber.setSingleStep(max(1, _TICKS // max(1, moves)))
        self.scrubber.setPageStep(_TICKS // 10)
        self._show_time()

    def _play(self, playing: bool) -> None:
        if playing and self.schedule.trucks:
            self._clock.start()
            self._timer.start()
            self._seek(self._time if self._time < self.schedule.finish else 0.0)
        else:
            self._timer.stop()
        self._show_state()

    def _show_state(self) -> None:
        self.button.setIcon(
            icon("pause" if self.button.isChecked() else "play", self.canvas.look.theme.accent)
        )

    def _tick(self) -> None:
        usual_move = self.schedule.finish / max(map(len, self.schedule.moves))
        pace = _SPEEDS[self.speed.currentIndex()] * _MOVES_PER_SECOND * usual_move
        self._seek(self._time + self._clock.restart() / 1000 * pace)
        if self._time >= self.schedule.finish:
            self.button.setChecked(False)

    def _show_time(self) -> None:
        self.scrubber.blockSignals(True)
        self.scrubber.setValue(round(self._time / (self.schedule.finish or 1) * _TICKS))
        self.scrubber.blockSignals(False)

    def _seek(self, time: float, move: int | None = None) -> None:
        schedule, scenario = self.schedule, self.canvas.scene.scenario
        if not schedule.trucks:
            return
        self.canvas.overlay.moment = self._time = float(min(time, schedule.finish))
        self.canvas.update()
        self._show_time()
        self.time_changed.emit(self._time)
        tours, move = schedule.tours, schedule.move_at(self._truck, self._time) if move is None else move
        job, action = tours.cell(move, "job"), tours.cell(move, "action")
        truck, to = (
            named(scenario, tours.describe(key), str(tours.cell(move, key))) for key in ("truck", "to")
        )
        doing = f"{action} {f'{job} ' if job else ''}→ {to}"
        if self._time >= schedule.end[move] > schedule.start[move] or self._time < schedule.start[move]:
            doing = (
                "back at its start"
                if self._time >= schedule.end[schedule.moves[self._truck][-1]]
                else "waits"
            )
        now, finish = (quantity(value, "{time}", scenario) for value in (self._time, schedule.finish))
        self.caption.setText(f"{now} of {finish} · {truck}: {doing}")
        if move != self._move:
            self._move = move
            self.move_changed.emit(move)
