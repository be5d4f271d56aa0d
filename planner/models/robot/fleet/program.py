"""The plain integer program for any fleet and layout: a baseline for a handful of loads."""

import numpy as np

from planner.domain.arrays import Floats, Ints
from planner.domain.errors import InputError
from planner.domain.wording import number
from planner.engine.highs import solve_program
from planner.engine.program import Builder, Variables
from planner.engine.run import Run
from planner.models.robot.fleet.incumbent import FleetIncumbent
from planner.models.robot.fleet.list_scheduling import list_schedule
from planner.models.robot.fleet.planning import begin, explain_lateness
from planner.models.robot.fleet.work import Work
from planner.models.robot.problem import Problem

_MOST_VARIABLES = 500_000


def solve_in_general(problem: Problem, run: Run) -> None:
    if (task := begin(problem.with_every_truck(), run)) is None:
        return
    work = task.work
    variables = len(work.home) * (len(work.origin) * (len(work.reloads) + 1)) ** 2
    if variables > _MOST_VARIABLES or not task.complete:
        raise InputError(f"The method mip would need about {number(variables)} variables here. Choose auto.")
    best = FleetIncumbent(task, run, run.bound_value)
    best.offer(list_schedule(task, np.zeros(len(task.spots))))
    formulation = _Formulation(work, best.value)
    found = solve_program(
        formulation.builder.program(),
        run,
        on_solution=lambda values: best.offer(formulation.carries(values)),
        on_bound=best.raise_bound,
        mip_feasibility_tolerance=1e-8,
    )
    if best.carries is None:
        explain_lateness(task, run, proven=found.status == "infeasible")


class _Formulation:
    """A node for each truck's start, and for taking each load from a station and leaving it at one. A truck's
    arcs form a cycle. Ranks (Miller, Tucker and Zemlin 1960) rule out other cycles and endless waiting."""

    def __init__(self, work: Work, known: float) -> None:
        self.builder, self._work = Builder(), work
        self._list_arcs()
        self._add_flows()
        self._add_order("rank", np.ones(len(self._tail)), 1.0, 2.0 * len(self._station))
        if work.soonest or np.isfinite(work.limit).any():
            self._add_clock(known if work.soonest else np.inf)

    def _list_arcs(self) -> None:
        work, trucks = self._work, len(self._work.home)
        nodes, passes = [(-1, home, False) for home in work.home], []
        for n, (origin, target) in enumerate(zip(work.origin, work.target, strict=True)):
            nodes += [(n, origin, True), (n, target, False)]
            for stop in np.setdiff1d(work.reloads, [origin, target]):
                passes.append(len(nodes))
                nodes += [(n, stop, False), (n, stop, True)]
        self._load, self._station, self._takes = load, station, takes = [
            *map(np.array, zip(*nodes, strict=True))
        ]
        self._put_down = np.array(passes, dtype=np.int64)
        same, leaves = load[:, None] == load, ~takes & (load >= 0)
        loaded = takes[:, None] & leaves & same & (station[:, None] != station)
        possible = np.tile(loaded | (leaves[:, None] & takes & ~same), (trucks, 1, 1))
        for k in range(trucks):
            possible[k, k], possible[k, :, k] = takes, leaves
        lengths = work.distance[work.access[:, None, None], station[:, None], station]
        self._truck, self._tail, self._head = arcs = np.nonzero(possible & np.isfinite(lengths))
        self._length = lengths[arcs]

    def _add_flows(self) -> None:
        work, builder, size, trucks = self._work, self.builder, len(self._station), len(self._work.home)
        truck, tail, head, put_down = self._truck, self._tail, self._head, self._put_down
        reloading = np.isin(head, put_down)
        cost = (work.rate[truck] * self._length + work.reload_cost * reloading) * (not work.soonest)
        self._used = used = builder.variables("arc", len(tail), cost=cost, upper=1, integer=True)
        entered, by_truck = used.sum_by(head, size), used.sum_by(truck * size + head, trucks * size)
        builder.rows("drive on", by_truck - used.sum_by(truck * size + tail, trucks * size), equal=0)
        required = (self._load >= 0) & ~np.isin(np.arange(size), [put_down, put_down + 1])
        builder.rows("once", entered, lower=required, upper=1)
        if len(put_down):
            own = (np.arange(trucks)[:, None] * size + put_down).ravel()
            fetched = (
                entered[put_down] - entered[put_down + 1]
                if work.hand_over
                else by_truck[own] - by_truck[own + 1]
            )
            builder.rows("fetched again", fetched, equal=0)
            builder.rows("most reloads", entered[put_down].sum(), upper=work.most_reloads)

    def _add_order(self, name: str, spans: Floats, pause: float, horizon: float) -> Variables:
        """A value for each node that rises along the arcs used, and from putting down to fetching."""
        builder, tail, head, size = self.builder, self._tail, self._head, len(self._station)
        at = builder.variables(name, size, upper=horizon * (self._load >= 0))
        onward = np.flatnonzero(self._load[head] >= 0)
        jump = self._used[onward] * (spans[onward] + horizon)
        builder.rows(f"{name} along arcs", at[head[onward]] - at[tail[onward]] - jump, lower=-horizon)
        builder.rows(f"{name} of reloads", at[self._put_down + 1] - at[self._put_down], lower=pause)
        return at

    def _add_clock(self, known: float) -> None:
        work, builder, truck, used = self._work, self.builder, self._truck, self._used
        spans = self._length / work.speed[truck] + work.handling * self._takes[self._tail]
        longest = np.zeros(len(self._station))
        np.maximum.at(longest, self._tail, spans)
        unit = min(known, work.limit.max(), longest.sum()) or 1.0
        spans, limit = np.minimum(spans / unit, 2), np.minimum(work.limit / unit, 1 + 1e-9)
        at, home = self._add_order("time", spans, 0.0, 1.0), np.flatnonzero(self._load[self._head] < 0)
        back = builder.variables("back", len(limit), upper=limit)
        builder.rows(
            "way home", back[truck[home]] - at[self._tail[home]] - used[home] * (spans[home] + 1), lower=-1
        )
        builder.rows("work", back - (used * spans).sum_by(truck, len(limit)), lower=0)
        finish = builder.variables("finish", 1, cost=unit * work.soonest)
        builder.rows("finish", finish[np.zeros(len(limit), int)] - back, lower=0)

    def carries(self, values: Floats) -> Ints:
        chosen = self._used.of(values) > 0.5
        following, carries = dict(zip(self._tail[chosen], self._head[chosen], strict=True)), []
        for k in range(len(self._work.home)):
            taken = following.get(k, k)
            while taken != k:
                left = following[taken]
                carries.append((k, self._load[taken], self._station[taken], self._station[left]))
                taken = following[left]
        return np.array(carries, dtype=np.int64)
