"""A from-to chart: the trips from each row's station to each column's, read as jobs."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from planner.domain.arrays import texts
from planner.domain.scenario import Scenario
from planner.domain.schema import PLACE_TABLES
from planner.domain.wording import counted
from planner.files.reader.glances import glance, is_result
from planner.files.reader.grid import Grid, as_text, as_texts
from planner.files.reader.header_detection import Body
from planner.files.reader.headings import plain_words, roles_among, table_named
from planner.files.reader.no_route import holds_numbers
from planner.files.reader.options import Reading
from planner.files.reader.records import read_records
from planner.files.reader.references import ids_for
from planner.files.reader.supply.unpivoting import unpivoted
from planner.models.catalog import MODELS

_TRIPS = re.compile(r"\b(trips?|loads|moves|jobs|fahrten)\b")
_LENGTHS = re.compile(r"\b(dist|km|miles|mileage|metres|meters|length|time|minutes|hours|cost|entfernung)")
_TOTAL = re.compile(r"(grand )?total( \w+)?|sum|summe")
_ZERO = re.compile(r"0+([.,]0*)?([eE][-+]?\d+)?|[xX×]")


def _has_jobs(model: str) -> bool:
    return model in MODELS and "jobs" in MODELS[model].columns


def _is_total(label: str) -> bool:
    return bool(_TOTAL.fullmatch(plain_words(label)))


def _stations_across(body: Body) -> list[str]:
    return [heading for heading in list(body.columns)[1:] if not _is_total(heading)]


def is_chart(body: Body) -> bool:
    """Numbers under headings that are, at least in part, the names of the rows."""
    across = _stations_across(body)
    if len(across) < 2 or not len(body) or {"from", "to"} <= roles_among(body.columns):
        return False
    down = {as_text(cell).casefold() for cell in next(iter(body.columns.values())).tolist()}
    numeric = sum(holds_numbers(body, heading) for heading in across[:20])
    return 2 * numeric >= len(across[:20]) and any(heading.casefold() in down for heading in across)


def _words_about(body: Body) -> str:
    return plain_words(f"{body.grid.title} {next(iter(body.columns), '')}")


def charts_as_jobs(tables: Mapping[Grid, str], taken: set[str], scenario: Scenario) -> dict[Grid, str]:
    """A chart holds trips if it says so, or if there is a track and nobody to measure distances to."""
    kinds = {*taken, *tables.values()}
    on_track = "links" in kinds or len(scenario["links"]) > 0
    for grid, table in tables.items() if "jobs" not in kinds else ():
        if not len(grid) or grid.hidden or is_result(grid) or table_named(grid.title):
            continue
        body = glance(grid)
        if not is_chart(body) or _LENGTHS.search(words := _words_about(body)):
            continue
        others = {*taken, *(kind for other, kind in tables.items() if other is not grid)}
        has_clients = len(scenario.clients) > 0 or "clients" in others
        is_likely = not has_clients and (on_track or bool(_TRIPS.search(words)))
        if table in ("", "clients", "distances", "links") and (_has_jobs(scenario.model) or is_likely):
            return {grid: "jobs"}
    return {}


def read_chart(reading: Reading, scenario: Scenario) -> None:
    body = reading.body
    corner, across = next(iter(body.columns)), _stations_across(body)
    origins = as_texts(body.columns[corner])
    reading.roles, reading.offered_roles, reading.is_matrix = {"from": corner}, ("from",), True
    kept = np.array([not _is_total(label) for label in origins.tolist()])
    stations = ids_for(across, [scenario[name] for name in PLACE_TABLES])
    for heading in [h for h in across[1:] if h not in stations and not holds_numbers(body, h)]:
        across.remove(heading)
        reading.remark(f"{heading} is not read: it is no station, and holds no numbers.")
    trips = {
        heading: texts(
            cell if keep and not _ZERO.fullmatch(as_text(cell)) else ""
            for cell, keep in zip(body.columns[heading].tolist(), kept, strict=True)
        )
        for heading in across
    }
    ends = ("from", "to") if not plain_words(corner).startswith("to from") else ("to", "from")
    reading.body = replace(body, columns={**body.columns, **trips})
    with unpivoted(reading, "jobs", {ends[0]: origins}, {h: h for h in across}, (ends[1], "count")) as cells:
        if len(cells.body):
            read_records(cells, scenario, needs_positions=False)
        else:
            reading.refuse("this from-to chart has no trips. Enter the number of loads in its cells.")
    reading.body, reading.ids_made_up = body, True
    text = f"read as a from-to chart: {counted(len(cells.body), 'job')}, {ends[0]} each row's station"
    if _TRIPS.search(_words_about(body)):
        reading.remark(f"{text}.")
    else:
        reading.warn(f"{text}. If its numbers are not trips, read it as distances.")


def with_tour_model(readings: Sequence[Reading], scenario: Scenario) -> Scenario:
    """Jobs choose the model that has them, unless there are clients or a model is named."""
    jobs = next((r for r in readings if r.choices.table == "jobs" and r.tables), None)
    if jobs is None or len(scenario.clients) or "model" in scenario.settings.given:
        return scenario
    model = next(filter(_has_jobs, MODELS))
    jobs.remark(f"with jobs and no clients, the model is “{MODELS[model].title}”.")
    return scenario.with_settings(model=model)
