"""The sentence that says what an import will do."""

from xlsxwriter import Workbook

from planner import Scenario
from planner.files.reader.grid import unwatched
from planner.ui.importing.draft import ImportDraft

SHEETS = {
    "Customers": [["Customer", "X", "Y"], ["Ash", 0, 1], ["Elm", 9, 1]],
    "Demand": [["Customer", "Pallets"], ["Ash", 5], ["Elm", 7]],
    "Holidays": [["Day", "Closed"], ["Monday", "yes"]],
}


def test_it_counts_joined_clients_once_and_names_the_sheets_left_out(tmp_path):
    with Workbook(tmp_path / "book.xlsx") as book:
        for title, rows in {"Sheet": [], **SHEETS}.items():
            sheet = book.add_worksheet(title)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    draft = ImportDraft(Scenario(), (tmp_path / "book.xlsx",)).read(unwatched)
    assert draft.outcome() == "Adds 2 clients. Leaves out Holidays."
