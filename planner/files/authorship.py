"""Tells from a file's content whether the planner wrote it, and as what kind of export.

Nothing is kept beside the files, so those of every release are known wherever they are copied to.
"""

import codecs
import csv
import io
import re
import zipfile
from pathlib import Path

from planner.domain.result_schema import RESULT_TABLES
from planner.domain.schema import INPUT_TABLES, POSITION_COLUMNS
from planner.files.stamp import PLAN_WORKBOOK, bears_stamp

_SAMPLE_BYTES = 2**22
_LOOKED_UP = ("client_name", "site_name", *POSITION_COLUMNS)
_GEOJSON = b'{"type":"FeatureCollection","features":[\n{"type":"Feature","properties":{"layer":"'
_MOST_STAMPED_BYTES = 2**29
_DRAWINGS = {
    ".png": rb"\A\x89PNG.{8}IHDR\0\0\x08\x98\0\0\x06\x18\x08\x02.{11}pHYs.{17}IDAT",  # 2200 × 1560, no tags
    ".svg": rb'\A<\?xml[^>]*>\s*<svg [^>]*viewBox="0 0 1100 780"[^>]*>\s*<title>Qt SVG Document<',
    ".pdf": rb"\A%PDF.*?/Creator \(\)\s*/Author \(\)\s*/Producer \((?:\xfe\xff\0Q\0t|Qt).*/Width 1680\s",
}
_SHARES = ["site", "name", "share", "draws"]
_LATER_SECONDS = 10


def is_own_result(path: Path) -> bool:
    """A plan's workbook, its GeoJSON file, or one of its CSV files."""
    if path.suffix.lower() == ".xlsx":
        is_stamped = f"<dc:description>{PLAN_WORKBOOK}<" in _untouched_workbook(path)[0]
        return is_stamped or _sheet_names(path)[:2] == ["overview", "summary"]
    if path.suffix.lower() == ".geojson":
        return _start(path).startswith(_GEOJSON)
    headings, *rows = _csv_rows(path)
    if path.stem == "summary":
        return headings == ["key", "value"] and [row[0] for row in rows[:3]] == ["model", "method", "status"]
    known = list(RESULT_TABLES.get(path.stem, ()))
    fits = bool(known) and set(known[:3]) <= set(headings) <= {*known, *_LOOKED_UP}
    return fits and not _changed_after(path, "summary")


def is_own_table(path: Path) -> bool:
    """A scenario's workbook, or one of its CSV files. A template that was filled in is the user's."""
    if path.suffix.lower() == ".xlsx":
        names = _sheet_names(path)
        return {"sites", "clients", "settings"} <= set(names) <= {*INPUT_TABLES, "settings"}
    headings, *rows = _csv_rows(path)
    if path.stem == "settings":
        fits = headings == ["key", "value"] or (bool(rows) and not any(row[1:2] != [""] for row in rows))
        return fits and not _changed_after(path, *INPUT_TABLES)
    always = [
        c.name for c in INPUT_TABLES[path.stem].values() if c.since == 1 and c.name not in POSITION_COLUMNS
    ]
    fits = [name for name in headings if name in always] == always
    is_template = {"lat", "x"} <= set(headings)
    return fits and not (is_template and rows) and not _changed_after(path, "settings")


def is_own_study(path: Path) -> bool:
    """The table of a sweep, or of how often each site opens."""
    if path.suffix.lower() == ".xlsx":
        return _sheet_names(path) in (["sweep"], ["robustness"])
    headings = _csv_rows(path)[0]
    is_sweep = {"status", "cost", "lower_bound", "gap", "seconds"} <= set(headings)
    return (is_sweep and headings[-1] in ("message", "site_ids")) or headings == _SHARES


def is_own_drawing(path: Path) -> bool:
    """A report, a web page, or a picture from the command line. The first release's reports have no stamp."""
    suffix = path.suffix.lower()
    if suffix not in (".pdf", ".html", ".htm"):
        return bool(re.search(_DRAWINGS[suffix], _start(path), re.DOTALL))
    content = _start(path, _MOST_STAMPED_BYTES)
    if suffix != ".pdf":
        return bears_stamp(content, ".html")
    if b"Logistics Planner" in content or content.count(b"%%EOF") > 1:  # a reader appends its annotations
        return bears_stamp(content, suffix)
    return bool(re.search(_DRAWINGS[suffix], content[:_SAMPLE_BYTES], re.DOTALL))


def _start(path: Path, size: int = _SAMPLE_BYTES) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(size)
    except OSError:
        return b""


def _csv_rows(path: Path) -> list[list[str]]:
    """The first rows, if they are written to the byte as the planner would; else one empty row."""
    content = _start(path)
    if not content.startswith(codecs.BOM_UTF8):
        return [[]]
    text, again = content.decode("utf-8-sig", errors="replace"), io.StringIO()
    csv.field_size_limit(max(csv.field_size_limit(), _SAMPLE_BYTES))
    try:
        rows = list(csv.reader(io.StringIO(text, newline="")))
    except csv.Error:
        return [[]]
    cut_short = len(content) == _SAMPLE_BYTES
    rows = rows[:-1] if cut_short else rows
    csv.writer(again).writerows(rows)
    same = text.startswith(again.getvalue()) if cut_short else text == again.getvalue()
    return rows if same and len(set(map(len, rows))) == 1 and rows[0] else [[]]


def _changed_after(path: Path, *companions: str) -> bool:
    """The files of one export are written together, so a later one has been edited."""
    files = [path.with_name(f"{name}.csv") for name in companions]
    times = [file.stat().st_mtime for file in files if file.exists()]
    return bool(times) and path.stat().st_mtime > max(times) + _LATER_SECONDS


def _sheet_names(path: Path) -> list[str]:
    """Of a workbook of plain tables that the planner wrote."""
    _, book, sheet = _untouched_workbook(path)
    return re.findall(r'<sheet name="([^"]*)"', book) if 'topLeftCell="A2"' in sheet else []


def _untouched_workbook(path: Path) -> tuple[str, str, str]:
    """Its properties, list of sheets and first sheet; blanks if another program has saved it."""
    try:
        with zipfile.ZipFile(path) as archive:
            about, book, sheet = (
                archive.open(part).read(20_000).decode(errors="replace")
                for part in ("docProps/core.xml", "xl/workbook.xml", "xl/worksheets/sheet1.xml")
            )
    except Exception:  # a damaged archive fails in many ways
        return "", "", ""
    saved_once = len(set(re.findall(r"W3CDTF\">([^<]*)", about))) == 1 and "<dc:creator></" in about
    return (about, book, sheet) if saved_once and 'rupBuild="4505"' in book else ("", "", "")
