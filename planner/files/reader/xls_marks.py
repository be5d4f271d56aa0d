"""The marks of an XLS workbook, from its records as [MS-XLS] describes them (BIFF8)."""

import io
from collections.abc import Iterator
from struct import iter_unpack, unpack_from

import olefile

from planner.files.reader.sheet_marks import NO_VALUE, Marks, padding_of

_FORMULA, _END, _SHEET, _MULRK, _STYLE, _MERGED = 0x06, 0x0A, 0x85, 0xBD, 0xE0, 0xE5
_NUMBER, _BOOLERR, _ROW, _RK, _FORMAT, _BEGIN = 0x203, 0x205, 0x208, 0x27E, 0x41E, 0x809
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}
_COLUMNS, _ZERO_HEIGHT = 0x7D, 0x20
_ERROR_RESULT, _EMPTY_RESULT = 2, 3


def xls_marks(content: bytes) -> dict[str, Marks]:
    """Nothing for a workbook of Excel 95 or before."""
    with olefile.OleFileIO(io.BytesIO(content)) as compound:
        if not compound.exists("Workbook"):
            return {}
        stream = compound.openstream("Workbook").read()
    starts, formats, styles = {}, {}, []
    for kind, data in _records(stream, 0, {_SHEET, _FORMAT, _STYLE}):
        if kind == _SHEET:
            starts[_text(data[7:], data[6])] = unpack_from("<I", data)[0]
        elif kind == _FORMAT:
            number, length = unpack_from("<HH", data)
            formats[number] = padding_of(_text(data[4:], length))
        else:
            styles.append(unpack_from("<H", data, 2)[0])
    paddings = {style: formats[number] for style, number in enumerate(styles) if formats.get(number)}
    return {name: _marks(stream, start, paddings) for name, start in starts.items()}


def _marks(stream: bytes, start: int, paddings: dict[int, str]) -> Marks:
    marks, empty, calculated = Marks(), [], False
    wanted = {_ROW, _COLUMNS, _MERGED, _BOOLERR, _FORMULA, *((_NUMBER, _RK, _MULRK) if paddings else ())}
    for kind, data in _records(stream, start, wanted):
        if kind == _MERGED:
            ranges = iter_unpack("<4H", data[2:])
            marks.merged += [(top, left, bottom, right) for top, bottom, left, right in ranges]
            continue
        if kind == _COLUMNS:
            first, last, _, _, flags = unpack_from("<5H", data)
            marks.hidden_columns += [(first, last)] * (flags & 1)
            continue
        row, column, style = unpack_from("<3H", data)
        result = data[6] if kind == _FORMULA and data[12:14] == b"\xff\xff" else None
        calculated |= kind == _FORMULA and result != _EMPTY_RESULT
        if kind == _ROW:
            if data[12] & _ZERO_HEIGHT:
                marks.hidden_rows.append((row, row))
        elif kind == _MULRK:
            styles = enumerate((style for style, _ in iter_unpack("<HI", data[4:-2])), column)
            marks.padded += [(row, at, paddings[style]) for at, style in styles if style in paddings]
        elif (kind == _BOOLERR and data[7]) or result == _ERROR_RESULT:
            marks.faults.append((row, column, _ERRORS.get(data[8 if result else 6], "#N/A")))
        elif result == _EMPTY_RESULT:
            empty.append((row, column, NO_VALUE))
        elif style in paddings:
            marks.padded.append((row, column, paddings[style]))
    if not calculated:  # programs that write formulas store an empty text for each
        marks.faults += empty
    return marks


def _records(stream: bytes, at: int, wanted: set[int]) -> Iterator[tuple[int, bytes]]:
    """Those of one sheet, without those of the charts within it."""
    depth = 0
    while at + 4 <= len(stream):
        kind, size = unpack_from("<HH", stream, at)
        at += 4 + size
        if kind in wanted and depth == 1:
            yield kind, stream[at - size : at]
        elif kind == _BEGIN:
            depth += 1
        elif kind == _END and (depth := depth - 1) <= 0:
            return


def _text(data: bytes, length: int) -> str:
    wide = data[0] & 1
    return data[1 : 1 + (length << wide)].decode("utf-16-le" if wide else "latin-1", errors="replace")
