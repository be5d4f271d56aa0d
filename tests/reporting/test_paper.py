"""What a board paper says."""

from dataclasses import replace
from pathlib import Path

import pytest

from planner import Scenario, load, solve
from planner.cli.summary import summary_text
from planner.domain.errors import Notice
from planner.domain.project import Project
from planner.reporting.paper import board_paper
from planner.whatif.phrases import quantity

CASES = Path(__file__).parents[1] / "cases"
SHOP = Scenario.from_tables(
    {"currency": "€"},
    sites=[
        {"id": "w", "name": "West", "x": 0, "y": 0, "opening_cost": 5},
        {"id": "e", "name": "East", "x": 10, "y": 0, "opening_cost": 5},
        {"id": "f", "name": "Far", "x": 30, "y": 0, "opening_cost": 5},
    ],
    clients=[{"id": "a", "x": 1, "y": 0, "demand": 3}, {"id": "b", "x": 9, "y": 0, "demand": 1}],
)


def paper_of(scenario, **changes):
    return board_paper(Project.of(scenario, replace(solve(scenario, method="mip"), **changes)), "Study")


def test_the_recommendation_says_what_to_do_what_it_saves_and_how_sure_that_is():
    paper = paper_of(SHOP.with_values("sites", "f", existing="yes", status="candidate"))
    assert paper.recommendation == (
        "Open West and East; close Far; move 2 clients.",
        "This costs €14, which saves €99 (87.6%) on today.",
        "The plan was checked, and it is proven that none costs less; "
        "it rests on straight-line distances and the assumptions listed.",
    )
    assert [section.title for section in paper.today_tables] == ["What opens and closes", "Who moves"]


def test_a_dearer_plan_is_not_called_a_saving():
    scenario = SHOP.with_values("sites", "w", existing="yes").with_values("sites", "f", status="required")
    assert paper_of(scenario).recommendation[1] == "This costs €19, which is €2 (11.8%) more than today."


@pytest.mark.parametrize(
    ("settings", "outcome"),
    [
        ({"goal": "coverage", "service_distance": 2, "max_sites": 1}, "puts 75% of the demand within 2 and"),
        ({"goal": "fewest-sites", "service_distance": 2}, "puts 100% of the demand within 2 and"),
        ({"goal": "longest-distance", "max_sites": 2}, "keeps the longest trip to 1 and"),
    ],
)
def test_another_goal_says_what_it_reaches_and_claims_nothing_of_the_cost(settings, outcome):
    paper = paper_of(SHOP.with_settings(**settings))
    assert outcome in paper.recommendation[1] and "costs less" not in paper.recommendation[2]


@pytest.mark.parametrize(
    ("case", "words"),
    [
        ("network-plain-1", "; supply from "),
        ("cable-unit-1", "; run trucks on "),
        ("fault-tolerant-two-1", " a backup"),
        ("robot-path-1", " with 1 truck, "),
    ],
)
def test_each_model_has_its_own_advice(case, words):
    assert words in paper_of(load(CASES / case)).recommendation[0]


def test_an_unproven_plan_is_not_called_the_best():
    assert "at most 40% above the best" in paper_of(SHOP, status="feasible", lower_bound=10).recommendation[2]
    assert "is not known" in paper_of(SHOP, status="feasible", lower_bound=None).recommendation[2]


def test_a_site_goes_with_its_town():
    place = {"lat": 35.15, "lon": -90.05}
    scenario = Scenario.from_tables(sites=[{"id": "C9", **place}], clients=[{"id": "c", **place}])
    paper = paper_of(scenario)
    assert paper.recommendation[0] == "Open C9 (near Memphis, TN)."
    assert paper.results[0].headings[:2] == ("Site", "Town")
    assert "GeoNames" in paper.credits[0] and not paper_of(SHOP).credits


def test_assumptions_hold_what_was_forced_and_every_warning_but_no_internal_note():
    read = Notice("clients.csv: the column 'memo' was passed over.", table="clients", rows=(0,))
    scenario = SHOP.with_values("sites", "f", status="required").with_values("sites", "e", status="excluded")
    scenario = replace(scenario.with_tables(rules=[{"client": "b", "site": "f"}]), notices=(read,))
    idle = Notice("R2 is idle. To share the work, set goal to finish-time.", table="trucks", rows=(1,))
    notices = (
        read,
        idle,
        Notice("The slower general program took over."),
        Notice("Is it tonnes?", "warning"),
    )
    paper = paper_of(scenario, notices=notices)
    assert paper.assumptions[-5:] == (
        ("Sites that must open", "Far"),
        ("Sites that cannot open", "East"),
        ("Must serve", "Far: b"),
        ("Warning", "Is it tonnes?"),
        ("Note", "R2 is idle."),
    )
    assert paper.recommendation[2].endswith("with 1 warning to check first.")


def test_free_sites_are_doubted_in_the_paper_and_on_the_command_line():
    scenario = Scenario.from_tables(clients=[{"id": k, "x": k, "y": 0} for k in range(5)])
    paper = paper_of(scenario)
    assert "Opening is free, so each client serves itself. Enter a number for “Most sites”." in paper.warnings
    assert summary_text(paper.plan, scenario).count("Opening is free") == 1


@pytest.mark.parametrize(
    ("value", "unit", "text"),
    [
        (12.5, "{money}", "€12.50"),
        (-1234.6, "{money}", "−€1,235"),
        (0.012344, "{money}", "€0.01234"),
        (12.3456, "{distance}", "12.35"),
        (0.9999, "%", "99.9%"),
        (1.0, "%", "100%"),
        (0.00003, "%", "0.003%"),
    ],
)
def test_quantities_are_written_one_way(value, unit, text):
    assert quantity(value, unit, Scenario().with_settings(currency="€")) == text
