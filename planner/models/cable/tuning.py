"""The constants that steer the cable model's searches. None of them decides whether a bound is valid.

They are named tuples, which kernels can read.
"""

from typing import NamedTuple


class AnnealingTuning(NamedTuple):
    first_work: int = 1500
    most_work: int = 120_000
    """Steps of path search for each client. Each round takes three times as many as the last."""
    hottest: float = 0.6
    coldest: float = 0.004
    """Temperatures, as shares of the mean cost of a client's lanes."""
    fewest_stages: int = 12
    work_per_stage: int = 400_000
    trial_share: float = 0.3
    """The most work that goes into trials of other sites."""
    settling_moves: int = 12
    """For each client of a site, before a trial is judged."""
    patience: int = 600
    """The fewest steps of path search after which a move is given up. A few moves get far more."""
    most_ruined: int = 12
    most_parts: int = 4
    """A move clears the lanes of so many places, and splits a need into so many parts."""
    early_rounds_up_to: int = 300
    """On one thread, beyond so many clients, the bound comes before any annealing."""


class BoundTuning(NamedTuple):
    most_multipliers: int = 6_000_000
    ascent_growth: float = 1.15
    """The factor by which dual ascent raises a client's multiplier in one turn."""
    rounds: tuple[tuple[int, float], ...] = (200, 0.005), (800, 0.015), (3200, 0.03), (12_800, 0.03)
    """The subgradient steps of each round, and the first one's size; a longer round can stray farther."""
    last_step: float = 0.00015
    steps_at_once: int = 10
    momentum: float = 0.7
    strongest_pull: float = 2.0
    """Clips the subgradient. A place with many overpaid lanes would throw the multipliers far off."""
    longest_sleep: int = 50


class MipTuning(NamedTuple):
    tiny_columns: int = 200
    small_columns: int = 16_000
    most_columns: int = 600_000
    """Clients × arcs up to which HiGHS runs at once, after the bound, and at all."""
    all_cuts_up_to: int = 9
    neighbours: int = 7
    places_around: int = 14
    """A neighbourhood frees so many clients, and offers new lanes into so many places."""
    neighbourhoods_up_to: int = 1000
    tolerances: tuple[float, ...] = 1e-8, 1e-10
    """HiGHS is surer at the first. It gets the second if it has used the first to overload a truck."""


ANNEALING, BOUND, MIP = AnnealingTuning(), BoundTuning(), MipTuning()
