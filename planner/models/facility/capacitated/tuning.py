"""The constants that steer the capacitated search. None of them decides whether a bound is valid."""

from planner.engine.volume_algorithm import StepRule


class Tuning:
    all_pairs_up_to = 4_000_000
    """Beyond so many pairs, each client lists only its cheapest sites: at least `shortest_list`."""
    shortest_list = 24
    most_pairs = 12_000_000
    """The lists grow on demand up to this."""
    construction_pairs = 400_000
    """Listed for each round of the first plan."""
    alone_seconds = 0.3
    """Before a second thread starts."""

    step_rule = StepRule(False, 1.15, 1.0, 0.88, 1, 0.1, 0.5, 3e-4, 0.4)
    smallest_step = 3e-6
    steps_a_round = 20
    """Of the volume algorithm at the root, between two roundings."""
    dive_rounds = 12
    paid_share = 0.6
    """Rounding opens a site if this share of its profit comes from clients that have no site yet."""

    flow_width = 10
    """The open sites that a client is offered in a quick minimum-cost flow."""
    flow_block = 64
    """The clients of a site whose cheapest moves are kept together."""
    most_ejected = 48
    """The clients of a site that one ejection chain tries."""

    grouped_sites = 2_000
    """The most sites that are clustered for branching, by their costs to `group_sample` clients."""
    group_sample = 100
    node_steps = 40
    node_step = 0.01
    """The steps of the volume algorithm at a node, and the length of the first."""
    tree_share = 5
    """Once regions stop paying, their thread gives the tree this many times as long as them."""

    numbers_kept = 20_000_000
    """The memory for waiting nodes."""
    assignment_root = 1000, 0.08
    assignment_node = 30, 0.25
    """The subgradient steps on a leaf's whole clients, and the weight of each in the direction."""
    table_width = 2_000
    """The most units of room in a knapsack's table."""
    table_cells = 10_000_000
    pair_cells = 300
    """The most work in a step, and what a pair adds to its row of a table. A larger leaf goes to HiGHS."""
    tables_alone_seconds = 10.0
    """A try at a leaf that is longer than this is also made by HiGHS."""
    leaf_seconds = 0.25
    """The first try at a leaf. Further tries, here and on the whole program, triple the time."""
    whole_program_seconds = 1.0
    leaf_pairs = 300_000
    """The most that HiGHS gets: at a leaf, for a proof on the whole program, and for finding any plan."""
    whole_program_pairs = 10_000
    any_plan_pairs = 1_500_000

    region_pairs = 1_500_000
    """The largest region of the large neighbourhood search."""
    region_sample = 150
    """The clients that nominate a region's closed sites."""
