"""Has the map drawn by another process, since Qt aborts where it cannot start and allows one application."""

import os
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from planner.domain.project import Project

MAP_WIDTH, MAP_HEIGHT = 660, 440
_MOST_SECONDS = 60


@contextmanager
def map_under_way(project: Project) -> Iterator[Callable[[], bytes]]:
    """Gives a function that waits for the PNG picture, which is empty if it could not be drawn."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        order, picture = Path(folder, "plan.pickle"), Path(folder, "map.png")
        order.write_bytes(pickle.dumps((project.current.scenario, project.current.plan, project.backdrop)))
        if (child := _started(order, picture)) is None:
            yield bytes
            return

        def finished() -> bytes:
            try:
                child.wait(_MOST_SECONDS)
                return picture.read_bytes()
            except (subprocess.TimeoutExpired, OSError):
                return b""

        with child:
            try:
                yield finished
            finally:
                child.kill()


def _started(order: Path, picture: Path) -> subprocess.Popen[bytes] | None:
    if getattr(sys, "frozen", False) or not sys.executable:  # it would start the host program again
        return None
    # A host program's Qt settings may point at the plugins of another Qt.
    environment = {key: value for key, value in os.environ.items() if not key.startswith("QT_")}
    environment["PYTHONPATH"] = os.pathsep.join(map(os.path.abspath, sys.path))
    try:
        return subprocess.Popen(
            [sys.executable, "-P", "-m", "planner.ui.workbook_map", order, picture],
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    except OSError:
        return None
