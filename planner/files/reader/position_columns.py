"""Finds coordinates by their cells, where no heading names them."""

import re
from collections.abc import Callable
from contextlib import suppress
from itertools import pairwise

import numpy as np

from planner.files.reader.coordinates import is_wkt, parse_angle, parse_pair
from planner.files.reader.grid import as_text
from planner.files.reader.header_detection import readings_as_number
from planner.files.reader.headings import plain_words
from planner.files.reader.map_or_plan import km_to_towns, swap_fix
from planner.files.reader.options import Reading

FINE_FRACTION = re.compile(r"\d[.,]\d{3}|°")


def share_passing(sample: list[str], test: Callable[[str], object]) -> float:
    def passes(cell: str) -> bool:
        try:
            return bool(test(cell))
        except ValueError:
            return False

    return sum(map(passes, sample[:50])) / max(1, len(sample[:50]))


def is_pair(cell: str) -> bool:
    return is_wkt(cell) or (
        not readings_as_number(cell) and bool(re.search(r"\d[.,]\d|°", cell) and parse_pair(cell, True))
    )


def positions_by_cells(reading: Reading, headings: list[str]) -> None:
    samples = {heading: reading.body.sample(heading) for heading in headings[:100]}
    for heading, sample in samples.items():
        if share_passing(sample, is_pair) > 0.5:
            words = plain_words(heading).replace(" ", "")
            lon_first = is_wkt(sample[0]) or re.search(r"(lon|lng).*lat|xy", words)
            reading.roles["lon_lat" if lon_first else "lat_lon"] = heading
            return

    def holds_degrees(heading: str, most: float) -> bool:
        sample = samples[heading]
        within = share_passing(sample, lambda cell: abs(parse_angle(cell)[0]) <= most)
        return within > 0.95 and share_passing(sample, FINE_FRACTION.search) > 0.6

    for first, second in pairwise(samples):
        orders = [
            (a, b)
            for a, b in ((first, second), (second, first))
            if holds_degrees(a, 90) and holds_degrees(b, 180)
        ]
        if orders:
            _take_likelier_order(reading, orders)
            return


def _take_likelier_order(reading: Reading, orders: list[tuple[str, str]]) -> None:
    """Where either column could be the latitude, the order that puts the rows near towns."""
    body = reading.body

    def gap(order: tuple[str, str]) -> float:
        rows = zip(*(body.columns[heading][:60].tolist() for heading in order), strict=True)
        points = []
        for cells in rows:
            with suppress(ValueError):
                points.append([parse_angle(as_text(cell))[0] for cell in cells])
        lat, lon = np.array(points).reshape(-1, 2).T
        return max(km_to_towns(lon, lat), 1.0)

    gaps = [gap(order) for order in orders] if len(orders) > 1 else [0.0, np.inf]
    lat, lon = orders[gaps[0] > 3 * gaps[1]]
    reading.roles |= {"lat": lat, "lon": lon}
    text = f"no heading names the coordinates, but {lat} and {lon} look like latitude and longitude."
    if max(gaps) > max(100, 20 * min(gaps)):
        reading.remark(f"{text} {reading.way_out('columns')}")
        return
    reading.doubts.add("swap")
    flags = f' To choose that, pass --column "lat={lon}" --column "lon={lat}".' * (
        not reading.choices.in_window
    )
    reading.warn(
        f"{text} They fit the other way round too.{flags}", role="lat", fix=swap_fix(reading.choices.table)
    )
