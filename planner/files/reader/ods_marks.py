"""The marks of an ODS workbook. It is parsed only if a quick search finds a reason to."""

import io
import re
from xml.etree import ElementTree

from planner.files.reader.sheet_marks import NO_VALUE, Marks, padding_of

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_KIND = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_SIGNS = (b'value-type="error"', b"-spanned=", b"table:visibility=")
_BARE_FORMULA = re.compile(rb"table:formula=[^>]*(?:/>|></table:)")
_LEADING_ZEROS = re.compile(rb'min-integer-digits="(?:[2-9]|\d\d)')
_MOST_REPEATS = 10_000


def ods_marks(xml: bytes, styles: bytes) -> dict[str, Marks]:
    pads = bool(_LEADING_ZEROS.search(xml) or _LEADING_ZEROS.search(styles))
    if not (pads or any(sign in xml for sign in _SIGNS) or _BARE_FORMULA.search(xml)):
        return {}
    sheets: dict[str, Marks] = {}
    marks, row, declared = Marks(), 0, 0
    for event, element in ElementTree.iterparse(io.BytesIO(xml), ("start", "end")):
        if event == "start" and element.tag == f"{_TABLE}table":
            marks, row, declared = sheets.setdefault(element.get(f"{_TABLE}name", ""), Marks()), 0, 0
        elif event == "end" and element.tag == f"{_TABLE}table-column":
            first, declared = declared, declared + _count(element, "columns-repeated")
            if element.get(f"{_TABLE}visibility", "visible") != "visible":
                marks.hidden_columns.append((first, declared - 1))
        elif event == "end" and element.tag == f"{_TABLE}table-row":
            height, column = _count(element, "rows-repeated"), 0
            if element.get(f"{_TABLE}visibility", "visible") != "visible":
                marks.hidden_rows.append((row, row + height - 1))
            for cell in element:
                width = _count(cell, "columns-repeated")
                _mark(marks, cell, range(row, row + height), range(column, column + width), pads)
                column += width
            row += height
            element.clear()
    return sheets


def _count(element: ElementTree.Element, what: str) -> int:
    return int(element.get(f"{_TABLE}number-{what}", 1))


def _mark(marks: Marks, cell: ElementTree.Element, rows: range, columns: range, pads: bool) -> None:
    down, across = _count(cell, "rows-spanned"), _count(cell, "columns-spanned")
    if down * across > 1:
        marks.merged.append((rows.start, columns.start, rows.start + down - 1, columns.start + across - 1))
    kind, shown = cell.get(f"{_OFFICE}value-type"), (cell.findtext("{*}p") or "").strip()
    if cell.get(_KIND) == "error":
        found, text = marks.faults, shown or "#N/A"
    elif kind is None and not len(cell) and cell.get(f"{_TABLE}formula"):
        found, text = marks.faults, NO_VALUE
    elif pads and kind == "float" and _is_padded(shown, cell.get(f"{_OFFICE}value", "")):
        found, text = marks.padded, padding_of(re.sub(r"\d", "0", shown))
    else:
        return
    if text and len(rows) * len(columns) <= _MOST_REPEATS:
        found += [(row, column, text) for row in rows for column in columns]


def _is_padded(shown: str, value: str) -> bool:
    """Spaces between the digits only group thousands, unless zeros lead."""
    digits = re.sub(r"\D", "", shown)
    return shown != value and digits.lstrip("0") == value and (digits != value or " " not in shown)
