"""The sentence that says what an import will do."""

from openpyxl import Workbook

from planner import Scenario
from planner.files.reader.grid import unwatched
from planner.ui.importing.draft import ImportDraft

SHEETS = {
    "Customers": [["Customer", "X", "Y"], ["Ash", 0, 1], ["Elm", 9, 1]],
    "Demand": [["Customer", "Pallets"], ["Ash", 5], ["Elm", 7]],
    "Holidays": [["Day", "Closed"], ["Monday", "yes"]],
}


def test_it_counts_joined_clients_once_and_names_the_sheets_left_out(tmp_path):
    book = Workbook()
    for title, rows in SHEETS.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(tmp_path / "book.xlsx")
    draft = ImportDraft(Scenario(), (tmp_path / "book.xlsx",)).read(unwatched)
    assert draft.outcome() == "Adds 2 clients. Leaves out Holidays."
