"""The constants that steer the search with backups. None of them decides whether a bound is valid."""

from planner.engine.volume_algorithm import StepRule


class Tuning:
    first_width, first_pairs = 64, 3_000_000
    """The sites on a client's first list, as far as these pairs allow. They grow up to `most_pairs`."""
    most_pairs = 10_000_000
    rounding_width = 32
    """The same for the linear program of the rounding methods."""

    step_rule = StepRule(True, 1.1, 2.0, 0.66, 10, 0.01, 0.1)
    first_step, revived_step, smallest_step = 0.1, 0.05, 1e-3
    steps, rounds, kicks = 50, 40, 100
    """The steps of the volume algorithm between two roundings, and the roundings and kicks before HiGHS."""

    few_pairs = 1_000
    """With no more than these, HiGHS is quicker than a long ascent."""
    highs_pairs_while_gaining, highs_pairs = 15_000, 400_000
    """How many pairs HiGHS gets: few while search and bound still narrow the gap, else as memory allows."""

    level_width, level_rounds, core_seconds = 24, 6, 1.0
    """With capacities or handling: the first lists, the roundings before HiGHS, and its first time."""
    price_scale = 0.3
    """How far the price of a capacity moves, beside the typical cost of a unit."""
    priced_choices, price_steps, large_client = 6, 100, 0.05
    """For first choices: the sites that are priced, and the share of a capacity that is packed first."""
