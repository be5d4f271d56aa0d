"""A robot plan: loaded moves solid, empty ones dashed, and the robots and their loads as the tours play."""

import numpy as np

from planner.domain.arrays import Floats, Ints
from planner.domain.table import Table
from planner.ui.map.frame import Frame, Key
from planner.ui.map.overlays.overlay import Overlay
from planner.ui.map.painting import draw_arrows, draw_lines, pen, shifted_right, thinned
from planner.ui.map.schedule import schedule_of
from planner.ui.map.symbols import draw_badge, draw_symbol
from planner.ui.state.document import Selection
from planner.ui.theme import Theme, faded

_PASSES_SHOWN = 4
_PASS_SPACING = 4.5


def earlier_equals(keys: Ints) -> Ints:
    """For each key, how many equal ones come before it."""
    order = np.argsort(keys, kind="stable")
    counts = np.empty(len(keys), dtype=np.int64)
    counts[order] = np.arange(len(keys)) - np.searchsorted(keys[order], keys[order])
    return counts


def reloading_moves(tours: Table) -> Ints:
    """The rows that end with a load put down short of its destination."""
    return np.flatnonzero(["put down" in action for action in tours.raw("action")])


class PlanOverlay(Overlay):
    def prepare(self) -> None:
        assert self.plan is not None
        self.tours = tours = self.plan["tours"]
        self.tails, self.heads = self.scene.ends(tours)
        self.trucks = self.scene["trucks"].rows_of(tours.raw("truck")).clip(0)
        self.loaded = tours.filled("job")
        self.passes = earlier_equals(self.tails * len(self.scene.place_points) + self.heads)
        self.drawn = np.flatnonzero((self.passes < _PASSES_SHOWN) & (self.tails >= 0) & (self.heads >= 0))
        self.segments = self.scene.segments(self.tails[self.drawn], self.heads[self.drawn])
        self.schedule = schedule_of(self.plan)
        self.carries = np.flatnonzero(self.loaded)
        self.carries = self.carries[np.argsort(self.schedule.end[self.carries], kind="stable")]
        self.put_down = reloading_moves(tours)
        jobs = self.scene["jobs"].rows_of(tours.raw("job")[self.carries])
        numbers = np.nan_to_num(tours.raw("load")[self.carries]).astype(np.int64)
        _, first, self.load_of = np.unique(jobs * 2**24 + numbers, return_index=True, return_inverse=True)
        self.pickups = self.tails[self.carries[first]]

    def draw(self, frame: Frame) -> None:
        for x, y, _ in self._badges(frame):
            frame.occupy(x, y, 11)
        lines, owners = frame.lines(self.segments)
        moves = self.drawn[owners]
        crowded = len(lines) > 1500
        lines = shifted_right(
            lines, (self.passes[moves].astype(float) + 0.8) * (1.5 if crowded else _PASS_SPACING)
        )
        for truck in np.unique(self.trucks[moves]):
            colour, own = frame.theme.colour(truck), self.trucks[moves] == truck
            for loaded, width in ((False, 1.4), (True, 2.2)):
                these = lines[own & (self.loaded[moves] == loaded)]
                shade = faded(colour, 1 if loaded else 0.75)
                draw_lines(frame.painter, these, pen(shade, 1 if crowded else width, not loaded))
                if not crowded:
                    draw_arrows(frame.painter, these, shade, 3.8)

    def _badges(self, frame: Frame) -> list[tuple[float, float, int]]:
        """Where each station's count of reloads is drawn, and that count."""
        places, counts = np.unique(self.heads[self.put_down], return_counts=True)
        pixels = frame.view.to_screen(self.scene.place_points[places]) + 13
        return [(pixels[k, 0], pixels[k, 1], counts[k]) for k in thinned(pixels, frame.view, 200)]

    def draw_front(self, frame: Frame, selection: Selection) -> None:
        for x, y, count in self._badges(frame):
            draw_badge(frame.painter, x, y, f"↻ {count}", frame.theme.warning, frame.theme)
        if self.moment is not None and len(self.tours):
            self._draw_loads(frame, self.moment)
            for move, point in self.robots_at(self.moment).items():
                self._draw_robot(frame, move, point, self.moment)

    def keys(self, theme: Theme) -> list[Key]:
        keys = [Key("line", theme.colour(0), "Loaded"), Key("dashed", theme.colour(0), "Empty")]
        if self.moment is None:
            return keys
        states = ("Load waiting", "Load put down", "Load delivered")
        return [*keys, *(Key("box", *pair) for pair in zip(_load_colours(theme), states, strict=True))]

    def robots_at(self, time: float) -> dict[int, Floats]:
        """Where each truck with a tour is, by its move."""
        schedule = self.schedule
        moves = (schedule.move_at(truck, time) for truck in range(len(schedule.trucks)))
        return {
            move: self._robot_point(move, schedule.share_driven(move, time)) for move in moves if move >= 0
        }

    def _robot_point(self, move: int, share: float) -> Floats:
        if min(self.tails[move], self.heads[move]) < 0:
            return np.full(2, np.nan)
        way = self.scene.segments(self.tails[move : move + 1], self.heads[move : move + 1])
        corners = np.vstack([way.starts, way.ends[-1:]])
        along = np.concatenate([[0], np.cumsum(np.linalg.norm(way.ends - way.starts, axis=1))])
        return np.array([np.interp(share * along[-1], along, corners[:, axis]) for axis in (0, 1)])

    def _draw_robot(self, frame: Frame, move: int, point: Floats, time: float) -> None:
        x, y = frame.view.to_screen(point)
        if np.isfinite(x):
            theme = frame.theme
            draw_symbol(frame.painter, "truck", x, y, theme.colour(self.trucks[move]), theme, 12)
            if self.loaded[move] and self.schedule.start[move] <= time < self.schedule.end[move]:
                draw_symbol(frame.painter, "box", x - 5, y - 16, _load_colours(theme)[0], theme, 6)

    def _draw_loads(self, frame: Frame, time: float) -> None:
        past = int(np.searchsorted(self.schedule.end[self.carries], time, "right"))
        places, states = self.pickups.copy(), np.zeros(len(self.pickups), dtype=np.int64)
        places[self.load_of[:past]] = self.heads[self.carries[:past]]
        states[self.load_of[:past]] = np.where(np.isin(self.carries[:past], self.put_down), 1, 2)
        places[self.load_of[past:][self.schedule.start[self.carries[past:]] <= time]] = -1
        stacked = earlier_equals(places)
        pixels = frame.view.to_screen(self.scene.place_points[places]) + np.array([-14, 12])
        pixels[:, 0] -= 10 * stacked
        pixels[stacked >= 4] = np.nan
        for load in thinned(pixels, frame.view, 400):
            draw_symbol(
                frame.painter,
                "box",
                pixels[load, 0],
                pixels[load, 1],
                _load_colours(frame.theme)[states[load]],
                frame.theme,
            )


def _load_colours(theme: Theme) -> tuple[str, str, str]:
    return theme.text, theme.warning, theme.border
