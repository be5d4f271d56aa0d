"""Saves and opens a .planner project: versioned JSON that holds data only."""

from dataclasses import replace
from pathlib import Path

import msgspec

from planner.domain.errors import InputError, PlannerError
from planner.domain.project import Backdrop, Entry, Project
from planner.domain.scenario import Scenario
from planner.domain.schema import INPUT_TABLES
from planner.files import project_format as layout
from planner.files.disk import read_bytes, shown_name, write_files
from planner.files.project_migration import Columns, migrated_settings, migrated_table, migration_notices
from planner.files.project_plans import restored_entry, stored_plan
from planner.files.project_studies import stored_studies, with_studies
from planner.files.roads.network import with_roads_measured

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
        content = layout.readable_json(stored)
    except UnicodeEncodeError as fault:
        text = fault.object.encode(errors="replace").decode()[:60]
        raise PlannerError(f"The text '{text}' holds half a character. Retype it, and save again.") from None
    write_files({path: content})


def read_project(path: Path) -> Project:
    """A plan that fails its check is marked as out of date, and a damaged one dropped, each with a notice."""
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
    kept = entry.plan or entry.outdated
    columns = {name: table.columns for name, table in scenario.tables.items()}
    plan, studies = (
        kept and stored_plan(kept, settings, columns),
        stored_studies(entry.studies, settings, columns),
    )
    warnings = [layout.stored_notice(notice) for notice in scenario.notices if notice.severity == "warning"]
    is_map, known = bool(scenario.blank_is_map), (sorted(scenario.measured), sorted(scenario.placed_by))
    return layout.StoredScenario(scenario.name, is_map, settings, tables, plan, warnings, *known, studies)


def _restored_project(stored: layout.StoredProject) -> Project:
    if not all(0 <= index < len(stored.scenarios) for index in (stored.active, stored.baseline)):
        raise ValueError("it names a scenario that it does not hold")
    entries: list[Entry] = []
    written: list[dict[str, Columns]] = []
    for item in stored.scenarios:
        written.append(_written_tables(item, written, stored.version))
        tables = {
            name: migrated_table(name, written[-1][name], stored.version)
            if table.same_as is None
            else entries[table.same_as].scenario[name]
            for name, table in item.tables.items()
        }
        settings = migrated_settings(item.settings, stored.version)
        notices = (
            *map(layout.restored_notice, item.warnings),
            *migration_notices(written[-1], item.settings, stored.version),
        )
        scenario = Scenario(tables, settings, item.name, item.blank_is_map, notices)
        scenario = replace(scenario, measured=frozenset(item.measured), placed_by=frozenset(item.placed_by))
        scenario = with_roads_measured(scenario)
        entry = Entry(scenario) if item.plan is None else restored_entry(scenario, item, written[-1])
        entries.append(with_studies(entry, item, written[-1]))
    picture = stored.backdrop
    backdrop = None if picture is None else Backdrop(picture.image, picture.x, picture.y, picture.width)
    return Project(tuple(entries), stored.active, stored.baseline, backdrop)


def _written_tables(
    stored: layout.StoredScenario, earlier: list[dict[str, Columns]], version: int
) -> dict[str, Columns]:
    """Each table's columns, under the names that they have in the file."""
    tables = {}
    for name, table in stored.tables.items():
        if name not in INPUT_TABLES or table.same_as not in (None, *range(len(earlier))):
            raise ValueError(f"the table '{name}' is not known")
        shared = table.same_as
        tables[name] = (
            layout.restored_columns(name, table, version) if shared is None else earlier[shared].get(name, {})
        )
    return tables
