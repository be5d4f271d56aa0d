"""The import dialog: it guesses, previews, and lets the user correct."""

from pathlib import Path

from PySide6.QtWidgets import QWidget

from planner.domain.scenario import Scenario
from planner.files.reader.gis.formats import main_file
from planner.ui.importing.dialog import ImportDialog
from planner.ui.importing.draft import ImportDraft

__all__ = ["import_files", "import_text"]


def import_files(parent: QWidget, scenario: Scenario, paths: list[Path]) -> Scenario | None:
    """The scenario with the files' tables in it, or None if the user cancels."""
    return _ask(parent, ImportDraft(scenario, tuple(dict.fromkeys(map(main_file, paths)))))


def import_text(parent: QWidget, scenario: Scenario, text: str, table: str) -> Scenario | None:
    """The same for cells pasted into `table`."""
    return _ask(parent, ImportDraft(scenario, pasted=text, pasted_into=table))


def _ask(parent: QWidget, draft: ImportDraft) -> Scenario | None:
    dialog = ImportDialog(parent, draft)
    try:
        dialog.exec()
        return dialog.imported
    finally:
        dialog.deleteLater()
