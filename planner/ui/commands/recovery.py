"""Offers the unsaved work that a crash left behind."""

from datetime import datetime
from functools import partial
from pathlib import Path

from planner.domain.project import Project
from planner.files.project_file import read_project
from planner.ui.commands.opening import Opening
from planner.ui.state.autosave import Autosave, discard, title_of
from planner.ui.widgets.banner import Banner


class Recovery:
    def __init__(self, autosave: Autosave, opening: Opening, banner: Banner) -> None:
        self.autosave, self.opening, self.banner = autosave, opening, banner

    def offer(self) -> None:
        for copy in self.autosave.left_behind()[:1]:
            when = datetime.fromtimestamp(copy.stat().st_mtime).strftime("%d %B, %H:%M")
            choices = {
                "Recover": partial(self._recover, copy),
                "Discard": partial(self._discard, copy),
                "Later": None,
            }
            self.banner.ask(
                f"The planner closed with unsaved work on {title_of(copy)}, from {when}.", choices
            )

    def _discard(self, copy: Path) -> None:
        discard(copy)
        self.offer()

    def _recover(self, copy: Path) -> None:
        def recovered(project: Project) -> None:
            self.opening.show(project, f"{title_of(copy)} (recovered)", unsaved=True)
            self.autosave.adopt(copy)

        if self.opening.saving.may_discard():
            self.opening.reader.read("Recovering…", lambda _run, _tell: read_project(copy), recovered)
