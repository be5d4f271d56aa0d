"""'What does resilience cost?': a plan with backups beside the best plan without."""

from dataclasses import dataclass

from planner.domain.plan import Plan
from planner.domain.project import Entry
from planner.domain.scenario import Scenario
from planner.domain.table import Table
from planner.domain.wording import counted
from planner.engine.run import Run
from planner.whatif.comparison import compare
from planner.whatif.phrases import money, percent
from planner.whatif.plan_diff import Changes, plan_changes
from planner.whatif.solve_variant import require_plan, require_study, solve_variant


@dataclass(frozen=True, eq=False)
class Resilience:
    scenario: Scenario
    """With one connection each."""
    plan: Plan
    """The best plan of that scenario."""
    changes: Changes
    """From that plan to the one with backups."""
    table: Table
    """Both side by side, as `compare` gives them."""

    @property
    def extra_cost(self) -> float | None:
        return self.changes.cost_change

    @property
    def sites(self) -> tuple[str, ...]:
        """The sites that open without backups."""
        return tuple(self.plan["facilities"].raw("site"))

    def sentence(self) -> str:
        if self.extra_cost is None or self.plan.cost is None:
            return f"There is no plan with one connection each. {self.plan.message}"
        if self.extra_cost <= 0:
            return "Backups add nothing to the cost of this plan."
        added = money(self.extra_cost, self.scenario)
        if self.changes.relative_change:
            added += f" ({percent(self.changes.relative_change, signed=True)})"
        best = "the best plan" if self.plan.status == "optimal" else "the best plan found"
        sites = len(self.sites) + len(self.changes.opened) - len(self.changes.closed)
        return (
            f"Backups add {added}. With one connection each, {best} costs "
            f"{money(self.plan.cost, self.scenario)} and opens {counted(len(self.sites), 'site')}; "
            f"this one opens {sites:,}."
        )


def cost_of_resilience(scenario: Scenario, plan: Plan, run: Run) -> Resilience:
    model = require_study(scenario, "resilience", "The cost of resilience")
    require_plan(plan, "The cost of resilience")
    single = model.supplied("without_backups")(scenario)
    plain = solve_variant(run, single, plan)
    table = compare([Entry(single, plain), Entry(scenario, plan)], 0)
    return Resilience(single, plain, plan_changes(plain, plan), table)
