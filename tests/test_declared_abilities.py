"""Nothing outside `models` knows a model by name, so a new one joins by its declarations alone."""

import ast
import sys
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

import planner
from planner.domain.table import Table
from planner.engine.run import Run
from planner.models.catalog import MODELS
from planner.models.studies import SITES, Harm, Tier
from planner.whatif.failure_analysis import fail_places, failure_ranking
from tests.whatif.scenarios import STREET

ROOT = Path(planner.__file__).parent


def names_in(source):
    """Models' names that are compared, listed or used as keys. 'facility' is also a plain noun."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Call):
            picks = "model" in ast.unparse(node.func).lower()
            parts = [
                *node.args[: None if picks else 0],
                *(k.value for k in node.keywords if k.arg == "model"),
            ]
        else:
            parts = [] if isinstance(node, ast.keyword) else ast.iter_child_nodes(node)
        yield from (part.value for part in parts if isinstance(part, ast.Constant) and part.value in MODELS)


def test_no_file_outside_models_names_one():
    assert list(names_in("if s.model in ('robot', 'x'): model_named('cable')")) == ["robot", "cable"]
    outside = (path for path in ROOT.rglob("*.py") if ROOT / "models" not in path.parents)
    assert [(path.name, name) for path in outside for name in names_in(path.read_text("utf-8"))] == []


class Hubs:
    """Everyone is supplied through the first hub."""

    has_backups = False

    def __init__(self, scenario, plan):
        self.plan = plan

    def harm(self, failed):
        cut_off, nobody = np.arange(3 * (0 in failed["junctions"])), np.arange(0)
        return Harm(nobody, cut_off, nobody, len(cut_off), 0.0, lambda: self.plan.tables)


def test_a_model_with_a_second_tier_joins_the_drill_from_its_own_package(monkeypatch):
    scenario = STREET.with_table(Table.parse("junctions", [{"id": "w", "name": "Hub", "x": 0, "y": 9}]))
    plan = planner.solve(scenario)
    tiers = (SITES, Tier("junctions", "lanes", "from"))
    monkeypatch.setitem(MODELS, "hubs", replace(MODELS["facility"], name="hubs", package="hubs", tiers=tiers))
    monkeypatch.setitem(sys.modules, "hubs.studies", SimpleNamespace(failures=Hubs, __spec__=object()))
    scenario = scenario.with_settings(model="hubs")
    plan = replace(plan, model="hubs", tables={**plan.tables, "lanes": Table("lanes", {"from": ["w"]})})

    ranking = failure_ranking(scenario, plan, Run())
    assert [(row["table"], row["name"]) for row in ranking][:2] == [("junctions", "Hub"), ("sites", "West")]
    assert str(fail_places(scenario, plan, {"junctions": "w"})).startswith(
        "If Hub fails, 3 clients are cut off"
    )
    assert fail_places(scenario, plan, {"sites": "w"}).cut_off == ()


def test_a_study_that_a_model_does_not_list_is_refused(monkeypatch):
    plan = planner.solve(STREET)
    monkeypatch.setitem(MODELS, "facility", replace(MODELS["facility"], studies=()))
    with pytest.raises(planner.InputError, match="Choose 'Supply network' or 'Sites with backups'"):
        planner.rank_failures(STREET, plan)
