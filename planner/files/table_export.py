"""Writes a scenario's tables, one table of any kind, or a blank template."""

from pathlib import Path

from planner.domain.errors import PlannerError
from planner.domain.scenario import Scenario
from planner.domain.schema import INPUT_TABLES
from planner.domain.settings import SETTINGS
from planner.domain.table import Table
from planner.files.disk import write_files
from planner.files.roads.network import roads_credit
from planner.files.targets import check_tables_target
from planner.files.writing import Sheet, csv_bytes, is_workbook, write_folder, write_workbook


def export_table(table: Table, path: Path) -> None:
    sheet = Sheet.of(table, table.columns or INPUT_TABLES.get(table.name, ()))
    if is_workbook(path):
        write_workbook([sheet], path)
    elif path.suffix.lower() == ".csv":
        write_files({path: csv_bytes(sheet)})
    else:
        raise PlannerError(f"{path.name} cannot be written. Name a .csv or .xlsx file.")


def export_tables(tables: list[Table], folder: Path) -> None:
    write_folder([Sheet.of(table, table.columns) for table in tables], folder)


def export_scenario(scenario: Scenario, path: Path, overwrite: bool = False) -> list[Path]:
    """A folder of CSV files or a workbook that loads again unchanged. Returns the earlier tables removed.

    Blank columns and an empty sites table are written too, which leaves the reader nothing to guess.
    """
    earlier = check_tables_target(path, overwrite, [name for name in INPUT_TABLES if len(scenario[name])])
    unused = ("x", "y") if scenario.geographic else ("lat", "lon")
    sheets = []
    for name, schema in INPUT_TABLES.items():
        table = scenario[name]
        if len(table) or name in ("sites", "clients"):
            known = [key for key in schema if key not in unused or table.filled(key).any()]
            sheets.append(Sheet.of(table, [*known, *(key for key in table.columns if key not in schema)]))
    return _write([*sheets, _settings(scenario)], path, earlier)


def _settings(scenario: Scenario) -> Sheet:
    """The roads' credit stands under `help`, which the reader passes over, beside how they are measured."""
    sheet, credit = Sheet.of_pairs("settings", given := scenario.settings.given), roads_credit(scenario)
    if not credit:
        return sheet
    pairs = {"measure": ""} | dict(given)
    remarks = [f"Roads {credit}, under the Open Database License." * (key == "measure") for key in pairs]
    return Sheet("settings", {"key": list(pairs), "value": list(pairs.values()), "help": remarks})


def write_template(path: Path, overwrite: bool = False) -> None:
    """Every table with its headings, and every setting with its meaning."""
    sheets = [Sheet.of(Table(name), schema) for name, schema in INPUT_TABLES.items()]
    meanings = [setting.help for setting in SETTINGS.values()]
    sheets.append(Sheet("settings", {"key": list(SETTINGS), "value": [""] * len(SETTINGS), "help": meanings}))
    _write(sheets, path, check_tables_target(path, overwrite))


def _write(sheets: list[Sheet], path: Path, earlier: list[Path]) -> list[Path]:
    outdated = [file for file in earlier if file.stem not in {sheet.name for sheet in sheets}]
    if is_workbook(path):
        write_workbook(sheets, path, for_typing=True)
    else:
        write_folder(sheets, path, outdated)
    return outdated
