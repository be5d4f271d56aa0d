"""Fills the tables of docs/data.md from the declarations: python -m scripts.data_reference"""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from planner.domain.column import Column
from planner.domain.result_schema import RESULT_SPECS
from planner.domain.schema import POSITION_COLUMNS, TABLE_SPECS
from planner.domain.settings import COMMON_SETTINGS, SETTINGS
from planner.models.catalog import MODELS

PAGE = Path(__file__).resolve().parent.parent / "docs" / "data.md"
_MARKED = re.compile(r"(<!-- declared (\w+) -->\n).*?(<!-- end -->)", re.S)
_UNIT_WORDS = {"money": "money", "demand": "amount", "distance": "distance", "time": "time"}
_HEADINGS = ("in the window", "meaning", "unit", "example")
_UNITS_OF_THE_SPEEDS = {"speed": "distance per time", "max_duration": "time", "handling_time": "time"}
_IDENTITY = ("id", "name", *POSITION_COLUMNS)

# By column, or by `table.column` where one table differs. A choice shows its last value unless it is here.
# fmt: off
EXAMPLES = {
    "id": "C17", "name": "Alpen Sport", "lat": "48.14", "lon": "11.58", "x": "120", "y": "45",
    "sites.id": "S1", "sites.name": "Kassel", "plants.id": "F1", "plants.name": "Lyon works",
    "junctions.id": "P1", "junctions.name": "Press", "trucks.id": "T1", "trucks.name": "Lorry",
    "jobs.id": "J1", "site": "S1", "client": "C17", "plant": "F1", "place": "F1", "truck": "T1", "job": "J1",
    "from": "P1", "to": "P2", "rates.from": "F1", "rates.to": "S1", "flows.from": "F1", "flows.to": "S1",
    "from_table": "junctions", "to_table": "junctions", "rates.from_table": "plants",
    "rates.to_table": "sites", "flows.from_table": "plants", "flows.to_table": "sites",
    "site_table": "sites", "place_table": "plants", "status": "required",
    "opening_cost": "120000", "handling_cost": "2.5", "unit_cost": "14", "capacity": "5000",
    "trucks.capacity": "33", "max_facilities": "unlimited", "min_throughput": "800", "option_group": "Kassel",
    "demand": "340", "penalty": "9000", "connections": "2", "current_site": "S1", "start": "P1",
    "cost_per_distance": "1.4", "cost_per_unit_distance": "0.02", "speed": "1.5", "max_duration": "28800",
    "access_zones": "hall; yard", "access_zone": "hall", "length": "42.5", "minutes": "35",
    "shape": "10 0, 10 5", "count": "2", "distance": "212", "product": "Tea", "amount": "340",
    "model": "network", "goal": "coverage", "transport_rate": "0.11", "max_sites": "5", "min_sites": "2",
    "max_distance": "600", "service_distance": "300", "min_service_share": "0.95", "split_demand": "no",
    "new_site_cost": "150000", "new_site_capacity": "5000", "inbound_rate": "0.05", "failure_chance": "0.05",
    "deliveries": "52", "handling_time": "10", "reload_cost": "0.2", "max_reloads": "3",
    "detour_factor": "1.25", "currency": "€", "demand_unit": "pallets", "distance_unit": "m",
    "time_unit": "s",
    "served": "4100", "utilisation": "0.82", "cost": "7930", "facilities.cost": "240000",
    "production.cost": "500000", "overload": "250", "overloaded_by": "S2", "town": "Kassel", "rank": "1",
    "cost_to_serve": "11200", "reason": "No site can reach it", "flow": "54", "route": "1",
    "action": "pick up, carry, deliver", "start_time": "40", "end_time": "75", "carries": "6",
    "loaded_time": "300", "empty_time": "110", "truck_totals.handling_time": "120", "waiting_time": "15",
    "finish_time": "545", "step": "3", "load": "1",
}
# fmt: on


def example(table: str, column: Column) -> str:
    found = EXAMPLES.get(f"{table}.{column.name}") or EXAMPLES.get(column.name)
    if not found and not column.choices:
        raise SystemExit(f"Add an example of {table}.{column.name} to scripts/data_reference.py.")
    text = found or column.choices[-1]
    column.parse(text)
    return text


def filled(page: str) -> str:
    parts = {"tables": _input_tables, "settings": _settings, "results": _result_tables}
    return _MARKED.sub(lambda found: f"{found[1]}\n{parts[found[2]]()}\n{found[3]}", page)


def _input_tables() -> str:
    sections = []
    for name, spec in TABLE_SPECS.items():
        readers = {key: model.columns[name] for key, model in MODELS.items() if name in model.columns}
        rows = []
        for column in spec.columns:
            needed = column.name in spec.required and column.name != "id"
            always = needed or column.name in _IDENTITY
            users = [key for key, read in readers.items() if always or column.name in read]
            blank = "an error" if needed else _blank(column)
            rows.append((*_cells(name, column), blank, _models(users)))
        sections.append(f"### {name}\n\n" + _table(("column", *_HEADINGS, "if blank", "models"), rows))
    return "\n".join(sections)


def _settings() -> str:
    rows = []
    for name, setting in SETTINGS.items():
        users = [key for key, model in MODELS.items() if name in (*COMMON_SETTINGS, *model.settings)]
        rows.append((*_cells("settings", setting), _blank(setting), _models(users)))
    return _table(("setting", *_HEADINGS, "if blank", "models"), rows)


def _result_tables() -> str:
    sections = []
    for name, spec in RESULT_SPECS.items():
        writers = _models([key for key, model in MODELS.items() if name in model.results])
        rows = [
            (*_cells(name, column), "yes" if place < spec.promised else "")
            for place, column in enumerate(spec.columns)
        ]
        sections.append(
            f"### {name}\n\nModels: {writers}.\n\n" + _table(("column", *_HEADINGS, "always"), rows)
        )
    return "\n".join(sections)


def _cells(table: str, column: Column) -> tuple[str, ...]:
    choices = ", ".join(f"`{choice}`" for choice in column.choices)
    meaning = f"{column.help} One of {choices}." if choices and "yes" not in column.choices else column.help
    return f"`{column.name}`", column.label, meaning, _unit(column), example(table, column)


def _unit(column: Column) -> str:
    if column.name in ("lat", "lon"):
        return "degrees"
    if column.name in _UNITS_OF_THE_SPEEDS and not column.unit:
        return _UNITS_OF_THE_SPEEDS[column.name]
    if column.unit == "%":
        return "fraction"
    if column.unit:
        return column.unit.format(**_UNIT_WORDS).replace("/", " per ").replace("·", " and ")
    return {"whole": "count", "number": "number"}.get(column.kind, "yes or no" * ("yes" in column.choices))


def _blank(column: Column) -> str:
    return column.blank_means or ("" if column.default is None else column.text(column.default))


def _models(names: Sequence[str]) -> str:
    others = [name for name in MODELS if name not in names]
    return ", ".join(names) if len(others) > 1 else f"all but {others[0]}" if others else "all"


def _table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "".join(f"| {' | '.join(row)} |\n" for row in (headings, ["---"] * len(headings), *rows))


if __name__ == "__main__":
    PAGE.write_text(filled(PAGE.read_text(encoding="utf-8")), encoding="utf-8", newline="\n")
