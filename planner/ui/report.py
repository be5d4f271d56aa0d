"""The board paper as a PDF, or on a printer."""

import os
from pathlib import Path

from PySide6.QtCore import QBuffer, QDate, QLocale, QLoggingCategory, QMarginsF
from PySide6.QtGui import QPagedPaintDevice, QPageLayout, QPageSize, QPdfWriter

from planner.domain.errors import InputError
from planner.domain.plan import Plan
from planner.domain.project import Project
from planner.domain.scenario import Scenario
from planner.files.disk import write_files
from planner.files.saving import with_saved_studies
from planner.files.stamp import stamped
from planner.reporting.paper import board_paper
from planner.ui.application import application
from planner.ui.map.overlays.overlay import Overlay
from planner.ui.map.viewport import Viewport
from planner.ui.picture import drawing_of, image_of
from planner.ui.printed.blocks import paper_blocks
from planner.ui.printed.marks import WIDTH
from planner.ui.printed.pages import Page, draw_pages, paginate
from planner.ui.printed.scripts import missing_script_warning

A4_HEIGHT = WIDTH * 265 / 178


def save_report(scenario: Scenario, plan: Plan, path: str | os.PathLike[str]) -> str:
    """Gives a warning if some name could not be printed, else ''."""
    application(on_screen=False)
    QLoggingCategory.setFilterRules("qt.text.font.db=false")  # the warning says it once, and plainly
    return save_project_report(with_saved_studies(scenario, plan), scenario.name, Path(path))


def save_project_report(project: Project, title: str, path: Path, like: Overlay | None = None) -> str:
    if path.suffix.lower() != ".pdf":
        raise InputError(f"{path.name}: a report is written as .pdf. Choose that ending.")
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(buffer)
    writer.setTitle(title)
    writer.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
    warning = print_report(project, title, writer, like)
    write_files({path: stamped(bytes(buffer.data().data()), ".pdf")})
    return warning


def print_report(project: Project, title: str, device: QPagedPaintDevice, like: Overlay | None = None) -> str:
    device.setPageMargins(QMarginsF(16, 16, 16, 16), QPageLayout.Unit.Millimeter)
    pages = report_pages(project, title, WIDTH * device.height() / device.width(), like)
    draw_pages(pages, device)
    return missing_script_warning(line.text for page in pages for strip in page for line in strip.texts)


def report_pages(
    project: Project, title: str, height: float = A4_HEIGHT, like: Overlay | None = None
) -> list[Page]:
    """Sites get the colours that they have in `like`."""
    paper = board_paper(project, title)
    drawing = drawing_of(project.current.scenario, paper.plan, project.backdrop, like)
    view = Viewport(width=840, height=min(520, round(0.6 * height)))
    date = QLocale("en_GB").toString(QDate.currentDate(), "d MMMM yyyy")
    return paginate(paper_blocks(paper, date, image_of(drawing, drawing.fitted(view))), height, title)
