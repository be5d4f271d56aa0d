"""The small scenarios in tests/cases and their exact answers."""

import csv
from pathlib import Path

import pytest

CASES = Path(__file__).parent / "cases"

with (CASES / "answers.csv").open(encoding="utf-8") as lines:
    ANSWERS = {row["case"]: row for row in csv.DictReader(lines)}


def cases_of(model):
    return [name for name in ANSWERS if name.startswith(f"{model}-")]


def assert_gives_answer(name, plan):
    answer = ANSWERS[name]
    assert plan.status == answer["status"], plan.message
    if answer["cost"]:
        assert plan.cost == pytest.approx(float(answer["cost"]), rel=1e-6)
    if answer["value"]:
        assert plan.value == pytest.approx(float(answer["value"]), rel=1e-6)
