"""Runs each page's blocks in order, in an empty folder.

`csv NAME` writes a file, `sh` holds `planner` commands, `output` holds lines that the commands before it
print, and `python` is run. Any other block needs `<!-- not run: WHY -->` on the line above it.
"""

import re
import shlex
import shutil
from pathlib import Path

import pytest

from planner.cli.main import main
from tests.docs.pages import PAGES, ROOT, blocks_of, prose_of, text_of


def to_run(page):
    return [block for block in blocks_of(text_of(page)) if not block.why_not_run]


def faults_of(text):
    unknown = [
        block.code
        for block in blocks_of(text)
        if not block.why_not_run
        and block.language not in ("sh", "output", "python")
        and not (block.language == "csv" and block.file)
    ]
    return unknown + re.findall(r"(?:\n\n {4}|\n *```|\n *~~~).*", prose_of(text))


@pytest.mark.parametrize("page", PAGES)
def test_every_block_is_run_or_says_why_not(page):
    assert not faults_of(text_of(page))


@pytest.mark.parametrize("block", ["```\nx\n```", "```csv\nx\n```", "    x", "- a\n  ```sh\n  x\n  ```"])
def test_a_block_that_would_be_passed_over_is_found(block):
    assert faults_of(f"Text\n\n{block}\n")


@pytest.mark.parametrize("page", [page for page in PAGES if to_run(page)])
def test_examples_run(page, tmp_path, monkeypatch, capfd, qapp):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(ROOT / "resources/examples", "resources/examples")
    names, printed, unused = {}, "", set()
    for block in to_run(page):
        if block.language == "csv":
            Path(block.file).write_text(block.code, encoding="utf-8")
            unused.add(block.file)
        elif block.language == "python":
            exec(block.code, names)
        elif block.language == "output":
            for line in block.code.splitlines():
                assert " ".join(line.split()) in " ".join(printed.split())
        else:
            capfd.readouterr()
            for line in block.code.splitlines():
                program, *arguments = shlex.split(line)
                assert program == "planner"
                assert main(arguments) == 0, line
            printed = capfd.readouterr().out
        unused = {file for file in unused if file not in block.code}
    assert not unused
