"""The paper's tables, ready to show: only the columns that say something, with names in place of ids."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from planner.domain.arrays import Array, texts
from planner.domain.plan import Plan
from planner.domain.project import Project
from planner.domain.scenario import Scenario
from planner.domain.table import Table
from planner.files.overview import site_totals
from planner.reporting.cells import heading, in_words, named
from planner.reporting.figures import cell_texts
from planner.reporting.plain_words import in_plain_words
from planner.reporting.result_tables import result_titles, visible_columns
from planner.whatif.comparison import compare
from planner.whatif.today import AgainstToday

_COMPARED = (
    *("scenario", "goal", "value", "value_change", "cost", "cost_change", "relative_change"),
    *("opened", "closed", "edits"),
)


@dataclass(frozen=True, eq=False)
class Section:
    title: str
    table: Table
    """Its columns are numbers or finished texts. `table.describe` gives each one's unit."""
    headings: tuple[str, ...]
    """With units."""
    notes: tuple[str, ...] = ()
    """Sentences that stand above the table."""
    outdated: bool = False
    """Of a saved study whose scenario has changed since. The title says so too."""

    def texts(self, rows: Sequence[int] | None = None) -> list[list[str]]:
        """These rows, or all, with every cell written out."""
        table = self.table if rows is None else self.table.take(rows)
        columns = [
            list(map(cell_texts(table.describe(name), cells), cells.tolist()))
            for name, cells in table.columns.items()
        ]
        return [list(row) for row in zip(*columns, strict=True)]


def section(title: str, table: Table, scenario: Scenario, only: Sequence[str] = ()) -> Section:
    columns = [table.describe(name) for name in visible_columns(table) if not only or name in only]
    cells = {column.name: _readable(table, column.name, scenario) for column in columns}
    described = [column if column.numeric else replace(column, kind="text") for column in columns]
    headings = tuple(heading(column, scenario) for column in columns)
    return Section(title, Table(table.name, cells, described=described), headings)


def _readable(table: Table, name: str, scenario: Scenario) -> Array:
    column, cells = table.describe(name), table.raw(name)
    if column.numeric:
        return cells
    if column.kind != "reference":
        return texts(in_words(column, cell) for cell in cells.tolist())
    homes = table.raw(f"{name}_table").tolist() if f"{name}_table" in table.columns else [""] * len(table)
    keys = list(zip(cells.tolist(), homes, strict=True))
    names = {key: named(scenario, column, *key) for key in set(keys)}
    return texts(names[key] for key in keys)


def result_sections(scenario: Scenario, plan: Plan) -> tuple[Section, ...]:
    return tuple(
        section(title, site_totals(plan) if name == "facilities" else plan[name], scenario)
        for name, title in result_titles(plan).items()
    )


def today_sections(today: AgainstToday) -> tuple[Section, ...]:
    tables = (
        ("What opens and closes", today.sites(), ("name", "town", "change", "served_today", "served")),
        ("Who moves", today.moves(), ()),
    )
    return tuple(section(title, table, today.scenario, only) for title, table, only in tables if len(table))


def comparisons(project: Project) -> tuple[Section, ...]:
    if len(project.entries) < 2:
        return ()
    table = compare(project.entries, project.baseline)
    table = table.with_columns({"edits": texts(map(in_plain_words, table.raw("edits").tolist()))})
    return (section("Scenarios compared", table, project.current.scenario, _COMPARED),)
