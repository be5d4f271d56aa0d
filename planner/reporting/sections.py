"""The paper's tables, ready to show: only the columns that say something, with names in place of ids."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from planner.domain.arrays import Array, texts
from planner.domain.plan import Plan
from planner.domain.project import Project
from planner.domain.scenario import Scenario
from planner.domain.study_result import StudyChart, StudyResult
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
_OF_THE_SEARCH = ("seconds", "lower_bound")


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
    chart: StudyChart | None = None

    def without(self, column: str) -> "Section":
        kept = {name: cells for name, cells in self.table.columns.items() if name != column}
        headings = tuple(
            one for name, one in zip(self.table.columns, self.headings, strict=True) if name in kept
        )
        return replace(
            self, table=Table(self.table.name, kept, described=self.table.described), headings=headings
        )

    def texts(self, rows: Sequence[int] | None = None) -> list[list[str]]:
        """These rows, or all, with every cell written out."""
        table = self.table if rows is None else self.table.take(rows)
        columns = [
            list(map(cell_texts(table.describe(name), cells), cells.tolist()))
            for name, cells in table.columns.items()
        ]
        return [list(row) for row in zip(*columns, strict=True)]


def section(title: str, table: Table, scenario: Scenario, only: Sequence[str] = ()) -> Section:
    visible = visible_columns(table)
    columns = [table.describe(name) for name in only or visible if name in visible]
    if table.name == "assignments":  # only with backups does the amount count connections
        columns = [
            replace(one, unit="{demand}") if one.name == "amount" and "rank" not in visible else one
            for one in columns
        ]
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
        ("What opens and closes", today.sites(), ("name", "change", "served_today", "served")),
        ("Who moves", today.moves(), ()),
    )
    return tuple(section(title, table, today.scenario, only) for title, table, only in tables if len(table))


def comparisons(project: Project) -> tuple[Section, ...]:
    scenario = project.current.scenario
    studies = tuple(_study(study, scenario) for study in project.current.studies)
    if len(project.entries) < 2:
        return studies
    table = compare(project.entries, project.baseline)
    table = table.with_columns({"edits": texts(map(in_plain_words, table.raw("edits").tolist()))})
    return (section("Scenarios compared", table, scenario, _COMPARED), *studies)


def _study(study: StudyResult, scenario: Scenario) -> Section:
    title = study.title + " (out of date)" * study.outdated
    shown = [name for name in study.columns if name not in _OF_THE_SEARCH]
    notes = ["The scenario has changed since this study was run."] * study.outdated
    notes += [in_plain_words(study.finding)] * bool(study.finding)
    found = section(title, study.table, scenario, shown)
    return replace(found, notes=tuple(notes), outdated=study.outdated, chart=study.chart)
