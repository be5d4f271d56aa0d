"""A robot scenario as arrays, and why it may have no plan."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from planner.domain.arrays import Bools, Floats, Ints
from planner.domain.errors import Infeasible, InputError, Notice, error
from planner.domain.goal import COST
from planner.domain.scenario import Scenario
from planner.domain.wording import listing, number
from planner.geo.resolved import Resolved
from planner.models.robot.fleet.vehicles import Vehicles, vehicles_of
from planner.models.robot.shortest_paths import ShortestPaths
from planner.models.robot.spots import Spots, spots_of
from planner.models.robot.tree_paths import TreePaths

MOST_LOADS = 100_000


@dataclass(frozen=True, eq=False)
class Problem:
    """`job`, `number`, `origin` and `target` have an entry for each load that has to move.

    `trucks`, `starts` and `rates` have one for the cheapest truck at each start, cheapest first: that one
    can drive the tours of the others there. `roads` are all links, both ways. Under a fleet's rules, see
    `with_every_truck` and `open_roads`.
    """

    scenario: Scenario
    spots: Spots
    vehicles: Vehicles
    roads: ShortestPaths | None
    job: Ints
    number: Ints
    origin: Ints
    target: Ints
    trucks: Ints
    starts: Ints
    rates: Floats
    reload: Bools
    """The spots where a load may be put down."""
    anywhere: bool
    reload_cost: float
    max_reloads: int
    """0 if no reload is possible. Without a fleet's rules, no plan needs more than there are loads."""
    notices: tuple[Notice, ...]

    @property
    def rate(self) -> float:
        """The least cost per distance. Bounds and exact methods count every truck at this rate."""
        return float(self.rates.min())

    @property
    def same_rates(self) -> bool:
        return bool(self.rates[-1] == self.rates[0])

    @property
    def hands_over(self) -> bool:
        return (
            self.scenario.settings.flag("hand_over") and self.max_reloads > 0 and len(self.spots.starts) > 1
        )

    @property
    def is_classic(self) -> bool:
        """Whether this is the thesis's problem, in which the clock and the choice of links bind no plan."""
        timed = self.scenario.settings["goal"] != COST.name or np.isfinite(self.vehicles.limit).any()
        return self.vehicles.free_roaming and not timed and not self.hands_over

    @property
    def permitted_stations(self) -> Bools:
        """Where a load may be put down, but for `max_reloads`."""
        marked = self.spots.places.reload | (self.scenario.settings["reload_at"] == "anywhere")
        return np.append(marked, np.zeros(len(self.spots) - len(marked), dtype=bool))

    @cached_property
    def open_roads(self) -> list[ShortestPaths]:
        """For each kind of access, the links as its trucks may drive them. None without links."""
        if self.roads is not None and self.vehicles.free_roaming:
            return [self.roads]
        return [ShortestPaths(graph) for graph in self.vehicles.graphs]

    def with_every_truck(self) -> "Problem":
        """Dearest first, which lets the exact search settle those before the cheap ones."""
        rates = self.scenario["trucks"]["cost_per_distance"]
        trucks = np.argsort(-rates, kind="stable")
        return replace(self, trucks=trucks, starts=self.spots.starts[trucks], rates=rates[trucks])

    @property
    def needed(self) -> Bools:
        """The spots at which a load or a truck begins or ends."""
        needed = np.zeros(len(self.spots), dtype=bool)
        needed[self.origin] = needed[self.target] = needed[self.starts] = True
        return needed

    def job_groups(self) -> Ints:
        """Numbers the sets of spots that jobs tie together. The starts are all in group 0."""
        return components(len(self.spots), self.origin, self.target, self.starts)

    def without_reloads(self) -> "Problem":
        return replace(self, reload=np.zeros_like(self.reload), anywhere=False, max_reloads=0)

    def lengths(self, one: Ints, other: Ints) -> Floats:
        """The shortest way between spots, pair by pair."""
        return self.spots.straight(one, other) if self.roads is None else self.roads.lengths(one, other)


def components(size: int, one: Ints, other: Ints, starts: Ints) -> Ints:
    """Numbers the sets of nodes that these pairs join. The starts all lie in set 0."""
    one, other = np.append(one, starts), np.append(other, np.roll(starts, 1))
    graph = coo_array((np.ones(len(one)), (one, other)), (size, size))
    count, label = connected_components(graph, directed=False)
    return (label.astype(np.int64) - label[starts[0]]) % count


def build(resolved: Resolved) -> Problem:
    scenario = resolved.scenario
    spots, jobs, settings = spots_of(resolved), scenario["jobs"], scenario.settings
    places = spots.places
    origins, targets = places.find(jobs.raw("from")), places.find(jobs.raw("to"))
    moving = origins != targets
    counts = np.where(moving, jobs["count"], 0).astype(np.int64)
    _require_few_enough(scenario, counts)
    job = np.repeat(np.arange(len(jobs)), counts)

    anywhere = settings["reload_at"] == "anywhere"
    reload = np.zeros(len(spots), dtype=bool)
    reload[: len(places)] = places.reload | anywhere
    roads, useful = None, np.ones(len(spots.starts), dtype=bool)
    if len(scenario["links"]):
        roads = ShortestPaths(resolved.network.graph())
        part = roads.parts
        if roads.graph.nnz == 2 * (len(part) - part.max() - 1):
            roads = TreePaths(roads)
        _require_reachable(spots, part, origins, targets, moving)
        worked = np.isin(part, part[origins[moving]])
        reload &= worked
        useful = worked[spots.starts] | (not moving.any())
    else:
        used = [origins[moving], targets[moving], spots.starts, np.flatnonzero(places.reload)]
        ends = np.concatenate(used)
        places.require_positions(ends[ends < len(places)], "Enter lat and lon or x and y, or add links.")
        reload &= ~np.isnan(spots.positions).any(axis=1)

    rates = scenario["trucks"]["cost_per_distance"]
    trucks = np.flatnonzero(useful)[np.argsort(rates[useful], kind="stable")]
    trucks = trucks[np.sort(np.unique(spots.starts[trucks], return_index=True)[1])]
    most = int(min(settings.number("max_reloads"), len(job))) if reload.any() else 0
    problem = Problem(
        scenario, spots, vehicles_of(resolved), roads,
        job, np.arange(len(job)) - (np.cumsum(counts) - counts)[job] + 1, origins[job], targets[job],
        trucks, spots.starts[trucks], rates[trucks],
        reload, anywhere, settings.number("reload_cost"), most,
        (*spots.notices, *vehicles_of(resolved).notices, *_notices(spots, np.flatnonzero(~moving))),
    )  # fmt: skip
    return problem if most else problem.without_reloads()


def _require_few_enough(scenario: Scenario, counts: Ints) -> None:
    if counts.sum() > MOST_LOADS:
        row = int(counts.argmax())
        text = (
            f"{scenario['jobs'].where(row)}: the jobs add up to {number(counts.sum())} loads, and a plan can "
            f"list at most {number(MOST_LOADS)}. Lower count, or plan a shorter period."
        )
        raise InputError(error(text, "jobs", [row], "count"))


def _require_reachable(spots: Spots, part: Ints, origins: Ints, targets: Ints, moving: Bools) -> None:
    jobs, label = spots.places.scenario["jobs"], spots.places.label
    served = np.isin(part, part[spots.starts])
    faults = []
    for row in np.flatnonzero(moving & (~served[origins] | (part[origins] != part[targets])))[:50]:
        if served[origins[row]]:
            column = "to"
            cause = f"no links lead from {label(origins[row])} to its drop-off {label(targets[row])}"
        else:
            column, cause = "from", f"no links lead from any truck to its pickup {label(origins[row])}"
        text = f"Job {jobs.label(row)} cannot be done: {cause}. Add a link, or move the job."
        faults.append(error(text, "jobs", [row], column))
    if faults:
        raise Infeasible(faults)


def _notices(spots: Spots, staying: Ints) -> list[Notice]:
    scenario, notices = spots.places.scenario, []
    if len(staying):
        names = listing(scenario["jobs"].label(row) for row in staying)
        text = f"Nothing is carried for {names}: pickup and drop-off are the same place."
        notices.append(Notice(text, table="jobs", rows=tuple(staying[:1000].tolist()), column="to"))
    settings = scenario.settings
    limited = settings.number("reload_cost") > 0 or 0 < settings.number("max_reloads") < np.inf
    if (
        (limited or settings.flag("hand_over"))
        and settings["reload_at"] == "marked"
        and not spots.places.reload.any()
    ):
        text = "No place is a reload station, so no load is put down. Mark one, or set reload_at to anywhere."
        notices.append(Notice(text, table="settings", column="reload_at"))
    return notices
