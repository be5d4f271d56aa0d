"""What the window starts with: the last project, or else an example beside the choice of questions."""

from pathlib import Path

from PySide6.QtCore import QTimer

from planner.domain.errors import PlannerError
from planner.domain.project import Project
from planner.domain.scenario import Scenario
from planner.engine.run import Run
from planner.files.project_file import read_project
from planner.ui.commands.opening import Opening
from planner.ui.commands.recovery import Recovery
from planner.ui.panels.start_panel import StartPanel
from planner.ui.state.background import Tell

DEFAULT_EXAMPLE = "distribution-centres"


class Starting:
    def __init__(self, opening: Opening, recovery: Recovery, panel: StartPanel) -> None:
        self.document, self.opening, self.recovery, self.panel = opening.document, opening, recovery, panel
        panel.example_wanted.connect(opening.example)
        panel.files_wanted.connect(opening.ask_to_open)
        panel.blank_wanted.connect(opening.new_map)
        panel.last_wanted.connect(lambda: opening.open(opening.saving.recent[:1]))

    def begin(self, path: Path | None) -> None:
        """A file that was asked for comes first, then the offer to recover unsaved work."""
        recent = self.opening.saving.recent
        if path is None and (not recent or self.recovery.autosave.left_behind()):
            self._show_example()
            return
        self.document.open(Project.of(Scenario(name="Base", blank_is_map=True)))
        QTimer.singleShot(
            0, self.panel, lambda: self.opening.drop([path]) if path else self._resume(recent[0])
        )

    def offer_choice(self) -> None:
        last = next(iter(self.opening.saving.recent), None)
        current = self.document.path.resolve() if self.document.path else None
        self.panel.offer(last if last and last != current and last.exists() else None)

    def _show_example(self) -> None:
        self.opening.example(DEFAULT_EXAMPLE)
        self.offer_choice()

    def _resume(self, path: Path) -> None:
        blank = self.document.scenario

        def read(_run: Run, _tell: Tell) -> Project | str:
            try:
                return read_project(path)
            except PlannerError as fault:
                return str(fault)

        def take(found: Project | str) -> None:
            if self.document.scenario is not blank:  # the user has gone on meanwhile
                return
            if isinstance(found, Project):
                self.opening.show_saved(found, path)
                self.document.folder = path.parent
            else:
                self._show_example()
                self.document.asked.emit(f"Your last project did not open. {found}", {"OK": None})

        self.opening.reader.read(f"Opening {path.name}…", read, take)
