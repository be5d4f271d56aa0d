import numpy as np
import pytest

from planner.engine.highs import Solver, solve_program
from planner.engine.program import Builder
from planner.engine.run import Run

SITE, CLIENT = np.array([0, 1, 0, 1]), np.array([0, 0, 1, 1])


def two_sites(scale=1.0):
    """Site 0 alone costs 5 + 1 + 4, site 1 alone 4 + 6 + 1, and both 9 + 1 + 1."""
    builder = Builder()
    opened = builder.variables("open", 2, cost=np.array([5, 4]) * scale, upper=1, integer=True)
    share = builder.variables("share", 4, cost=np.array([1, 6, 4, 1]) * scale)
    builder.rows("demand", share.sum_by(CLIENT, 2), equal=1)
    builder.rows("only if open", share - opened[SITE], upper=0)
    return builder.program(), opened, share


def test_blocks_are_read_back_by_name():
    program, opened, share = two_sites()
    found = solve_program(program, Run())
    assert found.objective == 10
    assert list(opened.of(found.values)) == [1, 0]
    assert list(share.sum_by(SITE, 2).of(found.values)) == [2, 0]
    assert program.point({opened: [1, 0], share[SITE == 0]: 1}) == pytest.approx(found.values)


@pytest.mark.parametrize("scale", [1e-10, 1, 1e20])
def test_a_held_program_reports_in_its_own_units(scale):
    program, opened, _ = two_sites(scale)
    solver = Solver(program.relaxed())
    assert solver.solve(Run()).row_duals[program.rows["demand"]].sum() / scale == pytest.approx(10)
    solver.highs.changeColBounds(int(opened.column[0]), 0, 0)
    assert solver.solve(Run()).objective / scale == pytest.approx(11)
    assert solve_program(program.fixed(opened, 1), Run()).objective / scale == pytest.approx(11)


def test_expressions_agree_with_dense_arithmetic():
    random, builder = np.random.default_rng(0), Builder()
    one, other = builder.variables("one", 3), builder.variables("other", 3)
    values, weights, matrix = random.random(6), random.random(3), random.random((2, 3))
    mixed, expected = weights * one - 2 * other + one, (weights + 1) * values[:3] - 2 * values[3:]
    assert mixed[np.array([2, 2, 0])].of(values) == pytest.approx(expected[[2, 2, 0]])
    assert mixed.combined(matrix).of(values) == pytest.approx(matrix @ expected)
    assert mixed.sum_by(np.array([1, -1, 1]), 2).of(values) == pytest.approx([0, expected[0] + expected[2]])
    builder.rows("mixed", mixed, upper=0)
    assert builder.program().matrix @ values == pytest.approx(expected)


def test_blocks_of_other_sizes_or_one_name_are_refused():
    builder = Builder()
    one = builder.variables("one", 3)
    with pytest.raises(ValueError, match="cannot be added"):
        one + one.sum()
    with pytest.raises(ValueError, match="already has"):
        builder.variables("one", 1)
