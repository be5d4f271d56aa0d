"""The shape that every model has."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from importlib import import_module
from importlib.util import find_spec
from typing import Any

from planner.domain.errors import InputError
from planner.domain.goal import COST
from planner.domain.wording import listing
from planner.models.studies import SITES, StudyName, Tier

GENERAL_PROGRAM = "mip"
"""The method that obeys every rule of its model, and takes over from another that fails."""
NEW_SITE_SETTINGS = ("candidates", "new_site_cost", "new_site_capacity")
TWO_WAY_LINKS = ("junctions", "links.length", "links.minutes", "links.shape")


@dataclass(frozen=True)
class Method:
    """Run by `solve(problem, run)` in the model's module of the same name, with '_' for '-'."""

    name: str
    title: str
    help: str
    honours: tuple[str, ...] = ()
    """The rules that it obeys, as `rules.py` names them. Under any other that the model reads, `auto` gives
    way to the general program and a paper's method refuses. Never derive this from the model's own lists."""
    compiled: bool = True


def automatic(honours: tuple[str, ...]) -> Method:
    help_text = "Finds a good plan at once, then improves it and proves how good it is."
    return Method("auto", "Automatic", help_text, honours)


@dataclass(frozen=True)
class Model:
    """Describes a model without importing its solvers, which keeps start-up quick. `package` holds

    - `problem.py`, with `build(resolved) -> Problem`, which raises InputError or Infeasible;
    - a module for each method;
    - `check.py`, with `check(resolved, plan) -> float`: the cost, recomputed from the plan's tables, or
      CheckFailed; and if the model has other goals, `value(resolved, plan) -> float`;
    - `warm_up.py`, with `warm_up()`, which calls every kernel once; with `core_rules`, `core_warm_up.py` too;
    - `studies.py`, if it does a what-if study in its own way.
    """

    name: str
    package: str
    title: str
    question: str
    """One line for the model panel."""
    help: str
    methods: tuple[Method, ...]
    columns: Mapping[str, tuple[str, ...]]
    """The tables it reads, and their columns besides ids, names and positions."""
    settings: tuple[str, ...]
    """The settings it reads besides the common ones, most useful first."""
    needs: Mapping[str, str]
    """For each table that must have a row, what to tell a user who has none."""
    first_values: Mapping[str, float] = field(default_factory=dict)
    """What choosing it in the window fills in: settings, and columns as `table.column`."""
    goals: tuple[str, ...] = (COST.name,)
    """A model with several lists `goal` among its settings."""
    studies: tuple[StudyName, ...] = ()
    """The what-if studies that it joins, besides sweeps and comparisons; see `studies.py`."""
    tiers: tuple[Tier, ...] = (SITES,)
    factors: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """The columns, as `table.column`, that a sweep's factor scales, where they are not the usual ones."""
    floor_plans: Mapping[str, str] = field(default_factory=dict)
    """Empty layouts to start from: a menu title, and the function in the package's `floor_plans.py`."""
    core_rules: tuple[str, ...] = ()
    """Under these rules alone `auto` needs only some of the kernels, so that a first solve waits less."""
    general_meanwhile: bool = False
    """Whether its general program proves a small input sooner than interpreted kernels do."""
    results: tuple[str, ...] = ()
    """The tables that its plans may hold, so that an export can be checked before solving."""

    anywhere: bool = False
    """Whether its package has `anywhere/search.py`, which puts new sites at any point."""

    def __post_init__(self) -> None:
        """A model that opens sites reads all that shapes `Scenario.candidates`, without listing it."""
        if "status" not in (sites := self.columns.get("sites", ())):
            return
        added = {"sites": ("existing",), "clients": ("current_site",)}
        columns = {
            name: tuple(dict.fromkeys((*own, *added.get(name, ())))) for name, own in self.columns.items()
        }
        settings = (*self.settings, *NEW_SITE_SETTINGS[: 3 if "capacity" in sites else 2])
        object.__setattr__(self, "columns", columns)
        object.__setattr__(self, "settings", tuple(dict.fromkeys(settings)))

    def method(self, name: str) -> Method:
        for method in self.methods:
            if method.name == name:
                return method
        known = listing((method.name for method in self.methods), 9, "or")
        raise InputError(f"The {self.name} model has no method '{name}'. Choose {known}.")

    def module(self, name: str) -> Any:
        return import_module(f"{self.package}.{name.replace('-', '_')}")

    def supplied(self, name: str, default: Any = None) -> Any:
        """The function of this name in the package's `studies.py`, or else `default`."""
        has_own = find_spec(f"{self.package}.studies") is not None
        return getattr(self.module("studies"), name, default) if has_own else default
