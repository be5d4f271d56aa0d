"""The errors, warnings and notes of an import, the loudest first."""

from PySide6.QtCore import QSize
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QListWidget, QListWidgetItem

from planner.domain.errors import Notice
from planner.files.reader.options import Reading
from planner.ui.icons import icon
from planner.ui.theme import theme_of

_TITLES = {"error": "Problems", "warning": "Warnings", "notice": "Notes"}


class ProblemList(QListWidget):
    def __init__(self) -> None:
        super().__init__()
        self.listed: list[tuple[int, Notice]] = []
        """Each with the number of its file or sheet."""
        self.setWordWrap(True)
        self.setSpacing(2)
        self.setIconSize(QSize(16, 16))
        self.setFrameShape(QListWidget.Shape.NoFrame)
        self.setAccessibleName("Problems and notes")

    @property
    def title(self) -> str:
        loudest = self.listed[0][1].severity if self.listed else "notice"
        count = sum(problem.severity == loudest for _, problem in self.listed)
        return _TITLES[loudest] + f" ({count})" * (loudest != "error")

    def show_readings(self, readings: dict[int, Reading], name_files: bool) -> None:
        found = [(k, problem) for k, reading in readings.items() for problem in reading.problems]
        self.clear()
        self.listed = sorted(found, key=lambda pair: list(_TITLES).index(pair[1].severity))
        theme = theme_of(self.palette())
        marks = {
            "error": ("alert-circle", theme.danger),
            "warning": ("alert", theme.warning),
            "notice": ("information-outline", theme.muted),
        }
        for k, problem in self.listed:
            text = problem.message
            if not name_files:
                text = text.removeprefix(readings[k].body.grid.origin).lstrip(":, ")
                if not text.startswith(tuple(readings[k].roles.values())):
                    text = text[:1].upper() + text[1:]
            item = QListWidgetItem(icon(*marks[problem.severity]), text)
            if problem.severity == "warning":
                item.setForeground(QColor(theme.warning))
                item.setBackground(QColor(theme.warning_tint))
            self.addItem(item)
