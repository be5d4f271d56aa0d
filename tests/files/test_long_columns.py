from pathlib import Path

import pytest

from planner.domain import pieces
from planner.files.project_file import read_project, write_project

SAMPLES = Path(__file__).parent / "samples"


@pytest.mark.parametrize(
    "sample", [SAMPLES / "format-1.planner", SAMPLES / "format-2.planner"], ids=lambda path: path.stem
)
def test_neither_a_file_nor_its_seals_depend_on_the_size_of_a_piece(sample, tmp_path, monkeypatch):
    whole, in_pieces = tmp_path / "whole.planner", tmp_path / "pieces.planner"
    write_project(whole, read_project(sample))
    monkeypatch.setattr(pieces, "PIECE", 2)
    project = read_project(sample)
    write_project(in_pieces, project)
    assert any(entry.plan for entry in project.entries)
    assert in_pieces.read_bytes() == whole.read_bytes()
