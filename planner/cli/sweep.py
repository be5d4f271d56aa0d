"""`planner sweep`: one scenario to a plan for each of several values."""

import argparse
import json
import math
import re
import sys
from dataclasses import replace
from pathlib import Path

from tqdm import tqdm

from planner.cli.console import harmless, prepare_solver, say, say_notices
from planner.cli.options import add_solve_options, key_and_value, scenario_from
from planner.cli.outputs import check_outputs, require_unread, write_outputs
from planner.cli.solve import NO_PLAN, stopping_on_interrupt
from planner.domain.column import Cell
from planner.domain.errors import InputError
from planner.domain.project import Entry, Project
from planner.domain.scenario import Scenario
from planner.domain.table import Table
from planner.domain.wording import number
from planner.engine.run import Run
from planner.files.authorship import is_own_study
from planner.files.project_file import is_project, write_project
from planner.files.table_export import export_table, export_tables
from planner.files.targets import check_files, check_project_target
from planner.files.writing import is_workbook, require_folder
from planner.models.compiling import kernels_for, model_of
from planner.models.fallback import fallback_notice
from planner.models.input_checks import review
from planner.whatif.batch import Point
from planner.whatif.cluster import cluster_workers
from planner.whatif.phrases import money, percent
from planner.whatif.robustness import DEFAULT_SPREAD, opening_shares, robustness_points
from planner.whatif.sweep import best_point, sweep_points, sweep_table
from planner.whatif.variations import KEYS, grid

_MOST_SITES_SHOWN = 30


def add_arguments(parser: argparse.ArgumentParser) -> None:
    what = parser.add_mutually_exclusive_group(required=True)
    what.add_argument(
        "--vary",
        metavar="KEY=V1,V2,...",
        type=key_and_value,
        action="append",
        help="once or twice: a setting, site_count, truck_count, demand_factor, opening_cost_factor or "
        "capacity_factor; ranges read 1..20 or 0.8..1.2:0.1",
    )
    what.add_argument("--draws", metavar="N", type=int, help="instead, solve N random draws of the demands")
    parser.add_argument("--spread", metavar="FRACTION", type=float, help="of the draws (default: 0.2)")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="a Dask cluster to use, not the local cores")
    add_solve_options(parser)
    parser.epilog = (
        "--time-limit is for each point. --out is a .csv or .xlsx file, a folder for sweep.csv, or a "
        ".planner project of all points. --picture and --report show the best point."
    )


def run(arguments: argparse.Namespace) -> int:
    _check_arguments(arguments)
    scenario = scenario_from(arguments)
    _check_targets(arguments, scenario)
    say_notices(review(scenario))
    points = _solve_watched(scenario, arguments)
    for text in dict.fromkeys(filter(None, (fallback_notice(point.plan) for point in points))):
        say(text)
    tables = [sweep_table(points), *([opening_shares(scenario, points)] if arguments.vary is None else [])]
    if arguments.json:
        print(json.dumps([_summary(point) for point in points]))
    elif points:
        print(harmless("\n\n".join([_points_text(points), *map(_shares_text, tables[1:])])))
    if arguments.out is not None and points:
        _check_targets(arguments, scenario)  # again, since a file may have come meanwhile
        _write(arguments.out, tables, points)
    if not (found := [point for point in points if point.plan.found]):
        return NO_PLAN
    best = best_point(found)
    write_outputs(_without_out(arguments), best.scenario, best.plan)
    return 0


def _check_arguments(arguments: argparse.Namespace) -> None:
    keys = [key for key, _ in arguments.vary or ()]
    for key in (key for key in keys if keys.count(key) > 1):
        raise InputError(f"--vary names {key} twice. List all of its values once, with commas between them.")
    if keys and arguments.spread is not None:
        raise InputError("--spread belongs to --draws, and has no effect with --vary. Leave it out.")


def _check_targets(arguments: argparse.Namespace, scenario: Scenario) -> None:
    check_outputs(_without_out(arguments), scenario)
    if (out := arguments.out) is None:
        return
    files = [out]
    if not (_is_table_file(out) or is_project(out)):
        require_folder(out, "a folder, or a .csv, .xlsx or .planner file")
        files = [out / "sweep.csv", *([out / "robustness.csv"] if arguments.vary is None else [])]
    require_unread(files, scenario)
    if is_project(out):
        point = rf"(?:{'|'.join([*KEYS, 'draw'])}) [^ ]+"
        check_project_target(out, arguments.overwrite, re.compile(f"{point}(?:, {point})*").fullmatch)
    else:
        check_files(files, is_own_study, arguments.overwrite)


def _solve_watched(scenario: Scenario, arguments: argparse.Namespace) -> list[Point]:
    control, vary = Run(math.inf, arguments.gap, arguments.seed), dict(arguments.vary or ())
    total = len(grid(scenario, vary)) if vary else arguments.draws
    with cluster_workers(arguments.scheduler) as workers:
        how = arguments.method, arguments.time_limit, workers
        spread = DEFAULT_SPREAD if arguments.spread is None else arguments.spread
        if vary:
            arriving = sweep_points(scenario, vary, control, *how)
        else:
            arriving = robustness_points(scenario, control, total, spread, *how)
        if workers is None and "model" not in vary:
            prepare_solver(model_of(kernels_for(scenario, arguments.method)))  # a variant may need more
        hidden = arguments.json or not sys.stderr.isatty()
        with stopping_on_interrupt(control):
            points = list(tqdm(arriving, "Solving", total, leave=False, disable=hidden, unit="point"))
    if len(points) < total:
        say(f"Stopped after {len(points):,} of {total:,} points.")
    return sorted(points, key=lambda point: point.index)


def _summary(point: Point) -> dict[str, object]:
    changes = {key: _plain(value) for key, value in point.changes.items()}
    message = {"message": point.plan.message} if point.plan.message else {}
    return {**point.plan.summary(), "changes": changes, **message}


def _plain(value: Cell) -> str | float:
    if isinstance(value, str):
        return value
    return "unlimited" if math.isinf(value) else int(value) if value.is_integer() else value


def _points_text(points: list[Point]) -> str:
    with_sites = any(len(point.plan["facilities"]) for point in points)
    goals = {point.plan.goal for point in points if point.plan.found}
    valued = bool(goals - {"cost"})
    rows = [
        [
            *points[0].changes,
            *[min(goals) if len(goals) == 1 else "value"] * valued,
            "cost",
            *["sites"] * with_sites,
            "",
        ]
    ]
    for point in points:
        plan = point.plan
        cost, sites = (
            ("–", "–")
            if plan.cost is None
            else (money(plan.cost, point.scenario), number(len(plan["facilities"])))
        )
        remark = plan.quality() if plan.found else plan.message.partition("\n")[0]
        if plan.status == "infeasible":
            remark = f"{plan.quality()}. {remark}"
        changes = (str(_plain(value)) for value in point.changes.values())
        reached = "–" if plan.value is None else number(float(f"{plan.value:.6g}"))
        rows.append([*changes, *[reached] * valued, cost, *[sites] * with_sites, remark])
    return _aligned(rows)


def _shares_text(shares: Table) -> str:
    shown = zip(shares["share"][:_MOST_SITES_SHOWN], shares["name"], strict=False)
    rows = [["opens in", "site"], *([percent(share), name] for share, name in shown)]
    more = len(shares) - _MOST_SITES_SHOWN
    return _aligned([*rows, ["", f"and {more:,} more"]] if more > 0 else rows)


def _aligned(rows: list[list[str]]) -> str:
    """Every column to the right, but for the last."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join([*map(str.rjust, row[:-1], widths), row[-1]]).rstrip() for row in rows)


def _write(out: Path, tables: list[Table], points: list[Point]) -> None:
    """One file takes the last table, which after random draws is how often each site opens."""
    if is_project(out):
        names = (", ".join(f"{key} {_plain(value)}" for key, value in p.changes.items()) for p in points)
        entries = (
            Entry(replace(p.scenario, name=name), p.plan) for p, name in zip(points, names, strict=True)
        )
        write_project(out, Project(tuple(entries)))
    elif _is_table_file(out):
        export_table(tables[-1], out)
    else:
        export_tables(tables, out)
    say(f"Wrote {out}")


def _is_table_file(path: Path) -> bool:
    return is_workbook(path) or path.suffix.lower() == ".csv"


def _without_out(arguments: argparse.Namespace) -> argparse.Namespace:
    return argparse.Namespace(**vars(arguments) | {"out": None})
