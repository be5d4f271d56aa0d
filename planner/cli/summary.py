"""A plan in a few lines, for a person."""

from planner.domain.goal import COST, GOALS
from planner.domain.plan import Plan
from planner.domain.scenario import Scenario
from planner.domain.wording import counted, number
from planner.models.basis import rests_on
from planner.reporting.places import places_listed
from planner.reporting.plan_warnings import doubts
from planner.whatif.today import AgainstToday, against_today

_MOST_SITES = 12


def summary_text(plan: Plan, scenario: Scenario) -> str:
    title = f"{scenario.name} ({plan.model} model, method {plan.method})"
    if plan.cost is None:
        verdict = f"{plan.quality()}.\n" if plan.status == "infeasible" else ""
        return f"{title}\n{verdict}{plan.message}"
    goal, proven = GOALS[plan.goal], plan.status == "optimal"
    rows = [] if goal is COST else [(goal.label, plan.value or 0.0, goal.unit)]
    if goal is not COST and not proven and plan.bound:
        rows.append(("  at best", plan.bound, goal.unit))
    rows.append(("Cost", plan.cost, "{money}"))
    rows += [(f"  {part.replace('_', ' ')}", cost, "{money}") for part, cost in plan.cost_parts.items()]
    if not proven and plan.lower_bound:
        rows.append(("Lower bound", plan.lower_bound, "{money}"))
    rows += [(figure.label, figure.value, figure.unit) for figure in plan.figures]
    cells = [
        (label, f"{100 * value:.1f}", "%")
        if unit == "%"
        else (label, _rounded(value, unit), scenario.unit(unit))
        for label, value, unit in rows
    ]
    left, right = (max(len(row[k]) for row in cells) for k in (0, 1))
    doubt = f", but see {counted(len(plan.warnings), 'warning')}" if plan.warnings else ""
    lines = [title, f"{plan.quality()}, {plan.seconds:.2f} s{doubt}", ""]
    lines += [f"{label:<{left}}  {value:>{right}} {unit}".rstrip() for label, value, unit in cells]
    if len(opened := plan["facilities"]):
        names = places_listed(scenario.as_built(opened), opened.raw("site").tolist(), most=_MOST_SITES)
        lines += ["", f"Open: {names}"]
    lines.append(rests_on(scenario))
    if today := against_today(scenario, plan):
        lines += ["", *_beside_today(today)]
    lines += [f"Warning: {one.message} For example: --set max_sites=5" for one in doubts(scenario, plan)]
    if plan.guarantee:
        lines += ["", plan.guarantee]
    return "\n".join(lines)


def _beside_today(found: AgainstToday) -> list[str]:
    rows = [
        (label, *(f"{100 * value:.1f}%" if unit == "%" else _rounded(value, unit) for value in (today, plan)))
        for label, today, plan, unit in (*found.costs(), *found.service())
    ]
    rows = [("", "Today", "The plan"), *rows] if rows else []
    widths = [max(map(len, cells)) for cells in zip(*rows, strict=True)]
    table = [f"{label:<{widths[0]}}  {old:>{widths[1]}}  {new:>{widths[2]}}" for label, old, new in rows]
    sentences = [f"{found.basis()} {found.headline()}.", found.changes_in_words(), *found.caveats()]
    return [*filter(None, sentences), *table]


def _rounded(value: float, unit: str) -> str:
    if 0 < abs(value) < 1:
        return number(value)
    return f"{value:,.2f}" if unit == "{money}" else number(round(value, 2))
