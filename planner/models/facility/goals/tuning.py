"""The constants that steer the pursuit of goals and side rules. None decides whether a bound is valid."""

from planner.engine.volume_algorithm import StepRule


class Tuning:
    """Work is counted in looks at a pair, of which a kernel makes some hundred million a second."""

    small_pairs = 2000
    """Up to so many pairs, the general program is the quickest way to meet side rules."""
    program_pairs, last_resort_pairs = 300_000, 2_000_000
    """HiGHS tries for a proof on so many pairs, and for a first plan on so many."""
    cheapening_shares = 0.06, 0.2
    """The part of the time limit that is kept for making the plan cheaper: without and with load limits."""
    first_rung_seconds = 0.5
    """For each limit that bisection tries, at first."""
    relaxation_seconds = 2.0
    """For a covering search that leaves out some rule."""

    few_cover_pairs = 30_000
    """A cover with so few pairs within the radius goes to HiGHS early."""
    sparse_cover_size = 250
    """If a site covers no more clients than this, all are looked at from the start."""
    most_cover_pairs, sampled_cover_pairs, sampled_sites = 20_000_000, 6_000_000, 2000
    first_cover_work, most_cover_work = 3_000_000, 200_000_000
    first_cover_rounds = 300
    """On a small cover, a first try ends after so many looks at each pair."""
    first_proof_seconds = 1.0
    relaxed_radius_share = 0.001
    """The least radius that the relaxation allows is found to within this."""
    cover_rule, shortest_cover_step = StepRule(True, 1.1, 2.0, 0.8, 20, 0.01, 0.1), 1e-4
    side_rule, shortest_side_step = StepRule(True, 1.1, 2.0, 0.7, 5, 0.03, 0.2), 1e-3
    """The volume algorithm's steps: on a cover, and under side rules."""

    temperatures, polishing_temperatures = (0.025, 0.004), (0.002, 0.0005)
    """The first and last temperature of a spell, as shares of what a site covers."""
    walk = 32, 8, 0.08
    """A lifted site looks among so many similar ones, takes so many steps, and jumps with this chance."""
    first_spell_work, spell_work = 3e7, 6e6
    """For the first spell, and afterwards for each site that moves."""
    region_sites, regions_a_turn = (10, 26), 1
    crossings_a_site, crossing_temperatures, crossing_work = 1, (0.006, 0.002), 1e5
    """A region takes its sites from another plan, and a short cool spell mends the seam."""
    nearly_all = 0.998
    """With this share covered, it is worth trying to cover everyone."""
    annealing_seconds = 10.0
    """Only then does a large maximal cover go to HiGHS."""

    tolls = 2.0, 30.0, 1e4
    """Times the mean cost of a unit."""
    most_tolls, first_dives, most_dives, free_dives = 10, 2, 40, 2
    dual_pairs, dual_steps = 3_000_000, (60, 120, 240, 480)
    """The Lagrangian bound looks at so many pairs, with a dive after each of these numbers of steps."""
    reassigned_pairs, region_pairs, region_seconds = 100_000, 40_000, 1.0

    @staticmethod
    def slice_seconds(pairs: int) -> float:
        """For one of the many solves of a relaxation."""
        return min(2.0, 0.1 + pairs * 5e-8)

    @classmethod
    def cheapening_seconds(cls, pairs: int) -> float:
        """A small input ends long before its time is up, so that its plan does not depend on timing."""
        return 5.0 if pairs <= cls.small_pairs else min(3.0, 0.25 + pairs * 1e-7)
