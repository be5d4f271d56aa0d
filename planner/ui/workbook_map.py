"""The map for a workbook. Outside the window, reporting/workbook/map_picture.py runs this as a process."""

import pickle
import sys
from pathlib import Path

from PySide6.QtCore import QBuffer

from planner.files.disk import write_files
from planner.reporting.workbook.map_picture import MAP_HEIGHT, MAP_WIDTH
from planner.ui.application import application
from planner.ui.map.drawing import Drawing
from planner.ui.map.viewport import Viewport
from planner.ui.picture import drawing_of, image_of

_DOTS_PER_METRE = 3780  # 96 an inch, or its size in the sheet would follow the screen's


def workbook_map(drawing: Drawing) -> bytes:
    buffer, view = QBuffer(), drawing.fitted(Viewport(width=MAP_WIDTH, height=MAP_HEIGHT))
    image = image_of(drawing, view)
    image.setDotsPerMeterX(_DOTS_PER_METRE)
    image.setDotsPerMeterY(_DOTS_PER_METRE)
    image.save(buffer, "PNG")  # type: ignore[call-overload]
    return bytes(buffer.data().data())


if __name__ == "__main__":
    order, picture = map(Path, sys.argv[1:])
    application(on_screen=False)
    write_files({picture: workbook_map(drawing_of(*pickle.loads(order.read_bytes())))})
