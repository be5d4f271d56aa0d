"""Reads a picture of the floor into the form that a project keeps: upright, and small enough to draw."""

import math
from pathlib import Path

from PySide6.QtCore import QBuffer, Qt
from PySide6.QtGui import QImage, QImageIOHandler, QImageReader

from planner.domain.errors import InputError

_MOST_BYTES = 20 * 2**20
_MOST_PIXELS = 150_000_000  # A0 at 300 dpi
_KEPT_PIXELS = 25_000_000
_MOST_DECODED_MB = 640


def read_floor_picture(path: Path) -> bytes:
    """A PNG or JPEG. The file's own bytes, unless it must be turned or scaled down."""
    try:
        if path.stat().st_size > _MOST_BYTES:
            raise InputError(f"{path.name} is larger than 20 MB. Save it at a lower resolution.")
        content = path.read_bytes()
    except OSError as fault:
        raise InputError(f"{path.name} cannot be read: {fault.strerror}.") from None
    source = QBuffer()
    source.setData(content)
    reader = QImageReader(source)
    kind, size = bytes(reader.format().data()), reader.size()
    if kind not in (b"png", b"jpeg"):
        raise InputError(f"{path.name} is not a PNG or JPEG picture. Save it as one of those.")
    pixels = size.width() * size.height()
    if pixels * max(4, QImage.toPixelFormat(reader.imageFormat()).bitsPerPixel() // 8) > 4 * _MOST_PIXELS:
        raise InputError(
            f"{path.name} has {size.width():,} × {size.height():,} pixels; the limit is 150 million, or half "
            "that at 16 bits a colour. Save it at a lower resolution."
        )
    upright = reader.transformation() == QImageIOHandler.Transformation.TransformationNone
    image = _decoded(reader)
    if image.isNull():
        raise InputError(f"{path.name} is damaged. Save the picture again.")
    if pixels > _KEPT_PIXELS:
        width = max(1, int(image.width() * math.sqrt(_KEPT_PIXELS / pixels)))
        image = image.scaledToWidth(width, Qt.TransformationMode.SmoothTransformation)
    elif upright:
        return content
    if kind == b"png" and len(content := _encoded(image, "PNG", -1)) <= _MOST_BYTES:
        return content
    return _encoded(image, "JPEG", 85)


def _decoded(reader: QImageReader) -> QImage:
    usual = QImageReader.allocationLimit()
    QImageReader.setAllocationLimit(_MOST_DECODED_MB)
    try:
        reader.setAutoTransform(True)
        return reader.read()
    finally:
        QImageReader.setAllocationLimit(usual)


def _encoded(image: QImage, kind: str, quality: int) -> bytes:
    target = QBuffer()
    image.save(target, kind, quality)  # type: ignore[call-overload]
    return bytes(target.data().data())
