"""Reads the table of settings."""

import numpy as np

from planner.domain.column import Column
from planner.domain.errors import InputError
from planner.domain.settings import SETTINGS
from planner.domain.wording import listing
from planner.files.reader.cells import parse_choice, read_numbers
from planner.files.reader.column_mapping import assign_roles
from planner.files.reader.grid import as_text, as_texts
from planner.files.reader.headings import plain_words, split_unit
from planner.files.reader.options import Reading
from planner.files.reader.roles import free_headings
from planner.files.reader.unit_conversion import written_unit
from planner.models.catalog import model_named

_KEYS = {plain_words(text): key for key, setting in SETTINGS.items() for text in (setting.label, key)}
_ANY_NUMBER = Column("value", "Value", "number", minimum=-np.inf, maximum=np.inf)


def setting_named(text: str) -> str:
    """'Max sites' is max_sites. A key that is not known stays as it is."""
    return _KEYS.get(plain_words(split_unit(text)[0]), text)


def read_settings(reading: Reading) -> None:
    body, roles = reading.body, reading.roles
    assign_roles(reading)
    for role, heading in zip(
        [role for role in ("key", "value") if role not in roles], free_headings(reading), strict=False
    ):
        roles[role] = heading
    if len(roles) < 2:
        reading.refuse("settings need two columns, key and value.")
        return
    if unused := [heading for heading in free_headings(reading) if heading != "help"]:
        reading.remark(f"only key and value are read, not {listing(unused)}.")
    keys = [setting_named(key) for key in as_texts(body.columns[roles["key"]])]
    cells = body.columns[roles["value"]]
    numeric = np.array([key in SETTINGS and SETTINGS[key].numeric for key in keys], dtype=bool)
    numbers = read_numbers(reading, {"value": (_ANY_NUMBER, np.where(numeric, cells, ""))})["value"]
    lines: dict[str, int] = {}
    for row, key in enumerate(keys):
        if cells[row] == "" or reading.bad[row]:
            continue
        try:
            if not key:
                raise ValueError("key is blank. Fill it in, or delete the row.")
            if lines.setdefault(key, body.lines[row]) != body.lines[row]:
                raise ValueError(f"{key} is already set in row {lines[key]}. Keep one of them.")
            reading.settings[key] = _parsed(key, float(numbers[row]) if numeric[row] else as_text(cells[row]))
            written = as_text(body.columns[roles["key"]][row])
            if numeric[row] and (unit := written_unit(written, as_text(cells[row]))):
                reading.setting_units[key] = written, unit
        except (ValueError, InputError) as fault:
            reading.reject(np.array([row]), "value", str(fault))


def _parsed(key: str, value: float | str) -> float | str:
    if key not in SETTINGS:
        return value
    if key == "model":
        return model_named("-".join(plain_words(str(value)).split())).name
    return parse_choice(SETTINGS[key], str(value)) if SETTINGS[key].choices else SETTINGS[key].parse(value)
