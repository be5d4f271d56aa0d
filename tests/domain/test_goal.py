import pytest

from planner import Plan
from planner.domain.goal import GOALS
from planner.engine.run import Run


@pytest.mark.parametrize(
    ("goal", "value", "bound", "gap", "words"),
    [
        ("coverage", 75, 100, 0.25, "At most 25% below the best possible"),
        ("longest-distance", 125, 100, 0.2, "At most 25% above the best possible"),
        ("coverage", 75, None, None, "Checked; how far from the best is not yet known"),
    ],
)
def test_the_gap_is_on_the_goal_and_the_cost_stays_money(goal, value, bound, gap, words):
    plan = Plan("facility", "auto", "feasible", 7.0, goal=goal, goal_value=value, goal_bound=bound)
    assert (plan.gap, plan.quality()) == (gap, words)
    expected = {"cost": 7, "lower_bound": None, "goal": goal, "value": value, "bound": bound}
    assert expected.items() <= plan.summary().items()


def test_a_run_keeps_the_better_value_and_then_the_cheaper_plan():
    run = Run(goal=GOALS["coverage"])
    offers = [(5, 10), (4, 1), (5, 11), (5, 9), (6, 99)]
    assert [run.offer_value(*offer, dict) for offer in offers] == [True, False, False, True, True]
    for bound, kept in ((8, 8), (9, 8), (6, 6)):
        assert not run.value_proven
        run.bound_value(bound)
        assert run.value_bound == kept
    assert run.value_proven
