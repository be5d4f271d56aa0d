"""Changes several files of one folder all together or not at all, by a rollback journal.

New content is written to drafts, the old files are kept under other names, and the journal says how to put
them back. Whoever finds a journal that no process holds undoes its work: the next reader or writer of the
folder, or at once a watcher, which is this file run as a script. So it imports nothing of the planner.
"""

import json
import os
import re
import shutil
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

_JOURNAL = re.compile(r"\.planner-([0-9a-f]{8})\.journal")
_DRAFT = re.compile(r"\.(.+)\.([0-9a-f]{8})\.tmp")
_LONGEST_WRITE = 3600  # seconds; tells a dead journal from a live one on a drive that has no locks


class Transaction:
    def __init__(self, folder: Path, token: str = "") -> None:
        self.folder, self.token = folder, token or os.urandom(4).hex()
        self.journal = folder / f".planner-{self.token}.journal"
        self.written: list[str] = []
        self.removed: list[str] = []
        self.undo: dict[str, list[int]] = {}
        """While files are being swapped, the size and time by which each new one is known."""

    def begin(self, written: Iterable[str], removed: Iterable[str]) -> None:
        self.written, self.removed = list(written), list(removed)
        self._file = self.journal.open("xb", buffering=0)
        with suppress(OSError):
            _lock(self._file)

    def record(self, durably: bool = False) -> None:
        self._file.write(json.dumps([self.written, self.removed, self.undo]).encode() + b"\n")
        if durably:
            os.fsync(self._file.fileno())

    def target(self, name: str) -> Path:
        """A link is written through, but removed as a link."""
        return self.folder / name if name in self.removed else Path(os.path.realpath(self.folder / name))

    def draft(self, name: str, content: bytes) -> None:
        with self._beside(name, "tmp").open("xb") as file:
            with suppress(OSError):
                shutil.copymode(self.target(name), file.name)
            file.write(content)
            file.flush()
            os.fsync(file.fileno())

    def keep_old(self, name: str) -> None:
        target, kept = self.target(name), self._beside(name, "old")
        if target.exists() and sys.platform != "win32":  # there a link would share the file's locks
            with suppress(OSError):
                os.link(target, kept)
        if target.exists() and not kept.exists():
            shutil.copy2(target, kept)

    def start_swapping(self) -> None:
        self.undo = {name: _signature(self._beside(name, "tmp")) for name in self.written}
        self.record(durably=True)

    def swap(self, name: str) -> None:
        if name in self.removed:
            os.replace(self.target(name), self._beside(name, "old"))
        else:
            os.replace(self._beside(name, "tmp"), self.target(name))

    def commit(self) -> None:
        undo, self.undo = self.undo, {}
        try:
            self.record(durably=True)
        except BaseException:
            self.undo = undo
            raise

    def end(self) -> bool:
        """Undoes what was not committed, and tidies up. False if the folder is left mixed."""
        undone = [self._put_back(name) for name in (*self.written, *self.removed) if self.undo]
        litter = [
            self._beside(name, end) for name in (*self.written, *self.removed) for end in ("tmp", "old")
        ]
        tidy = all(undone) and all([_remove(path) for path in litter])  # noqa: C419 - each must be tried
        self._file.close()
        if tidy:
            _remove(self.journal)
        return all(undone)

    def recover(self) -> None:
        """Ends the transaction of a process that is gone."""
        self._file = self.journal.open("r+b", buffering=0)
        with self._file:
            if not _is_abandoned(self._file):
                return
            for line in self._file:
                with suppress(ValueError, TypeError):  # the last may be cut short
                    self._resume(*json.loads(line))
            self.end()

    def _resume(self, written: Any, removed: Any, undo: Any) -> None:
        if all(name == Path(name).name and name not in ("", "..") for name in (*written, *removed)):
            self.written, self.removed, self.undo = list(written), list(removed), dict(undo)

    def _put_back(self, name: str) -> bool:
        """A file that someone has changed since is theirs, and stays."""
        target, kept = self.target(name), self._beside(name, "old")
        try:
            if name in self.removed:
                if os.path.lexists(kept) and not os.path.lexists(target):
                    os.replace(kept, target)
            elif not self._beside(name, "tmp").exists() and _signature(target) == self.undo.get(name):
                if kept.exists():
                    os.replace(kept, target)
                else:
                    target.unlink()
        except OSError:
            return False
        return True

    def _beside(self, name: str, ending: str) -> Path:
        target = self.target(name)
        return target.with_name(f".{target.name[:40]}.{self.token}.{ending}")


def recover_folder(folder: Path, names: Iterable[str] = ()) -> None:
    """Undoes what crashes left half done. Drafts of `names` go even if they have no journal."""
    stems = {name[:40] for name in names}
    with suppress(OSError):
        for entry in os.listdir(folder):
            with suppress(OSError):
                if journal := _JOURNAL.fullmatch(entry):
                    Transaction(folder, journal[1]).recover()
                draft = _DRAFT.fullmatch(entry)
                if draft and draft[1] in stems and not Transaction(folder, draft[2]).journal.exists():
                    (folder / entry).unlink()


@contextmanager
def watched(folder: Path) -> Iterator[None]:
    """Should this process be killed meanwhile, another one recovers the folder."""
    import subprocess

    watcher = None
    with suppress(OSError, ValueError):
        watcher = subprocess.Popen(
            [sys.executable, "-I", "-S", __file__, folder.absolute()],
            stdin=subprocess.PIPE,
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    try:
        yield
    finally:
        if watcher:
            watcher.kill()
            watcher.communicate()


def _lock(file: IO[bytes]) -> None:
    if sys.platform == "win32":
        import msvcrt

        try:
            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        except PermissionError:
            raise BlockingIOError from None
    else:
        import fcntl

        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)


def _is_abandoned(journal: IO[bytes]) -> bool:
    try:
        _lock(journal)
    except BlockingIOError:
        return False
    except OSError:
        return time.time() - os.fstat(journal.fileno()).st_mtime > _LONGEST_WRITE
    return True


def _signature(path: Path) -> list[int]:
    return [path.stat().st_size, path.stat().st_mtime_ns] if path.exists() else []


def _remove(path: Path) -> bool:
    with suppress(OSError):
        path.unlink()
    return not os.path.lexists(path)


if __name__ == "__main__":
    sys.stdin.buffer.read()  # returns when the writer is gone
    for pause in (0, 0.05):  # the system may release its lock a moment after its pipe
        time.sleep(pause)
        recover_folder(Path(sys.argv[1]))
