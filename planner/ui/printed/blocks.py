"""The parts of a board paper as blocks, in the order in which they are printed."""

from collections.abc import Iterator
from itertools import zip_longest

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QImage

from planner.reporting.figures import figure_text
from planner.reporting.paper import Paper
from planner.reporting.sections import Section
from planner.ui.printed.chart import chart_strips
from planner.ui.printed.marks import (
    BODY,
    MUTED,
    WIDTH,
    Fill,
    Picture,
    Strip,
    Style,
    Text,
    paragraph,
    title_lines,
)
from planner.ui.printed.pages import Block
from planner.ui.printed.tables import Slot, row_strips, table_blocks
from planner.ui.theme import LIGHT
from planner.ui.widgets.cost_bar import draw_cost_bar
from planner.whatif.phrases import percent, quantity
from planner.whatif.today import AgainstToday, Line

_MOST_ROWS = 300
_MOST_DETAILS = 20
_DETAILS = ("assignments", "flows", "lanes", "unserved", "clients_moved", "tours")
_LEFT_TO_THE_WORKBOOK = ("routes",)


def paper_blocks(paper: Paper, date: str, map_image: QImage) -> Iterator[Block]:
    yield Block(
        [*paragraph(paper.title, Style(22, bold=True), 0), *paragraph(f"{paper.subtitle} · {date}", MUTED, 0)]
    )
    yield _recommendation(paper)
    if paper.warnings:
        yield Block([], [strip for text in paper.warnings for strip in _warning(text)])
    box = QRectF(0, 0, WIDTH, WIDTH * map_image.height() / map_image.width())
    yield Block([Strip(box.height(), (Picture(lambda painter: painter.drawImage(box, map_image)),))])
    if paper.today:
        yield from _against_today(paper.today)
    if not _said_beside_today(paper):
        yield _figures(paper)
    sections = (*paper.today_tables, *paper.comparisons, *paper.results)
    for section in sorted(sections, key=lambda section: section.table.name in _DETAILS):
        if section.table.name not in _LEFT_TO_THE_WORKBOOK:
            yield from _section(_trimmed(section))
    yield _assumptions(paper)


def _recommendation(paper: Paper) -> Block:
    action, outcome, certainty = paper.recommendation
    sentences = [*paragraph(action, Style(13)), *paragraph(outcome, Style(13, bold=True))]
    return Block(title_lines("Recommendation"), [*sentences, *paragraph(certainty, Style(13), 0)])


def _warning(text: str) -> list[Strip]:
    style = Style(colour=LIGHT.warning)
    lines = style.wrapped(f"Warning: {text}", WIDTH - 16)
    height = style.leading * len(lines) + 8
    texts = (Text(line, 8, 4 + index * style.leading, style) for index, line in enumerate(lines))
    return [Strip(height + 3, (Fill(QRectF(0, 0, WIDTH, height), LIGHT.warning_tint), *texts))]


def _against_today(today: AgainstToday) -> Iterator[Block]:
    def cells(line: Line) -> list[str]:
        before, after = (quantity(value, line.unit, today.scenario) for value in (line.today, line.plan))
        change = line.plan - line.today
        size = quantity(abs(change), line.unit, today.scenario).replace(
            "%", " points" if line.unit == "%" else "%"
        )
        return [line.label, before, after, "" if before == after else f"{'+' if change > 0 else '−'}{size}"]

    rows = [cells(line) for line in (*today.costs(), *today.service())]
    headings = ("", "Today", "The plan", "Change")
    return table_blocks(
        "Today against the plan", headings, rows, (False, True, True, True), total=len(today.costs()) - 1
    )


def _said_beside_today(paper: Paper) -> bool:
    """Whether the cost has but one part, and the table of today holds every figure."""
    if paper.today is None or sum(bool(part.value) for part in paper.cost_parts) > 1:
        return False
    compared = {line.label for line in paper.today.service()}
    return all(one.key == "cost" or one.label in compared for one in (paper.headline, *paper.figures))


def _figures(paper: Paper) -> Block:
    scenario, total, half = paper.scenario, paper.plan.cost or 0.0, WIDTH / 2 - 14
    parts = [
        ((part.label, f"{figure_text(part, scenario)} ({percent(part.value / total)})"), LIGHT.colour(index))
        for index, part in enumerate(paper.cost_parts)
        if part.value and total
    ]
    parts.append((("Total cost", quantity(total, "{money}", scenario)), ""))
    figures = [paper.headline, *paper.figures]
    pairs = list(
        dict.fromkeys((one.label, figure_text(one, scenario)) for one in figures if one.key != "cost")
    )
    box = QRectF(0, 2, WIDTH, 12)
    rows = [Strip(20, (Picture(lambda painter: draw_cost_bar(painter, box, paper.plan.cost_parts, LIGHT)),))]
    for (part, colour), pair in ((one or ((), ""), other) for one, other in zip_longest(parts, pairs)):
        style = BODY if colour else Style(bold=True)
        sides = (
            row_strips(part, [Slot(14, 126, style=style), Slot(140, half - 140, True, style)]) if part else []
        )
        sides += (
            row_strips(pair, [Slot(WIDTH - half, 200), Slot(WIDTH - half + 200, half - 200, True)])
            if pair
            else []
        )
        key = [Fill(QRectF(0, 6, 8, 8), colour)] * bool(colour)
        rows.append(
            Strip(max(side.height for side in sides), (*key, *(m for side in sides for m in side.marks)))
        )
    return Block(title_lines("Cost by part, and key figures"), rows)


def _trimmed(section: Section) -> Section:
    """Paper is narrow: a site's name already has its town, and one facility at each is no news.

    Why each point of a study has no plan would fill a page of its own.
    """
    if section.table.name != "facilities":
        return section.without("message")
    section = section.without("town")
    return section if (section.table.raw("count") > 1).any() else section.without("count")


def _section(section: Section) -> Iterator[Block]:
    table, style = section.table, Style(colour=LIGHT.warning) if section.outdated else BODY
    above = [strip for note in section.notes for strip in paragraph(note, style)]
    above += chart_strips(section.chart) if section.chart else []
    if not table.columns or not len(table):
        return iter([Block(title_lines(section.title), above)] if above else [])
    order, most = np.arange(len(table)), _MOST_DETAILS if table.name in _DETAILS else _MOST_ROWS
    if len(table) > 1.5 * most:
        which = f"{most} largest" if table.name == "clients_moved" else f"first {most}"
        if "cost" in table.columns and table.name in _DETAILS:
            order, which = np.argsort(-table.raw("cost"), kind="stable"), f"{most} dearest"
        order = order[:most]
        above += paragraph(f"The {which} of {len(table):,} rows. The workbook has all of them.", MUTED)
    numeric = [table.describe(name).numeric for name in table.columns]
    return table_blocks(section.title, section.headings, section.texts(order.tolist()), numeric, above)


def _assumptions(paper: Paper) -> Block:
    slots = [Slot(0, 150, style=MUTED), Slot(162, WIDTH - 162)]
    rows = [strip for assumption in paper.assumptions for strip in row_strips(assumption, slots)]
    if paper.credits:
        rows += [Strip(10), *paragraph(" ".join(paper.credits), Style(9, LIGHT.muted), 0)]
    return Block(title_lines("Assumptions"), rows, title_lines("Assumptions (continued)"))
