"""The marks of an XLSX workbook. A sheet is parsed only if a quick search finds a reason to."""

import io
import re
import zipfile
from collections.abc import Iterator
from xml.etree import ElementTree

from planner.files.reader.sheet_marks import NO_VALUE, Marks, padding_of
from planner.files.reader.sparse_sheets import column_index, sheet_parts

# Apart, since a pattern that starts with fixed letters is found many times sooner.
_ERRORS_AND_BARE_FORMULAS = tuple(
    map(re.compile, (rb"""t=["']e["']""", rb"</f>(?!<v>[^<])", rb"<f[^>]*/>(?!<v>[^<])", rb":f>"))
)
_CALCULATED = re.compile(rb"(?:f>|<f [^>]*/>)\s*<(?:\w+:)?v>(?!0?<)")
_TO_BE_CALCULATED = re.compile(rb"""fullCalcOnLoad=["'](?:1|true)""")
_MERGED = re.compile(rb"""mergeCell\s+ref=["']([A-Z]{1,3})(\d+):([A-Z]{1,3})(\d+)""")
_HIDDEN = re.compile(rb"""hidden=["'](?:1|true)""")
_ROW = re.compile(rb"<(?:\w+:)?row(\s[^>]*)?>")
_COLUMN = re.compile(rb"<(?:\w+:)?col\s[^>]*>")
_SPAN = re.compile(rb"""\s(?:min|max)=["'](\d+)""")
_NUMBER = re.compile(rb"""\sr=["'](\d+)""")
_PLACE = re.compile(r"([A-Z]{1,3})\d+")


def xlsx_marks(archive: zipfile.ZipFile) -> dict[str, Marks]:
    paddings = _paddings(archive)
    stale = bool(_TO_BE_CALCULATED.search(archive.read("xl/workbook.xml")))
    return {name: _marks(archive.read(part), paddings, stale) for name, part in sheet_parts(archive).items()}


def _marks(xml: bytes, paddings: dict[str, str], stale: bool) -> Marks:
    marks = Marks()
    for left, top, right, bottom in _MERGED.findall(xml, max(xml.rfind(b"sheetData>"), 0)):
        first, last = column_index(left.decode()), column_index(right.decode())
        marks.merged.append((int(top) - 1, first, int(bottom) - 1, last))
    if _HIDDEN.search(xml):
        marks.hidden_rows = [(row, row) for row in _hidden_rows(xml)]
        marks.hidden_columns = list(_hidden_columns(xml))
    # Programs that write formulas store 0 for each, and ask the spreadsheet to calculate on opening.
    zeros_stand_in = stale and b"f>" in xml and not _CALCULATED.search(xml)
    irregular = bool(paddings) and xml.count(b'<c r="') != xml.count(b"<c ") + xml.count(b"<c>")
    has_faults = zeros_stand_in or any(pattern.search(xml) for pattern in _ERRORS_AND_BARE_FORMULAS)
    if has_faults or irregular or (paddings and b":c>" in xml):
        for row, column, cell in _cells(xml):
            value, kind = cell.findtext("{*}v"), cell.get("t")
            lacking = (not value and kind != "str") or (zeros_stand_in and value == "0")
            if lacking and cell.find("{*}f") is not None:
                marks.faults.append((row, column, NO_VALUE))
            elif kind == "e":
                marks.faults.append((row, column, value or "#N/A"))
            elif value and cell.get("s") in paddings:
                marks.padded.append((row, column, paddings[cell.get("s", "")]))
        return marks
    for style, padding in paddings.items():
        places = re.findall(rb'<c r="([A-Z]{1,3})(\d+)"(?: t="n")? s="%b"' % style.encode(), xml)
        columns = {letters: column_index(letters.decode()) for letters in {place[0] for place in places}}
        marks.padded += [(int(row) - 1, columns[letters], padding) for letters, row in places]
    return marks


def _paddings(archive: zipfile.ZipFile) -> dict[str, str]:
    """By the number of the style."""
    if "xl/styles.xml" not in archive.namelist():
        return {}
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    formats = {
        entry.get("numFmtId"): padding_of(entry.get("formatCode", ""))
        for entry in styles.iterfind("{*}numFmts/{*}numFmt")
    }
    used = (formats.get(style.get("numFmtId")) for style in styles.iterfind("{*}cellXfs/{*}xf"))
    return {str(number): padding for number, padding in enumerate(used) if padding}


def _hidden_rows(xml: bytes) -> Iterator[int]:
    row = 0
    for attributes in _ROW.findall(xml):
        row = int(number[1]) if (number := _NUMBER.search(attributes)) else row + 1
        if _HIDDEN.search(attributes):
            yield row - 1


def _hidden_columns(xml: bytes) -> Iterator[tuple[int, int]]:
    for tag in _COLUMN.findall(xml, 0, max(xml.find(b"sheetData"), 0)):
        if _HIDDEN.search(tag) and (ends := [int(end) - 1 for end in _SPAN.findall(tag)]):
            yield min(ends), max(ends)


def _cells(xml: bytes) -> Iterator[tuple[int, int, ElementTree.Element]]:
    """A row or cell without a reference stands after the one before it."""
    row = 0
    for _, element in ElementTree.iterparse(io.BytesIO(xml)):
        if element.tag.endswith("}row"):
            row, column = int(element.get("r", row + 1)), -1
            for cell in element:
                place = _PLACE.fullmatch(cell.get("r", ""))
                column = column_index(place[1]) if place else column + 1
                yield row - 1, column, cell
            element.clear()
