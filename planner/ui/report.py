"""The plan as a report for a manager: map, key figures, cost chart, tables and assumptions."""

import os
from collections.abc import Iterable, Sequence
from html import escape
from pathlib import Path

import numpy as np
from PySide6.QtCore import QBuffer, QDate, QLocale, QMarginsF, QRectF, QSizeF, Qt, QUrl
from PySide6.QtGui import (
    QImage,
    QPagedPaintDevice,
    QPageLayout,
    QPageSize,
    QPainter,
    QPdfWriter,
    QTextDocument,
)

from planner.domain.errors import InputError
from planner.domain.goal import GOALS
from planner.domain.plan import Plan
from planner.domain.project import Project
from planner.domain.scenario import Scenario
from planner.domain.settings import SETTINGS
from planner.domain.table import Table
from planner.domain.wording import counted, listing, part_title
from planner.files.disk import write_files
from planner.files.overview import site_totals
from planner.models.catalog import MODELS
from planner.reporting.cells import heading, named
from planner.reporting.plain_words import in_plain_words
from planner.reporting.plan_warnings import warnings_about
from planner.reporting.result_tables import result_titles, visible_columns
from planner.ui.application import application
from planner.ui.formatting import (
    cell_text,
    figure_text,
    key_figures,
    money,
    percent,
    quantity,
    result_texts,
    value_text,
)
from planner.ui.map.overlays.overlay import Overlay
from planner.ui.map.painting import map_font
from planner.ui.map.viewport import Viewport
from planner.ui.picture import drawing_of, image_of
from planner.ui.state.edits import NOUNS
from planner.ui.theme import LIGHT
from planner.ui.widgets.cost_bar import draw_cost_bar
from planner.whatif.comparison import compare

_WIDTH = 700
_MOST_ROWS = 30
_COMPARED = (
    "scenario",
    "goal",
    "value",
    "value_change",
    "cost",
    "cost_change",
    "relative_change",
    "opened",
    "closed",
    "edits",
)
_STYLE = f"""
body {{ color: {LIGHT.text}; }} h1 {{ margin: 0; }} h3 {{ margin-top: 20px; margin-bottom: 4px; }}
.muted, th {{ color: {LIGHT.muted}; }} th {{ font-weight: normal; }}
td, th {{ padding: 2px 6px; }} .ruled td, .ruled th {{ border-bottom: 1px solid {LIGHT.line}; }}
.warning {{ color: {LIGHT.warning}; background-color: {LIGHT.warning_tint}; padding: 4px 8px; }}
table {{ border-collapse: collapse; }}
"""


def save_report(scenario: Scenario, plan: Plan, path: str | os.PathLike[str]) -> None:
    application(on_screen=False)
    save_project_report(Project.of(scenario, plan), scenario.name, Path(path))


def save_project_report(project: Project, title: str, path: Path, like: Overlay | None = None) -> None:
    if path.suffix.lower() != ".pdf":
        raise InputError(f"{path.name}: a report is written as .pdf. Choose that ending.")
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(buffer)
    writer.setTitle(title)
    writer.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
    print_report(project, title, writer, like)
    write_files({path: bytes(buffer.data().data())})


def print_report(
    project: Project, title: str, device: QPagedPaintDevice, like: Overlay | None = None
) -> None:
    """Sites get the colours that they have in `like`."""
    scenario, plan = project.current.scenario, project.current.plan
    assert plan is not None
    drawing, bar = (
        drawing_of(scenario, plan, project.backdrop, like),
        QImage(2 * _WIDTH, 30, QImage.Format.Format_RGB32),
    )
    bar.fill(Qt.GlobalColor.white)
    with QPainter(bar) as painter:
        draw_cost_bar(painter, QRectF(bar.rect()), plan.cost_parts, LIGHT)
    document = QTextDocument(defaultStyleSheet=_STYLE, defaultFont=map_font(11), documentMargin=0)
    for name, image in (
        ("map", image_of(drawing, drawing.fitted(Viewport(width=840, height=600)))),
        ("bar", bar),
    ):
        document.addResource(QTextDocument.ResourceType.ImageResource, QUrl(name), image)
    document.setHtml(report_html(project, title))
    device.setPageMargins(QMarginsF(16, 16, 16, 16), QPageLayout.Unit.Millimeter)
    scale = device.width() / _WIDTH
    height = device.height() / scale
    document.setPageSize(QSizeF(_WIDTH, height))
    with QPainter(device) as painter:
        painter.scale(scale, scale)
        for page in range(document.pageCount()):
            if page:
                device.newPage()
                painter.translate(0, -height)
            document.drawContents(painter, QRectF(0, page * height, _WIDTH, height))


def report_html(project: Project, title: str) -> str:
    scenario, plan = project.current.scenario, project.current.plan
    assert plan is not None and plan.cost is not None
    model, several = MODELS[plan.model], len(project.entries) > 1
    today = QLocale().toString(QDate.currentDate(), "d MMMM yyyy")
    subtitle = " · ".join([*([scenario.name] if several else []), model.question, today])
    parts = [
        (
            f"<span style='color:{LIGHT.colour(index)}'>■</span> {escape(part_title(part))}",
            f"{money(cost, scenario)} ({percent(cost / plan.cost)})",
        )
        for index, (part, cost) in enumerate(plan.cost_parts.items())
        if cost
    ]
    figures = [(escape(figure.label), figure_text(figure, scenario)) for figure in key_figures(plan)]
    goal = "" if plan.goal == "cost" else f"{GOALS[plan.goal].label}: "
    html = [
        f"<h1>{escape(title)}</h1>",
        f"<p class=muted>{escape(subtitle)}</p>",
        f"<p><span style='font-size:24px; font-weight:600'>{escape(goal + value_text(plan, scenario))}</span>"
        f" &nbsp; {escape(plan.quality())}</p>",
        _warnings(scenario, plan),
        f"<p><img src=map width={_WIDTH} height={_WIDTH * 5 // 7}></p>",
        f"<h3>Cost by part, and key figures</h3><p><img src=bar width={_WIDTH} height=15></p>",
        f"<table width=100%><tr><td width=50%>{_pairs(parts)}</td><td>{_pairs(figures)}</td></tr></table>",
    ]
    if several:
        html.append(
            _table("Scenarios compared", compare(project.entries, project.baseline), scenario, _COMPARED)
        )
    html += [
        _table(caption, site_totals(plan) if name == "facilities" else plan[name], scenario)
        for name, caption in result_titles(plan).items()
        if name != "routes"
    ]
    return f"<body>{''.join(html)}{_assumptions(scenario, plan)}</body>"


def _warnings(scenario: Scenario, plan: Plan) -> str:
    rows = "".join(
        f"<tr><td class=warning><b>Warning:</b> {escape(in_plain_words(notice.message))}</td></tr>"
        for notice in warnings_about(scenario, plan)
    )
    return f"<table width=100%>{rows}</table>" if rows else ""


def _pairs(pairs: Iterable[tuple[str, str]]) -> str:
    """Each pair is markup and a plain text."""
    rows = "".join(f"<tr><td>{name}</td><td align=right>{escape(text)}</td></tr>" for name, text in pairs)
    return f"<table class=ruled width=100%>{rows}</table>" if rows else ""


def _table(title: str, table: Table, scenario: Scenario, only: Sequence[str] = ()) -> str:
    columns = [table.describe(name) for name in visible_columns(table) if not only or name in only]
    order, note = np.arange(len(table)), ""
    if len(table) > _MOST_ROWS:
        by_cost = "cost" in table.columns
        order = (np.argsort(-table.raw("cost"), kind="stable") if by_cost else order)[:_MOST_ROWS]
        which = f"The {_MOST_ROWS} dearest" if by_cost else f"The first {_MOST_ROWS}"
        note = f"<p class=muted>{which} of {len(table):,} rows. The exported workbook has all of them.</p>"
    writers = {column.name: result_texts(column, table.raw(column.name)) for column in columns}
    lines = [[heading(column, scenario) for column in columns]]
    for row in table.take(order):
        lines.append(
            [
                named(scenario, c, str(row[c.name]), str(row.get(f"{c.name}_table", "")))
                if c.kind == "reference"
                else writers[c.name](row[c.name])
                for c in columns
            ]
        )
    sides = ["right" if column.numeric else "left" for column in columns]
    head, *body = (
        "<tr>"
        + "".join(
            f"<{tag} align={side}>{escape(text)}</{tag}>" for side, text in zip(sides, line, strict=True)
        )
        + "</tr>"
        for tag, line in zip(["th", *["td"] * len(order)], lines, strict=True)
    )
    return f"<h3>{title}</h3><table class=ruled width=100%><thead>{head}</thead>{''.join(body)}</table>{note}"


def _assumptions(scenario: Scenario, plan: Plan) -> str:
    model, settings = MODELS[plan.model], scenario.settings
    sizes = listing(
        [counted(len(scenario[name]), noun) for name, noun in NOUNS.items() if len(scenario[name])], 9
    )
    source = "straight lines"
    if len(scenario["links"]) or (len(scenario["distances"]) and "distances" in model.columns):
        source = "the links" if len(scenario["links"]) else "the distances table"
    keys = [key for key in (*model.settings, "detour_factor") if SETTINGS[key].text(settings[key])]
    units = {key: scenario.unit(SETTINGS[key].unit) for key in keys if key in settings.given}
    pairs = [
        (
            SETTINGS[key].label,
            f"{cell_text(SETTINGS[key], settings[key])} {units.get(key, '')}",
        )
        for key in keys
    ]
    sentences = [
        f"{model.help} The input has {sizes}. Distances follow {source}.",
        f"Method: {model.method(plan.method).title}. The plan was checked independently, "
        f"and {_bound_in_words(scenario, plan)}. {plan.guarantee}",
    ]
    notes = [in_plain_words(notice.message) for notice in plan.notices if notice.severity == "notice"]
    paragraphs = [
        *(f"<p>{escape(text)}</p>" for text in sentences),
        *(f"<p class=muted>Note: {escape(text)}</p>" for text in notes[:_MOST_ROWS]),
    ]
    return f"<h3>Assumptions</h3>{_pairs(pairs)}{''.join(paragraphs)}"


def _bound_in_words(scenario: Scenario, plan: Plan) -> str:
    if plan.goal == "cost":
        return f"no plan can cost less than {money(plan.lower_bound or 0, scenario)}"
    if plan.bound is None:
        return "how far it is from the best is not known"
    return f"no plan can do better than {quantity(plan.bound, GOALS[plan.goal].unit, scenario)}"
