"""A supply network's plan: dark arrows into the sites, and lines in their colours out to the clients."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QPointF

from planner.domain.arrays import Floats, Ints
from planner.domain.flow_graph import flow_graph
from planner.domain.plan import Plan
from planner.domain.table import Table
from planner.ui.formatting import quantity
from planner.ui.map.flow_lines import by_product, place_name
from planner.ui.map.frame import Frame, Key
from planner.ui.map.overlays import facility
from planner.ui.map.painting import clipped, draw_arrows, draw_lines, nearest_line, pen
from planner.ui.map.scene import Segments
from planner.ui.map.viewport import Viewport
from planner.ui.state.document import Selection
from planner.ui.theme import Theme, faded

_TABLES = ("plants", "sites", "clients")
_PLANT, _SITE, _CLIENT = range(3)
_WIDEST, _CLEARANCE = 8.0, 10.0  # pixels
_MOST_LINES = 3_000
_MOST_TRACED = 50


class _Lanes(NamedTuple):
    """The flows between two places, with their products added up. Each end is a kind and a row."""

    kinds: Ints
    rows: Ints
    amount: Floats
    of_flow: Ints


@lru_cache(maxsize=2)
def _lanes(flows: Table) -> tuple[_Lanes, list[list[str]]]:
    """Here a row is a place of the flow graph, and the ids of those come second."""
    graph = flow_graph(flows)
    keys, lane = np.unique(graph.tail * len(graph.places) + graph.head, return_inverse=True)
    ends = np.column_stack(np.divmod(keys, max(1, len(graph.places))))
    kinds = np.array([_TABLES.index(table) for table, _ in graph.places], dtype=np.int64)
    ids = [[key for table, key in graph.places if table == name] for name in _TABLES]
    within = np.zeros(len(kinds), dtype=np.int64)
    for kind, own in enumerate(ids):
        within[kinds == kind] = np.arange(len(own))
    return _Lanes(kinds[ends], within[ends], np.bincount(lane, graph.amount).astype(float), lane), ids


def _short_of_marks(lines: Floats) -> Floats:
    step = lines[:, 2:] - lines[:, :2]
    step *= (_CLEARANCE / np.maximum(np.hypot(*step.T), 3 * _CLEARANCE))[:, None]
    return lines + np.hstack([step, -step])


class PlanOverlay(facility.PlanOverlay):
    def _match_assignments(self, plan: Plan) -> None:
        """From the flows, which tell products and plants apart."""
        self.flows = plan["flows"]
        lanes, ids = _lanes(self.flows)
        rows, points = np.zeros_like(lanes.rows), np.zeros((len(lanes.rows), 2, 2))
        for kind, name in enumerate(_TABLES):
            own = lanes.kinds == kind
            rows[own] = self.scene[name].rows_of(ids[kind])[lanes.rows[own]]
            points[own] = np.vstack([self.scene.points[name], [np.nan, np.nan]])[rows[own]]
        self.lanes, self._exists = lanes._replace(rows=rows), rows.min(axis=1) >= 0
        self._tails = points[:, 0]
        self._heads = self.scene.projection.towards(self._tails, points[:, 1])
        self._inbound = self._exists & (lanes.kinds[:, 1] == _SITE)
        self._direct = self._exists & (lanes.kinds == (_PLANT, _CLIENT)).all(axis=1)
        self._outbound = self._exists & ~self._inbound & ~self._direct
        self._largest = lanes.amount.max(initial=1e-300)
        by_size = np.flatnonzero(self._outbound)[np.argsort(lanes.amount[self._outbound], kind="stable")]
        self.assignments, (self.pair_sites, self.pair_clients) = plan["assignments"], rows[by_size].T
        self.client_shades[self.pair_clients] = self.site_shades[self.pair_sites]

    def priced_clients(self) -> Ints:
        return self.scene["clients"].rows_of(self.assignments.raw("client").tolist())

    def draw(self, frame: Frame) -> None:
        theme = frame.theme
        if self._steps is None:
            self._draw_areas(frame)
        outbound = np.flatnonzero(self._outbound)
        if len(outbound) > _MOST_LINES:
            outbound = outbound[frame.view.sees(frame.view.to_screen(self._heads[outbound]))]
            outbound = outbound[:: len(outbound) // _MOST_LINES + 1]
        shades, opacity = self.site_shades[self.lanes.rows[outbound, 0]], 0.8 if len(outbound) < 100 else 0.5
        for shade in np.unique(shades):
            colour = theme.colour(shade) if self._steps is None else theme.border
            self._stroke(frame, outbound[shades == shade], colour, opacity)
        self._stroke(frame, np.flatnonzero(self._direct)[:_MOST_LINES], theme.muted, 0.8, dashed=True)
        opacity = 0.55 if self._inbound.sum() < 60 else 0.3
        self._stroke(frame, np.flatnonzero(self._inbound), theme.text, opacity, arrows=True)

    def draw_front(self, frame: Frame, selection: Selection) -> None:
        """The paths from the plants to the selected clients, and through the selected sites and plants."""
        graph, lane = flow_graph(self.flows), self.lanes.of_flow
        shares = np.zeros(len(lane))
        for name in _TABLES:
            rows = np.asarray(selection.get(name, ()), dtype=np.int64)
            if 0 < len(rows) <= _MOST_TRACED:
                ids = self.scene[name].ids[rows[rows < len(self.scene[name])]].tolist()
                traced = (
                    graph.leaving(name, ids)
                    if name == "plants"
                    else graph.upstream(graph.entering(name, ids))
                )
                shares = np.maximum(shares, traced)
        lit = np.unique(lane[shares > 0])
        lines, _ = self._on_screen(frame.view, lit[self._exists[lit]][:_MOST_LINES])
        lines = _short_of_marks(lines)
        draw_lines(frame.painter, lines, pen(faded(frame.theme.panel, 0.85), 6))
        draw_lines(frame.painter, lines, pen(frame.theme.accent, 3))
        draw_arrows(frame.painter, lines, frame.theme.accent, 6.5)

    def tip(self, view: Viewport, pixel: QPointF) -> str:
        lanes = np.flatnonzero(self._exists)
        near = nearest_line(view.to_screen(self._tails[lanes]), view.to_screen(self._heads[lanes]), pixel)
        if near is None:
            return ""
        flows, scenario = self.flows.take(self.lanes.of_flow == lanes[near]), self.scene.scenario
        start, end = (
            place_name(scenario, flows.raw(f"{e}_table")[0], flows.raw(e)[0]) for e in ("from", "to")
        )
        amount, cost = (
            quantity(flows.raw(key).sum(), flows.describe(key).unit, scenario) for key in ("amount", "cost")
        )
        return "\n".join([f"{start} → {end}", f"{amount} for {cost}", *by_product(flows)])

    def keys(self, theme: Theme) -> list[Key]:
        products = flow_graph(self.flows).products
        only = next(iter(products)) if len(products) == 1 else ""
        keys = (
            (self._inbound.any(), Key("arrow", theme.text, "Inbound, by volume")),
            (
                self._outbound.any(),
                Key("line", theme.colour(0) if self._steps is None else theme.border, "Outbound, by volume"),
            ),
            (self._direct.any(), Key("dashed", theme.muted, "Direct from a plant")),
            (only, Key("dot", "transparent", f"Only {only[:24]}")),
        )
        return [*(key for shown, key in keys if shown), *super().keys(theme)]

    def _road_trees(self) -> dict[int, Segments]:
        """Lanes are drawn straight, since their widths would merge along a road."""
        return {}

    def _on_screen(self, view: Viewport, lanes: Ints) -> tuple[Floats, Ints]:
        return clipped(view.to_screen(self._tails[lanes]), view.to_screen(self._heads[lanes]), view)

    def _stroke(
        self,
        frame: Frame,
        lanes: Ints,
        colour: str,
        opacity: float,
        dashed: bool = False,
        arrows: bool = False,
    ) -> None:
        lines, kept = self._on_screen(frame.view, lanes)
        widths = np.maximum(
            1.0, np.round(2 * _WIDEST * (self.lanes.amount[lanes[kept]] / self._largest) ** 0.7) / 2
        )
        for width in np.unique(widths):
            draw_lines(frame.painter, lines[widths == width], pen(faded(colour, opacity), width, dashed))
            if arrows:
                draw_arrows(frame.painter, lines[widths == width], colour, 3.5 + 0.6 * width)
        if arrows:
            frame.inked(lines)
