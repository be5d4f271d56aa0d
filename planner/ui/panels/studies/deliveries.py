"""Cost against the number of deliveries."""

import numpy as np

from planner.domain.wording import counted
from planner.ui.formatting import money
from planner.ui.panels.studies.sweeps import SweepStudy
from planner.whatif.batch import Point
from planner.whatif.variations import Vary

_USUAL = np.array([1, 2, 3, 4, 6, 12, 26, 52, 104, 250])
_FEWEST_POINTS, _MOST_POINTS = 5, 7
_SMALLEST_DROP = 0.1
"""Of the smallest truck, for the median client."""


class DeliveriesStudy(SweepStudy):
    title = "How often to deliver?"
    about = "The best plan for each number of deliveries. Click a point to see it on the map."
    name = "deliveries"

    def vary(self) -> Vary:
        demand, capacity = self.scenario.clients["demand"], self.scenario["trucks"]["capacity"]
        drops = np.median(demand[demand > 0]) / capacity.min() / _USUAL if demand.any() else _USUAL * 0
        usual = _USUAL[: max(_FEWEST_POINTS, int((drops >= _SMALLEST_DROP).sum()))][-_MOST_POINTS:]
        return {"deliveries": np.union1d(usual, [1, self.scenario.settings.number("deliveries")]).tolist()}

    def finding(self, found: list[Point]) -> str:
        fewest, most = (
            f"{money(point.plan.cost or 0, self.scenario)} with "
            + counted(int(point.scenario.settings.number("deliveries")), "delivery", "deliveries")
            for point in (found[0], found[-1])
        )
        return f"From {fewest} to {most}. The stock that frequent deliveries save is not counted."
