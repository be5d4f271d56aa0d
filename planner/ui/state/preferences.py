"""What the window remembers for this user."""

import shutil
from contextlib import suppress

from PySide6.QtCore import QObject, QSettings

from planner.domain.resources import data_folder, former_data_folder


def open_preferences(parent: QObject) -> QSettings:
    path, former = data_folder() / "window.ini", former_data_folder() / "window.ini"
    with suppress(OSError):
        if former.exists() and not path.exists():
            path.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(former, path)
    return QSettings(str(path), QSettings.Format.IniFormat, parent)
