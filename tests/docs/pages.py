"""The manual's pages, and the blocks of code on them."""

import re
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parents[2]
PAGES = ["README.md", *sorted(path.relative_to(ROOT).as_posix() for path in (ROOT / "docs").rglob("*.md"))]
FENCED = re.compile(r"^(?:<!-- not run: ([^\n]+) -->\n)?```(\w*) ?(\S*)\n(.*?)^```$", re.M | re.S)


class Block(NamedTuple):
    why_not_run: str
    language: str
    file: str
    code: str


def text_of(page):
    return (ROOT / page).read_text(encoding="utf-8")


def blocks_of(text):
    return [Block(*found) for found in FENCED.findall(text)]


def prose_of(text):
    return FENCED.sub("", text)
