"""Refuses an export that would cost the user a file: one that was read, or that the planner did not write."""

from collections.abc import Callable, Collection, Iterable
from pathlib import Path

from planner.domain.errors import InputError
from planner.domain.result_schema import RESULT_TABLES
from planner.domain.schema import TABLE_SPECS
from planner.domain.wording import listing
from planner.files.authorship import is_own_drawing, is_own_result, is_own_table
from planner.files.disk import explained, require_writable
from planner.files.project_file import read_project
from planner.files.transaction import recover_folder
from planner.files.writing import is_workbook, require_folder


class FilesInTheWay(InputError):
    """The window shows the `reason`, and asks."""

    def __init__(self, reason: str) -> None:
        self.reason = reason
        super().__init__(f"{reason} Choose another name, or allow it with --overwrite (overwrite=True).")


def is_among(path: Path, files: Iterable[Path]) -> bool:
    """By identity, so that links and other spellings of a name count."""
    with explained(path):
        return path.is_file() and any(file.exists() and file.samefile(path) for file in files)


def check_files(
    paths: Iterable[Path], is_own: Callable[[Path], bool], overwrite: bool, sources: Collection[Path] = ()
) -> None:
    """`is_own` knows the files of an earlier export of the same kind."""
    paths = list(paths)
    for path in paths:
        require_writable(path)
    taken = [] if overwrite else [path for path in paths if path.exists()]
    if read := [path for path in taken if is_among(path, sources)]:
        raise FilesInTheWay(f"This would overwrite the input {listing(read)}.")
    if foreign := [
        path for path in taken if not path.is_file() or (path.stat().st_size and not is_own(path))
    ]:
        lost = f"{listing(foreign, 12)} would be lost: {'they are' if len(foreign) > 1 else 'it is'}"
        raise FilesInTheWay(f"{lost} not from an earlier export of this kind, or changed since.")


def is_web_page(path: Path) -> bool:
    return path.suffix.lower() in (".html", ".htm") and not path.is_dir()


def plan_files(path: Path, tables: Iterable[str]) -> list[Path]:
    """What exporting a plan with these tables to `path` writes."""
    if path.suffix.lower() in (".xlsx", ".geojson") or is_web_page(path):
        return [path]
    require_folder(path, "a folder, an .xlsx file, an .html file or a .geojson file")
    return [path / f"{name}.csv" for name in ("summary", *tables)]


def check_plan_target(
    path: Path, tables: Iterable[str], sources: Collection[Path], overwrite: bool = False
) -> list[Path]:
    """Returns the results of an earlier export that this one outdates."""
    files = plan_files(path, tables)
    recover_folder(files[0].parent, (f"{name}.csv" for name in RESULT_TABLES))
    check_files(files, is_own_drawing if is_web_page(path) else is_own_result, overwrite, sources)
    others = [] if files == [path] else [path / f"{name}.csv" for name in RESULT_TABLES]
    return [
        file
        for file in others
        if file not in files and file.is_file() and is_own_result(file) and not is_among(file, sources)
    ]


def check_tables_target(
    path: Path, overwrite: bool = False, tables: Collection[str] = TABLE_SPECS
) -> list[Path]:
    """Returns the folder's table files. Each is replaced or goes, or it would be loaded with the rest.

    A user's file that only shares its name with a later table stays, unless that is among the `tables` saved.
    """
    if is_workbook(path):
        check_files([path], is_own_table, overwrite)
        return []
    require_folder(path, "a folder or an .xlsx file")
    recover_folder(path, (f"{name}.csv" for name in (*TABLE_SPECS, "settings")))
    files = [
        file
        for name, spec in TABLE_SPECS.items()
        if is_own_table(file := path / f"{name}.csv") or spec.since == 1 or name in tables
    ] + [path / "settings.csv"]
    check_files(files, is_own_table, overwrite)
    return [file for file in files if file.exists()]


def check_project_target(
    path: Path, overwrite: bool, is_outdated: Callable[[str], object] = lambda _: False
) -> None:
    """A project may take the place of a lone scenario, or of those whose names are `is_outdated`."""
    require_writable(path)
    if overwrite or not path.exists() or not path.stat().st_size:
        return
    try:
        project = read_project(path)
    except InputError:
        raise FilesInTheWay(f"{path} would be lost: it is no project that this planner can open.") from None
    names = [entry.scenario.name for entry in project.entries]
    if len(names) > 1 and not all(map(is_outdated, names)):
        raise FilesInTheWay(f"{path} holds the scenarios {listing(names)}, which would be lost.")
    if project.backdrop:
        raise FilesInTheWay(f"{path} holds a floor picture, which would be lost.")
