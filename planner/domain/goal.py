"""What a plan makes smallest or largest. Every plan has a cost besides."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Goal:
    name: str
    label: str
    """The heading for its value."""
    unit: str
    """As in Column."""
    maximised: bool = False

    def score(self, value: float) -> float:
        """Smaller for a better value."""
        return -value if self.maximised else value

    def prefers(self, value: float, cost: float, other_value: float, other_cost: float) -> bool:
        """Whether the first plan is the better: by value, or at one value by cost."""
        if math.isclose(value, other_value, rel_tol=1e-11):
            return cost < other_cost * (1 - 1e-12)
        return self.score(value) < self.score(other_value)

    def gap(self, value: float, bound: float) -> float:
        """|value − bound| ÷ the larger; 0 once the value has reached the bound."""
        low, high = (value, bound) if self.maximised else (bound, value)
        return 1.0 if high == math.inf else max(0.0, (high - low) / high) if high > 0 else 0.0


COST = Goal("cost", "Cost", "{money}")
GOALS = {
    goal.name: goal
    for goal in (
        COST,
        Goal("coverage", "Demand within reach", "{demand}", maximised=True),
        Goal("fewest-sites", "Sites needed", ""),
        Goal("longest-distance", "Longest distance", "{distance}"),
        Goal("finish-time", "Finishing time", "{time}"),
    )
}
