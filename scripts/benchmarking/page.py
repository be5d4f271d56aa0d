"""Puts a suite's tables between its markers in docs/benchmarks.md, and long ones on a second page.

The README gets those that it has markers for.
"""

import re
import subprocess
from pathlib import Path

from scripts.benchmarking.running import ROOT, Outcome, Suite
from scripts.benchmarking.tables import Table, condensed, merged

_PAGE, _ROWS_PAGE = "benchmarks.md", "benchmark-rows.md"
_ROWS_TITLE = (
    f"# Benchmarks, row by row\n\nThe tables that [{_PAGE}]({_PAGE}) condenses. It has the method.\n"
)
_MOST_INSTANCES = 8


def caption(outcome: Outcome, instances: str) -> str:
    """How many runs the rows rest on, and which rows are missing."""
    counts = [sum(len(table.rows) for table in run) for run in outcome.runs]
    runs = len(counts)
    text = "One run" if runs == 1 else f"Median (least–most) of {runs} runs"
    if min(counts) < max(counts):
        text += f", and of {counts.count(max(counts))} after row {min(counts)}"
    text += f", at {commit}." if (commit := _commit()) else "."
    if instances:
        text += f" Of the published instances, only `{instances}`."
    return text if outcome.complete else f"{text} Later rows are missing: {outcome.cut}."


def write(docs: Path, suite: Suite, outcome: Outcome, instances: str) -> None:
    note, tables = f"*{caption(outcome, instances)}*", merged(outcome.runs)
    medians = merged(outcome.runs, spread=False)
    short = [
        condensed(bare) if _is_long(bare) else table for table, bare in zip(tables, medians, strict=True)
    ]
    link = f" [Every row]({_ROWS_PAGE}#{suite.name})." * (short != tables)
    _put(docs / _PAGE, suite, [*short, note + link])
    if _marker(suite) in _text(readme := docs.parent / "README.md"):
        _put(readme, suite, [*short, note])
    if link or _marker(suite) in _text(docs / _ROWS_PAGE):
        _put(docs / _ROWS_PAGE, suite, [*tables, note])


def _is_long(table: Table) -> bool:
    """Only a list of instances has rows that are alike enough for a range to mean something."""
    return table.titles[0] in ("input", "instance") and len(table.rows) > _MOST_INSTANCES


def _marker(suite: Suite) -> str:
    return f"<!-- suite {suite.name} -->"


def _text(page: Path) -> str:
    return page.read_text(encoding="utf-8") if page.exists() else _ROWS_TITLE


def _put(page: Path, suite: Suite, parts: list[Table | str]) -> None:
    """A new section goes before the comment `<!-- more from ... -->` that names its module, or last."""
    text, end = _text(page), "<!-- end -->"
    block = "\n\n".join(map(str, (_marker(suite), *parts, end)))
    before, found, rest = text.partition(_marker(suite))
    if found:
        text = before + block + rest[rest.index(end) + len(end) :]
    else:
        section = f"### {suite.name}\n\n{suite.description}\n\n{block}\n"
        place = re.search(rf"<!-- more from .*\b{suite.module.rpartition('.')[2]}\b", text)
        text = f"{text[: place.start()]}{section}\n{text[place.start() :]}" if place else f"{text}\n{section}"
    page.write_text(text, encoding="utf-8")


def _commit() -> str:
    try:
        done = subprocess.run(
            ["git", "rev-parse", "--short", "HEAD"], cwd=ROOT, capture_output=True, text=True
        )
    except OSError:
        return ""
    return done.stdout.strip()
