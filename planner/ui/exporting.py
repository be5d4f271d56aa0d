"""Asks where a file should go, and writes it without blocking the window."""

from collections.abc import Callable, Mapping
from pathlib import Path

from PySide6.QtCore import QStandardPaths, Qt
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

from planner.domain.errors import PlannerError
from planner.domain.table import Table
from planner.domain.wording import listing
from planner.files.targets import FilesInTheWay
from planner.ui.state.background import Background
from planner.ui.state.document import Document


def start_folder(document: Document) -> Path:
    if document.folder:
        return document.folder
    documents = Path(QStandardPaths.writableLocation(QStandardPaths.StandardLocation.DocumentsLocation))
    return documents if documents.is_dir() else Path.home()


def ask_target(
    parent: QWidget, document: Document, title: str, stem: str, kinds: Mapping[str, str]
) -> Path | None:
    """`kinds` gives the name of each suffix on offer; the first is the default."""
    dialog = QFileDialog(parent, title, str(start_folder(document)))
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    filters = {f"{name} (*{suffix})": suffix for suffix, name in kinds.items()}
    dialog.setNameFilters(list(filters))
    dialog.setDefaultSuffix(next(iter(kinds)))
    dialog.filterSelected.connect(lambda chosen: dialog.setDefaultSuffix(filters[chosen]))
    dialog.selectFile("".join("-" if sign in '/\\:*?"<>|.' else sign for sign in stem) + next(iter(kinds)))
    path = Path(dialog.selectedFiles()[0]) if dialog.exec() else None
    suffix = filters.get(dialog.selectedNameFilter(), next(iter(kinds)))
    dialog.deleteLater()
    if path is None:
        return None
    document.folder = path.parent
    if path.suffix.lower() in kinds:
        return path
    path = path.with_name(path.name + suffix)  # the dialog has not asked about this name
    return path if not path.exists() or may_replace(parent, f"{path.name} already exists.") else None


def may_replace(parent: QWidget, reason: str) -> bool:
    box = QMessageBox(QMessageBox.Icon.Warning, "Planner", "", QMessageBox.StandardButton.Cancel, parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(reason)
    replace = box.addButton("Replace", QMessageBox.ButtonRole.DestructiveRole)
    box.setDefaultButton(QMessageBox.StandardButton.Cancel)
    box.exec()
    box.deleteLater()
    return box.clickedButton() is replace


def ask_export_folder(
    parent: QWidget, document: Document, title: str, check: Callable[[Path], object]
) -> Path | None:
    """A folder dialog asks about no file, so this asks about those that `check` finds in the way."""
    if (folder := ask_folder(parent, document, title)) is None:
        return None
    try:
        check(folder)
    except FilesInTheWay as fault:
        return folder if may_replace(parent, fault.reason) else None
    except PlannerError as fault:
        document.refused.emit(str(fault))
        return None
    return folder


def ask_folder(parent: QWidget, document: Document, title: str) -> Path | None:
    chosen = QFileDialog.getExistingDirectory(parent, title, str(start_folder(document)))
    return Path(chosen) if chosen else None


def write_in_background(
    document: Document, path: Path | None, write: Callable[[Path], list[Path] | None]
) -> None:
    """`write` returns the files that it removed, if any."""
    if path is None:
        return
    worker = Background(document, patient=True)
    worker.finished.connect(lambda removed: document.said.emit(_written(path, removed)))
    worker.failed.connect(lambda fault: document.refused.emit(str(fault)))
    worker.start(lambda _run, _tell: write(path))
    worker.busy_changed.connect(worker.deleteLater)
    document.said.emit(f"Writing {path} …")


def _written(path: Path, removed: list[Path] | None) -> str:
    names = listing(file.name for file in removed or ())
    return f"Written to {path}" + (f". Removed what no longer applies: {names}" if names else "")


def export_table_asking(parent: QWidget, document: Document, table: Table) -> None:
    from planner.files.table_export import export_table

    path = ask_target(
        parent, document, "Export the table", table.name, {".xlsx": "Excel workbook", ".csv": "CSV file"}
    )
    write_in_background(document, path, lambda path: export_table(table, path))
