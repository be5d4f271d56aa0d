"""Bytes to text: UTF-8, UTF-16 and the code pages in which spreadsheets save CSV."""

import codecs
import re
from itertools import islice

from planner.domain.errors import InputError

ENCODINGS = {
    "utf-8": "UTF-8",
    "utf-16": "UTF-16",
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1254": "Turkish",
    "cp1257": "Baltic",
    "mac_roman": "Old Macintosh",
    "cp850": "Old DOS",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "cp874": "Thai",
    "cp932": "Japanese",
    "gb18030": "Simplified Chinese",
    "cp950": "Traditional Chinese",
    "cp949": "Korean",
}
_LATIN, _OTHER_SCRIPTS = list(ENCODINGS)[2:8], list(ENCODINGS)[8:]
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_BINARY = re.compile(rb"[\x01-\x08\x0e-\x19]")
_KANA = re.compile("[\u3041-\u30ff]{2}")
_FOREIGN_WORD = re.compile(rb"(?<![A-Za-z])[A-Za-z]*[\x80-\xff][A-Za-z\x80-\xff]*")
_MISREAD = re.compile(
    r"\ufffd|[a-z][A-ZÀ-ÞŠŒŽŸ]|[A-Z][À-Þ][a-z]"  # no letter at all, or a capital within a word
    r"|[¹£¥¿¡ƒˆ‰†‡‚„][A-Za-z]|[A-Za-z][³¹¿¾¼ƒˆ‰†‡‚„Ÿ]|\w[”•¤¢]\w"
)


def decode(content: bytes, origin: str, encoding: str = "") -> tuple[str, str]:
    """The text, and, if the encoding had to be guessed, which was taken and how a word reads in it."""
    guess = ""
    encoding = evident_encoding(content) or encoding
    if not encoding.startswith(("utf-16", "utf-32")) and len(_BINARY.findall(content[:4000])) > 3:
        raise InputError(f"{origin} is not a table. Use CSV, TSV, XLSX, XLS, ODS or GeoJSON.")
    if not encoding:
        encoding, guess = _guessed_encoding(content)
    try:
        text = content.decode(encoding)
    except LookupError:
        raise InputError(f"There is no encoding '{encoding}'. Try utf-8, utf-16 or cp1252.") from None
    except UnicodeError as fault:
        before = content[: getattr(fault, "start", 0)].decode(encoding, errors="replace")
        raise InputError(
            f"{origin}, row {before.count(chr(10)) + 1}: this is not {encoding} text. "
            "Save the file as CSV UTF-8, or name its encoding (--encoding)."
        ) from None
    text = text.lstrip("\ufeff").rstrip("\x1a")
    return text.replace("\0", ""), guess  # exports of fixed width pad with these


def evident_encoding(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    start = content[:2000]
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) < max(even, odd) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return ""


def _guessed_encoding(content: bytes) -> tuple[str, str]:
    if content.isascii():
        return "utf-8", ""
    lenient = content.decode(errors="replace")
    broken = lenient.count("\ufffd") - content.count("\ufffd".encode())
    if broken <= (len(lenient) - len(lenient.encode("ascii", errors="ignore"))) / 4:
        return "utf-8", ""
    words = list(dict.fromkeys(match[0] for match in islice(_FOREIGN_WORD.finditer(content), 5000)))
    japanese = content[:100_000].decode("cp932", errors="replace")[:-1]
    encoding = "cp932" if _KANA.search(japanese) and "\ufffd" not in japanese else _likeliest_code_page(words)
    example = max(words[:20], key=len).decode(encoding, errors="replace")[:40]
    return encoding, f"{ENCODINGS.get(encoding, encoding)} text ({encoding}), as in '{example}'"


def _likeliest_code_page(words: list[bytes]) -> str:
    """Western European unless that reads badly: on a few names, statistics alone often go wrong."""
    sample = b" ".join(words)
    letters = b"".join(word for word in words if len(word) > 2)
    latin = sum(byte > 127 for byte in letters) <= 0.6 * len(letters)

    def misreadings(encoding: str) -> int:
        found = _MISREAD.findall(sample.decode(encoding, errors="replace"))
        return sum(not text.isascii() for text in found)

    if not latin:
        from charset_normalizer import from_bytes

        if best := from_bytes(sample, cp_isolation=_OTHER_SCRIPTS).best():
            return best.encoding
    return min(_LATIN, key=misreadings)
