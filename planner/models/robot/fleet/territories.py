"""Where each truck can go and still come back, and the jobs that no chain of trucks can carry."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse.csgraph import connected_components, dijkstra, shortest_path

from planner.domain.arrays import Bools, Floats, Ints
from planner.domain.errors import Fix, Infeasible, Notice, error
from planner.domain.wording import counted, listing
from planner.models.robot.problem import Problem


@dataclass(frozen=True, eq=False)
class Territories:
    """A territory is the strongly connected component of a start, among the links open to its truck."""

    of_truck: Ints
    holds: Bools
    """A row for each territory, and a column for each spot."""
    apart: Floats
    """The fewest hand-overs that take a load from one territory to another."""

    def hand_overs(self, one: Ints, other: Ints) -> Floats:
        """The fewest between spots, with broadcasting. Infinite where no chain of trucks joins them."""
        fewest = np.full(np.broadcast(one, other).shape, np.inf)
        for first, apart in zip(self.holds, self.apart, strict=True):
            onward = np.where(self.holds[:, other], apart.reshape(-1, *[1] * other.ndim), np.inf).min(axis=0)
            fewest = np.minimum(fewest, np.where(first[one], onward, np.inf))
        return fewest


def territories_of(problem: Problem, stations: Bools) -> Territories:
    """`stations` are the spots at which a load may change trucks."""
    vehicles, size = problem.vehicles, len(problem.spots)
    parts = [connected_components(graph, connection="strong")[1] for graph in vehicles.graphs]
    parts = parts or [np.zeros(size, dtype=np.int64)]
    found: dict[tuple[int, int], int] = {}
    homes = zip(vehicles.access[problem.trucks].tolist(), problem.starts.tolist(), strict=True)
    of_truck = [found.setdefault((access, parts[access][start]), len(found)) for access, start in homes]
    holds = np.array([parts[access] == part for access, part in found])
    shared = holds[:, stations].astype(float)
    apart = shortest_path(shared @ shared.T, unweighted=True) if len(holds) > 1 else np.zeros((1, 1))
    return Territories(np.array(of_truck), holds, apart)


def require_carriers(problem: Problem, territories: Territories) -> None:
    """Raises Infeasible unless trucks that come back can carry every load, with the reloads allowed."""
    needed, jobs = territories.hand_overs(problem.origin, problem.target), problem.scenario["jobs"]
    if len(stuck := np.flatnonzero(np.isinf(needed) & (problem.number == 1))):
        raise Infeasible([_why_stuck(problem, territories, load) for load in stuck[:50]])
    if needed.sum() > (most := problem.scenario.settings.number("max_reloads")):
        rows = np.unique(problem.job[needed > 0])
        text = (
            f"No one truck can carry {listing(map(jobs.label, rows))}. That takes at least "
            f"{counted(needed.sum(), 'hand-over')}, each a reload, but max_reloads is {most:.0f}. Raise it."
        )
        fix = Fix("Lift the limit on reloads", (("max_reloads", ""),))
        raise Infeasible(Notice(text, "error", "jobs", tuple(rows.tolist()), fix=fix))


def _why_stuck(problem: Problem, territories: Territories, load: int) -> Notice:
    row, label = int(problem.job[load]), problem.spots.places.label
    origin, target = problem.origin[load : load + 1], problem.target[load : load + 1]
    opening = f"Job {problem.scenario['jobs'].label(row)} cannot be done"
    for column, end, spot in (("from", "pickup", origin[0]), ("to", "drop-off", target[0])):
        if not territories.holds[:, spot].any():
            cause = _why_outside(problem, spot, f"its {end} {label(spot)}")
            return error(f"{opening}: {cause}", "jobs", [row], column)

    def trucks_at(spot: int) -> str:
        rows = problem.trucks[territories.holds[territories.of_truck, spot]]
        return f"{label(spot)} is served by {listing(map(problem.scenario['trucks'].label, rows), 4)}"

    text = f"{opening}: {trucks_at(origin[0])}, {trucks_at(target[0])}, and no truck serves both."
    anywhere = np.ones(len(problem.spots), dtype=bool)
    hand_over = problem.scenario.settings.flag("hand_over")
    if np.isfinite(territories_of(problem, problem.permitted_stations).hand_overs(origin, target)[0]):
        fix = Fix("Allow hand-overs", (("hand_over", "yes"),))
        return Notice(f"{text} Set hand_over to yes.", "error", "jobs", (row,), fix=fix)
    if np.isinf(territories_of(problem, anywhere).hand_overs(origin, target)[0]):
        way_out = "No chain of trucks joins them either. Widen a truck's access_zones, or add a link."
        return error(f"{text} {way_out}", "jobs", [row])
    marked = territories_of(problem, problem.permitted_stations)
    reached = np.isfinite(marked.apart[marked.holds[:, origin[0]]]).any(axis=0)
    border = np.flatnonzero(marked.holds[reached].any(axis=0) & marked.holds[~reached].any(axis=0))
    way_out = (
        f"Mark a reload station where their zones meet, such as {listing(map(label, border[:3]), last='or')}"
    )
    return error(f"{text} {way_out}{'' if hand_over else ', and set hand_over to yes'}.", "jobs", [row])


def _why_outside(problem: Problem, spot: int, name: str) -> str:
    vehicles, trucks = problem.vehicles, problem.scenario["trucks"]
    cause = ""
    for access, graph in enumerate(vehicles.graphs):
        own = np.flatnonzero(vehicles.access[problem.trucks] == access)
        starts = problem.starts[own]
        if len(arriving := own[np.isfinite(dijkstra(graph.T, indices=spot)[starts])]):
            start = problem.spots.places.label(problem.starts[arriving[0]])
            return (
                f"{name} lies in a one-way dead end. Truck {trucks.label(problem.trucks[arriving[0]])} can "
                f"drive there, but not back to {start}. Add a link that leads out, or make one two-way."
            )
        if np.isfinite(dijkstra(graph, directed=False, indices=spot)[starts]).any():
            cause = (
                f"one-way links keep every truck from {name}. Add a link that leads in, or make one two-way."
            )
    return cause or f"no truck may drive the links to {name}. Add their zone to a truck's access_zones."
