"""The constants that steer the search without capacities. None of them decides whether a bound is valid."""


class Tuning:
    all_pairs_up_to = 120_000
    """Beyond so many pairs, each client lists only its cheapest sites: at least `shortest_list`."""
    shortest_list = 24
    most_pairs = 12_000_000
    """The lists grow on demand up to this: about a gigabyte, with the copies that the search makes."""
    sample_from_pairs = 20_000_000
    """Beyond this, the first plan comes from a sample of `sample_size` clients and sites."""
    sample_size = 2000, 1000

    root_rounds = 2, 2, 4, 8, 16, 32, 64
    """Of the ascent between two roundings, of which there are `root_steps` at most."""
    root_steps = 24
    root_patience = 10.0
    """The ascent ends once the duality gap is this many times smaller than the way to the cutoff."""
    node_rounds, node_patience = 12, 0.6
    node_bytes = 200_000_000
    """The memory for waiting nodes."""
    ascent = 8, 0.2, 0.25, 0.12
    """The iterations of a round; the step, as a share of a client's surplus; the share of the mean surplus
    that is added to each; and the weight of a site that has stayed closed."""

    working_set_from = 30, 50_000
    """The sites for each open one, and the listed pairs, from which the ascent takes a working set."""
    working_set_growth, working_set_turns = 5, 3
    """The new sites for each open one, and the turns for which an idle site stays."""
    pricing_sample = 2000, 1_000_000
    """The sites, and the pairs for each open one, of the sample that starts column generation."""

    tiles_from_pairs = 5_000_000
    """Beyond this, costs in straight lines are computed tile by tile, and not listed."""
    clients_for_each_on_tiles = 40
    """With fewer for each open site, a tile meets so many sites that lists are quicker."""
    threads_from_pairs = 5_000_000
    tiled_ascent, tiled_rounds = (12, 0.2, 0.12, 0.12), 2
    """As `ascent`, with a share of the mean price for its floor; and the rounds between two pricings."""
    first_site_price = 0.5
    """Where the limit on sites binds, as a share of what the median open site is worth."""
    stall_turns = 2
    """The pricings over which the rise of the bound is judged."""
    shortest_rounding_list = 6

    temperatures = 0.003, 0.01, 0.001, 0.03
    """Of the spells of annealing in turn, as fractions of what the median open site is worth."""
    breadths = 3, 8, 5
    """Their candidates for each open site."""
    spell_growth = 1.4
    most_kicks = 3
