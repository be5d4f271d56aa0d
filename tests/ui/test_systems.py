"""What differs on Windows, on macOS, on dense screens and in other locales, replayed here."""

import struct
import sys
import zlib

import platformdirs
import pytest
from platformdirs.windows import Windows
from PySide6.QtCore import QBuffer, QEvent, QLocale, QObject, Qt
from PySide6.QtGui import QGuiApplication, QImage, QKeyEvent, QKeySequence, QPainter
from PySide6.QtWidgets import QApplication

from planner import InputError
from planner.domain.project import Project
from planner.domain.resources import cache_root, data_folder
from planner.domain.schema import INPUT_TABLES
from planner.files.project_file import write_project
from planner.ui.app import switch_interval
from planner.ui.floor_picture import read_floor_picture
from planner.ui.formatting import cell_text, editable_text, parse_typed
from planner.ui.map.layers.tiles import Tiles
from planner.ui.map.viewport import Viewport
from tests.geo.test_tiles import server  # noqa: F401
from tests.ui.user import CTRL, PLAIN


def press_on_a_mac(user, key, modifiers=PLAIN):
    """There the menu bar takes any key that the focused widget does not claim, whatever its context."""
    claim = QKeyEvent(QEvent.Type.ShortcutOverride, key, modifiers)
    claim.ignore()
    QApplication.sendEvent(QApplication.focusWidget(), claim)
    pressed = QKeySequence(claim.keyCombination())
    entries = [action for action in user.window.menus.actions.values() if pressed in action.shortcuts()]
    entries[0].trigger() if entries and not claim.isAccepted() else user.key(key, modifiers)


def test_on_a_mac_the_maps_keys_act_only_on_the_map(shop):
    shop.tab(shop.tabs.tables["sites"])
    shop.cell(shop.tabs.tables["sites"].view, 0, "opening_cost")
    press_on_a_mac(shop, Qt.Key.Key_C, CTRL)
    assert QGuiApplication.clipboard().text() == "10\n"
    QGuiApplication.clipboard().setText("111\n222\n")
    press_on_a_mac(shop, Qt.Key.Key_V, CTRL)
    assert shop.scenario["sites"]["opening_cost"].tolist() == [111, 222]
    press_on_a_mac(shop, Qt.Key.Key_X, CTRL)
    press_on_a_mac(shop, Qt.Key.Key_Backspace)
    shop.tabs.tabBar().setFocus()
    press_on_a_mac(shop, Qt.Key.Key_Backspace)
    assert len(shop.scenario["sites"]) == 2
    shop.canvas.setFocus()
    press_on_a_mac(shop, Qt.Key.Key_Backspace)
    assert shop.scenario["sites"].ids.tolist() == ["east"]


def test_a_letter_typed_on_a_cell_edits_it_and_picks_no_tool(shop):
    shop.tab(shop.tabs.tables["sites"])
    shop.cell(shop.tabs.tables["sites"].view, 0, "name")
    for key in ("P", "o", Qt.Key.Key_Return):
        shop.key(key)
    shop.until(lambda: shop.scenario["sites"].label(0) == "Po")
    assert shop.canvas.tool.title == "Select"


def test_every_locale_reads_back_the_numbers_that_it_shows(qapp):
    column = INPUT_TABLES["clients"]["x"]
    anywhere = QLocale.Language.AnyLanguage, QLocale.Script.AnyScript, QLocale.Country.AnyCountry
    spoken = [locale for locale in QLocale.matchingLocales(*anywhere) if not locale.name().startswith("tok")]
    kinds = {locale.toString(-1234567.5, "f", 1): locale for locale in spoken}
    try:
        for locale in kinds.values():
            QLocale.setDefault(locale)
            for value in (24.5, 24.713, -1234567.25, 1234.0):
                texts = editable_text(column, value), cell_text(column, value, 12)
                assert [parse_typed(column, text) for text in texts] == [value, value], locale.name()
        for name in ("ar_SA", "ar_EG", "fa_IR"):
            QLocale.setDefault(QLocale(name))
            assert [parse_typed(column, text) for text in ("24.5", "24.713")] == [24.5, 24.713]
    finally:
        QLocale.setDefault(QLocale("en_US"))


def encoded(kind, width, height):
    image, target = QImage(width, height, QImage.Format.Format_RGB32), QBuffer()
    image.fill(0)
    image.save(target, kind)
    return bytes(target.data().data())


def blank_png(width, height, rows):
    """At one bit a pixel."""
    header = struct.pack(">IIBBBBB", width, height, 1, 0, 0, 0, 0)
    chunks = (b"IHDR" + header, b"IDAT" + zlib.compress(bytes((1 + (width + 7) // 8) * rows)), b"IEND")
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk)) for chunk in chunks
    )


def test_a_photo_of_the_floor_stands_upright(shop, tmp_path):
    photo = encoded("JPEG", 40, 20)
    turned = b"Exif\0\0MM\0*\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0\x06\0\0\0\0\0\0"
    path = tmp_path / "floor.jpg"
    path.write_bytes(photo[:2] + b"\xff\xe1" + struct.pack(">H", len(turned) + 2) + turned + photo[2:])

    def give_width(dialog):
        for text in ("wide", "٢٤٫٥"):
            assert dialog.isVisible()
            dialog.setTextValue(text)
            shop.press("OK", dialog)

    with shop.answering(path, give_width):
        shop.menu("View", "Floor picture")
    assert shop.document.project.backdrop.width == 24.5
    assert QImage.fromData(shop.document.project.backdrop.image).size().toTuple() == (20, 40)


def test_a_large_floor_plan_is_scaled_down_and_a_small_one_kept(qapp, tmp_path):
    path = tmp_path / "floor.png"
    path.write_bytes(blank_png(9933, 7016, 7016))  # A1 at 300 dpi
    width, height = struct.unpack(">II", read_floor_picture(path)[16:24])
    assert width < 6000 and width / height == pytest.approx(9933 / 7016, rel=1e-3)
    path.write_bytes(encoded("PNG", 40, 20))
    assert read_floor_picture(path) == path.read_bytes()


@pytest.mark.parametrize(
    ("content", "cause"),
    [(blank_png(20000, 20000, 1), "150 million"), (blank_png(90, 90, 1), "damaged"), (b"%PDF", "not a PNG")],
)
def test_a_refused_floor_picture_gets_its_own_cause(qapp, tmp_path, content, cause):
    (tmp_path / "floor.png").write_bytes(content)
    with pytest.raises(InputError, match=cause):
        read_floor_picture(tmp_path / "floor.png")


@pytest.mark.parametrize(
    ("ending", "ratio", "asked"),
    [("", 1, "/2/2/2.png"), ("", 2, "/3/4/4.png"), ("{r}", 1, "/2/2/2.png"), ("{r}", 2, "/2/2/2@2x.png")],
)
def test_tiles_have_as_many_pixels_as_the_screen(qtbot, server, tmp_path, monkeypatch, ending, ratio, asked):  # noqa: F811
    monkeypatch.setenv("PLANNER_CACHE_DIR", str(tmp_path))
    server.reply, owner = (200, {}, encoded("PNG", 256, 256)), QObject()
    tiles = Tiles(owner, f"http://127.0.0.1:{server.server_port}/{{z}}/{{x}}/{{y}}{ending}.png", "")
    screen = QImage(20 * ratio, 20 * ratio, QImage.Format.Format_RGB32)
    screen.setDevicePixelRatio(ratio)
    screen.fill(Qt.GlobalColor.white)
    view = Viewport(20, -20, 1024 / 360, 20, 20)
    with QPainter(screen) as painter:
        with qtbot.waitSignal(tiles.arrived):
            tiles.draw(painter, view, fetch=True)
        tiles.draw(painter, view, fetch=False)
    tiles.close()
    assert [path for path, _ in server.requests] == [asked]
    assert screen.pixelColor(10, 10) == Qt.GlobalColor.black


@pytest.mark.skipif(sys.platform == "win32", reason="would use the real folders")
def test_on_windows_work_lies_apart_from_the_cache_and_older_work_is_found(
    shop, open_planner, tmp_path, monkeypatch
):
    monkeypatch.setattr(platformdirs, "PlatformDirs", Windows)
    for name in ("PLANNER_DATA_DIR", "PLANNER_CACHE_DIR"):
        monkeypatch.delenv(name, raising=False)
    folders = {"CSIDL_LOCAL_APPDATA": str(tmp_path / "Local"), "CSIDL_APPDATA": str(tmp_path / "Roaming")}
    monkeypatch.setattr("platformdirs.windows.get_win_folder", folders.get)
    former = tmp_path / "Local" / "logistics-planner"
    assert cache_root().is_relative_to(former) and not data_folder().is_relative_to(former)
    (former / "recovery").mkdir(parents=True)
    write_project(former / "recovery" / "lost.planner", Project.of(shop.scenario))
    (former / "window.ini").write_text("[General]\nlook=dark\n")
    after = open_planner()
    after.press("Recover")
    after.until(lambda: after.document.modified)
    assert after.scenario.same_as(shop.scenario) and after.window.look.choice == "dark"
    assert not list(former.rglob("*.planner")) and list(data_folder().rglob("*.planner"))


@pytest.mark.parametrize(("system", "microseconds"), [("win32", 1000), ("linux", 500)])
def test_the_switch_interval_is_never_rounded_to_nothing(system, microseconds):
    assert int(1e6 * switch_interval(system)) == microseconds
