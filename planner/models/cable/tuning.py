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
    most_pairs: int = 100_000_000
    """Clients × places up to which there is a Lagrangian bound."""
    first_seconds: float = 1.0
    """The least time for each of the papers' bounds before it."""
    most_multipliers: int = 10_000_000
    most_dense_multipliers: int = 6_000_000
    ascent_up_to: int = 100
    """Beyond so many places with straight lanes, the bound starts from cones, on a spanner."""
    ascent_growth: float = 1.15
    """The factor by which dual ascent raises a client's multiplier in one turn."""
    stretch: float = 0.0005
    """The spanner's, above 1, as a share of the root of the number of places."""
    cone_share: float = 0.9
    """Of a full truck's rate. The rest leaves room for the spanner's shorter lanes, and for small clients."""
    close_places: int = 64
    close_share: float = 0.2
    """Among so many nearest places, a client at first pays this much of its share of a truck's empty part."""
    pace_in_hops: float = 3.0
    rounds: tuple[tuple[int, float], ...] = (30, 0.01), (800, 0.05), (3200, 0.04), (12_800, 0.02)
    """The subgradient steps of each round, and the first one's size."""
    last_step: float = 0.00015
    exact_every: int = 20
    momentum: float = 0.6
    strongest_pull: float = 2.0
    """Clips the subgradient. A place with many overpaid lanes would throw the multipliers far off."""
    common_pull: float = 2.0
    """The weight of the neighbours' mean subgradient, beside a client's own."""
    sleep_per_margin: float = 120.0
    longest_sleep: int = 60
    separate_every: int = 40
    largest_cut: int = 40
    least_violation: float = -0.3
    """In trucks. The steps hire more than the linear program would, so a set that is nearly short counts."""
    cuts_per_client: int = 4
    cut_pace: float = 1.5


class MipTuning(NamedTuple):
    tiny_columns: int = 200
    small_columns: int = 16_000
    most_columns: int = 600_000
    """Clients × arcs up to which HiGHS runs at once, after the bound, and at all."""
    one_flow_from: int = 10
    one_flow_up_to: int = 21
    """The places for which cut and branch, which tries every set of them, comes before the full program."""
    bound_seconds: float = 0.5
    """The most that the Lagrangian bound may keep it waiting."""
    cuts_at_once: int = 40
    cut_rounds: int = 40
    """Of cut and branch, before HiGHS branches."""
    direct_seconds: float = 3.0
    direct_gap: float = 0.01
    """For the plan that ships direct, from which the saving is measured."""
    all_cuts_up_to: int = 9
    neighbours: int = 7
    places_around: int = 14
    """A neighbourhood frees so many clients, and offers new lanes into so many places."""
    neighbourhood_seconds: float = 1.0
    neighbourhoods_up_to: int = 1000
    tolerances: tuple[float, ...] = 1e-8, 1e-10
    """HiGHS is surer at the first. It gets the second if it has used the first to overload a truck."""


ANNEALING, BOUND, MIP = AnnealingTuning(), BoundTuning(), MipTuning()
