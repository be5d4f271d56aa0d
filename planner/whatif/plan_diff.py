"""What differs between two plans."""

from dataclasses import dataclass

import numpy as np

from planner.domain.arrays import Ints, Texts, texts
from planner.domain.goal import COST, GOALS, Goal
from planner.domain.pieces import listed_pieces, unequal
from planner.domain.plan import OPTIMAL_GAP, Plan
from planner.domain.scenario import Scenario
from planner.domain.wording import counted, listing
from planner.models.studies import SITES
from planner.whatif.goal_phrases import value_change
from planner.whatif.phrases import money, percent, site_names
from planner.whatif.service import WITHIN_REACH

_FIGURE_OF = {
    "coverage": "service_share",
    "fewest-sites": "open_sites",
    "longest-distance": "longest_distance",
    "finish-time": "finish_time",
}
_NOTHING = "Nothing changed."


@dataclass(frozen=True)
class Changes:
    cost_change: float | None = None
    """None unless both plans were found."""
    relative_change: float | None = None
    opened: tuple[str, ...] = ()
    closed: tuple[str, ...] = ()
    resized: tuple[str, ...] = ()
    """Sites that stay open with another number of facilities."""
    moved: tuple[str, ...] = ()
    """Clients of both plans whose sites differ. Being unserved counts as a site."""
    lanes_added: int = 0
    lanes_dropped: int = 0
    tours_changed: tuple[str, ...] = ()
    """Trucks whose moves differ."""
    plants_opened: tuple[str, ...] = ()
    plants_closed: tuple[str, ...] = ()

    def plant_moves(self, scenario: Scenario | None) -> list[str]:
        return [
            f"{verb} the plant{'s' * (len(ids) > 1)} {listing(site_names(scenario, ids, 'plants'), 3)}"
            for verb, ids in (("opens", self.plants_opened), ("closes", self.plants_closed))
            if ids
        ]

    goal: Goal = COST
    values: tuple[float, float] = (0.0, 0.0)
    """Before and after, on the later plan's goal."""

    def sentence(self, scenario: Scenario | None = None) -> str:
        """With a scenario, sites go by their names and costs carry its currency."""
        rest = self._cost_and_moves(scenario)
        if self.goal is COST or (rest == _NOTHING and self.values[0] == self.values[1]):
            return rest
        return f"{value_change(self.goal, *self.values, scenario)}. {rest.removesuffix(_NOTHING)}".strip()

    def _cost_and_moves(self, scenario: Scenario | None) -> str:
        if self.cost_change is None:
            return "There are no two plans to compare."
        parts = [
            f"{verb} {listing(site_names(scenario, sites), 3)}"
            for verb, sites in (("opens", self.opened), ("closes", self.closed), ("resizes", self.resized))
            if sites
        ]
        parts += self.plant_moves(scenario)
        counts = (
            ("moves", len(self.moved), "client"),
            ("adds", self.lanes_added, "lane"),
            ("drops", self.lanes_dropped, "lane"),
            ("changes", len(self.tours_changed), "tour"),
        )
        parts += [f"{verb} {counted(count, noun)}" for verb, count, noun in counts if count]
        if not self.cost_change:
            return f"Same cost; {'; '.join(parts)}." if parts else _NOTHING
        cost = f"Costs {money(abs(self.cost_change), scenario)} {'more' if self.cost_change > 0 else 'less'}"
        if self.relative_change is not None:
            cost += f" ({percent(self.relative_change, signed=True)})"
        return f"{'; '.join([cost, *parts])}."


def plan_changes(before: Plan, after: Plan) -> Changes:
    if before.cost is None or after.cost is None:
        return Changes()
    change = after.cost - before.cost
    if abs(change) <= OPTIMAL_GAP**2 * before.cost:
        change = 0.0
    old, new = SITES.counts(before), SITES.counts(after)
    old_plants, new_plants = (plan["production"].raw("plant").tolist() for plan in (before, after))
    old_lanes, new_lanes = _lanes(before), _lanes(after)
    old_tours, new_tours = _tours(before), _tours(after)
    goal, was, now = _on_the_new_goal(before, after)
    return Changes(
        goal=goal,
        values=(was or 0.0, now or 0.0),
        cost_change=change,
        relative_change=change / before.cost if before.cost else None,
        opened=tuple(site for site in new if site not in old),
        closed=tuple(site for site in old if site not in new),
        resized=tuple(site for site in new if old.get(site, new[site]) != new[site]),
        moved=_moved(before, after),
        plants_opened=tuple(key for key in new_plants if key not in old_plants),
        plants_closed=tuple(key for key in old_plants if key not in new_plants),
        lanes_added=len(new_lanes - old_lanes),
        lanes_dropped=len(old_lanes - new_lanes),
        tours_changed=tuple(key for key in old_tours | new_tours if old_tours.get(key) != new_tours.get(key)),
    )


def _on_the_new_goal(before: Plan, after: Plan) -> tuple[Goal, float | None, float | None]:
    """Where the goal has changed, the earlier plan's key figures say how it did on the new one."""
    goal = GOALS[after.goal]
    if before.goal == after.goal:
        return goal, before.value, after.value
    key = _FIGURE_OF.get(after.goal, "")
    if (was := before.figure(key)) is None:
        return COST, before.cost, after.cost
    return (WITHIN_REACH, was, after.figure(key)) if after.goal == "coverage" else (goal, was, after.value)


def _moved(before: Plan, after: Plan) -> tuple[str, ...]:
    (old_clients, old_sites), (new_clients, new_sites) = _service(before), _service(after)
    # The usual case, in which few rows need a closer look.
    if len(old_clients) == len(new_clients) and not unequal(old_clients, new_clients).any():
        suspects: set[str] = set()
        for keys in listed_pieces(new_clients[unequal(old_sites, new_sites)]):
            suspects.update(keys)
        looks = (np.fromiter(map(suspects.__contains__, ids), bool) for ids in listed_pieces(new_clients))
        rows = np.concatenate(list(looks))
        old_clients, old_sites, new_clients, new_sites = (
            values[rows] for values in (old_clients, old_sites, new_clients, new_sites)
        )
    ids, client = _numbered(np.concatenate([new_clients, old_clients]))
    sites, site = _numbered(np.concatenate([new_sites, old_sites]))
    new, old = np.split(client * len(sites) + site, [len(new_clients)])
    differing = np.concatenate([_not_among(new, old), _not_among(old, new)])
    counts = [np.bincount(pairs // max(1, len(sites)), minlength=len(ids)) for pairs in (differing, new, old)]
    return tuple(ids[np.all(counts, axis=0)].tolist())


def _not_among(pairs: Ints, others: Ints) -> Ints:
    """`np.isin` would hash them, with the GIL held."""
    others = np.append(np.sort(others), -1)
    return pairs[others[np.searchsorted(others[:-1], pairs)] != pairs]


def _numbered(ids: Texts) -> tuple[Texts, Ints]:
    """The distinct ids in order of appearance, and the place of each of `ids` among them."""
    places: dict[str, int] = {}
    numbers = [
        np.array([places.setdefault(key, len(places)) for key in keys], dtype=np.int64)
        for keys in listed_pieces(ids)
    ]
    return texts(places), np.concatenate(numbers)


def _service(plan: Plan) -> tuple[Texts, Texts]:
    """Pairs of client and site, with '' for the site of an unserved client."""
    served, unserved = plan["assignments" if len(plan["assignments"]) else "routes"], plan["unserved"]
    if "rank" in served.columns:  # gaining or changing a backup is no move
        served = served.take(served.raw("rank") == 1)
    if not len(unserved):
        return served.raw("client"), served.raw("site")
    return (
        np.concatenate([served.raw("client"), unserved.raw("client")]),
        np.concatenate([served.raw("site"), np.full(len(unserved), "", dtype=object)]),
    )


def _lanes(plan: Plan) -> set[tuple[str, ...]]:
    return set(zip(*(plan["lanes"].raw(key).tolist() for key in ("from", "to", "truck")), strict=True))


def _tours(plan: Plan) -> dict[str, list[list[str]]]:
    tours: dict[str, list[list[str]]] = {}
    columns = (plan["tours"].raw(key).tolist() for key in ("truck", "from", "to", "job"))
    for truck, *move in zip(*columns, strict=True):
        tours.setdefault(truck, []).append(move)
    return tours
