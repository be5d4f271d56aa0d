"""The choices above the preview. Those that a file leaves no doubt about wait behind 'More options'."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QSpinBox, QWidget

from planner.files.reader.decoding import ENCODINGS
from planner.files.reader.headings import TABLES
from planner.files.reader.options import Reading
from planner.geo.gazetteer import gazetteer
from planner.ui.importing.draft import ImportDraft, with_axes_swapped
from planner.ui.widgets.parts import button, column, having, label, row

AFRESH = "afresh"
_SYSTEMS = {
    "": "As in the file",
    "EPSG:4326": "EPSG:4326 Degrees (WGS 84)",
    "EPSG:3857": "EPSG:3857 Web maps",
    "EPSG:25832": "EPSG:25832 UTM 32N, Europe",
    "EPSG:25833": "EPSG:25833 UTM 33N, Europe",
    "EPSG:27700": "EPSG:27700 British grid",
    "EPSG:2154": "EPSG:2154 Lambert-93, France",
    "EPSG:28992": "EPSG:28992 RD, Netherlands",
    "EPSG:2056": "EPSG:2056 LV95, Switzerland",
}


class Options(QWidget):
    part_picked = Signal(int)
    chosen = Signal(str, object)
    """A field of Choices, or 'encoding', and its new value."""

    def __init__(self) -> None:
        super().__init__()
        self._reading: Reading | None = None
        self._fields: dict[QWidget, QWidget] = {}
        self.part = _chooser({})
        self.table = _chooser({**{name: name.capitalize() for name in TABLES}, "": "Leave out"})
        self.mode = _chooser({})
        self.decimal = _chooser({"": "As the file shows", ".": "Point: 1,234.5", ",": "Comma: 1.234,5"})
        self.encoding = _chooser({"": "Automatic", **ENCODINGS})
        self.country = _chooser({"": "As the rows show"})
        self.country.setMaximumWidth(200)
        self.crs = _chooser(_SYSTEMS)
        self.crs.setEditable(True)
        self.crs.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        self.crs.setToolTip("Choose one, or type any EPSG code.")
        self.heading_line = having(QSpinBox(), specialValueText="None", keyboardTracking=False)
        self.swap = button("S&wap latitude and longitude", style="link")
        self.more = button("&More options", style="link")
        self.more.setCheckable(True)
        for link in (self.swap, self.more):
            link.setAutoDefault(False)

        self._rare = {
            "decimal": self.decimal,
            "encoding": self.encoding,
            "crs": self.crs,
            "country": self.country,
        }
        first = ((self.part, "&Sheet or file"), (self.table, "Import &as"), (self.mode, "&How"))
        second = (
            (self.heading_line, "Headings in &row"),
            (self.decimal, "&Decimal mark"),
            (self.encoding, "&Encoding"),
            (self.crs, "Co&ordinate system"),
            (self.country, "Countr&y"),
        )
        upper, lower = ([self._field(*pair) for pair in line] for line in (first, second))
        self.setLayout(
            column(row(*upper, None, self.swap, self.more, spacing=16), row(*lower, None, spacing=16))
        )

        self.part.activated.connect(self.part_picked)
        for chooser in (self.table, self.mode, self.decimal, self.encoding, self.crs, self.country):
            chooser.activated.connect(self._choose)
        if typed := self.crs.lineEdit():
            typed.editingFinished.connect(self._choose_crs)
        self.heading_line.valueChanged.connect(self._choose_headings)
        self.swap.clicked.connect(self._swap)
        self.more.toggled.connect(self._show_rare)

    def show_part(self, draft: ImportDraft, index: int) -> None:
        choices = draft.parts[index].choices
        self._reading = draft.assembly.readings[index] if draft.assembly else None
        self.part.clear()
        for part, reading in zip(draft.parts, draft.assembly.readings if draft.assembly else (), strict=True):
            note = " ⚠" if reading and reading.errors else "" if reading else " (left out)"
            self.part.addItem((part.grid.origin if len(draft.paths) > 1 else part.grid.title) + note)
        self.part.setCurrentIndex(index)
        self._fields[self.part].setVisible(len(draft.parts) > 1)
        self._show_modes(draft, choices.table, choices.mode)
        if self._reading and "town" in self._reading.doubts and self.country.count() == 1:
            for code, name in sorted(gazetteer().country_names.items(), key=lambda pair: pair[1]):
                self.country.addItem(name, code)
        for chooser, value in (
            (self.country, choices.country),
            (self.table, choices.table),
            (self.decimal, choices.decimal),
            (self.encoding, draft.encoding),
        ):
            chooser.setCurrentIndex(chooser.findData(value))
        self.crs.setEditText(_SYSTEMS.get(choices.crs, choices.crs))
        self.heading_line.blockSignals(True)
        self.heading_line.setMaximum(len(draft.parts[index].grid))
        self.heading_line.setValue(self._reading.body.heading_line if self._reading else 0)
        self.heading_line.blockSignals(False)
        self._show_rare()

    def _field(self, widget: QWidget, title: str) -> QWidget:
        caption = label(title, "muted", wrap=False)
        caption.setBuddy(widget)
        widget.setAccessibleName(title.replace("&", ""))
        self._fields[widget] = QWidget()
        self._fields[widget].setLayout(column(caption, widget, spacing=2))
        return self._fields[widget]

    def _show_modes(self, draft: ImportDraft, table: str, mode: str) -> None:
        has_rows = table not in ("", "settings") and len(draft.scenario[table]) > 0
        modes = {"add": f"Add to the {table}", "update": "Update by id", "replace": f"Replace the {table}"}
        if table == "sites" and draft.scenario.sites_implied:
            modes = {"replace": "As a list of sites", "update": "Update the sites at clients by id"}
        elif not has_rows:
            modes = {mode: "Add to this scenario"}
        self.mode.clear()
        for value, text in {**modes, AFRESH: "Replace the whole scenario"}.items():
            self.mode.addItem(text, value)
        self.mode.setCurrentIndex(self.mode.findData(AFRESH if draft.afresh else mode))
        self._fields[self.mode].setVisible(bool(table) and any(map(len, draft.scenario.tables.values())))

    def _show_rare(self) -> None:
        reading, everything = self._reading, self.more.isChecked()
        doubts = reading.doubts if reading else set()
        for name, chooser in self._rare.items():
            self._fields[chooser].setVisible(everything or name in doubts or chooser.currentIndex() > 0)
        if "town" not in doubts:
            self._fields[self.country].hide()
        self._fields[self.heading_line].setVisible(
            everything or bool(reading and not reading.body.heading_line)
        )
        has_degrees = bool(reading and reading.roles.keys() & {"lat", "lat_lon", "lon_lat"})
        self.swap.setVisible(has_degrees and (everything or "swap" in doubts))
        self.more.setText("Fewer &options" if everything else "&More options")

    def _choose(self) -> None:
        chooser = self.sender()
        assert isinstance(chooser, QComboBox)
        name = next(name for name in ("table", "mode", *self._rare) if getattr(self, name) is chooser)
        self.chosen.emit(name, chooser.currentData())

    def _choose_crs(self) -> None:
        text = self.crs.currentText().strip()
        if text not in _SYSTEMS.values() and self._reading and text != self._reading.choices.crs:
            self.chosen.emit("crs", text)

    def _choose_headings(self, line: int) -> None:
        self.chosen.emit("heading_line", line)

    def _swap(self) -> None:
        if self._reading:
            self.chosen.emit("columns", with_axes_swapped(self._reading))


def _chooser(items: dict[str, str]) -> QComboBox:
    chooser = QComboBox(maxVisibleItems=20)
    chooser.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
    for value, text in items.items():
        chooser.addItem(text, value)
    return chooser
