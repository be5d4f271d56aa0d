"""Qt's one application object."""

import os
import sys

from PySide6.QtWidgets import QApplication


def application(on_screen: bool = True) -> QApplication:
    """The running application, or a new one. For pictures and reports it needs no screen."""
    running = QApplication.instance()
    if isinstance(running, QApplication):
        return running
    if not on_screen and sys.platform == "linux":
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    made = QApplication(["planner"])
    made.setApplicationName("Logistics Planner")
    return made
