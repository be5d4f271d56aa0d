"""The immutable result of a solve."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from planner.domain.errors import Notice
from planner.domain.goal import COST, GOALS
from planner.domain.lookup import unknown_name
from planner.domain.printing import Printable, Printout, notes_of
from planner.domain.result_schema import RESULT_TABLES
from planner.domain.scenario import Scenario
from planner.domain.table import Table
from planner.domain.wording import counted, number, part_title

Status: TypeAlias = Literal["optimal", "feasible", "infeasible", "no-plan"]
OPTIMAL_GAP = 1e-6


def relative_gap(cost: float, lower_bound: float) -> float:
    return COST.gap(cost, lower_bound)


@dataclass(frozen=True)
class Figure:
    """A key figure of a plan. `unit` is as in Column."""

    key: str
    label: str
    value: float
    unit: str = ""


@dataclass(frozen=True, eq=False, repr=False)
class Plan(Printable):
    """With status `infeasible` or `no-plan` it has no cost and no tables, and `message` says why."""

    model: str
    method: str
    status: Status
    cost: float | None = None
    lower_bound: float | None = None
    seconds: float = 0.0
    cost_parts: Mapping[str, float] = field(default_factory=dict)
    tables: Mapping[str, Table] = field(default_factory=dict)
    figures: tuple[Figure, ...] = ()
    notices: tuple[Notice, ...] = ()
    message: str = ""
    factor: float | None = None
    """The method's proven worst case on this input, as a multiple of the best cost."""
    guarantee: str = ""
    """Why that factor holds, or why none does."""
    hints: Mapping[str, Table] = field(default_factory=dict)
    """What speeds up the next solve, such as dual values by id. Never needed, exported or saved."""
    goal: str = COST.name
    goal_value: float | None = None
    goal_bound: float | None = None
    """These two are set unless the goal is cost. Read them as `value` and `bound`."""
    outdated: str = ""
    """Why a saved plan no longer passes the check. It then claims no bound."""
    today: "Today | None" = None
    """Where some sites run today."""

    def __getitem__(self, table: str) -> Table:
        if table not in self.tables and table not in RESULT_TABLES:
            raise unknown_name("table", table, {**self.tables, **RESULT_TABLES}, "A plan")
        return self.tables[table] if table in self.tables else Table(table)

    @property
    def found(self) -> bool:
        return self.cost is not None

    @property
    def value(self) -> float | None:
        """What the plan reaches on its goal."""
        return self.cost if self.goal == COST.name else self.goal_value

    @property
    def bound(self) -> float | None:
        """No plan has a better value."""
        return self.lower_bound if self.goal == COST.name else self.goal_bound

    @property
    def gap(self) -> float | None:
        if self.value is None or self.bound is None:
            return None
        return GOALS[self.goal].gap(self.value, self.bound)

    @property
    def today_cost(self) -> float | None:
        return self.today.plan.cost if self.today else None

    @property
    def saving_on_today(self) -> float | None:
        """As a share of today's cost; negative if the plan costs more."""
        return 1 - self.cost / self.today_cost if self.cost is not None and self.today_cost else None

    @property
    def warnings(self) -> tuple[Notice, ...]:
        return tuple(notice for notice in self.notices if notice.severity == "warning")

    def figure(self, key: str) -> float | None:
        return next((figure.value for figure in self.figures if figure.key == key), None)

    def summary(self) -> dict[str, str | float | None]:
        """The object that `--json` prints."""
        keys = (
            "model",
            "method",
            "status",
            "cost",
            "lower_bound",
            "gap",
            "seconds",
            "goal",
            "value",
            "bound",
            *(("today_cost", "saving_on_today") if self.today else ()),
        )
        return {key: getattr(self, key) for key in keys}

    def quality(self) -> str:
        """How good the plan is proven to be, in a user's words."""
        value, bound = self.value, self.bound
        if value is None:
            return "No plan is possible" if self.status == "infeasible" else "Stopped before a plan was found"
        if self.outdated:
            return "Out of date; solve again"
        if self.status == "optimal":
            return "Proven best"
        if not bound:
            return "Checked; how far from the best is not yet known"
        if GOALS[self.goal].maximised:
            return f"At most {percent_up(1 - value / bound)} below the best possible"
        if value > 2 * bound:
            return f"At most {math.ceil(value / bound):,} times the best possible"
        return f"At most {percent_up(value / bound - 1)} above the best possible"

    def _printout(self) -> Printout:
        headline = {GOALS[self.goal].label: self.value, COST.label: self.cost, "Today": self.today_cost}
        rows = [(label, number(value)) for label, value in headline.items() if value is not None]
        rows += [(part_title(part), number(cost)) for part, cost in self.cost_parts.items() if cost]
        rows += [(name, counted(len(table), "row")) for name, table in self.tables.items() if len(table)]
        title = f"{self.quality()} ({self.model}, {self.method}, {self.seconds:.2f} s)"
        notes = [text for text in (self.message, self.outdated) if text]
        return Printout(title, rows, right_aligned=(False, True), notes=[*notes, *notes_of(self.notices)])


@dataclass(frozen=True, eq=False)
class Today:
    """The network as it runs now, and the checked plan that costs it."""

    scenario: Scenario
    plan: Plan
    strained: bool = False
    """Whether it has a plan only without its capacities, or with fewer backups."""


def percent_up(fraction: float) -> str:
    """A percentage rounded up, so that 'at most' stays true."""
    scale = 100 if fraction < 0.001 else 10 if fraction < 0.1 else 1
    return f"{-(-fraction * 100 * scale // 1) / scale:,g}%"
