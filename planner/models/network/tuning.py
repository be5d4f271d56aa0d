"""The constants of `auto`, set on the benchmarks' kinds of input."""

from planner.engine.volume_algorithm import StepRule


class Tuning:
    most_lanes = 5_000_000
    """Into clients, that the bound lists. Beyond it each client keeps only its cheapest."""
    exact_up_to = 1000
    """HiGHS takes over if the bound leaves no more lanes, counted product by product."""

    step_rule = StepRule(True, 1.1, 2.0, 0.66, 8, 0.02, 0.15)
    first_step, node_step, smallest_step = 0.1, 0.1, 1e-3
    steps_a_round, root_rounds = 80, 12
    node_steps, dive_steps, screening_steps = 100, 30, 50
    flows_share = 0.3
    """Of the time in the tree, that may go into finding flows for rounded nodes."""
    waiting_cells = 30_000_000
    """The multipliers that waiting nodes may hold together."""

    first_options = 300
    """Second choices in the first linear program for an open set, and one more for each 50 orders."""
    fine = 1000.0
    """For a unit beyond a limit in that program, in times the dearest delivery."""
    rough_gap = 1e-5
    """How near the cheapest the flows of a guessed open set must come."""
    feeder_weight = 3.0
    leaf_up_to = 100_000
    stalling = 0.03
