"""Exports a plan's results in the form that a name asks for."""

import os
from collections.abc import Mapping
from functools import partial
from pathlib import Path

from planner.domain.plan import Plan
from planner.domain.project import Project
from planner.domain.scenario import Scenario
from planner.files.plan_export import export_plan
from planner.files.saving import solved_by, with_saved_studies
from planner.files.targets import check_plan_target, is_web_page
from planner.files.writing import write_workbook


def export(scenario: Scenario, path: str | os.PathLike[str], plan: Plan, *, overwrite: bool = False) -> None:
    """Writes the plan's results: a folder of CSV files, an .xlsx workbook, an .html page or a .geojson file.

    `overwrite` allows it to replace files that were read, or that the planner did not write.
    """
    export_results(with_saved_studies(solved_by(plan, scenario), plan), scenario.name, Path(path), overwrite)


def export_results(
    project: Project,
    title: str,
    path: Path,
    overwrite: bool = False,
    map_picture: bytes = b"",
    shades: Mapping[str, int] | None = None,
) -> list[Path]:
    """Of the current plan. Returns the earlier results removed.

    The window brings its own `map_picture`, and the `shades` that its sites have kept through edits.
    """
    plan = project.current.plan
    assert plan is not None
    if is_web_page(path):
        from planner.reporting.webpage.page import save_page  # here, since it loads scipy and shapely

        check_plan_target(path, (), project.current.scenario.sources, overwrite)
        save_page(project, title, path, shades or {})
        return []
    from planner.reporting.workbook.book import write_book  # here, so that no start waits for it

    write = partial(write_book, project, title, map_picture) if plan.found else write_workbook
    return export_plan(plan, project.current.scenario, path, overwrite, write)
