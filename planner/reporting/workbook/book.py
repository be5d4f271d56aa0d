"""The paper's sheets, in front of those that programs read."""

from contextlib import nullcontext
from datetime import date
from pathlib import Path

from planner.domain.project import Project
from planner.files.stamp import PLAN_WORKBOOK
from planner.files.writing import Sheet, add_sheet, new_workbook
from planner.reporting.paper import board_paper
from planner.reporting.workbook.first_sheet import FirstSheet
from planner.reporting.workbook.map_picture import map_under_way
from planner.reporting.workbook.table_sheets import add_assumptions, add_table


def write_book(project: Project, title: str, map_picture: bytes, sheets: list[Sheet], path: Path) -> None:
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
