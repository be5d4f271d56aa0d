"""Cost against service level."""

from collections.abc import Iterable
from typing import Any

from planner.domain.goal import COST
from planner.domain.scenario import Scenario
from planner.engine.run import Run
from planner.models.catalog import MODELS
from planner.ui.formatting import money, number, percent
from planner.ui.panels.studies.sweeps import SweepStudy
from planner.whatif.batch import Point
from planner.whatif.service_curve import service_points


class ServiceLevelStudy(SweepStudy):
    title = "What does service cost?"
    about = "The cheapest plan for each share of the demand within the radius. Click a point to see it."
    needs_plan = False

    @classmethod
    def suits(cls, scenario: Scenario) -> bool:
        reads_share = scenario.model in MODELS and "min_service_share" in MODELS[scenario.model].settings
        return reads_share and "service_distance" in scenario.settings.given

    def prepare(self) -> int:
        self.points, self._method, self._seconds = (), self.solver.options.method, self.seconds_each()
        return 0

    def results(self, scenario: Scenario, plan: Any, run: Run) -> Iterable[Point]:
        return service_points(scenario, run, self._method, self._seconds)

    def finding(self, found: list[Point]) -> str:
        low, high = found[0].plan, found[-1].plan
        shares = [percent(plan.figure("service_share") or 0.0) for plan in (low, high)]
        going = f"Going from {shares[0]} to {shares[1]} within the radius"
        if low.goal != COST.name:
            return f"{going} takes the sites from {number(low.value or 0)} to {number(high.value or 0)}."
        extra = (high.cost or 0.0) - (low.cost or 0.0)
        share = f" ({percent(extra / low.cost, signed=True)})" if low.cost else ""
        return (
            f"{going} costs {money(extra, self.scenario)} more{share}." if extra > 0 else f"{going} is free."
        )
