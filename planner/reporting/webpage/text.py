"""A board paper's words and tables as HTML. Every text goes through `element`, which escapes it."""

import re
from collections.abc import Iterable, Sequence
from html import escape

import numpy as np

from planner.reporting.figures import figure_text
from planner.reporting.paper import Paper
from planner.reporting.sections import Section
from planner.reporting.webpage.cards import shortened
from planner.reporting.webpage.chart import chart_figure
from planner.whatif.phrases import percent, quantity

_MOST_ROWS = 500
_MOST_UNFOLDED = 25
_RIGHT_TO_LEFT = re.compile(r"[\u0590-\u08ff\ufb1d-\ufdff]+(?: [\u0590-\u08ff\ufb1d-\ufdff]+)*")
_TURNS_TEXT_ROUND = re.compile(r"[\u202a-\u202e\u2066-\u2069]")


def element(tag: str, text: str, kind: str = "") -> str:
    """Within <bdi>, a name that is written from right to left leaves its neighbours in their order."""
    attribute, inner = f' class="{kind}"' if kind else "", escape(_TURNS_TEXT_ROUND.sub("", text))
    if _RIGHT_TO_LEFT.search(inner):
        inner = _RIGHT_TO_LEFT.sub(r"<bdi>\g<0></bdi>", inner) if tag == "p" else f"<bdi>{inner}</bdi>"
    return f"<{tag}{attribute}>{inner}</{tag}>"


def above_map(paper: Paper) -> str:
    return "".join(
        [
            element("h1", paper.title),
            element("p", paper.subtitle, "note"),
            element("p", " ".join(paper.recommendation), "lead"),
            *(element("p", f"Warning: {text}", "warning") for text in paper.warnings),
        ]
    )


def below_map(paper: Paper) -> str:
    return "\n".join(
        [
            _against_today(paper),
            _figures(paper),
            *map(_section, (*paper.today_tables, *paper.results, *paper.comparisons)),
            element("h2", "Assumptions"),
            _table((), paper.assumptions, (False, False)),
        ]
    )


def _against_today(paper: Paper) -> str:
    if (today := paper.today) is None:
        return ""
    rows = [
        [line.label, *(quantity(value, line.unit, paper.scenario) for value in (line.today, line.plan))]
        for line in (*today.costs(), *today.service())
    ]
    table = _table(("", "Today", "Plan"), rows, (False, True, True))
    return element("h2", "Today against the plan") + element("p", today.headline()) + table


def _figures(paper: Paper) -> str:
    scenario, cost = paper.scenario, paper.plan.cost or 1.0
    parts = [
        (part.label, figure_text(part, scenario), percent(part.value / cost))
        for part in paper.cost_parts
        if part.value
    ]
    figures = [(figure.label, figure_text(figure, scenario)) for figure in (paper.headline, *paper.figures)]
    blocks = [element("h2", "Key figures") + _table((), figures, (False, True))]
    if parts:
        blocks.append(element("h2", "Cost by part") + _table((), parts, (False, True, True)))
    return f'<div class="beside">{"".join(f"<div>{block}</div>" for block in blocks)}</div>'


def _section(section: Section) -> str:
    table, notes = section.table, list(section.notes)
    rows = np.arange(len(table))
    if len(table) > _MOST_ROWS:
        by_cost = "cost" in table.columns and "step" not in table.columns
        rows = (np.argsort(-table.raw("cost"), kind="stable") if by_cost else rows)[:_MOST_ROWS]
        which = f"The {_MOST_ROWS} dearest" if by_cost else f"The first {_MOST_ROWS}"
        notes.append(f"{which} of {len(table):,} rows. The exported workbook has all of them.")
    cells = [map(shortened, row) for row in section.texts(rows.tolist())]
    body = _table(section.headings, cells, [table.describe(name).numeric for name in table.columns])
    if len(rows) > _MOST_UNFOLDED:
        body = f"<details>{element('summary', f'Show {len(rows)} rows')}{body}</details>"
    chart = chart_figure(section.chart) if section.chart else ""
    return element("h2", section.title) + "".join(element("p", note) for note in notes) + chart + body


def _table(headings: Sequence[str], rows: Iterable[Iterable[str]], numeric: Sequence[bool]) -> str:
    def line(tag: str, cells: Iterable[str]) -> str:
        pairs = zip(cells, numeric, strict=True)
        return f"<tr>{''.join(element(tag, text, 'number' * right) for text, right in pairs)}</tr>\n"

    head = f"<thead>{line('th', headings)}</thead>" if headings else ""
    return f'<div class="table"><table>{head}{"".join(line("td", row) for row in rows)}</table></div>'
