"""The constants that tune the robot model's methods. None of them decides whether a plan or bound holds."""

from typing import NamedTuple


class SearchParameters(NamedTuple):
    """Of the iterated local search. A tuple, so that kernels can read it."""

    neighbours: int = 10
    """How many next loads are tried from each station."""
    near_reloads: int = 5
    """How many reload stations are tried from each station."""
    hosts: int = 16
    """How many passing loads are tried at each reload station."""
    window: int = 40
    """The most carries in a stretch that a short perturbation moves."""
    batch: int = 1000
    """Perturbations between two looks at the clock."""
    first_patience: int = 60
    last_patience: int = 5000
    """Perturbations for each load without a better plan, before the relaxation starts and beside it."""
    temperatures: tuple[float, ...] = (0.3, 0.2, 0.1, 0.05, 0.02, 0.0)
    """Taken in turn, as shares of what an average load costs beyond the balancing."""


SEARCH = SearchParameters()


class AnnealingParameters(NamedTuple):
    """Of the search for fleets."""

    neighbours: int = 16
    """How many next stations are tried from each."""
    tries: int = 20
    """Ways to complete a move that are sampled."""
    reload_share: float = 0.15
    """Of the moves, those that change a reload."""
    hot: float = 0.5
    cold: float = 0.015
    """The temperatures, as shares of how much longer than the best an empty run to a neighbour is."""
    few_loads: float = 30.0
    """With this many loads it starts twice as hot, since each move then weighs more."""
    lead: float = 0.03
    """To finish soonest, trucks are due this share ÷ √loads before the best plan ends."""
    soonest_penalty: float = 8.0
    """The most that being overdue then costs, as a multiple of driving."""
    punctual: float = 0.2
    """The price of being overdue moves so that this share of the steps has no truck overdue."""
    batch: int = 5000
    least_batches: int = 20
    """Moves between two changes of temperature and prices, and the fewest such changes in a round."""
    first_round: int = 100
    plain_round: int = 2700
    last_round: int = 70_000
    """Moves for each load: in the first round, and in the longest without reloads and with them."""
    quick_steps: int = 3000
    """Of the exact search, before any annealing."""
    short_seconds: float = 1.0
    """For a side question, such as the saving, or how long the shifts would have to be."""
    exact_share: int = 8
    likely_proven: int = 10
    """Steps of the exact search for each move, up to this many loads. Beyond, it gets one."""


ANNEALING = AnnealingParameters()


class SizeLimits:
    """Where a part gives way to a cheaper and weaker one."""

    idle_stations = 600
    """Reload stations that no job touches. Beyond, the search keeps those nearest to a pickup."""
    balanced_pairs = 40_000_000
    """Drop-offs × pickups. Beyond, each drop-off takes the nearest free pickup."""
    bound_neighbours = 48
    """Empty runs into each pickup that the first bound tells apart."""
    direct_empties = 10_000
    """Empty runs between stations in the relaxation. Beyond, it takes single links if those are fewer."""
    empties = 150_000
    """Beyond, there is no relaxation."""
    stops = 20_000
    """Possible reloads. Beyond, the relaxation gives only a bound."""
    searched_links = 5_000_000
    """Links × loads. Beyond, a run that ends with no plan drives along a tree of the links."""
    flow_variables = 80_000
    """Beyond, a fleet in zones has only the bound from its total work."""
    exact_loads = 18
    exact_trucks = 8
    """Beyond either, a fleet gets no exact search."""
    patterns = 1_000_000
    """Entries of a truck's pattern database × stops of a load. Beyond, further loads are left out of it."""
    pattern_stations = 16
    """With more reload stations, all loads are."""
    exact_bytes = 200_000_000
    """For the exact search's states, and as much for its queue. It gives up when either is full."""
