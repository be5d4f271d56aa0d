import pickle

import pytest

import planner
from planner import InputError, Scenario

MARKUP = "<img src=x>"


@pytest.fixture(scope="module")
def scenario():
    clients = [{"id": f"c{k}", "name": f"{MARKUP}\n" * 9, "x": k, "y": 0, MARKUP: 1} for k in range(1500)]
    return Scenario.from_tables({"currency": MARKUP}, sites=[{"id": "s", "x": 0, "y": 0}], clients=clients)


@pytest.fixture(scope="module")
def plan(scenario):
    return planner.solve(scenario, method="mip")


def test_all_print_briefly_and_text_stays_text(scenario, plan):
    for shown, words in ((scenario, "1,500 rows"), (scenario["clients"], "1,490 more"), (plan, "1,124,250")):
        text, html = repr(shown), shown._repr_html_()
        assert words in text and words in html
        assert len(text.splitlines()) < 15 and max(map(len, text.splitlines())) < 100
        assert MARKUP in text and "<img" not in html and "&lt;img" in html


def test_a_table_prints_in_columns():
    sites = Scenario.from_tables(sites={"id": ["a", "bb"], "max_facilities": ["unlimited", None]})["sites"]
    assert repr(sites) == "sites: 2 rows\n  id  max_facilities\n  a        unlimited\n  bb"


def test_an_impossible_plan_prints_why():
    scenario = Scenario.from_tables({"max_sites": 0}, clients=[{"id": "a", "x": 0, "y": 0}])
    plan = planner.solve(scenario, method="mip")
    assert repr(plan).startswith("No plan is possible") and plan.message in repr(plan)


@pytest.mark.parametrize(
    ("attempt", "meant"),
    [
        (lambda s, p: s["client"], "clients"),
        (lambda s, p: s["clients"]["Demands"], "demand"),
        (lambda s, p: s.settings["max_site"], "max_sites"),
        (lambda s, p: s.with_values("site", "s", capacity=1), "sites"),
        (lambda s, p: s.with_tables(truck=[]), "trucks"),
        (lambda s, p: p["assignment"], "assignments"),
        (lambda s, p: p["lanes"]["flows"], "flow"),
    ],
)
def test_a_misspelt_name_suggests_the_right_one(scenario, plan, attempt, meant):
    with pytest.raises(InputError, match=rf"Did you mean {meant}\?$") as caught:
        attempt(scenario, plan)
    assert isinstance(caught.value, KeyError)
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)


def test_a_misspelt_column_of_an_input_is_kept_with_a_suggestion():
    scenario = Scenario.from_tables(clients=[{"id": "a", "x": 0, "y": 0}]).with_values(
        "clients", "a", demnd=5
    )
    assert "demnd (did you mean demand?)" in repr(planner.solve(scenario, method="mip"))


def test_what_is_declared_but_not_filled_is_empty(scenario, plan):
    assert len(plan["tours"]) == len(plan["tours"]["job"]) == 0
    assert scenario["sites"]["name"].tolist() == [""]
