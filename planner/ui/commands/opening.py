"""New, open and import."""

from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QFileDialog, QWidget

from planner.domain.errors import InputError
from planner.domain.project import Project
from planner.domain.resources import resource_path
from planner.domain.scenario import Scenario
from planner.engine.run import Run
from planner.files.loading import load
from planner.files.project_file import read_project
from planner.geo.resolved import resolve
from planner.models.model import Model
from planner.ui.commands.reader import Reader
from planner.ui.commands.saving import Saving
from planner.ui.exporting import ask_folder, start_folder
from planner.ui.local_units import in_local_units
from planner.ui.state.background import Tell
from planner.ui.state.document import Document

EXAMPLES = {
    "distribution-centres": "Distribution centres",
    "air-ambulances": "Air ambulances: most people in reach",
    "supply-network": "Plants, warehouses and products",
    "backup-depots": "Depots with backups",
    "truck-lanes": "Truck lanes",
    "street-cables": "Cables along streets",
    "ring-track": "Robot on a ring track",
    "warehouse": "Robot in a warehouse",
    "hall-and-yard": "Hall robots and a yard truck",
}
_TABLES = "*.csv *.tsv *.txt *.xlsx *.xlsm *.xls *.ods *.geojson *.json *.shp *.zip *.gpkg *.kml *.kmz"
_ROADS = "*.pbf *.osm *.geojson *.json *.graphml"


class Opening(QObject):
    imported = Signal()
    """Tables or roads have joined the scenario."""

    def __init__(self, window: QWidget, document: Document, saving: Saving) -> None:
        super().__init__(window)
        self.window, self.document, self.saving = window, document, saving
        self.reader = Reader(window, document)
        self._is_example = False

    def new(self, scenario: Scenario) -> None:
        if self.saving.may_discard():
            self.show(Project.of(in_local_units(replace(scenario, name="Base"))), "Untitled")

    def new_map(self) -> None:
        self.new(Scenario(blank_is_map=True))

    def new_floor_plan(self, model: Model, layout: str) -> None:
        self.new(getattr(model.module("floor_plans"), layout)())

    def example(self, name: str) -> None:
        if self.saving.may_discard():
            self.show(Project.of(replace(load(resource_path("examples", name)), name="Base")), EXAMPLES[name])
            self._is_example = True

    def ask_to_open(self) -> None:
        from planner.files.roads import is_road_file

        kinds = f"Projects, tables and roads (*.planner {_TABLES} {_ROADS});;All files (*)"
        chosen, _ = QFileDialog.getOpenFileNames(self.window, "Open", str(start_folder(self.document)), kinds)
        paths = [Path(name) for name in chosen]
        if paths:
            (self.drop if any(map(is_road_file, paths)) else self.open)(paths)

    def ask_to_open_folder(self) -> None:
        if folder := ask_folder(self.window, self.document, "Open a folder of CSV files"):
            self.open([folder])

    def ask_to_import(self, roads: bool = False) -> None:
        title, kinds = (
            ("Import roads", f"Roads ({_ROADS})") if roads else ("Import tables", f"Tables ({_TABLES})")
        )
        chosen, _ = QFileDialog.getOpenFileNames(
            self.window, title, str(start_folder(self.document)), f"{kinds};;All files (*)"
        )
        if chosen and roads:
            self._import_roads(Path(chosen[0]))
        elif chosen:
            self._import_tables([Path(name) for name in chosen])

    def drop(self, paths: list[Path]) -> None:
        """Tables join the user's own scenario, but replace an untouched example."""
        from planner.files.roads import is_road_file

        if paths[0].suffix.lower() == ".planner" or paths[0].is_dir():
            self.open(paths)
            return
        roads = [path for path in paths if is_road_file(path)]
        if tables := [path for path in paths if path not in roads]:
            edited = self.document.modified and self.document.history.canUndo()  # a study is no edit
            (self.open if self._is_example and not edited else self._import_tables)(tables)
        if roads:
            self._import_roads(roads[0])
        if len(roads) > 1:
            self.document.refused.emit(f"A scenario holds one road network, so only {roads[0].name} is read.")

    def open(self, paths: list[Path]) -> None:
        """In place of the open project, which stays as it is unless reading succeeds."""
        path = paths[0]
        if not self.saving.may_discard():
            return
        if path.suffix.lower() == ".planner":
            self.reader.read(
                f"Opening {path.name}…",
                lambda _run, _tell: read_project(path),
                lambda project: self.show_saved(project, path),
            )
        elif path.is_dir():
            self.reader.read(
                f"Reading {path.name}…",
                lambda _run, _tell: Project.of(load(path)),
                lambda project: self.show(project, path.name),
            )
        else:
            from planner.ui.importing import import_files

            if scenario := import_files(self.window, Scenario(name="Base"), paths):
                self.show(Project.of(in_local_units(scenario)), path.stem, unsaved=True)
        self.document.folder = path.parent if path.parent.is_dir() else self.document.folder

    def import_text(self, text: str, table: str) -> None:
        from planner.ui.importing import import_text

        self._take_import("Paste", import_text(self.window, self.document.scenario, text, table))

    def show_saved(self, project: Project, path: Path) -> None:
        self.show(project, path.stem, path)
        self.saving.note_file(path)

    def show(self, project: Project, title: str, path: Path | None = None, unsaved: bool = False) -> None:
        self._is_example, self.document.title = False, title
        self.document.open(project, path, unsaved)

    def _import_tables(self, paths: list[Path]) -> None:
        from planner.ui.importing import import_files

        self.document.folder = paths[0].parent
        self._take_import(f"Import {paths[0].name}", import_files(self.window, self.document.scenario, paths))

    def _import_roads(self, path: Path) -> None:
        from planner.files.roads import read_roads, with_roads
        from planner.geo.snapping import snap_notices

        scenario = self.document.scenario

        def read(run: Run, tell: Tell) -> Scenario:
            def progress(fraction: float) -> None:
                if run.done:
                    raise InputError("Cancelled.")
                tell(fraction)

            made = with_roads(scenario, read_roads(path, progress))
            snap_notices(resolve(made))  # slow the first time, so not on the window's thread
            return made

        def take(made: Scenario) -> None:
            self._take_import("Import roads", made)
            if doubts := snap_notices(resolve(made)):
                self.document.asked.emit(
                    doubts[0].message, {"Keep the roads": None, "Undo": self.document.history.undo}
                )

        self.reader.read(f"Reading roads from {path.name}…", read, take)

    def _take_import(self, what: str, scenario: Scenario | None) -> None:
        if scenario is not None:
            self.document.edit(what, scenario)
            self.imported.emit()
