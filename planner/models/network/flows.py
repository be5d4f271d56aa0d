"""The cheapest flows for a set of open places, by sifting (Bixby et al. 1992).

At prices that are nearly right, most orders have one clear source. The linear program decides only the close
calls, and takes in more of them while its own prices show that they would pay.
"""

from typing import NamedTuple

import numpy as np

from planner.domain.arrays import Array, Bools, Floats, Ints
from planner.engine.highs import solve_program
from planner.engine.program import Program
from planner.engine.run import Run
from planner.models.network.arrays import Domain, Problem
from planner.models.network.formulation import Formulation, Options
from planner.models.network.incumbent import NetworkIncumbent
from planner.models.network.solution import Deliveries
from planner.models.network.tuning import Tuning

_TOLERANCE = 1e-10


class Prices(NamedTuple):
    landed: Floats
    """Of a unit as it leaves each place, with what its limits are worth."""
    near_bonus: float = 0.0


def find_flows(incumbent: NetworkIncumbent, is_open: Bools, prices: Prices, run: Run, gap: float) -> float:
    """Offers flows within `gap` of the cheapest, from `prices` on. Returns a bound for this open set."""
    problem, bound = incumbent.problem, 0.0
    places = np.flatnonzero(is_open & np.isfinite(prices.landed).any(axis=1))
    count, width = Tuning.first_options + len(problem.orders) // 50, len(places) + 1
    first, paid, listed = _close_calls(problem, places, prices, count)
    if np.isinf(paid).any():
        return np.inf
    listed = np.union1d(listed, np.arange(len(first)) * width + first)
    fine = Tuning.fine * (float(np.abs(paid).max()) or 1.0)
    while not run.done:
        formulation = Formulation(problem, _options(places, listed), Domain(is_open, is_open), fine)
        program = formulation.builder.program()
        found = solve_program(program.relaxed(), run, primal_feasibility_tolerance=_TOLERANCE, presolve="off")
        if found.values is None or found.row_duals is None:
            break
        shares = np.append(formulation.share.of(found.values), formulation.missing.of(found.values))
        whole = problem.split or np.allclose(shares, np.rint(shares), rtol=0, atol=_TOLERANCE)
        if whole and run.beaten_by(found.objective):
            incumbent.offer(formulation.solution(found.values))
        prices = _prices(formulation, program, found.row_duals)
        better, saving = _better_options(problem, places, prices, listed, count)
        bound = max(bound, found.objective - saving)
        if bound >= incumbent.cutoff():
            break
        if saving <= gap * found.objective or not len(better):
            if not whole:
                _offer_whole_orders(incumbent, formulation, program, run)
            break
        listed, count = np.union1d(listed, better), 2 * count
    return bound


def _costs(problem: Problem, places: Ints, orders: Ints, prices: Prices) -> Floats:
    """An option is an order and a column of this: one of `places`, or last, going unserved."""
    return np.column_stack([problem.delivered(places, orders, *prices), problem.orders.penalty[orders]])


def _smallest(values: Floats, count: int) -> Ints:
    return np.argpartition(values, count)[:count] if count < len(values) else np.arange(len(values))


def _close_calls(problem: Problem, places: Ints, prices: Prices, count: int) -> tuple[Array, Array, Array]:
    """Each order's cheapest column and its cost, and the `count` other options that cost least more."""
    parts, widest = [], np.inf
    for orders in problem.in_pieces(np.arange(len(problem.orders)), len(places)):
        costs, rows = _costs(problem, places, orders, prices), np.arange(len(orders))
        paid = costs[rows, first := costs.argmin(axis=1)]
        costs[rows, first] = np.inf
        regret = (costs - np.where(np.isfinite(paid), paid, 0.0)[:, None]).ravel()
        close = np.flatnonzero(regret < widest)
        close = close[_smallest(regret[close], count)]
        widest = regret[close].max() if len(close) == count else widest
        parts.append((first, paid, close + orders[0] * costs.shape[1], regret[close]))
    first, paid, options, regret = map(np.concatenate, zip(*parts, strict=True))
    return first, paid, options[_smallest(regret, count)]


def _better_options(
    problem: Problem, places: Ints, prices: Prices, listed: Ints, count: int
) -> tuple[Ints, float]:
    """Up to `count` options that beat all that their orders have, and the most that all such could save."""
    parts, width = [], len(places) + 1
    for orders in problem.in_pieces(np.arange(len(problem.orders)), len(places)):
        costs = _costs(problem, places, orders, prices)
        own = listed[slice(*np.searchsorted(listed, [orders[0] * width, (orders[-1] + 1) * width]))]
        paid = np.minimum.reduceat(
            costs.ravel()[own - orders[0] * width], np.searchsorted(own, orders * width)
        )
        best = costs.argmin(axis=1)
        parts.append((orders * width + best, paid - costs[np.arange(len(orders)), best]))
    options, gain = map(np.concatenate, zip(*parts, strict=True))
    return options[gain > 0][_smallest(-gain[gain > 0], count)], float(gain @ problem.orders.size)


def _options(places: Ints, listed: Ints) -> Options:
    order, column = np.divmod(listed, len(places) + 1)
    served, alone = column < len(places), np.bincount(order)[order] == 1
    given, offered = served & alone, served & ~alone
    settled = Deliveries(order[given], places[column[given]], np.ones(given.sum()))
    return Options(order[offered], places[column[offered]], settled)


def _prices(formulation: Formulation, program: Program, duals: Floats) -> Prices:
    problem, is_open = formulation.problem, formulation.domain.may
    toll, nothing = np.zeros(problem.unit_cost.shape), slice(0)
    cells = formulation.limited_cells
    capped = formulation.limited_places
    floored = np.flatnonzero(problem.least * is_open)
    toll.ravel()[cells] -= duals[program.rows["product capacity"]] / problem.product_capacity.ravel()[cells]
    toll[capped] -= (duals[program.rows["capacity"]] / problem.capacity[capped])[:, None]
    toll[floored] -= (duals[program.rows.get("least throughput", nothing)] / problem.least[floored])[:, None]
    bonus = duals[program.rows.get("service share", nothing)].sum() / (problem.near_needed or 1.0)
    return Prices(problem.landed(is_open, toll), float(bonus))


def _offer_whole_orders(
    incumbent: NetworkIncumbent, formulation: Formulation, program: Program, run: Run
) -> None:
    with run.part(max(0.1, run.time_limit / 15)) as part:
        solve_program(
            program,
            part,
            on_solution=lambda values: incumbent.offer(formulation.solution(values)),
            mip_rel_gap=max(run.gap / 4, 1e-4),
            mip_max_nodes=Tuning.whole_order_nodes,
            mip_feasibility_tolerance=_TOLERANCE,
        )
