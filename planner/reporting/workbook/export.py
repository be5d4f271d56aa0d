"""Exports a plan. A workbook gets the paper's sheets in front of those that programs read."""

import os
from contextlib import nullcontext
from datetime import date
from functools import partial
from pathlib import Path

from planner.domain.plan import Plan
from planner.domain.project import Project
from planner.domain.scenario import Scenario
from planner.files.plan_export import export_plan
from planner.files.saving import solved_by
from planner.files.stamp import PLAN_WORKBOOK
from planner.files.writing import Sheet, add_sheet, new_workbook, write_workbook
from planner.reporting.paper import board_paper
from planner.reporting.workbook.first_sheet import FirstSheet
from planner.reporting.workbook.map_picture import map_under_way
from planner.reporting.workbook.table_sheets import add_assumptions, add_table


def export(scenario: Scenario, path: str | os.PathLike[str], plan: Plan, *, overwrite: bool = False) -> None:
    """Writes the plan's results: a folder of CSV files, an .xlsx workbook or a .geojson file.

    `overwrite` allows it to replace files that were read, or that the planner did not write.
    """
    export_results(Project.of(solved_by(plan, scenario), plan), scenario.name, Path(path), overwrite)


def export_results(
    project: Project, title: str, path: Path, overwrite: bool = False, map_picture: bytes = b""
) -> list[Path]:
    """Of the current plan. Returns the earlier results removed. The window brings its own `map_picture`."""
    plan = project.current.plan
    assert plan is not None
    write_book = partial(_write_book, project, title, map_picture) if plan.found else write_workbook
    return export_plan(plan, project.current.scenario, path, overwrite, write_book)


def _write_book(project: Project, title: str, map_picture: bytes, sheets: list[Sheet], path: Path) -> None:
    drawing = nullcontext(lambda: map_picture) if map_picture else map_under_way(project)
    with new_workbook(path) as book, drawing as finished_map:
        paper, today = board_paper(project, title), date.today()
        day = f"{today.day} {today:%B %Y}"
        book.set_properties({"comments": PLAN_WORKBOOK})
        book.set_tab_ratio(85)
        first = FirstSheet(book, paper, f"{paper.subtitle} · {day}")
        for section in paper.today_tables:
            add_table(book, section, day)
        for section in paper.results:
            add_table(book, section, day, whole_on=section.table.name)
        for section in paper.comparisons:
            add_table(book, section, day)
        add_assumptions(book, paper, day)
        for sheet in sheets:
            add_sheet(book, sheet)
        first.add_pictures(finished_map())
