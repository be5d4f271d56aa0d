"""The public API. Nothing outside `__all__` is promised to stay; see docs/api.md."""

from planner.domain.errors import InputError, PlannerError
from planner.domain.plan import Plan
from planner.domain.scenario import Scenario
from planner.exchange.geometry import to_geopandas
from planner.exchange.graphs import to_networkx
from planner.files.loading import load
from planner.files.saving import load_plan, save
from planner.models.solving import solve
from planner.reporting.export import export
from planner.whatif.public import compare, failure_drill, rank_failures, sensitivity
from planner.whatif.sweep import sweep

__all__ = [
    "InputError",
    "Plan",
    "PlannerError",
    "Scenario",
    "compare",
    "export",
    "failure_drill",
    "load",
    "load_plan",
    "rank_failures",
    "save",
    "sensitivity",
    "solve",
    "sweep",
    "to_geopandas",
    "to_networkx",
]
