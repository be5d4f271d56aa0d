"""Plans, pictures, reports and tables out of the window."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from PySide6.QtWidgets import QDialog, QWidget

from planner.domain.errors import PlannerError
from planner.domain.project import Project
from planner.files.targets import check_plan_target, check_tables_target
from planner.files.writing import is_workbook
from planner.ui.exporting import ask_export_folder, ask_target, write_in_background
from planner.ui.map.canvas import MapCanvas

_WORKBOOK = {".xlsx": "Excel workbook"}


class Exports:
    """The dialogs ask before any file is replaced, so the writing itself may overwrite."""

    def __init__(self, window: QWidget, canvas: MapCanvas) -> None:
        self.window, self.document, self.canvas = window, canvas.document, canvas

    def plan_as_workbook(self) -> None:
        self._plan(lambda: self._target("Export the plan", "plan", _WORKBOOK))

    def plan_as_csv(self) -> None:
        def check(folder: Path) -> None:
            shown = self.document.shown
            check_plan_target(folder, shown.plan.tables if shown.plan else (), shown.scenario.sources)

        title = "Export the plan's CSV files into"
        self._plan(lambda: ask_export_folder(self.window, self.document, title, check))

    def plan_as_geojson(self) -> None:
        self._plan(lambda: self._target("Export the plan", "plan", {".geojson": "GeoJSON"}))

    def picture(self) -> None:
        from planner.ui.picture import save_drawing

        canvas = self.canvas
        path = self._target("Export the map", "map", {".png": "PNG picture", ".svg": "SVG drawing"})
        self._write_now(path, lambda path: save_drawing(canvas.drawing, canvas.view, path))

    def report(self) -> None:
        from planner.ui.report import save_project_report

        if project := self._solved():
            path = self._target("Export the report", "report", {".pdf": "PDF report"})
            title, like = self.document.title, self.canvas.overlay
            self._write_now(path, lambda path: self._warn(save_project_report(project, title, path, like)))

    def web_page(self) -> None:
        self._plan(lambda: self._target("Export the report", "report", {".html": "Web page"}))

    def print_report(self) -> None:
        from PySide6.QtPrintSupport import QPrintDialog, QPrinter

        from planner.ui.report import print_report

        if project := self._solved():
            printer = QPrinter()
            if QPrintDialog(printer, self.window).exec() == QDialog.DialogCode.Accepted:
                self._warn(print_report(project, self.document.title, printer, self.canvas.overlay))

    def tables(self, as_csv: bool = False) -> None:
        from planner.files.table_export import export_scenario

        scenario, title = self.document.scenario, "Export the scenario's tables"
        saved = [name for name, table in scenario.tables.items() if len(table)]
        path = (
            ask_export_folder(
                self.window, self.document, title, lambda path: check_tables_target(path, tables=saved)
            )
            if as_csv
            else self._target(title, "tables", _WORKBOOK)
        )
        write_in_background(self.document, path, lambda path: export_scenario(scenario, path, overwrite=True))

    def template(self) -> None:
        from planner.files.table_export import write_template

        path = ask_target(self.window, self.document, "Save a blank template", "planner template", _WORKBOOK)
        write_in_background(self.document, path, lambda path: write_template(path, overwrite=True))

    def _solved(self) -> Project | None:
        """The project as it stands, or with the previewed variant in front, if that has a plan."""
        document = self.document
        if document.shown.plan and document.shown.plan.found and not document.stale:
            project = document.project
            shown = replace(document.shown, studies=project.current.studies)
            shown = project.current if shown.plan is project.current.plan else shown
            return project.with_entry(project.active, shown)
        document.refused.emit("There is no plan for the scenario as it stands. Press Solve first.")
        return None

    def _plan(self, ask: Callable[[], Path | None]) -> None:
        from planner.reporting.export import export_results
        from planner.ui.picture import drawing_of
        from planner.ui.workbook_map import workbook_map

        if not (project := self._solved()) or (path := ask()) is None:
            return
        entry, title, picture = project.current, self.document.title, b""
        shades = self.canvas.overlay.shade_of
        if is_workbook(path):
            picture = workbook_map(
                drawing_of(entry.scenario, entry.plan, project.backdrop, self.canvas.overlay)
            )
        write_in_background(
            self.document, path, lambda path: export_results(project, title, path, True, picture, shades)
        )

    def _warn(self, text: str) -> None:
        if text:
            self.document.refused.emit(text)

    def _target(self, title: str, what: str, kinds: dict[str, str]) -> Path | None:
        return ask_target(self.window, self.document, title, f"{self.document.title} {what}", kinds)

    def _write_now(self, path: Path | None, write: Callable[[Path], object]) -> None:
        """For what is painted, which only the window's own thread may do."""
        if path is not None:
            try:
                write(path)
            except PlannerError as fault:
                self.document.refused.emit(str(fault))
            else:
                self.document.said.emit(f"Written to {path}")
