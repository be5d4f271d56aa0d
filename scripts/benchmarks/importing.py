"""Time and memory to read a customer list, beside the same library reading the bare cells."""

import csv
import gc
import json
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import planner
from scripts.benchmarks.measuring import print_header, print_row, with_peak_memory

_HEADINGS = ["Customer ID", "Customer name", "Latitude", "Longitude", "Demand (t)"]
_RUNS = (
    ("clean CSV", 100_000),
    ("clean CSV", 1_000_000),
    ("European CSV", 100_000),
    ("European CSV", 1_000_000),
    ("order-line CSV", 1_000_000),
    ("GeoJSON", 100_000),
    ("XLSX", 100_000),
)
_BUYERS = 20_000
_TO_EUROPEAN = bytes.maketrans(b",.", b".,")


def suite_import(_data: Path) -> None:
    """The European file has a code page, a title, semicolons, decimal commas, units and a total.

    The order lines have 10 columns, and are of 20,000 customers, placed by postcode, and 200 products.
    """
    print_header("file", "rows", "seconds", "µs a row", "peak MB", "bare cells, seconds", "ratio")
    with tempfile.TemporaryDirectory() as folder:
        for kind, count in _RUNS:
            path = written(Path(folder), kind, count)
            (seconds, rows), megabytes = with_peak_memory(_load, path)
            assert rows == (_BUYERS if kind.startswith("order") else count)
            bare, _ = with_peak_memory(_read_bare_cells, path, kind)
            figures = f"{seconds:.2f}", f"{1e6 * seconds / count:.1f}", f"{megabytes:.0f}", f"{bare:.2f}"
            print_row(kind, f"{count:,}", *figures, f"{seconds / bare:.1f}")


def _load(path: Path) -> tuple[float, int]:
    began = time.perf_counter()
    rows = len(planner.load(path).clients)
    return time.perf_counter() - began, rows


def _read_bare_cells(path: Path, kind: str) -> float:
    from python_calamine import CalamineWorkbook

    gc.disable()  # or most of the time would be the collector's
    began = time.perf_counter()
    if kind == "XLSX":
        CalamineWorkbook.from_path(path).get_sheet_by_index(0).to_python()
    elif kind == "GeoJSON":
        json.loads(path.read_bytes())
    else:
        with path.open(encoding="latin-1", newline="") as lines:
            list(csv.reader(lines, delimiter=";" if kind == "European CSV" else ","))
    return time.perf_counter() - began


def _customers(count: int) -> Iterator[tuple[str, str, float, float, float]]:
    numbers = np.random.default_rng(0).uniform((47, 6, 1), (54, 15, 5000), (count, 3))
    columns = (numbers[:, k].round(digits).tolist() for k, digits in enumerate((5, 5, 2)))
    for k, (lat, lon, demand) in enumerate(zip(*columns, strict=True)):
        yield f"{k:07d}", f"Bäckerei {k}", lat, lon, demand


def _order_lines(count: int) -> Iterator[str]:
    yield "Order ID,Order date,Customer ID,Customer name,ZIP,SKU,Quantity,Price,Sales,Status\n"
    starts = (10001, 60601, 77001, 90001, 30303, 98101, 19102, 85003)
    buyers = [f"K{k:05d},Shop {k},{starts[k % 8] + k // 8 % 4}" for k in range(_BUYERS)]
    days = [f"2024-03-{day:02d}" for day in range(1, 29)]
    ends = [f"{amount},2.5,{2.5 * amount},Shipped" for amount in range(50)]
    draws = np.random.default_rng(0).integers((0, 0, 1), (_BUYERS, 200, 50), (count, 3))
    for k, (buyer, product, amount) in enumerate(zip(*draws.T.tolist(), strict=True)):
        yield f"SO-{k // 3},{days[k % 28]},{buyers[buyer]},P{product},{ends[amount]}\n"


def written(folder: Path, kind: str, count: int) -> Path:
    path = folder / f"list.{kind.split()[-1].lower()}"
    if kind == "XLSX":
        from xlsxwriter import Workbook

        with Workbook(path) as book:
            page = book.add_worksheet()
            for number, row in enumerate([_HEADINGS, *_customers(count)]):
                page.write_row(number, 0, row)
    elif kind == "GeoJSON":
        features = [
            {
                "type": "Feature",
                "properties": {"id": key, "name": name, "demand": demand},
                "geometry": {"type": "Point", "coordinates": [lon, lat]},
            }
            for key, name, lat, lon, demand in _customers(count)
        ]
        path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    elif kind == "order-line CSV":
        path.write_text("".join(_order_lines(count)), newline="\r\n")
    elif kind == "European CSV":
        lines = (f"{a};{b};{lat};{lon};{demand:,.2f} t\n" for a, b, lat, lon, demand in _customers(count))
        text = f"Kunden\n\n{';'.join(_HEADINGS)}\n{''.join(lines)}Summe;;;;1\n"
        path.write_bytes(text.encode("cp1252").translate(_TO_EUROPEAN))
    else:
        lines = (f"{a},{b},{lat},{lon},{demand}\n" for a, b, lat, lon, demand in _customers(count))
        path.write_text(f"{','.join(_HEADINGS)}\n{''.join(lines)}", encoding="utf-8", newline="\r\n")
    return path
