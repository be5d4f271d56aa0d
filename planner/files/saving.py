"""The public ways to keep a scenario and its plan, and to get the plan back."""

import os
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from planner.domain.errors import CheckFailed, InputError
from planner.domain.plan import Plan
from planner.domain.project import Entry, Project
from planner.domain.scenario import Scenario
from planner.files.project_file import is_project, read_project, write_project
from planner.files.table_export import export_scenario
from planner.files.targets import check_project_target, is_among
from planner.models.checked_plans import verify


def save(
    scenario: Scenario, path: str | os.PathLike[str], plan: Plan | None = None, *, overwrite: bool = False
) -> None:
    """Saves a .planner project, which may hold a plan; or the tables, as an .xlsx workbook or a folder.

    `overwrite` allows it to replace files that the planner did not write, or a project's other scenarios.
    """
    path = Path(path)
    if is_project(path):
        save_in_project(path, Entry(scenario if plan is None else solved_by(plan, scenario), plan), overwrite)
    elif plan is None:
        export_scenario(scenario, path, overwrite)
    else:
        raise InputError(f"{path.name} cannot hold a plan. Name a .planner file, or export the plan.")


def save_in_project(path: Path, entry: Entry, overwrite: bool = False) -> None:
    """Back in the project that it was read from, a scenario leaves the others as they are."""
    if is_among(path, entry.scenario.sources) and (project := _put_back(read_project(path), entry)):
        write_project(path, project)
        return
    check_project_target(path, overwrite)
    write_project(path, Project((entry,)))


def with_saved_studies(scenario: Scenario, plan: Plan) -> Project:
    """The scenario alone, with the studies and floor picture of the project that it was read from, if any."""
    for path in filter(is_project, scenario.sources):
        with suppress(InputError):  # it may have been moved since
            if project := _put_back(read_project(path), Entry(scenario, plan)):
                return Project((project.current,), backdrop=project.backdrop)
    return Project.of(scenario, plan)


def _put_back(project: Project, entry: Entry) -> Project | None:
    """With the entry in place of its namesake, whose studies it takes over."""
    names = [other.scenario.name for other in project.entries]
    if entry.scenario.name not in names:
        return None
    same = project.current.scenario.name == entry.scenario.name
    index = project.active if same else names.index(entry.scenario.name)
    before = project.entries[index]
    edited = not before.scenario.same_as(entry.scenario)
    studies = tuple(replace(one, outdated=one.outdated or edited) for one in before.studies)
    return replace(project.with_entry(index, replace(entry, studies=studies)), active=index)


def load_plan(path: str | os.PathLike[str]) -> Plan | None:
    """The plan saved with the scenario that `load` gives, checked again. One that fails is `outdated`."""
    entry = read_project(Path(path)).current
    return entry.plan or entry.outdated


def solved_by(plan: Plan, scenario: Scenario) -> Scenario:
    """The scenario under the plan's model. Raises InputError if the plan does not fit it."""
    if plan.model != scenario.model:
        scenario = scenario.with_settings(model=plan.model)
    try:
        if plan.found:
            verify(scenario, plan)
    except CheckFailed as fault:
        raise InputError(f"This plan does not fit this scenario. {fault} Solve it again.") from None
    return scenario
