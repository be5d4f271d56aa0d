"""Pictures, reports and what lies under the map."""

import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from xml.etree import ElementTree

import pytest
from PySide6.QtCore import QBuffer
from PySide6.QtGui import QColor, QImage
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QAbstractSlider,
    QComboBox,
    QHeaderView,
    QLineEdit,
    QScrollBar,
    QTextBrowser,
    QWidget,
)

from planner import InputError, Scenario, solve
from planner.domain.project import Project
from planner.models.catalog import MODELS
from planner.ui.picture import save_picture
from planner.ui.report import save_report
from planner.ui.theme import DARK
from tests.ui.printed import report_text

NAME = "<b>=1+1</b> & co"


@pytest.fixture
def solved(qapp):
    scenario = Scenario.from_tables(
        {"currency": "<i>"},
        sites=[{"id": "s", "name": NAME, "x": 0, "y": 0}],
        clients=[{"id": "c", "x": 3, "y": 4}],
    )
    return scenario, solve(scenario, method="mip")


def red_picture():
    image, buffer = QImage(256, 256, QImage.Format.Format_RGB32), QBuffer()
    image.fill(QColor("red"))
    image.save(buffer, "PNG")
    return bytes(buffer.data().data())


def is_reddish(user):
    colour = user.canvas.grab().toImage().pixelColor(user.canvas.width() // 2 + 3, 60)
    return colour.red() > colour.blue() + 100


def test_pictures_show_the_plan_and_names_as_typed(solved, tmp_path):
    for name in ("map.png", "map.svg"):
        save_picture(*solved, tmp_path / name)
    assert QImage(str(tmp_path / "map.png")).width() == 2200
    assert NAME in [text.strip() for text in ElementTree.parse(tmp_path / "map.svg").getroot().itertext()]
    with pytest.raises(InputError, match=r"\.png or \.svg"):
        save_picture(*solved, tmp_path / "map.gif")


def test_a_report_keeps_text_as_text(solved, tmp_path):
    text = report_text(Project.of(*solved), NAME)
    assert text.startswith(NAME) and f"Open {NAME}. This costs 5 <i>." in text
    save_report(*solved, tmp_path / "report.pdf")
    assert (tmp_path / "report.pdf").read_bytes().startswith(b"%PDF")


def test_street_tiles_come_only_after_the_user_names_a_server(user, tmp_path, monkeypatch):
    monkeypatch.setenv("PLANNER_CACHE_DIR", str(tmp_path))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    tile, asked = red_picture(), []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_response(200)
            self.send_header("Content-Type", "image/png")
            self.end_headers()
            self.wfile.write(tile)

        def log_message(self, *_):
            pass

    def enter(address):
        return lambda dialog: user.type(dialog.findChild(QLineEdit), address)

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        try:
            assert user.canvas.tiles is None
            with user.answering(enter(f"http://127.0.0.1:{server.server_port}/{{z}}/{{x}}/{{y}}.png")):
                user.menu("View", "Street map")
            user.until(lambda: is_reddish(user))
            assert user.canvas.drawing.street_credit == "© OpenStreetMap contributors"
            assert len(set(asked)) == len(asked) <= 20
            with user.answering(enter("")):
                user.menu("View", "Street map")
            assert not is_reddish(user)
        finally:
            server.shutdown()


def test_a_floor_picture_is_drawn_and_undone(shop, tmp_path):
    (tmp_path / "floor.png").write_bytes(red_picture())
    with shop.answering(tmp_path / "floor.png", "OK"):
        shop.menu("View", "Floor picture")
    assert is_reddish(shop)
    shop.document.history.undo()
    assert not is_reddish(shop)


def test_the_look_is_remembered_and_all_fits_a_small_screen(shop, open_planner):
    shop.menu("View", "Look", "Dark")
    assert shop.canvas.drawing.theme is DARK
    shop.press("Robot tours")
    shop.document.history.setClean()
    smallest = shop.window.minimumSizeHint()
    assert smallest.width() <= 1280 and smallest.height() <= 720
    assert shop.window.toolbar.solve.isVisible()
    shop.window.close()
    assert open_planner().window.look.theme is DARK


def test_every_control_has_a_name_for_screen_readers(shop):
    shop.click("sites", "west")
    kinds = QAbstractButton | QAbstractItemView | QAbstractSlider | QComboBox | QLineEdit
    for control in shop.window.findChildren(QWidget):
        if (
            isinstance(control, kinds)
            and control.isVisible()
            and not isinstance(control, QHeaderView | QScrollBar)
        ):
            labelled = isinstance(control, QAbstractButton) and (control.text() or not control.focusPolicy())
            assert control.accessibleName() or labelled, control


def test_help_explains_every_model(shop):
    shop.menu("Help", "How it works")
    text = shop.window.findChild(QTextBrowser).toPlainText()
    assert all(model.help in text for model in MODELS.values())
