import pytest

import planner
from tests.whatif.scenarios import BACKED_UP, STREET


@pytest.fixture(scope="module")
def plan():
    return planner.solve(STREET)


def test_a_drill_takes_one_id_or_several_and_prints_as_a_sentence(plan):
    assert repr(planner.failure_drill(STREET, plan, "w")).startswith("If West fails, 2 clients are rerouted")
    assert planner.failure_drill(STREET, plan, plan["facilities"]["site"]).demand_cut_off == 5
    with pytest.raises(planner.InputError, match="opens sites, not plants"):
        planner.failure_drill(STREET, plan, plants=["w"])


def test_sensitivity_can_be_asked_of_some_sites(plan):
    assert [(row["site"], row["extra_cost"]) for row in planner.sensitivity(STREET, plan, ["m", "e"])] == [
        ("e", 38),
        ("m", 30),
    ]
    assert planner.sensitivity(STREET, plan, [])["extra_cost"].tolist() == []
    with pytest.raises(planner.InputError, match="time limit"):
        planner.sensitivity(STREET, plan, time_limit=0)


def test_a_comparison_is_against_the_first(plan):
    one = STREET.with_settings(max_sites=1)
    solved = {"Today": (STREET, plan), "One site": (one, planner.solve(one))}
    rows = [
        (row["scenario"], row["cost_change"], row["closed"], row["edits"]) for row in planner.compare(solved)
    ]
    assert rows == [("Today", 0, "", "baseline"), ("One site", 24, "West", "max_sites 1")]
    assert planner.compare(solved.values())["scenario"].tolist() == ["Scenario", "Scenario 2"]
    assert len(planner.compare([])) == 0
    with pytest.raises(planner.InputError, match="with its scenario"):
        planner.compare([plan])


@pytest.mark.parametrize("edited", [STREET.with_values("clients", "a", demand=2), BACKED_UP])
@pytest.mark.parametrize(
    "study",
    [
        planner.failure_drill,
        planner.rank_failures,
        planner.sensitivity,
        lambda *pair: planner.compare([pair]),
    ],
)
def test_a_plan_of_another_scenario_is_refused(study, edited, plan):
    with pytest.raises(planner.InputError, match="The plan"):
        study(edited, plan)
