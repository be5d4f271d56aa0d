"""The marks by which the planner knows its own exports."""

import hashlib
import re

FOR_PEOPLE = "Results from Logistics Planner"
"""Starts cell A2 of each sheet that is laid out for people, so that none is taken for input."""
PLAN_WORKBOOK = "A plan, exported by Logistics Planner"
"""The comment among a workbook's properties."""
_WORDS = b"Written by Logistics Planner, sha256 "
_COMMENTS = {".pdf": b"%% %b\n", ".html": b"<!-- %b -->\n"}


def stamped(content: bytes, suffix: str) -> bytes:
    """A '.pdf' or '.html' file with its own digest in a comment, which no longer fits after any edit."""
    comment = _COMMENTS[suffix] % (_WORDS + hashlib.sha256(content).hexdigest().encode())
    # Just before its last pointer, a comment moves nothing that a PDF points to.
    end = content.rfind(b"startxref") if suffix == ".pdf" else len(content)
    return content[:end] + comment + content[end:]


def bears_stamp(content: bytes, suffix: str) -> bool:
    """Whether it is what `stamped` gave, to the byte."""
    bare, found = re.subn(_COMMENTS[suffix] % (_WORDS + b"[0-9a-f]{64}"), b"", content)
    return bool(found) and stamped(bare, suffix) == content
