from dataclasses import replace

import pytest

import planner
from planner.engine.run import Run
from planner.whatif.sensitivity import site_sensitivity
from tests.whatif.scenarios import STREET, scattered


def table_of(scenario, plan=None):
    return planner.sensitivity(scenario, plan or planner.solve(scenario), time_limit=30)


def test_figures_that_can_be_summed_by_hand():
    table = table_of(STREET)
    rows = [(row["site"], row["extra_cost"], row["flip_opening_cost"], row["proven"]) for row in table]
    assert rows == [("w", 24, 34, "yes"), ("e", 38, 48, "yes"), ("m", 30, 0, "yes")]
    assert table["sentence"].tolist()[::2] == [
        "West stays open until its cost passes €34. Closing it would add €24.",
        "Middle is not worth opening even at no cost. Opening it would add €30.",
    ]


@pytest.mark.parametrize("model", ["facility", "fault-tolerant"])
def test_the_decision_flips_at_the_stated_cost(model):
    scenario = scattered(3, 4, 8).with_settings(model=model)
    if model == "fault-tolerant":
        scenario = scenario.with_values("sites", scenario["sites"].ids, max_facilities="unlimited")
        scenario = scenario.with_values("clients", ["c0", "c1", "c2"], connections=4)
    rows = [row for row in table_of(scenario) if row["flip_opening_cost"] > 0]
    assert {row["open"] for row in rows} == {"yes", "no"}
    for row in rows:
        for factor, opens in ((0.99, True), (1.01, False)):
            edited = scenario.with_values(
                "sites", row["site"], opening_cost=row["flip_opening_cost"] * factor
            )
            assert (row["site"] in planner.solve(edited, method="mip")["facilities"]["site"]) == opens


def test_what_is_not_proven_or_not_possible_is_marked():
    unproven = table_of(STREET, replace(planner.solve(STREET), status="feasible"))
    assert set(unproven["proven"]) == {"no"}
    assert unproven["sentence"][0].endswith("Not proven.")
    assert table_of(STREET.with_settings(max_distance=5))["sentence"][0].startswith("West cannot close.")
    required = table_of(STREET.with_values("sites", "m", status="required"))
    assert "Middle must open. Closing it would save €30." in required["sentence"]


def test_stopping_ends_the_table():
    run = Run()
    tables = site_sensitivity(STREET, planner.solve(STREET), run)
    assert len(next(tables)) == 1
    run.stop()
    assert list(tables) == []
