"""The flags that `solve` and `sweep` share."""

import argparse
from pathlib import Path

from planner.domain.plan import OPTIMAL_GAP
from planner.domain.scenario import Scenario
from planner.files.loading import load_sources
from planner.files.reader.headings import TABLES
from planner.files.reader.sources import LoadOptions
from planner.models.catalog import MODELS
from planner.models.solving import DEFAULT_TIME_LIMIT


def add_solve_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("input", metavar="INPUT", nargs="+", help="a folder, workbook, project or table; or TABLE=FILE")
    add("--model", metavar="M", help=f"{', '.join(MODELS)} (default: the scenario's)")
    methods = "; ".join(
        f"{m.name}: {', '.join(method.name for method in m.methods)}" for m in MODELS.values()
    )
    add("--method", metavar="M", default="auto", help=f"{methods} (default: auto)")
    add(
        "--set", metavar="KEY=VALUE", type=key_and_value, action="append", default=[], help="change a setting"
    )
    add("--time-limit", metavar="SECONDS", type=float, default=DEFAULT_TIME_LIMIT, help="(default: 30)")
    add("--gap", metavar="FRACTION", type=float, default=OPTIMAL_GAP, help="stop once proven this close")
    add("--seed", metavar="N", type=int, default=0, help="for the methods' random choices (default: 0)")
    add("--out", metavar="FOLDER|FILE", type=Path, help="CSV files, or .xlsx, .html, .geojson or .planner")
    add("--picture", metavar="FILE", type=Path, help="the map, as .png or .svg")
    add("--report", metavar="FILE", type=Path, help="a report, as .pdf or .html")
    add("--overwrite", action="store_true", help="replace files that the planner did not write")
    add("--json", action="store_true", help="print the result as JSON")

    add = parser.add_argument_group("reading tables").add_argument
    add(
        "--column",
        metavar="[TABLE.]NAME=HEADING",
        type=key_and_value,
        action="append",
        default=[],
        help="read a heading as this column, as in demand=Tonnes; with no heading, read none as it",
    )
    add("--sheet", metavar="[TABLE=]NAME", action="append", default=[], help="the sheet to read")
    add("--decimal", metavar="point|comma", default="", help="the decimal mark where 1,234 leaves it open")
    add("--encoding", metavar="NAME", default="", help="of text files, such as cp1250")
    add("--crs", metavar="CODE", default="", help="the coordinate system of x and y, such as EPSG:25832")
    add("--country", metavar="NAME", default="", help="of towns and postcodes that name none, such as DE")
    add("--guess-towns", action="store_true", help="take a misspelt town for the most alike")
    add("--skip-bad-rows", action="store_true", help="leave out the rows that have errors, and list them")
    add("--roads", metavar="FILE", type=Path, help="go by road: an .osm.pbf, .osm, .geojson or .graphml file")


def key_and_value(text: str) -> tuple[str, str]:
    key, equals, value = text.partition("=")
    if not equals or not key.strip():
        raise argparse.ArgumentTypeError(f"'{text}' needs a name, an equals sign and a value")
    return key.strip(), value


def input_files(arguments: argparse.Namespace) -> list[tuple[str, Path]]:
    """Each INPUT as the table that it is said to be, or '', and its path."""
    return [(table, Path(name).expanduser()) for table, name in map(_table_and_name, arguments.input)]


def _table_and_name(text: str) -> tuple[str, str]:
    table, equals, name = text.partition("=")
    return (table, name) if equals and table in TABLES else ("", text)


def scenario_from(arguments: argparse.Namespace) -> Scenario:
    """The input, with --model and --set applied."""
    options = LoadOptions(
        dict(arguments.column),
        dict(map(_table_and_name, arguments.sheet)),
        arguments.decimal,
        arguments.encoding,
        arguments.crs,
        arguments.guess_towns,
        arguments.skip_bad_rows,
        arguments.roads,
        arguments.country,
    )
    scenario = load_sources(input_files(arguments), options)
    changes = dict(arguments.set) | ({"model": arguments.model} if arguments.model else {})
    return scenario.with_settings(**changes)
