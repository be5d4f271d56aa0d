import pytest

from planner import InputError, Scenario, load, solve
from planner.domain.resources import resource_path
from planner.domain.table import Table
from planner.models.robot import floor_plans
from planner.models.robot.tuning import SizeLimits
from tests.known_cases import CASES
from tests.models.robot.small_cases import scenario_of

RAIL = [("A", "B", 10), ("B", "C", 1), ("C", "D", 10)]
NESTED = [("A", "D"), ("D", "A"), ("B", "C"), ("C", "B")]
METHODS = ["auto", "arborescence", "tree-embedding", "mip"]


def messages(plan):
    return " ".join(notice.message for notice in plan.notices)


def test_a_tour_reads_in_plain_words():
    plan = solve(scenario_of(RAIL, [("A", "D"), ("D", "A"), *NESTED[2:]], ["A"], marked="B", reload_cost=3))
    assert plan.cost_parts == {"loaded": 44, "empty": 0, "reloads": 3}
    assert plan.figure("saving") == pytest.approx(1 - 47 / 64)
    assert [(move["from"], move["to"], move["job"], move["action"]) for move in plan["tours"]] == [
        ("A", "B", "J1", "pick up, carry, put down"),
        ("B", "C", "J3", "pick up, carry, deliver"),
        ("C", "B", "J4", "pick up, carry, deliver"),
        ("B", "C", "J1", "fetch again, carry"),
        ("C", "D", "J1", "carry, deliver"),
        ("D", "C", "J2", "pick up, carry"),
        ("C", "B", "J2", "carry"),
        ("B", "A", "J2", "carry, deliver"),
    ]


@pytest.mark.parametrize("method", METHODS)
def test_counts_repeats_and_stations_at_one_spot(method):
    links = [("A", "B", 0), ("B", "C", 5), ("B", "C", 9), ("C", "C", 1)]
    plan = solve(scenario_of(links, [("A", "C", 3), ("A", "C"), ("B", "A")], ["A"]), method=method)
    assert plan.cost == 40
    assert {move["load"] for move in plan["tours"] if move["job"] == "J1"} == {1, 2, 3}


@pytest.mark.parametrize("method", METHODS)
def test_a_job_to_its_own_pickup_gets_a_notice(method):
    plan = solve(scenario_of(RAIL, [("C", "C")], ["A"]), method=method)
    assert (plan.status, plan.cost, len(plan["tours"])) == ("optimal", 0, 0)
    assert "Nothing is carried for J1" in messages(plan)


def test_unreachable_ends_are_named():
    assert "J2" in (message := solve(load(CASES / "robot-cut-off")).message) and "drop-off P3" in message
    plan = solve(scenario_of([*RAIL, ("X", "Y", 1)], [("X", "Y")], ["A"]))
    assert plan.status == "infeasible"
    assert "from any truck to its pickup X" in plan.message


@pytest.mark.parametrize("method", ["auto", "tree-embedding"])
def test_trucks_on_separate_networks(method):
    scenario = scenario_of([*RAIL, ("X", "Y", 4)], [*NESTED, ("X", "Y")], ["A", "Y"], reload_at="anywhere")
    assert solve(scenario, method=method).cost == 52


def test_trucks_share_the_jobs_and_an_idle_one_is_named():
    plan = solve(scenario_of(RAIL, [("A", "B"), ("D", "C")], ["A", "D", ("D", 2)]))
    assert plan.cost == 40
    assert set(plan["tours"]["truck"]) == {"T1", "T2"}
    assert "Truck T3 stays idle" in messages(plan)


@pytest.mark.parametrize("method", METHODS)
def test_free_driving(method):
    plan = solve(scenario_of(RAIL, NESTED, [("A", 0)], marked="B", reload_cost=1), method=method)
    assert (plan.status, plan.cost) == ("optimal", 0)


def test_a_position_snaps_to_a_linked_place():
    floor = floor_plans.line().with_table(scenario_of([], [("S3", "S4")], [])["jobs"])
    near, on = (floor.with_table(Table.parse("trucks", [{"id": "T", "x": x, "y": 0}])) for x in (18, 20))
    assert solve(near).cost == solve(on).cost == 20
    assert "Truck T is moved to S3" in messages(solve(near))
    assert not solve(on).notices


def test_without_links_a_truck_starts_where_it_stands():
    places = {"id": ["A", "B"], "lat": [0, 0], "lon": [1, 2]}
    jobs, trucks = [{"id": "J", "from": "A", "to": "B"}], [{"id": "A", "lat": 0, "lon": 0}]
    settings = {"model": "robot", "detour_factor": 2}
    plan = solve(Scenario.from_tables(settings, clients=places, jobs=jobs, trucks=trucks))
    assert (plan.status, plan.cost) == ("optimal", pytest.approx(2 * 4 * 111.19508))
    assert plan["tours"]["from_table"].tolist() == ["trucks", "clients", "clients"]


@pytest.mark.parametrize(
    ("scenario", "words"),
    [
        (scenario_of(RAIL, NESTED, []), "Add a truck"),
        (scenario_of(RAIL, [], ["A"]), "Add jobs"),
        (scenario_of(RAIL, NESTED, [""]), "trucks, row 1: T1 has no start and no position"),
        (scenario_of(RAIL, [("A", "B", 10**6)], ["A"]), "jobs, row 1: the jobs add up to 1,000,000 loads"),
        (scenario_of(RAIL, NESTED, ["A"]).with_table(Table("links")), "A has no position"),
    ],
)
def test_bad_input_says_what_to_do(scenario, words):
    with pytest.raises(InputError, match=words):
        solve(scenario)


def test_a_reload_cost_without_stations_gets_a_notice():
    assert "No place is a reload station" in messages(solve(scenario_of(RAIL, NESTED, ["A"], reload_cost=1)))


@pytest.mark.parametrize("links", [RAIL, [*RAIL, ("A", "C", 30), ("B", "D", 30)]])
def test_an_earlier_plan_wins_ties(links):
    jobs = [("A", "B"), ("A", "C"), ("A", "D")]
    earlier = solve(scenario_of(links, jobs, ["A"]))
    edited = scenario_of(links, jobs, ["A"])
    edited = edited.with_table(edited["jobs"].take([1, 0, 2]))
    assert not solve(edited)["tours"].same_as(earlier["tours"])
    assert solve(edited, start=earlier)["tours"].same_as(earlier["tours"])


def test_an_earlier_plan_survives_any_edit():
    scenario = load(resource_path("examples", "warehouse"))
    earlier, jobs = solve(scenario), scenario["jobs"]
    edits = [
        scenario.with_table(jobs.without([0, 7])),
        scenario.with_values("jobs", "J2", count=2, to="c-4"),
        scenario.with_values("junctions", ["a-3", "c-4"], reload="no"),
        scenario.with_table(scenario["trucks"].with_columns({"id": ["other"]})),
    ]
    for edited in edits:
        assert solve(edited, start=earlier).cost == pytest.approx(solve(edited).cost)


def test_leaving_out_reload_stations_keeps_the_bound_valid(monkeypatch):
    links = [("A", "M", 50), ("M", "B", 50), ("M", "C", 1), ("C", "D", 1), ("A", "B", 200), ("A", "D", 200)]
    scenario = scenario_of(links, [("A", "B"), ("B", "A"), ("C", "D"), ("D", "C")], ["A"], marked="M")
    assert solve(scenario).cost == 204
    monkeypatch.setattr(SizeLimits, "idle_stations", 0)
    plan = solve(scenario)
    assert plan.lower_bound <= 204 < plan.cost
