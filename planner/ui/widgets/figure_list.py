"""Lines of a name and an amount, each maybe with a colour, and an earlier amount beside it."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel, QWidget

from planner.ui.widgets.parts import column, label, row, say


class FigureList(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._lines: list[tuple[QWidget, QLabel, QLabel, QLabel, QLabel]] = []
        self._column = column(spacing=3)
        self.setLayout(self._column)

    def show_figures(self, figures: Sequence[tuple[str, str, str, str]]) -> None:
        """Each is a colour or '', a name, an earlier amount or '', and an amount."""
        while len(self._lines) < len(figures):
            self._add_line()
        padded = [*figures, *[("", "", "", "")] * (len(self._lines) - len(figures))]
        widths = [self.fontMetrics().horizontalAdvance(amount) for _, _, was, amount in figures if was]
        for (line, swatch, title, earlier, value), cells in zip(self._lines, padded, strict=True):
            colour, name, was, amount = cells
            say(earlier, was)
            value.setMinimumWidth(max(widths, default=0))
            say(swatch, f"<span style='color:{colour}'>■</span>" if colour else "")
            title.setText(name)
            value.setText(amount)
            line.setVisible(bool(name or amount))
        self.setVisible(bool(figures))

    def _add_line(self) -> None:
        line, swatch, title, value = QWidget(), label(wrap=False), label(style="muted"), label(wrap=False)
        swatch.setTextFormat(Qt.TextFormat.RichText)
        earlier = label(style="muted", wrap=False)
        value.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        line.setLayout(row(swatch, (title, 1), earlier, value, spacing=6))
        self._column.addWidget(line)
        self._lines.append((line, swatch, title, earlier, value))
