"""Closes the gaps in a sheet with a few far cells, for which calamine would set aside the whole rectangle.

Part of the workbook's own process, so it imports nothing that is slow to load.
"""

import io
import re
import zipfile
from html import unescape
from xml.etree import ElementTree

SMALL_SPAN = 1_000_000
_SPARSE = 20  # cells spanned for each one present
_LONG_GAP = 100

Kept = tuple[list[int], list[int]]
"""Where each row and each column stood, from 0. No columns: they have not moved."""

_ROW = re.compile(rb"""(<(?:\w+:)?row\s[^>]*?\br=["'])(\d+)""")
_ROW_NUMBER = re.compile(rb"""row\s[^<>]*?\br=["'](\d+)""")
_PAST_COLUMN_Z = re.compile(rb""" r=["'][A-Z]{2}""")
_REFERENCE = re.compile(rb""" r=["']([A-Z]{1,3})\d""")
_CELL = re.compile(rb"<(?:\w+:)?c(?:\s[^>]*)?(?<!/)>")
_EMPTY_CELL = re.compile(rb"<(?:\w+:)?c\s[^>]*(?:/>|></(?:\w+:)?c>)")
_PLACE = re.compile(rb"""(?<=\sr=["'])([A-Z]{1,3})(\d+)""")
_ODS_PART = re.compile(
    rb'<table:table\s[^>]*?table:name="([^"]*)"|<table:table-row\b[^>]*?(?:/>|>.*?</table:table-row>)',
    re.DOTALL,
)
_ODS_REPEAT = re.compile(rb' table:number-rows-repeated="(\d{1,9})"')
_ODS_LONG_GAP = re.compile(rb'number-rows-repeated="\d{3}')


def without_gaps(content: bytes) -> tuple[bytes, dict[str, Kept]]:
    """The workbook with its sparse sheets renumbered, and for each of those what was kept."""
    archive = zipfile.ZipFile(io.BytesIO(content))
    changed: dict[str, bytes] = {}
    kept: dict[str, Kept] = {}
    if "content.xml" in archive.namelist():
        if _ODS_LONG_GAP.search(xml := archive.read("content.xml")):
            changed["content.xml"], kept = _closed_ods(xml)
    elif "xl/workbook.xml" in archive.namelist():
        for name, part in sheet_parts(archive).items():
            if _is_sparse(xml := archive.read(part)) and (closed := _closed_xlsx(xml)):
                changed[part], kept[name] = closed
    if not kept:
        return content, {}
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as copy:
        for part in dict.fromkeys(archive.namelist()):
            copy.writestr(part, changed.get(part) or archive.read(part))
    return packed.getvalue(), kept


def sheet_parts(archive: zipfile.ZipFile) -> dict[str, str]:
    """The member of an XLSX archive that holds each sheet."""
    relations = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in relations}
    members, parts = {name.lower(): name for name in archive.namelist()}, {}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        target = next((targets.get(value, "") for key, value in sheet.items() if key.endswith("}id")), "")
        if part := members.get("xl/" + target.lower().removeprefix("/").removeprefix("xl/")):
            parts[sheet.get("name", "")] = part
    return parts


def column_index(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**k for k, letter in enumerate(reversed(letters))) - 1


def column_letters(index: int) -> str:
    return (column_letters(index // 26 - 1) if index >= 26 else "") + chr(65 + index % 26)


def _is_sparse(xml: bytes) -> bool:
    rows = max(map(int, _ROW_NUMBER.findall(xml)), default=0)
    allowed = max(SMALL_SPAN, _SPARSE * (xml.count(b"</c>") + xml.count(b":c>")))
    if rows * 26 <= allowed and not _PAST_COLUMN_Z.search(xml):
        return False
    columns = max((column_index(letters.decode()) + 1 for letters in set(_REFERENCE.findall(xml))), default=0)
    return rows * columns > allowed


def _closed_xlsx(xml: bytes) -> tuple[bytes, Kept] | None:
    xml = _EMPTY_CELL.sub(b"", xml)
    places = [_PLACE.search(tag) for tag in _CELL.findall(xml)]
    if not places or not all(places):  # a cell without a reference stands after the one before it
        return None
    rows = sorted({int(place[2]) - 1 for place in places if place})
    columns = sorted({column_index(place[1].decode()) for place in places if place})
    new_row = {old + 1: b"%d" % new for new, old in enumerate(rows, 1)}
    new_column = {
        column_letters(old).encode(): column_letters(new).encode() for new, old in enumerate(columns)
    }
    xml = _CELL.sub(lambda tag: _PLACE.sub(lambda at: new_column[at[1]] + new_row[int(at[2])], tag[0]), xml)
    xml = _ROW.sub(lambda row: row[1] + new_row.get(int(row[2]), b"1"), xml)
    return re.sub(rb"<(?:\w+:)?dimension\s[^>]*/>", b"", xml), (rows, columns)


def _closed_ods(xml: bytes) -> tuple[bytes, dict[str, Kept]]:
    """A long run of empty rows becomes one."""
    kept: dict[str, Kept] = {}
    rows: list[int] = []
    name, row, after_gap = "", 0, False

    def shortened(part: re.Match[bytes]) -> bytes:
        nonlocal name, rows, row, after_gap
        if part[1] is not None:
            name, rows, row, after_gap = unescape(part[1].decode()), [], 0, False
            return part[0]
        repeat = _ODS_REPEAT.search(part[0])
        count, filled = min(int(repeat[1]), 2**21) if repeat else 1, b"value-type" in part[0]
        is_gap = count >= _LONG_GAP and not filled
        rows.extend(range(row, row + (1 if is_gap else count)))
        row, after_gap = row + count, after_gap or is_gap
        if filled and after_gap:
            kept[name] = rows, []
        return _ODS_REPEAT.sub(b"", part[0]) if is_gap else part[0]

    return _ODS_PART.sub(shortened, xml), kept
