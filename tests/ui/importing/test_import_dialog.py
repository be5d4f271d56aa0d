import threading

import pytest
from PySide6.QtCore import QPoint, Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QWidget

import planner
from planner.ui.importing import import_files, import_text
from planner.ui.importing.dialog import ImportDialog
from planner.ui.importing.draft import ImportDraft
from planner.ui.theme import DARK, LIGHT
from tests.files.examples import column, shop

LEFT = Qt.MouseButton.LeftButton
EMPTY = planner.Scenario()


class Importer:
    def __init__(self, qtbot, draft):
        self.qtbot, self.dialog = qtbot, ImportDialog(None, draft)
        qtbot.addWidget(self.dialog)
        self.dialog.show()
        self.options = self.dialog.options

    @property
    def problems(self):
        return "\n".join(self.dialog.problems.item(k).text() for k in range(self.dialog.problems.count()))

    def wait(self):
        self.qtbot.waitUntil(lambda: not self.dialog.worker.busy, timeout=60_000)
        QApplication.processEvents()
        return self

    def click(self, widget):
        assert widget.isVisible() and widget.isEnabled()
        QTest.mouseClick(widget, LEFT, pos=QPoint(8, widget.height() // 2))
        self.wait()

    def pick(self, chooser, text):
        assert chooser.isVisible()
        QTest.mouseClick(chooser, LEFT, pos=QPoint(chooser.width() - 8, chooser.height() // 2))
        view = chooser.view()
        item = view.model().index(chooser.findText(text, Qt.MatchFlag.MatchStartsWith), 0)
        assert item.isValid() and view.isVisible()
        view.setCurrentIndex(item)
        QTest.keyClick(view, Qt.Key.Key_Return)
        self.wait()

    def read_as(self, heading, role):
        preview = self.dialog.preview
        self.pick(preview.headings.choosers[preview.rows.headings.index(heading)], role)

    def finish(self):
        self.click(self.dialog.import_button)
        return self.dialog.imported


@pytest.fixture
def importing(qtbot, tmp_path):
    def opened(*contents, into=EMPTY):
        paths = [tmp_path / f"file{k}.csv" for k in range(len(contents))]
        for path, content in zip(paths, contents, strict=True):
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return Importer(qtbot, ImportDraft(into, tuple(paths))).wait()

    return opened


def press_when_ready(name):
    def press():
        dialog = QApplication.activeModalWidget()
        if dialog is None or dialog.worker.busy:
            QTimer.singleShot(10, press)
        else:
            QTest.mouseClick(getattr(dialog, name), LEFT)
            dialog.reject()  # in case the button was disabled

    QTimer.singleShot(0, press)


def test_a_clean_list_takes_one_click_and_cancel_gives_nothing(qtbot, tmp_path):
    parent, path = QWidget(), tmp_path / "list.csv"
    qtbot.addWidget(parent)
    path.write_text("Customer,Latitude,lng,Demand (t)\nA,48.1,11.6,5\nB,53.6,10,7\n")
    press_when_ready("import_button")
    scenario = import_files(parent, EMPTY, [path])
    assert column(scenario, "demand") == [5, 7] and scenario.settings["demand_unit"] == "t"
    press_when_ready("cancel_button")
    assert import_files(parent, EMPTY, [path]) is None
    press_when_ready("import_button")
    pasted = import_text(parent, shop(), "x\ty\n1\t2\n", "sites")
    assert column(pasted, "id", "sites") == ["west", "east", "1"]


def test_columns_can_be_mapped(importing):
    user = importing("id,x,y,demand,Peak\na,1,2,3,4\n")
    user.read_as("Peak", "Demand")
    assert [chooser.currentText() for chooser in user.dialog.preview.headings.choosers][3:] == [
        "Not used",
        "Demand",
    ]
    assert column(user.finish(), "demand") == [4]


def test_an_ambiguous_number_is_asked_about(importing):
    user = importing("id;x;y;demand\na;1;2;1.200\n")
    assert "may mean 1.2 or 1200. Choose the decimal mark" in user.problems
    assert not user.dialog.import_button.isEnabled()
    user.pick(user.options.decimal, "Comma")
    assert column(user.finish(), "demand") == [1200]


def test_bad_rows_are_listed_shown_and_can_be_left_out(importing):
    user = importing("id,x,y,demand\na,1,2,3\nb,1,2,<b>x</b>\n")
    problems = user.dialog.problems
    assert "Row 3: demand '<b>x</b>' is not a number" in user.problems
    QTest.mouseClick(problems.viewport(), LEFT, pos=problems.visualItemRect(problems.item(0)).center())
    assert user.dialog.preview.currentIndex().data() == "<b>x</b>"
    user.click(user.dialog.skip)
    assert user.dialog.outcome.text() == "Adds 1 client."
    assert column(user.finish(), "id") == ["a"]


def test_swapped_coordinates_are_flagged_and_mended(importing):
    user = importing("id,lat,lon\nSydney,151.2,-33.9\n")
    assert "swapped" in user.problems
    user.click(user.options.swap)
    assert column(user.finish(), "lat") == [-33.9]


def test_a_coordinate_system_can_be_typed(importing):
    user = importing("id,Easting,Northing\na,500000,5316000\n")
    user.options.crs.setFocus()
    user.options.crs.lineEdit().selectAll()
    QTest.keyClicks(user.options.crs, "32632")
    QTest.keyClick(user.options.crs, Qt.Key.Key_Return)
    assert column(user.wait().finish(), "lon") == pytest.approx([9])


def test_the_encoding_and_the_heading_row_can_be_corrected(importing):
    user = importing("id,name,x,y\nname,id,y,x\nDvořák,a,1,2\n".encode("cp1250"))
    user.pick(user.options.encoding, "Central European")
    user.click(user.options.more)
    assert user.options.heading_line.value() == 2
    QTest.keyClick(user.options.heading_line, Qt.Key.Key_Down)
    assert not user.wait().dialog.import_button.isEnabled()
    QTest.keyClick(user.options.heading_line, Qt.Key.Key_Up)
    assert list(user.wait().finish().clients) == [{"id": "a", "name": "Dvořák", "x": 2, "y": 1}]


def test_known_ids_are_updated_by_default(importing):
    user = importing("id,demand\nb,20\nc,\n", into=shop())
    assert user.dialog.outcome.text() == "Updates 2 clients."
    user.pick(user.options.mode, "Add")
    assert "already in clients" in user.problems and not user.dialog.import_button.isEnabled()
    user.pick(user.options.mode, "Update")
    scenario = user.finish()
    assert column(scenario, "demand") == [1, 20, 3] and column(scenario, "x") == [0, 40, 43]


@pytest.mark.parametrize(
    ("mode", "clients", "sites"), [("", 4, 2), ("Replace the clients", 1, 2), ("Replace the whole", 1, 0)]
)
def test_new_rows_are_added_unless_they_are_to_replace(importing, mode, clients, sites):
    user = importing("id,x,y\nnew,1,2\n", into=shop())
    if mode:
        user.pick(user.options.mode, mode)
    scenario = user.finish()
    assert (len(scenario.clients), len(scenario["sites"])) == (clients, sites)


@pytest.mark.parametrize(
    ("answer", "sites", "statuses"),
    [
        ("", ["yard", "a"], ["candidate"] * 2),
        ("today", ["yard", "a"], ["required", "candidate"]),
        ("only", ["yard"], ["candidate"]),
    ],
)
def test_a_first_list_of_sites_is_asked_about(importing, answer, sites, statuses):
    clients = planner.Scenario.from_tables(clients=[{"id": "a", "x": 0, "y": 0}])
    user = importing("id,x,y,Fixed cost\nyard,1,2,9\n", into=clients)
    if answer:
        user.click(user.dialog.sites.buttons[answer])
    candidates = user.finish().candidates
    assert candidates.ids.tolist() == sites and candidates["status"].tolist() == statuses


@pytest.mark.parametrize(("answer", "sites"), [("options", ["west", "east", "yard"]), ("only", ["yard"])])
def test_further_sites_join_the_list_or_replace_it(importing, answer, sites):
    user = importing("id,x,y,Fixed cost\nyard,1,2,9\n", into=shop())
    user.click(user.dialog.sites.buttons[answer])
    assert user.finish().candidates.ids.tolist() == sites


def test_a_bad_cell_is_corrected_in_place(importing, tmp_path):
    content = "id,Zip,demand\na,60601,3\nb,02134,lots\n"
    user = importing(content)
    preview = user.dialog.preview
    user.dialog.activateWindow()
    cell = preview.visualRect(preview.rows.index(1, 2)).center()
    QTest.mouseClick(preview.viewport(), LEFT, pos=cell)
    QTest.mouseDClick(preview.viewport(), LEFT, pos=cell)
    QTest.keyClicks(preview.focusWidget(), "12")
    QTest.keyClick(preview.focusWidget(), Qt.Key.Key_Return)
    user.qtbot.waitUntil(user.dialog.import_button.isEnabled)
    assert user.dialog.isVisible() and user.dialog.map.isVisible()
    assert user.dialog.map.points[:, 0] == pytest.approx([-87.6, -71.1], abs=0.1)
    assert column(user.finish(), "demand") == [3, 12] and (tmp_path / "file0.csv").read_text() == content


def test_a_guessed_country_is_amber_until_it_is_chosen(importing):
    user = importing("id,Postcode,demand\na,10115,3\n")
    assert user.dialog.problems.item(0).foreground().color().name() in (LIGHT.warning, DARK.warning)
    user.pick(user.options.country, "Germany")
    assert "also fit" not in user.problems
    assert column(user.finish(), "lon") == pytest.approx([13.4], abs=0.1)


def test_a_map_is_not_mixed_into_a_flat_plan(importing):
    user = importing("id,lat,lon\nnew,48.1,11.5\n", into=shop())
    assert "the other places have x and y" in user.problems and not user.dialog.import_button.isEnabled()


def test_several_files_are_told_apart_and_can_be_reassigned(importing):
    clients = "name,x,y,demand\n" + "".join(f"c{k},{k},0,1\n" for k in range(9))
    user = importing(clients, "name,x,y\nyard,0,0\n", ",c1,c2\nyard,1,2\n")
    assert user.dialog.outcome.text() == "Adds 9 clients, 1 site and 2 distances."
    user.pick(user.options.part, "file2")
    user.pick(user.options.table, "Leave out")
    user.pick(user.options.part, "file1")
    user.pick(user.options.table, "Junctions")
    assert {name: len(table) for name, table in user.finish().tables.items()} == {
        "clients": 9,
        "junctions": 1,
    }


def test_towns_are_settled_in_the_list(importing):
    user = importing("City,Country\nSpringfield,US\nHbg. Hafen,DE\n")
    towns = user.dialog.towns
    assert towns.isVisible() and not user.dialog.import_button.isEnabled()
    assert [towns.item(row, 0).text() for row in range(2)] == ["Hbg. Hafen, DE", "Springfield, US"]
    user.pick(towns.cellWidget(1, 1), "Springfield, Illinois")
    towns.cellWidget(0, 1).setFocus()
    QTest.keyClicks(towns.cellWidget(0, 1), "Hamburg")
    QTest.keyClick(towns.cellWidget(0, 1), Qt.Key.Key_Return)
    assert column(user.wait().finish(), "lat") == pytest.approx([39.8, 53.55], abs=0.05)


def test_a_file_that_cannot_be_read_says_why(importing):
    dialog = importing(bytes(range(256))).dialog
    assert "is not a table" in dialog.message.text() and not dialog.import_button.isEnabled()


def test_a_long_import_shows_progress_and_cancel_ends_it(qtbot, monkeypatch):
    ended = threading.Event()

    def endless(_draft, progress):
        try:
            while not ended.wait(0.01):
                progress(0.4)
        finally:
            ended.set()

    monkeypatch.setattr(ImportDraft, "read", endless)
    user = Importer(qtbot, ImportDraft(EMPTY, pasted="a", pasted_into="clients"))
    qtbot.waitUntil(lambda: user.dialog.progress.value() == 40)
    user.click(user.dialog.cancel_button)
    assert ended.wait(10) and user.dialog.imported is None
