"""The constants that steer the pursuit of goals and side rules. None decides whether a bound is valid."""


class Tuning:
    small_pairs = 2000
    """Up to so many pairs, the general program is the quickest way."""
    cheapening_share = 0.08
    """The part of the time limit that is kept for making the plan cheaper."""

    @classmethod
    def cheapening_seconds(cls, pairs: int) -> float:
        """A small input ends long before its time is up, so that its plan does not depend on timing."""
        return 5.0 if pairs <= cls.small_pairs else min(3.0, 0.25 + pairs * 1e-7)
