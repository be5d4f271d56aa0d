"""Reads and writes whole files, so that a failure leaves the old file intact and says what happened."""

import errno
import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from pathlib import Path

from planner.domain.errors import InputError, PlannerError
from planner.files.transaction import Transaction, recover_folder, watched

MOST_BYTES = 2**30
_FULL = "the disk is full. Free some space, or choose another folder."
_READ_ONLY = "it or its folder is read-only, or it is open in another program. Choose another place."
_NO_FOLDER = "a file stands where its folder should be. Choose another place."
_WRITE_CAUSES = {
    errno.ENOSPC: _FULL,
    errno.EDQUOT: _FULL,
    errno.EFBIG: _FULL,
    errno.EACCES: _READ_ONLY,
    errno.EPERM: _READ_ONLY,
    errno.EROFS: _READ_ONLY,
    errno.EEXIST: _NO_FOLDER,
    errno.ENOTDIR: _NO_FOLDER,
    errno.EISDIR: "a folder has that name. Choose another name.",
}


def shown_name(path: Path) -> str:
    """The file's name as valid text, whatever bytes the system holds for it."""
    return (path.name or path.resolve().name).encode(errors="replace").decode()


def read_bytes(path: Path) -> bytes:
    try:
        # The size of a pipe is not known in advance, so the length is checked again below.
        if path.stat().st_size <= MOST_BYTES:
            with path.open("rb") as file:
                content = file.read() if path.is_file() else file.read(MOST_BYTES + 1)
            if len(content) <= MOST_BYTES:
                return content
    except FileNotFoundError:
        raise InputError(f"There is no file or folder {path}. Check its name.") from None
    except OSError as fault:
        raise InputError(f"{path} cannot be read: {fault.strerror or fault}.") from None
    raise InputError(f"{shown_name(path)} is larger than the limit of 1 GB. Drop columns or merge rows.")


def write_files(contents: Mapping[Path, bytes], remove: Sequence[Path] = ()) -> None:
    """Writes and removes files of one folder: all of them, or after a failure or a crash none."""
    paths = [*contents, *remove]
    folder, several = paths[0].parent, len(paths) > 1
    transaction = Transaction(folder)
    with explained(paths[0]):
        folder.mkdir(parents=True, exist_ok=True)
        recover_folder(folder, (path.name for path in paths))
    for path in paths:
        require_writable(path)
    with watched(folder) if several else nullcontext():
        with explained(paths[0]):
            transaction.begin((path.name for path in contents), (path.name for path in remove))
        try:
            _carry_out(transaction, contents, paths)
        finally:
            if not transaction.end():
                raise PlannerError(
                    f"{folder} could not be written, nor put back as it was: it now mixes old and new "
                    "files. Close them in other programs, and export again."
                )


def _carry_out(transaction: Transaction, contents: Mapping[Path, bytes], paths: Sequence[Path]) -> None:
    several = len(paths) > 1
    with explained(paths[0]):
        transaction.record()
    for path, content in contents.items():
        with explained(path, several):
            transaction.draft(path.name, content)
            if several:
                transaction.keep_old(path.name)
    if several:
        with explained(paths[0], several):
            transaction.start_swapping()
    for path in paths:
        with explained(path, several):
            transaction.swap(path.name)
    if several:
        with explained(paths[0], several):
            transaction.commit()


def require_writable(path: Path) -> None:
    """Finds out beforehand what it can: a folder in the way, a read-only place, a file that Excel holds."""
    with explained(path):
        if path.is_dir():
            raise IsADirectoryError(errno.EISDIR, "")
        nearest = next(place for place in (path, *path.absolute().parents) if place.exists())
        if nearest != path and not nearest.is_dir():
            raise NotADirectoryError(errno.ENOTDIR, "")
        if not os.access(nearest, os.W_OK):
            raise PermissionError(errno.EACCES, "")
        if path.is_file():
            path.open("r+b").close()


@contextmanager
def explained(path: Path, with_others: bool = False) -> Iterator[None]:
    """Turns a failure to write `path` into a message."""
    try:
        yield
    except OSError as fault:
        cause = _WRITE_CAUSES.get(fault.errno or 0, f"{fault.strerror or fault}.")
        kept = " The earlier file is unchanged." if os.path.isfile(path) else ""
        kept = " No file in the folder was changed." if with_others else kept
        raise PlannerError(f"{path} could not be written: {cause}{kept}") from None
