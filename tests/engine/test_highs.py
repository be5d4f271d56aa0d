from dataclasses import replace

import numpy as np
import pytest

from planner import InputError
from planner.engine.highs import Program, Solver, solve_program
from planner.engine.run import Run


def cover(integer, need=1.5):
    """Minimise 2a + 3b + 10 with a + b ≥ need."""
    bounds = np.array([need]), np.array([np.inf]), np.zeros(2), np.ones(2)
    return Program(np.array([2.0, 3.0]), np.ones((1, 2)), *bounds, np.full(2, integer), 10.0)


def test_a_linear_program_gives_its_duals():
    solution = solve_program(cover(False), Run())
    assert (solution.status, solution.objective, solution.bound) == ("optimal", 13.5, 13.5)
    assert solution.row_duals == pytest.approx([3])


def test_an_integer_program_reports_its_last_solution_and_bound():
    solutions, bounds = [], []
    solve_program(cover(True), Run(), start=np.ones(2), on_solution=solutions.append, on_bound=bounds.append)
    assert solutions[-1] == pytest.approx([1, 1])
    assert bounds[-1] == pytest.approx(15)


def test_an_infeasible_program_says_so():
    assert solve_program(cover(True, need=3), Run()).status == "infeasible"


def test_a_loaded_program_solves_again_after_a_new_row():
    solver = Solver(cover(False))
    assert solver.solve(Run()).objective == 13.5
    solver.highs.addRow(1, np.inf, 1, np.array([1], dtype=np.int32), np.ones(1))
    assert solver.solve(Run()).objective == 14


def test_a_stopped_run_solves_nothing():
    run = Run()
    run.stop()
    assert solve_program(cover(True), run).status == "stopped"


@pytest.mark.parametrize("size", [1e-10, 1e22])
def test_costs_of_any_size_are_told_apart(size):
    program = replace(cover(True, need=1), cost=np.array([3.0, 2.0]) * size, offset=0.0)
    solution = solve_program(program, Run(), start=np.ones(2))
    assert list(solution.values) == [0, 1]
    assert solution.bound / size == pytest.approx(2)


@pytest.mark.parametrize("entry", [2e15, np.inf])
def test_a_program_that_highs_refuses_is_not_called_optimal(entry):
    with pytest.raises(InputError, match="too far apart in size"):
        solve_program(replace(cover(True), matrix=np.array([[entry, 1.0]])), Run())


@pytest.mark.parametrize(("need", "status"), [(0, "optimal"), (1, "infeasible")])
def test_a_program_without_variables_must_still_meet_its_rows(need, status):
    none = np.zeros(0)
    program = Program(none, np.ones((1, 0)), np.array([need]), np.array([np.inf]), none, none)
    assert solve_program(program, Run()).status == status
