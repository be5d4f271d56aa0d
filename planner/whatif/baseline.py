"""'Cost my network': the sites that a user runs today, beside the best plan."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from planner.domain.errors import InputError
from planner.domain.plan import OPTIMAL_GAP, Plan
from planner.domain.scenario import Scenario
from planner.domain.wording import listing
from planner.engine.run import Run
from planner.whatif.goal_phrases import service_and_cost
from planner.whatif.phrases import money, percent, site_names
from planner.whatif.plan_diff import Changes, plan_changes
from planner.whatif.service import SERVICE_MEASURES
from planner.whatif.solve_variant import require_study, solve_variant


@dataclass(frozen=True, eq=False)
class OwnNetwork:
    scenario: Scenario
    """With exactly the user's sites open."""
    plan: Plan
    best: Plan
    changes: Changes
    """From the user's network to the best plan."""

    @property
    def saving(self) -> float | None:
        return None if self.changes.cost_change is None else -self.changes.cost_change

    def sentence(self) -> str:
        if self.plan.cost is None:
            return f"Your network has no plan. {self.plan.message}"
        own = f"Your network costs {money(self.plan.cost, self.scenario)}."
        if self.saving is None:
            return f"{own} There is no best plan to set beside it. {self.best.message}"
        best = "The best plan" if self.best.status == "optimal" else "The best plan found"
        if self.plan.goal in SERVICE_MEASURES:
            mine, other = (service_and_cost(plan, self.scenario) for plan in (self.plan, self.best))
            return f"Your network {mine}. {best} {other}."
        if abs(self.saving) <= OPTIMAL_GAP * self.plan.cost:
            return f"{own} {best} costs the same."
        if self.saving < 0:
            return (
                f"{own} {best} within the scenario's limits costs {money(-self.saving, self.scenario)} more."
            )
        moves = [
            f"{verb} {listing(site_names(self.scenario, sites), 4)}"
            for verb, sites in (("opens", self.changes.opened), ("closes", self.changes.closed))
            if sites
        ]
        moves += self.changes.plant_moves(self.scenario)
        saving = f"{money(self.saving, self.scenario)} ({percent(self.saving / self.plan.cost)})"
        return f"{own} {best} saves {saving}{': it ' if moves else ''}{'; it '.join(moves)}."


def with_only_sites(scenario: Scenario, site_ids: Iterable[str], plants: Sequence[str] = ()) -> Scenario:
    """These sites must open and no other can. The limits on the number of sites are lifted.

    The same goes for `plants`, if any are named.
    """
    require_study(scenario, "baseline", "Costing a network")
    own = list(site_ids)
    if not own:
        raise InputError("Select the sites that you run today, then cost your network.")
    fixed = scenario.with_values("sites", scenario.candidates.ids, status="excluded")
    fixed = fixed.with_settings(candidates=None, new_site_cost=None, new_site_capacity=None)
    fixed = fixed.with_values("sites", own, status="required").with_settings(min_sites=None, max_sites=None)
    if plants:
        fixed = fixed.with_values("plants", scenario["plants"].ids, status="excluded")
        fixed = fixed.with_values("plants", plants, status="required")
    if (goal := scenario.settings["goal"]) in SERVICE_MEASURES:  # it is measured, not held to a share
        fixed = fixed.with_settings(
            goal="coverage" if goal == "fewest-sites" else goal, min_service_share=None
        )
    return replace(fixed, name="My network")


def cost_own_network(
    scenario: Scenario,
    site_ids: Iterable[str],
    run: Run,
    best: Plan | None = None,
    plants: Sequence[str] = (),
) -> OwnNetwork:
    """`best` is the scenario's plan, if it is at hand; otherwise it is solved too."""
    fixed = with_only_sites(scenario, site_ids, plants)
    plan = solve_variant(run, fixed, seconds=run.remaining / (1 if best else 2))
    best = best or solve_variant(run, scenario, plan)
    return OwnNetwork(fixed, plan, best, plan_changes(plan, best))
