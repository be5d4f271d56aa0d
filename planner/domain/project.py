"""What a .planner file holds: scenarios side by side, each with its plan."""

from dataclasses import dataclass, replace

from planner.domain.plan import Plan
from planner.domain.scenario import Scenario
from planner.domain.study_result import StudyResult


@dataclass(frozen=True, eq=False)
class Entry:
    scenario: Scenario
    plan: Plan | None = None
    """A plan for exactly this scenario, never a stale one."""
    outdated: Plan | None = None
    """In its place, a saved plan that no longer passes the check."""
    studies: tuple[StudyResult, ...] = ()
    """The last result of each study that was run on it, whether or not still current."""


@dataclass(frozen=True)
class Backdrop:
    """A PNG or JPEG picture under a floor plan, with its lower left corner at (x, y)."""

    image: bytes
    x: float
    y: float
    width: float


@dataclass(frozen=True, eq=False)
class Project:
    entries: tuple[Entry, ...]
    active: int = 0
    baseline: int = 0
    backdrop: Backdrop | None = None

    @classmethod
    def of(cls, scenario: Scenario, plan: Plan | None = None) -> "Project":
        return cls((Entry(scenario, plan),))

    @property
    def current(self) -> Entry:
        return self.entries[self.active]

    def with_entry(self, index: int, entry: Entry) -> "Project":
        return replace(self, entries=(*self.entries[:index], entry, *self.entries[index + 1 :]))
