"""The files that a solve writes: results, picture and report."""

import argparse
from collections.abc import Iterable
from pathlib import Path

from planner.cli.console import say
from planner.domain.errors import InputError, PlannerError
from planner.domain.plan import Plan
from planner.domain.project import Entry
from planner.domain.scenario import Scenario
from planner.files.authorship import is_own_drawing
from planner.files.project_file import is_project
from planner.files.saving import save_in_project, with_saved_studies
from planner.files.targets import (
    check_files,
    check_plan_target,
    check_project_target,
    is_among,
    is_web_page,
    plan_files,
)
from planner.models.catalog import model_named
from planner.reporting.export import export_results


def check_outputs(arguments: argparse.Namespace, scenario: Scenario) -> None:
    """Before solving, so that no one waits for a plan only to learn that it cannot be written."""
    out, overwrite = arguments.out, arguments.overwrite
    if out is not None and not is_project(out):
        results = model_named(scenario.model).results
        require_unread(plan_files(out, results), scenario)
        check_plan_target(out, results, scenario.sources, overwrite)
    elif out is not None:
        check_project_target(out, overwrite or is_among(out, scenario.sources))
    _check_drawings(arguments)


def _check_drawings(arguments: argparse.Namespace) -> None:
    for flag, suffixes in (("picture", (".png", ".svg")), ("report", (".pdf", ".html"))):
        if (path := getattr(arguments, flag)) is None:
            continue
        if path.suffix.lower() not in suffixes:
            raise InputError(f"--{flag} {path}: name a {' or '.join(suffixes)} file.")
        check_files([path], is_own_drawing, arguments.overwrite)


def require_unread(paths: Iterable[Path], scenario: Scenario) -> None:
    """Not even --overwrite replaces the input."""
    for path in paths:
        if is_among(path, scenario.sources):
            raise InputError(f"--out would overwrite the input {path}. Choose another name.")


def write_outputs(arguments: argparse.Namespace, scenario: Scenario, plan: Plan) -> None:
    _check_drawings(arguments)  # again, since a file may have come during the solve
    if (out := arguments.out) is not None:
        if is_project(out):
            save_in_project(out, Entry(scenario, plan), arguments.overwrite)
        else:
            project = with_saved_studies(scenario, plan)
            for path in export_results(project, scenario.name, out, arguments.overwrite):
                say(f"Removed {path}, which belonged to an earlier plan")
        say(f"Wrote {out}")
    as_page = arguments.report and is_web_page(arguments.report)
    if arguments.picture or (arguments.report and not as_page):
        require_qt(need_screen=False)
    if arguments.picture:
        from planner.ui.picture import save_picture

        save_picture(scenario, plan, arguments.picture)
        say(f"Wrote {arguments.picture}")
    if as_page:
        export_results(
            with_saved_studies(scenario, plan), scenario.name, arguments.report, arguments.overwrite
        )
    elif arguments.report:
        from planner.ui.report import save_report

        if warning := save_report(scenario, plan, arguments.report):
            say(f"Warning: {warning}")
    if arguments.report:
        say(f"Wrote {arguments.report}")


def require_qt(need_screen: bool) -> None:
    from planner.cli.system_libraries import missing_library_message

    if message := missing_library_message(need_screen):
        raise PlannerError(message)
