"""A board paper: everything that is said about a project's current plan, in reading order."""

from dataclasses import dataclass

from planner.domain.plan import Figure, Plan
from planner.domain.project import Project
from planner.domain.scenario import Scenario
from planner.domain.study_result import StudyResult
from planner.domain.wording import part_title
from planner.models.catalog import MODELS
from planner.reporting.assumptions import Assumption, assumptions, credits
from planner.reporting.figures import headline, key_figures
from planner.reporting.plain_words import in_plain_words
from planner.reporting.plan_warnings import warnings_about
from planner.reporting.recommendation import recommendation
from planner.reporting.sections import Section, comparisons, result_sections, today_sections
from planner.whatif.phrases import quantity
from planner.whatif.today import AgainstToday, against_today

_OF_THE_METHOD = ("facility_bound", "steiner_bound")


@dataclass(frozen=True, eq=False)
class Paper:
    """All texts are plain, and may hold a user's words: whoever writes markup escapes them."""

    title: str
    subtitle: str
    scenario: Scenario
    """As built: sites that the plan puts anywhere are listed."""
    plan: Plan
    recommendation: tuple[str, str, str]
    """What to do; what that costs, saves or reaches; how sure that is."""
    headline: Figure
    warnings: tuple[str, ...]
    cost_parts: tuple[Figure, ...]
    """In the plan's order, which sets their colours. Some may be 0."""
    figures: tuple[Figure, ...]
    today: AgainstToday | None
    """None unless today's network could be costed."""
    today_tables: tuple[Section, ...]
    results: tuple[Section, ...]
    comparisons: tuple[Section, ...]
    """The scenarios side by side, then the saved studies."""
    assumptions: tuple[Assumption, ...]
    credits: tuple[str, ...]


def board_paper(project: Project, title: str) -> Paper:
    """The current scenario must have a plan that was found."""
    plan = project.current.plan
    assert plan is not None and plan.found
    given = project.current.scenario
    scenario, today = given.as_built(plan["facilities"]), against_today(given, plan)
    doubts = [notice.message for notice in warnings_about(given, plan)] + (today.caveats() if today else [])
    doubts += _missed_shift(project.current.studies, scenario, plan)
    warnings = tuple(dict.fromkeys(map(in_plain_words, doubts)))
    today = today if today and today.today.plan.found else None
    named = [given.name] if len(project.entries) > 1 else []
    return Paper(
        title=title,
        subtitle=" · ".join([*named, MODELS[plan.model].question]),
        scenario=scenario,
        plan=plan,
        recommendation=recommendation(scenario, plan, today, len(warnings)),
        headline=headline(plan),
        warnings=warnings,
        cost_parts=tuple(
            Figure(key, part_title(key), cost, "{money}") for key, cost in plan.cost_parts.items()
        ),
        figures=tuple(figure for figure in key_figures(plan) if figure.key not in _OF_THE_METHOD),
        today=today,
        today_tables=today_sections(today) if today else (),
        results=result_sections(scenario, plan),
        comparisons=comparisons(project),
        assumptions=assumptions(given, plan, today, warnings),
        credits=credits(scenario),
    )


def _missed_shift(studies: tuple[StudyResult, ...], scenario: Scenario, plan: Plan) -> list[str]:
    """A shift that was typed into a study binds no plan, but the paper must not recommend a late one."""
    end = plan["truck_totals"]["finish_time"].max(initial=0)
    return [
        f"This plan ends at {quantity(end, '{time}', scenario)}, after the shift. {study.finding}"
        for study in studies
        if not study.outdated and end > study.shift
    ]
