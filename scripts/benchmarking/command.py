"""The command line of scripts/benchmark.py."""

import argparse
import math
from pathlib import Path

from scripts.benchmarking import page
from scripts.benchmarking.running import FAILED, INTERRUPTED, NO_FOLDER, Suite, measure
from scripts.benchmarking.tables import merged


def run(words: list[str], suites: dict[str, Suite], docs: Path) -> int:
    parser = _parser(suites)
    options = parser.parse_intermixed_args(words)
    names, data = options.names, NO_FOLDER
    if names and names[0] not in suites and Path(names[0]).is_dir():
        data = Path(names.pop(0)).resolve()
    if unknown := [name for name in names if name not in suites]:
        parser.error(f"no folder or suite {unknown[0]}; the suites are {', '.join(suites)}")
    if min(options.runs, options.rows, options.seconds) <= 0:
        parser.error("--runs, --rows and --seconds must be above 0")
    cuts = {}
    for name in names or suites:
        print(f"\n## {name}\n", flush=True)
        outcome = measure(suites[name], data, options.runs, options.seconds, options.rows, options.instances)
        if len(outcome.runs) > 1:
            print("", page.caption(outcome, options.instances), *merged(outcome.runs), sep="\n\n", flush=True)
        if outcome.runs and options.write:
            page.write(docs, suites[name], outcome, options.instances)
        if outcome.cut or not outcome.runs:
            cuts[name] = "Cut short" if outcome.runs else "Skipped", outcome.cut or "it gave no rows"
        if outcome.cut == INTERRUPTED:
            break
    print("", *(f"{what} {name}: {why}." for name, (what, why) in cuts.items()), sep="\n")
    return int(any(why in (FAILED, INTERRUPTED) for _, why in cuts.values()))


def _parser(suites: dict[str, Suite]) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description="Measure the planner beside its peers.")
    add = parser.add_argument
    add(
        "names",
        nargs="*",
        metavar="[FOLDER] SUITE",
        help=f"the folder of public instances, if any; then any of {', '.join(suites)}; all by default",
    )
    add("--runs", type=int, default=3, help="how often to run each suite (default 3)")
    add("--write", action="store_true", help="put the tables into docs/benchmarks.md")
    add("--seconds", type=float, default=math.inf, help="the most for each suite, all its runs together")
    add("--rows", type=int, default=math.inf, help="end each run after this many rows")
    add("--instances", default="", help="only the published instances with these names, as in 'cap?,pmed1*'")
    return parser
