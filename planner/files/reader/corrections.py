"""Cells that the user has retyped in the import dialog. The file stays as it is."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from planner.files.reader.header_detection import Body


def corrected(body: Body, corrections: Mapping[tuple[int, str], str]) -> Body:
    if not corrections:
        return body
    touched = {heading for _, heading in corrections}
    columns = {
        heading: cells.copy() if heading in touched else cells for heading, cells in body.columns.items()
    }
    for (line, heading), text in corrections.items():
        row = int(np.searchsorted(body.lines, line))
        if heading in columns and row < len(body) and body.lines[row] == line:
            columns[heading][row] = text.strip()
    return replace(body, columns=columns)
