"""The quick slice of the differential run."""

import pytest

from planner import Plan
from tests.differential.comparing import FAMILIES, disagreement, fault


@pytest.mark.parametrize("first", range(0, 200, 50))
@pytest.mark.parametrize("family", FAMILIES)
def test_auto_agrees_with_an_independent_model(family, first):
    assert {seed: text for seed in range(first, first + 50) if (text := fault(family, seed))} == {}


@pytest.mark.parametrize(
    ("family", "seed"),
    [
        pytest.param("robot-fleets", 20504, id="zones lengthen the last way home"),
        pytest.param("robot-fleets", 22483, id="zones lengthen the cheaper truck's way home"),
        pytest.param("first-choices", 20834, id="a backup as far as the first choice"),
        pytest.param("first-choices", 22889, id="several backups as far as the first choice"),
    ],
)
def test_rare_kinds_of_case_agree_too(family, seed):
    assert fault(family, seed) == ""


@pytest.mark.parametrize(
    ("status", "cost", "bound", "optimum", "words"),
    [
        ("optimal", 103, 103, 100, "bound passes"),
        ("optimal", 103, 100, 100, "false proof"),
        ("optimal", 97, 97, 100, "better than possible"),
        ("feasible", 103, 99, 100, "not proven"),
        ("infeasible", None, None, 100, "status infeasible"),
        ("optimal", 100, 100, None, "status optimal"),
        ("no-plan", None, None, None, "status no-plan"),
    ],
)
def test_each_kind_of_disagreement_is_seen(status, cost, bound, optimum, words):
    assert words in disagreement(Plan("facility", "auto", status, cost, bound), optimum)
