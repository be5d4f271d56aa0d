"""The results of studies in a project file. They cannot be checked again, so they are sealed."""

import hashlib
import math
from collections.abc import Mapping
from dataclasses import replace

import msgspec
import numpy as np

from planner.domain.arrays import texts
from planner.domain.column import Column
from planner.domain.errors import InputError, Notice
from planner.domain.project import Entry
from planner.domain.references import targets
from planner.domain.schema import INPUT_TABLES
from planner.domain.study_result import ChartLine, StudyChart, StudyResult
from planner.domain.table import Table
from planner.files import project_format as layout
from planner.files.project_migration import Columns, StoredSettings
from planner.files.project_plans import digest


def stored_studies(
    studies: tuple[StudyResult, ...], settings: StoredSettings, tables: Mapping[str, Columns]
) -> list[layout.StoredStudy]:
    basis, stored = _basis(settings, tables) if studies else "", list(map(_stored, studies))
    for study in stored:
        study.seal, study.basis = _seal(study), "" if study.outdated else basis
    return stored


def with_studies(entry: Entry, item: layout.StoredScenario, tables: Mapping[str, Columns]) -> Entry:
    """`tables` are the scenario's as they stand in the file. A damaged result is dropped, with a notice."""
    basis, studies = _basis(item.settings, tables) if item.studies else "", []
    for written in item.studies:
        try:
            stored = msgspec.convert(written, layout.StoredStudy)
            if stored.seal == _seal(stored):
                studies.append(_restored(stored, stored.outdated or stored.basis != basis))
        except (msgspec.MsgspecError, ValueError, InputError):
            continue
    if len(studies) < len(item.studies):
        text = f"A saved study of {item.name} is damaged, and was dropped. Run it again."
        entry = replace(
            entry, scenario=replace(entry.scenario, notices=(*entry.scenario.notices, Notice(text)))
        )
    return replace(entry, studies=tuple(studies))


def _stored(study: StudyResult) -> layout.StoredStudy:
    table, chart = study.table, None
    if drawn := study.chart:
        lines = [
            layout.StoredLine(
                line.name,
                list(map(float, line.xs)),
                list(map(layout.stored_cell, line.ys)),
                line.dashed,
                list(line.rows),
            )
            for line in drawn.lines
        ]
        ticks = [(float(place), word) for place, word in (drawn.ticks or {}).items()]
        chart = layout.StoredChart(lines, drawn.x_title, drawn.y_title, ticks)
    columns = [
        layout.StoredColumn(
            c.name, c.label, c.kind, list(map(layout.stored_cell, table.raw(c.name).tolist())),
            c.unit, c.help, c.blank_means, c.choices, c.refers_to,
        )
        for c in map(table.describe, table.columns)
    ]  # fmt: skip
    shift = float(study.shift) if math.isfinite(study.shift) else None
    return layout.StoredStudy(
        study.title, study.finding, table.name, columns, study.columns, chart, study.outdated, shift=shift
    )


def _restored(stored: layout.StoredStudy, outdated: bool) -> StudyResult:
    described, cells = [], {}
    for c in stored.columns:
        column = Column(c.name, c.label, c.kind, c.help, None, c.unit, c.blank_means)
        described.append(column := replace(column, choices=c.choices, refers_to=c.refers_to))
        if set(targets(column)) - set(INPUT_TABLES):
            raise ValueError(c.name)
        cells[c.name] = (
            np.array(list(map(layout.restored_number, c.cells)))
            if column.numeric
            else texts(map(str, c.cells))
        )
    chart = None
    if drawn := stored.chart:
        lines = (
            ChartLine(line.name, line.xs, list(map(layout.restored_number, line.ys)), line.dashed, line.rows)
            for line in drawn.lines
        )
        chart = StudyChart(tuple(lines), drawn.x_title, drawn.y_title, dict(drawn.ticks) or None)
    table = Table(stored.table, cells, described=described)
    return StudyResult(
        stored.title, stored.finding, table, stored.shown, chart, outdated, _shift(stored, chart)
    )


def _shift(stored: layout.StoredStudy, chart: StudyChart | None) -> float:
    """Some files have it only as a guide in the chart."""
    guides = (
        y for line in (chart.lines if chart else ()) if line.dashed and line.name == "Shift" for y in line.ys
    )
    return next(guides, math.inf) if stored.shift is None else stored.shift


def _basis(settings: StoredSettings, tables: Mapping[str, Columns]) -> str:
    return digest(ascii(sorted(settings.items())), tables)


def _seal(study: layout.StoredStudy) -> str:
    """Part of the file format: what goes into it must not change."""
    cells = [(column.name, column.cells) for column in study.columns]
    lines = [(line.xs, line.ys) for line in study.chart.lines] if study.chart else []
    return hashlib.sha256(ascii((study.title, study.finding, cells, lines)).encode()).hexdigest()[:32]
