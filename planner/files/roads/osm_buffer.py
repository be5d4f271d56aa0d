"""Hands an OpenStreetMap file to osmium as a buffer, since on Windows it opens only ASCII paths."""

import bz2
import gzip
import re
import zlib
from collections.abc import Iterator
from contextlib import nullcontext
from pathlib import Path
from typing import Any, NamedTuple

from planner.files.disk import MOST_BYTES
from planner.files.roads.ways import Progress, Ways

_UNPACKERS: dict[str, Any] = {".gz": gzip.open, ".bz2": bz2.open}
_CHUNK, _LONGEST_TAG = 2**20, 2**12
_DELETED_WAY = re.compile(rb"""<way\s[^<>]*?\baction\s*=\s*["']delete["'][^<>]*>""")
_ID = re.compile(rb"""\sid\s*=\s*["'](-?\d{1,19})["']""")


class OsmBuffer(NamedTuple):
    content: bytearray
    format: str
    deleted_ways: set[int]
    """JOSM keeps them in the file, under an attribute that osmium passes over."""


def buffer_of(path: Path, ways: Ways, progress: Progress) -> OsmBuffer:
    """Always one gzip stream. osmium copies any other buffer whole, and of a file that was packed in
    parallel it reads only the first stream."""
    is_xml = path.suffix.lower() != ".pbf"
    packer = zlib.compressobj(level=1 if is_xml else 0, wbits=31)
    content, deleted, tail = bytearray(), set(), b""
    for chunk in _chunks(path, ways, progress):
        content += packer.compress(chunk)
        if len(content) > 1.01 * MOST_BYTES:
            raise ways.too_large("1 GB")
        if is_xml:
            text = tail + chunk.replace(b"\0", b"")  # UTF-16 too
            if b"delete" in text:
                deleted |= {int(key) for tag in _DELETED_WAY.findall(text) for key in _ID.findall(tag)}
            tail = text[-_LONGEST_TAG:]
    content += packer.flush()
    return OsmBuffer(content, "osm.gz" if is_xml else "pbf.gz", deleted)


def _chunks(path: Path, ways: Ways, progress: Progress) -> Iterator[bytes]:
    size = path.stat().st_size
    with path.open("rb") as file, _UNPACKERS.get(path.suffix.lower(), nullcontext)(file) as unpacked:
        while True:
            try:
                chunk = unpacked.read(_CHUNK)
            except (OSError, EOFError, zlib.error) as fault:
                raise ways.damaged("OpenStreetMap data", fault) from None
            if not chunk:
                return
            progress(file.tell() / size)
            yield chunk
