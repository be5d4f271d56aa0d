"""A method that fails hands over to the general program, which starts from a fresh bound."""

import threading
from dataclasses import replace

import pytest

import planner
from planner.cli.main import main
from planner.domain.errors import CheckFailed, Infeasible
from planner.engine.run import Run
from planner.geo.resolved import resolve
from planner.models.catalog import MODELS
from planner.models.facility import auto, mip
from planner.models.solving import solve_under
from tests.known_cases import CASES
from tests.whatif.scenarios import STREET

BEST, WEST_ALONE = 29, 67
general = mip.solve


@pytest.fixture(autouse=True)
def expected(no_hidden_fallback, error_log):
    yield
    error_log.write_text("")


def draft_of(problem):
    with Run().timed() as run:
        general(problem, run)
    return run.describe()


def offer_poor_plan(problem, run):
    only_west = problem.scenario.with_values("sites", ["m", "e"], status="excluded")
    run.offer(WEST_ALONE, lambda: draft_of(MODELS["facility"].module("problem").build(resolve(only_west))))


def wrong_cost(problem, run):
    run.offer(4, lambda: replace(draft_of(problem), cost_parts={"transport": 4}))
    run.raise_bound(4)


def bound_too_high(problem, run):
    offer_poor_plan(problem, run)
    run.factor = 1.52
    run.raise_bound(WEST_ALONE + 1)


def crash(problem, run):
    offer_poor_plan(problem, run)
    run.raise_bound(50)
    raise ZeroDivisionError


def crash_in_describing(problem, run):
    run.offer(1, lambda: 1 / 0)


def plan_and_none(problem, run):
    offer_poor_plan(problem, run)
    raise Infeasible("Nothing fits.")


def refuse(problem, run):
    raise planner.InputError("Too large.")


@pytest.mark.parametrize("fault", [wrong_cost, bound_too_high, crash, crash_in_describing, plan_and_none])
def test_the_general_program_takes_over(fault, monkeypatch, error_log):
    monkeypatch.setattr(auto, "solve", fault)
    plan = planner.solve(STREET)
    assert (plan.status, plan.cost, plan.lower_bound, plan.factor) == (
        "optimal",
        BEST,
        pytest.approx(BEST),
        None,
    )
    assert "general program took over" in plan.notices[0].message
    assert str(error_log) in plan.notices[0].message
    assert "Traceback" in error_log.read_text()


@pytest.mark.parametrize(
    "case", ["facility-capacity-1", "fault-tolerant-two-1", "cable-unit-1", "robot-idle-buffer"]
)
def test_every_model_falls_back(case, monkeypatch):
    scenario = planner.load(CASES / case)
    best = planner.solve(scenario)
    monkeypatch.setattr(MODELS[scenario.model].module("auto"), "solve", crash_in_describing)
    plan = planner.solve(scenario)
    assert (plan.status, plan.cost) == ("optimal", pytest.approx(best.cost))


def test_a_fault_found_while_publishing_ends_the_method_and_is_never_shown(monkeypatch):
    def search(problem, run):
        run.offer(4, lambda: replace(draft_of(problem), cost_parts={"transport": 4}))
        while not run.done:
            threading.Event().wait(0.01)

    monkeypatch.setattr(auto, "solve", search)
    heard = []
    assert planner.solve(STREET, on_plan=heard.append).cost == BEST
    assert all(plan.cost >= BEST for plan in heard)


def test_a_listeners_own_fault_is_not_the_methods(monkeypatch, error_log):
    def search(problem, run):
        offer_poor_plan(problem, run)
        while not run.done:
            threading.Event().wait(0.01)

    monkeypatch.setattr(auto, "solve", search)
    with pytest.raises(ZeroDivisionError):
        planner.solve(STREET, on_plan=lambda plan: 1 / 0)
    assert not error_log.read_text()


def test_where_the_general_program_cannot_help_a_checked_plan_loses_its_bound(monkeypatch):
    monkeypatch.setattr(mip, "solve", refuse)
    monkeypatch.setattr(auto, "solve", bound_too_high)
    plan = planner.solve(STREET)
    assert (plan.status, plan.cost, plan.lower_bound) == ("feasible", WEST_ALONE, 0)
    assert "general program cannot take" in plan.notices[0].message
    monkeypatch.setattr(auto, "solve", wrong_cost)
    with pytest.raises(CheckFailed):
        planner.solve(STREET)


def test_a_users_stop_outlasts_the_fallback(monkeypatch):
    stopped = []
    monkeypatch.setattr(auto, "solve", lambda problem, run: (run.cancel(), crash(problem, run)))
    monkeypatch.setattr(mip, "solve", lambda problem, run: stopped.append(run.done))
    plan = solve_under(Run(), STREET)
    assert (stopped, plan.cost, plan.lower_bound) == ([True], WEST_ALONE, 0)


@pytest.fixture
def two_bad_points(monkeypatch):
    """With max_sites 1 every method crashes, and with 2 only the fast one."""

    def search(problem, run):
        return general(problem, run) if problem.sites.max_sites > 1 else 1 / 0

    monkeypatch.setattr(mip, "solve", search)
    monkeypatch.setattr(auto, "solve", lambda p, run: general(p, run) if p.sites.max_sites > 2 else 1 / 0)


def test_one_bad_point_does_not_end_a_sweep(two_bad_points, tmp_path, capsys):
    points = planner.sweep(STREET, {"max_sites": "1..3"})
    assert [point.plan.cost for point in points] == [None, BEST, BEST]
    assert "error of its own at this point" in points[0].plan.message

    planner.save(STREET, tmp_path / "street.planner")
    assert main(["sweep", str(tmp_path / "street.planner"), "--vary", "max_sites=1..3"]) == 0
    printed = capsys.readouterr()
    assert "error of its own at this point" in printed.out
    assert printed.out.count("Proven best") == 2
    assert "general program" in printed.err
