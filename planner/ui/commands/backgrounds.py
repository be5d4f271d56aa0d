"""What lies under the map: street tiles from the user's server, or a picture of the floor."""

from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QSettings, Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFileDialog, QLineEdit, QWidget

from planner.domain.column import Column
from planner.domain.errors import PlannerError
from planner.domain.project import Backdrop
from planner.ui.exporting import start_folder
from planner.ui.floor_picture import read_floor_picture
from planner.ui.map.canvas import MapCanvas
from planner.ui.map.layers.tiles import Tiles
from planner.ui.widgets.number_dialog import ask_number
from planner.ui.widgets.parts import column, having, label

_USUAL_CREDIT = "© OpenStreetMap contributors"


class Backgrounds:
    def __init__(self, window: QWidget, canvas: MapCanvas, preferences: QSettings) -> None:
        self.window, self.document, self.canvas = window, canvas.document, canvas
        self.preferences = preferences

    def restore_tiles(self) -> None:
        """The address is a preference of this user. It never comes from a project."""
        url, credit = (str(self.preferences.value(f"tiles/{key}", "")) for key in ("url", "credit"))
        try:
            self.canvas.show_tiles(Tiles(self.window, url, credit or _USUAL_CREDIT) if url else None)
        except PlannerError as fault:
            self.document.refused.emit(str(fault))

    def ask_for_tiles(self) -> None:
        dialog = having(QDialog(self.window), windowTitle="Street map", minimumWidth=480)
        url = having(
            QLineEdit(str(self.preferences.value("tiles/url", ""))), accessibleName="Address of the tiles"
        )
        url.setPlaceholderText("https://tiles.example.org/{z}/{x}/{y}.png")
        credit = having(
            QLineEdit(str(self.preferences.value("tiles/credit", _USUAL_CREDIT))), accessibleName="Credit"
        )
        note = label(
            "Enter the address of a tile server that you may use, or leave it blank for the offline map. "
            "The server sees your network address and which areas you look at, though none of your tables."
        )
        buttons = QDialogButtonBox(
            QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel
        )
        buttons.accepted.connect(dialog.accept)
        buttons.rejected.connect(dialog.reject)
        dialog.setLayout(
            column(note, url, label("Credit to show on the map", "muted"), credit, buttons, margins=(14, 12))
        )
        if dialog.exec():
            self.preferences.setValue("tiles/url", url.text().strip())
            self.preferences.setValue("tiles/credit", credit.text().strip())
            self.restore_tiles()
        dialog.deleteLater()

    def ask_for_picture(self) -> None:
        folder = str(start_folder(self.document))
        chosen, _ = QFileDialog.getOpenFileName(
            self.window, "Picture of the floor", folder, "Pictures (*.png *.jpg *.jpeg)"
        )
        if not chosen:
            return
        QGuiApplication.setOverrideCursor(Qt.CursorShape.WaitCursor)
        try:
            image = read_floor_picture(Path(chosen))
        except PlannerError as fault:
            self.document.refused.emit(str(fault))
            return
        finally:
            QGuiApplication.restoreOverrideCursor()
        question = "How wide is it, in the plan's units? Its lower left corner goes at 0, 0."
        asked = Column("width", "Width", "number", question, 100.0, positive=True)
        if width := ask_number(self.window, "Picture of the floor", asked):
            self.set_picture(Backdrop(image, 0.0, 0.0, width))
            self.canvas.fit()

    def set_picture(self, backdrop: Backdrop | None) -> None:
        what = "Add floor picture" if backdrop else "Remove floor picture"
        self.document.edit_project(what, replace(self.document.project, backdrop=backdrop))
