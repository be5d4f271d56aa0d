"""The constants of the search for new sites anywhere."""

from planner.engine.volume_algorithm import StepRule


class Tuning:
    groups, most_groups, groups_a_site = 1500, 4000, 30
    """Many more clients are grouped for the search. Plans and bounds are still worked out on all."""
    first_sites = 250
    """The clients' places that the first plan is chosen from."""
    clients_a_site = 12
    """With fewer groups than this for each open site, the groups are too coarse to choose sites on."""
    pool, new_points = 500, 120
    """The points that column generation keeps, and adds in a round."""
    ascent_rounds, volume_steps = 12, 120
    step_rule = StepRule(False, 1.15, 1.0, 0.9, 2, 0.02, 0.3)
    """Of a round's multipliers: without capacities, and with them by the volume algorithm."""
    cell_visits = 4e6
    """After so many visits of a client in a cell, pricing doubles its tolerance."""
    patience, progress = 12, 0.85
    """The search ends when so many rounds, and a third of all, leave this share of the gap."""
    choice_seconds = 0.15
    """For a choice among finitely many points, at least."""
    circle_pairs = 3e7
    """The most pairs of a client and a crossing of two circles that are looked at."""
    exact_pairs = 400_000
    """The most pairs of a client and a candidate in a finite scenario that stands for the whole plane."""
