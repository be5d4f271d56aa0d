"""A passing view on the map, such as a point of a sweep or a failure drill. Any edit ends it."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from planner.domain.project import Entry
from planner.domain.table import Table
from planner.whatif.plan_diff import Changes


@dataclass(frozen=True, eq=False)
class Preview:
    title: str
    entry: Entry | None = None
    """A variant to show in place of the scenario. The user may keep it."""
    tables: Mapping[str, Table] = field(default_factory=dict)
    """Drawn in place of the plan's."""
    failed: Mapping[str, Collection[str]] = field(default_factory=dict)
    """Ids by table."""
    opened: Collection[str] = ()
    closed: Collection[str] = ()
    moved: Collection[str] = ()
    cut_off: Collection[str] = ()
    plants_opened: Collection[str] = ()
    plants_closed: Collection[str] = ()

    @classmethod
    def of_changes(cls, title: str, changes: Changes) -> "Preview":
        return cls(
            title,
            opened=changes.opened,
            closed=changes.closed,
            moved=changes.moved,
            plants_opened=changes.plants_opened,
            plants_closed=changes.plants_closed,
        )
