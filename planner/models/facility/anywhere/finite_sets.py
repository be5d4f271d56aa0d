"""Solves the scenario with finitely many points as its new sites, and offers the plans under their names."""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property, partial

import numpy as np
from scipy.spatial import KDTree

from planner.domain.arrays import Floats, Ints, Texts, texts
from planner.domain.candidates import followed_by, new_sites
from planner.domain.errors import Infeasible
from planner.domain.plan import Plan
from planner.domain.scenario import Scenario
from planner.domain.table import Table
from planner.engine.run import Draft, Run
from planner.geo.resolved import Resolved
from planner.geo.sphere import embedded
from planner.models.facility.anywhere.naming import about_water, names_for
from planner.models.facility.anywhere.surface import Surface
from planner.models.facility.problem import build
from planner.models.facility.solution import charges_of, cost_of, describe, served_by_cheapest
from planner.models.fallback import fallback_notice
from planner.models.solving import solve_under


class FiniteSets:
    """Its bounds hold for those points only, so it never passes one on."""

    def __init__(self, resolved: Resolved, run: Run) -> None:
        self.scenario, self.run = resolved.scenario, run
        self.surface = Surface(self.scenario.geographic, self.scenario.straight_factor)
        self.client_points: Floats = resolved.distances.client_points  # type: ignore[attr-defined]
        self._client_positions = (
            resolved.places.positions[resolved.places.of["clients"]]
            if np.isnan(self.scenario.clients.positions()).any()
            else self.scenario.clients.positions()
        )
        self.listed = self.scenario.sites_named()
        self.axes = ("lon", "lat") if self.surface.sphere else ("x", "y")
        self.plan: Plan | None = None
        """The best from `solve`. Its new sites are numbered as `points` are."""
        self.points: Floats = np.zeros((0, 3))
        self._prefix = "new site "
        while any(key.startswith(self._prefix) for key in self.listed.row_of):
            self._prefix += "#"

    def earlier_points(self) -> Floats:
        """The open sites of the run's start that are not listed."""
        opened = (self.run.start or Plan("", "", "no-plan"))["facilities"]
        positions = np.column_stack([opened.raw(axis) for axis in self.axes])
        new = (self.listed.rows_of(opened.raw("site")) < 0) & np.isfinite(positions).all(axis=1)
        return embedded(positions[new], self.surface.sphere)

    def padded(self, points: Floats) -> Floats:
        """With repeats, if min_sites asks for more."""
        points = points if len(points) else self.client_points[:1]
        return np.resize(points, (max(len(points), int(self.scenario.settings.number("min_sites"))), 3))

    def scenario_at(self, points: Floats) -> Scenario:
        columns = {"id": self._ids(len(points))} | dict(
            zip(self.axes, self._positions(points).T, strict=True)
        )
        sites = followed_by(self.listed, new_sites(columns, *self.scenario.new_site_terms))
        return replace(self.scenario.with_table(sites).with_settings(candidates=None), notices=())

    def numbers(self, ids: Texts) -> Ints:
        """Which of `points` each id of `plan` means, or −1."""
        return Table("sites", {"id": self._ids(len(self.points))}).rows_of(ids.tolist())

    def offer_nearest(self, listed: Ints, points: Floats) -> None:
        """The plan in which these sites open and each client takes its cheapest, under the goal of cost."""
        scenario = self.scenario_at(self.padded(points))
        try:
            problem = build(Resolved(scenario))
        except Infeasible:
            return
        solution = served_by_cheapest(problem, np.append(listed, len(self.listed) + np.arange(len(points))))
        if solution is None:
            return
        idle = np.setdiff1d(len(self.listed) + np.arange(len(points)), solution.site)
        solution.counts[idle[: solution.counts.sum() - problem.sites.min_sites]] = 0
        self.run.offer(
            cost_of(problem, solution),
            lambda: self._named(describe(problem, solution), scenario),
            charges_of(problem, solution),
        )

    def solve(self, points: Floats, seconds: float, gap: float | None = None) -> Plan:
        """Begins from `plan`, so `points` should begin with its own, moved or not."""
        points = self.padded(points)
        scenario = self.scenario_at(points)
        with self.run.part(seconds, gap) as part:
            part.start, part.time_limit = self.plan, max(part.time_limit, 1e-3)
            plan = solve_under(part, scenario)
        if fault := fallback_notice(plan):
            self.run.notices[:] = [notice for notice in plan.notices if notice.message == fault]
        if plan.cost is None or plan.value is None:
            return plan
        draft = Draft(plan.cost_parts, plan.tables, plan.figures, value=plan.value)
        if self.run.offer_value(plan.value, plan.cost, partial(self._named, draft, scenario)):
            rows = scenario["sites"].rows_of(plan["facilities"].raw("site")) - len(self.listed)
            self.points = points[rows[rows >= 0]]
            renumbered = dict(
                zip(plan["facilities"].raw("site")[rows >= 0], self._ids(len(self.points)), strict=True)
            )
            self.plan = replace(plan, tables=_renamed(plan.tables, renumbered))
        return plan

    def refuted(self, plan: Plan) -> Infeasible:
        """For the plan of points that do as well as any, if it is infeasible."""
        causes = [notice for notice in plan.notices if notice.severity == "error"]
        own = len(self.scenario["sites"])
        return Infeasible(
            [
                replace(c, rows=tuple(r for r in c.rows if r < own)) if c.table == "sites" else c
                for c in causes
            ]
        )

    def copies(self, demand: Floats) -> int:
        """The most new sites that are of use at one point."""
        settings, capacity = self.scenario.settings, self.scenario.new_site_terms[1]
        count = 1
        if 0 < capacity < demand.sum():
            count = math.ceil(demand.sum() / capacity) if settings.flag("split_demand") else len(demand)
        return int(max(1, min(count, settings.number("max_sites"))))

    def _ids(self, count: int) -> Texts:
        return texts([f"{self._prefix}{number + 1}" for number in range(count)])

    @cached_property
    def _tree(self) -> KDTree:
        return KDTree(self.client_points, leafsize=64, balanced_tree=False, compact_nodes=False)

    def _positions(self, points: Floats) -> Floats:
        """A point at a client gets the client's own figures, which the sphere would blur."""
        away, nearest = self._tree.query(points)
        at_client = away <= (1e-14 if self.surface.sphere else 0.0)
        return np.where(at_client[:, None], self._client_positions[nearest], self.surface.positions(points))

    def _named(self, draft: Draft, scenario: Scenario) -> Draft:
        opened, sites = draft.tables["facilities"], scenario["sites"]
        rows = sites.rows_of(opened.raw("site"))
        new = rows >= len(self.listed)
        positions = np.column_stack([sites.raw(axis)[rows] for axis in self.axes])
        nearest = self._tree.query(embedded(positions[new], self.surface.sphere))[1]
        names = names_for(self.scenario, positions[new], nearest)
        located = opened.with_columns(
            {axis: positions[:, self.axes.index(axis)] for axis in sorted(self.axes)}
        )
        tables = {**draft.tables, "facilities": located if new.any() else opened}
        tables = _renamed(tables, dict(zip(opened.raw("site")[new], names, strict=True)))
        return replace(draft, tables=tables, notices=about_water(self.scenario, positions[new], names))


def _renamed(tables: Mapping[str, Table], names: Mapping[str, str]) -> dict[str, Table]:
    def renamed(table: Table) -> Table:
        ids = table.raw("site").tolist()
        return table.with_columns({"site": texts(list(map(names.get, ids, ids)))})

    return {name: renamed(table) if "site" in table.columns else table for name, table in tables.items()}
