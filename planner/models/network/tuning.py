"""The constants of `auto`, set on the benchmarks' kinds of input."""

from typing import NamedTuple

from planner.engine.volume_algorithm import StepRule


class Pace(NamedTuple):
    rule: StepRule
    first_step: float
    smallest_step: float


class Tuning:
    most_lanes = 5_000_000
    """Into clients, that the bound lists. Beyond it each client keeps only its cheapest."""
    exact_up_to = 1000
    """HiGHS takes over if the bound leaves no more lanes, counted product by product."""
    leaf_up_to = 100_000
    """The same for an open set that its flows do not settle, and for what the tree leaves open."""

    from_afar = Pace(StepRule(False, 1.15, 1.0, 0.93, 1, 0.02, 0.2), 0.02, 1e-5)
    from_nearby = from_afar._replace(first_step=0.005)
    towards_cutoff = Pace(StepRule(True, 1.1, 2.0, 0.66, 8, 0.02, 0.15), 0.1, 1e-3)
    """Polyak's steps stall less, but need a good plan to aim at."""
    aim_within = 0.04
    """The gap below which they are used."""
    toll_scale = 5.0
    """How much faster than an order's margin a toll moves."""
    steps_a_round, root_rounds = 80, 12
    stalling = 0.03
    """The root ends with a round that closes less than this share of the gap."""
    node_steps, dive_steps, screening_steps = 100, 30, 50
    large_effort = 0.3
    """An input that is large enough to be sampled takes this share of all those steps."""
    sample_clients, sample_lines = 600, 3000
    """A sample holds at least so many of each."""

    feeder_weight = 3.0
    """Branching prefers plants and hubs by this factor, since the bound is weakest on them."""
    heuristic_share = 0.4
    """Of the time in the tree, that may go into rounding and diving."""
    kept_open = 0.3, 0.85
    """The least and the greatest share of the best plan's places from which a dive sets out."""
    sure = 0.03
    """A dive leaves a place alone whose open share is this close to 0 or 1."""
    swaps, swap_candidates = 12, 100
    """The swaps that are tried in one go, and the closed places among which they are sought."""
    waiting_cells = 30_000_000
    """The multipliers that waiting nodes may hold together."""

    first_options = 300
    """Second choices in the first linear program for an open set, and one more for each 50 orders."""
    whole_order_nodes = 200
    """HiGHS branches so often to make that program's orders whole."""
    fine = 1000.0
    """For a unit beyond a limit in that program, in times the dearest delivery."""
    rough_gap, large_gap = 1e-5, 2e-3
    """How near the cheapest the flows of a guessed open set must come: as a rule, and in a large input."""
