"""Saves and opens a .planner project: versioned JSON that holds data only."""

import hashlib
from dataclasses import replace
from pathlib import Path
from typing import Any

import msgspec
import numpy as np

from planner.domain.errors import InputError, Notice, PlannerError
from planner.domain.plan import Figure, Plan
from planner.domain.project import Backdrop, Entry, Project
from planner.domain.scenario import Scenario
from planner.domain.schema import INPUT_TABLES
from planner.domain.settings import SETTINGS, Settings
from planner.files import project_format as layout
from planner.files.disk import read_bytes, shown_name, write_files
from planner.models.solving import verify

SUFFIX = ".planner"
_DAMAGE = (msgspec.MsgspecError, ValueError, RecursionError, InputError)


def is_project(path: Path) -> bool:
    return path.suffix.lower() == SUFFIX


def write_project(path: Path, project: Project) -> None:
    """Replaces the file in one step, or raises PlannerError and leaves it as it was."""
    scenarios = [_stored_entry(entry, project.entries[:k]) for k, entry in enumerate(project.entries)]
    stored = layout.StoredProject(layout.FORMAT, layout.VERSION, project.active, project.baseline, scenarios)
    if (picture := project.backdrop) is not None:
        frame = float(picture.x), float(picture.y), float(picture.width)
        stored.backdrop = layout.StoredBackdrop(*frame, picture.image)
    try:
        content = layout.readable_json(msgspec.to_builtins(stored))
    except UnicodeEncodeError as fault:
        text = fault.object.encode(errors="replace").decode()[:60]
        raise PlannerError(f"The text '{text}' holds half a character. Retype it, and save again.") from None
    write_files({path: content + b"\n"})


def read_project(path: Path) -> Project:
    """A plan that fails its check is dropped, with a notice on its scenario."""
    content, name = read_bytes(path).removeprefix(b"\xef\xbb\xbf"), shown_name(path)
    if content.startswith((b"\xff\xfe", b"\xfe\xff")):  # saved again by a text editor
        content = content.decode("utf-16", errors="replace").encode()
    if layout.FORMAT.encode() not in content and not b'{\n  "format": "logistics-planner'.startswith(content):
        raise InputError(f"{name} is not a planner project. To read tables from it, import it.")
    try:
        version = msgspec.json.decode(content, type=layout.Header).version
        if version <= layout.VERSION:
            return _restored_project(msgspec.json.decode(content, type=layout.StoredProject))
    except _DAMAGE as fault:
        cut = "truncated" in str(fault) or not content.rstrip().endswith(b"}")
        cause = "cut short" if cut else f"damaged ({str(fault)[:200]})"
        raise InputError(f"{name} is {cause}, so it cannot be opened. Use an earlier copy.") from None
    raise InputError(
        f"{name} was saved by a newer version of the planner (format {version}; this one reads up to "
        f"{layout.VERSION}). Update the planner to open it."
    )


def _stored_entry(entry: Entry, earlier: tuple[Entry, ...]) -> layout.StoredScenario:
    scenario, tables = entry.scenario, {}
    for name, table in scenario.tables.items():
        twin = next((k for k, other in enumerate(earlier) if other.scenario.tables.get(name) is table), None)
        tables[name] = layout.stored_table(table) if twin is None else layout.StoredTable(same_as=twin)
    settings = {key: layout.stored_cell(value) for key, value in scenario.settings.given.items()}
    plan = entry.plan and _stored_plan(entry.plan, scenario)
    return layout.StoredScenario(scenario.name, bool(scenario.blank_is_map), settings, tables, plan)


def _stored_plan(plan: Plan, scenario: Scenario) -> layout.StoredPlan:
    return layout.StoredPlan(
        plan.model,
        plan.method,
        plan.status,
        _seal(scenario, plan),
        cost=_plain(plan.cost),
        lower_bound=_plain(plan.lower_bound),
        seconds=float(plan.seconds),
        cost_parts={part: float(cost) for part, cost in plan.cost_parts.items()},
        figures=[
            layout.StoredFigure(f.key, f.label, layout.stored_cell(f.value), f.unit) for f in plan.figures
        ],
        notices=[
            layout.StoredNotice(n.message, n.severity, n.table, list(map(int, n.rows)), n.column)
            for n in plan.notices
        ],
        message=plan.message,
        factor=_plain(plan.factor),
        guarantee=plan.guarantee,
        tables={name: layout.stored_table(table) for name, table in plan.tables.items()},
    )


def _plain(value: float | None) -> float | None:
    return None if value is None else float(value)


def _restored_project(stored: layout.StoredProject) -> Project:
    if not all(0 <= index < len(stored.scenarios) for index in (stored.active, stored.baseline)):
        raise ValueError("it names a scenario that it does not hold")
    entries: list[Entry] = []
    for item in stored.scenarios:
        scenario = _restored_scenario(item, entries)
        entries.append(Entry(scenario) if item.plan is None else _with_checked_plan(scenario, item.plan))
    picture = stored.backdrop
    backdrop = None if picture is None else Backdrop(picture.image, picture.x, picture.y, picture.width)
    return Project(tuple(entries), stored.active, stored.baseline, backdrop)


def _restored_scenario(stored: layout.StoredScenario, earlier: list[Entry]) -> Scenario:
    tables = {}
    for name, table in stored.tables.items():
        if name not in INPUT_TABLES or table.same_as not in (None, *range(len(earlier))):
            raise ValueError(f"the table '{name}' is not known")
        shared = table.same_as
        tables[name] = (
            layout.restored_table(name, table) if shared is None else earlier[shared].scenario[name]
        )
    known = Settings().changed({key: value for key, value in stored.settings.items() if key in SETTINGS})
    unknown = {
        key: "" if value is None else value for key, value in stored.settings.items() if key not in SETTINGS
    }
    return Scenario(tables, Settings({**known.given, **unknown}), stored.name, stored.blank_is_map)


def _with_checked_plan(scenario: Scenario, fields: object) -> Entry:
    try:
        stored = msgspec.convert(fields, layout.StoredPlan)
        plan = _restored_plan(stored)
        if stored.seal != _seal(scenario, plan):
            raise PlannerError("The file was changed outside the planner.")
        if plan.found:
            verify(scenario, plan)
    except Exception as fault:  # a checker may stumble in any way over tables from a damaged file
        cause = str(fault).partition("\n")[0] if isinstance(fault, PlannerError) else "It is damaged."
        notice = Notice(f"The saved plan of {scenario.name} was dropped. {cause} Solve again.")
        return Entry(replace(scenario, notices=(notice,)))
    return Entry(scenario, plan)


def _restored_plan(stored: layout.StoredPlan) -> Plan:
    rebuilt: dict[str, Any] = {
        "tables": {name: layout.restored_table(name, table) for name, table in stored.tables.items()},
        "figures": tuple(
            Figure(f.key, f.label, layout.restored_number(f.value), f.unit) for f in stored.figures
        ),
        "notices": tuple(
            Notice(n.message, n.severity, n.table, tuple(n.rows), n.column) for n in stored.notices
        ),
    }
    fields = msgspec.structs.asdict(stored) | rebuilt
    del fields["seal"]
    return Plan(**fields)


def _seal(scenario: Scenario, plan: Plan) -> str:
    """Part of the file format: what goes into it must not change."""
    claims = (plan.model, plan.status, _plain(plan.cost), _plain(plan.lower_bound))
    settings = sorted((key, layout.stored_cell(value)) for key, value in scenario.settings.given.items())
    digest = hashlib.sha256(ascii((claims, settings)).encode())
    for name, table in sorted(scenario.tables.items()):
        for key, values in sorted(table.columns.items()) if len(table) else ():
            digest.update(ascii((name, key)).encode())
            if values.dtype == object:
                digest.update("\0".join(values.tolist()).encode(errors="replace"))
            else:
                digest.update(np.where(np.isnan(values), np.nan, values).astype("<f8").tobytes())
    return digest.hexdigest()[:32]
