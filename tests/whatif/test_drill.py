import numpy as np
import pytest

import planner
from planner.domain.table import Table
from planner.whatif.displaced import Displaced
from planner.whatif.rerouting import reroute
from tests.whatif.scenarios import BACKED_UP, STREET, scattered


def drill(scenario, *failed):
    return planner.failure_drill(scenario, planner.solve(scenario, method="mip"), failed)


def test_clients_go_to_the_next_open_site():
    result = drill(STREET, "w")
    assert (result.rerouted, result.cut_off, result.added_cost) == (("a", "b"), (), 18 + 16)
    assert result.assignments["site"].tolist() == ["e"] * 3
    assert result.sentence() == "If West fails, 2 clients are rerouted and no one is cut off. That adds €34."


def test_capacity_reach_and_penalties_cut_clients_off():
    tight = drill(STREET.with_values("sites", ["w", "e"], capacity=3), "e")
    assert (tight.rerouted, tight.cut_off, tight.demand_cut_off, tight.added_cost) == (("c",), ("c",), 2, 16)
    unsplit = drill(STREET.with_values("sites", ["w", "e"], capacity=3).with_settings(split_demand="no"), "e")
    assert (unsplit.rerouted, unsplit.demand_cut_off) == ((), 3)
    assert drill(STREET.with_settings(max_distance=18), "w").cut_off == ("a",)
    assert drill(STREET.with_values("clients", "a", penalty=5), "w").added_cost == 4 + 16
    assert drill(STREET, "w", "e").cut_off == ("a", "b", "c")


def test_a_pin_gives_way_but_a_ban_does_not():
    rules = Table.parse("rules", {"client": ["a", "b"], "site": ["w", "e"], "rule": ["pin", "forbid"]})
    result = drill(STREET.with_table(rules), "w")
    assert (result.rerouted, result.cut_off) == (("a",), ("b",))


def test_a_shut_site_harms_no_one_and_an_unknown_one_is_refused():
    assert drill(STREET, "m").sentence() == "If Middle fails, no client is affected."
    assert drill(BACKED_UP.with_values("sites", "m", status="excluded"), "m").rerouted == ()
    with pytest.raises(planner.InputError, match="no id 'nowhere'"):
        drill(STREET, "nowhere")


def test_backups_take_over_and_move_up():
    result = drill(BACKED_UP.with_values("sites", "m", status="excluded"), "w")
    assert (result.rerouted, result.cut_off, result.weakened, result.added_cost) == (
        ("a",),
        ("b",),
        ("c",),
        18,
    )
    assert [(row["client"], row["site"], row["rank"]) for row in result.assignments] == [
        ("a", "e", 1),
        ("c", "e", 1),
    ]


@pytest.mark.parametrize("split", ["yes", "no"])
@pytest.mark.parametrize("seed", range(4))
def test_no_site_is_overfilled_and_no_demand_goes_missing(seed, split):
    scenario = scattered(seed).with_settings(split_demand=split)
    scenario = scenario.with_values("sites", scenario["sites"].ids, capacity=11)
    plan = planner.solve(scenario, method="mip")
    for site in plan["facilities"]["site"]:
        result = planner.failure_drill(scenario, plan, [site])
        table = result.assignments
        loads = np.bincount(scenario["sites"].rows_of(table["site"]), table["amount"])
        assert site not in table["site"]
        assert loads.max() <= 11 + 1e-6
        assert loads.sum() + result.demand_cut_off == pytest.approx(scenario.clients["demand"].sum())
        if split == "yes" and result.cut_off:
            assert loads.sum() == pytest.approx(11 * (len(plan["facilities"]) - 1))
        assert split == "yes" or len(set(table["client"])) == len(table)


@pytest.mark.parametrize("split", [True, False])
def test_one_client_makes_way_for_another_that_has_no_choice(split):
    costs = np.array([[1, 50], [2, np.inf]])
    assert reroute(Displaced(costs, np.ones(2), np.full(2, np.inf), np.ones(2), split)).sent.tolist() == [
        [0, 1],
        [1, 0],
    ]


def test_sites_are_ranked_by_harm():
    ranking = planner.rank_failures(STREET, planner.solve(STREET, method="mip"))
    assert [(row["name"], row["added_cost"]) for row in ranking] == [("East", 48), ("West", 34)]
    near = STREET.with_settings(max_distance=18)
    assert planner.rank_failures(near, planner.solve(near, method="mip"))["site"].tolist() == ["w", "e"]
