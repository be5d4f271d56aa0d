"""What a model declares and supplies to join the what-if studies.

A spec lists its studies. They need no more of a model with one tier of sites. Any other puts what differs
in a module `studies.py` of its package, under these names:

| study | name | gives |
| --- | --- | --- |
| failures | `failures(scenario, plan)` | `Failures` |
| verdict | `verdict(before, plan, after)` | `Verdict` |
| resilience | `without_backups(scenario)` | the scenario to compare with; the study has no default |
| sensitivity | `stacks(table, row)` | whether a second facility at this place can pay |
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Literal, Protocol, TypeAlias

import numpy as np

from planner.domain.arrays import Ints
from planner.domain.plan import Plan
from planner.domain.scenario import Scenario
from planner.domain.table import Table

StudyName: TypeAlias = Literal[
    "verdict", "failures", "sensitivity", "robustness", "baseline", "resilience", "site-count",
    "reload-count", "truck-count", "deliveries",
]  # fmt: skip


@dataclass(frozen=True)
class Tier:
    """A table of places that a plan opens, each of which can fail or be forced open or shut."""

    table: str
    result: str
    """The plan's table with a row for each open place."""
    column: str
    """Its column of ids."""

    def places(self, scenario: Scenario) -> Table:
        return scenario.candidates if self.table == "sites" else scenario[self.table]

    def counts(self, plan: Plan) -> dict[str, float]:
        """The number of facilities at each open place."""
        opened = plan[self.result]
        counts = opened.raw("count") if "count" in opened.columns else np.ones(len(opened))
        return dict(zip(opened.raw(self.column).tolist(), counts.tolist(), strict=True))


SITES = Tier("sites", "facilities", "site")


@dataclass(frozen=True, eq=False)
class Harm:
    """What a failure does. Clients are rows of the scenario's table."""

    rerouted: Ints
    cut_off: Ints
    weakened: Ints
    demand_cut_off: float
    added_cost: float
    tables: Callable[[], Mapping[str, Table]]
    """The plan's tables that change, `assignments` among them. On demand, since a ranking needs none."""
    proven: bool = True
    overloads: Mapping[int, float] = field(default_factory=dict)
    """By how much the clients that fall back on a site pass its capacity, by its row."""


class Failures(Protocol):
    has_backups: bool

    def harm(self, failed: Mapping[str, Ints]) -> Harm:
        """`failed` has the rows that fail in each tier's table."""


@dataclass(frozen=True)
class Verdict:
    stands: bool
    cost: float | None
    """What the same facilities cost after the edit, with clients rerouted. None if they no longer do."""
    lower_bound: float | None
    """No plan for the edited scenario costs less."""
    message: str
