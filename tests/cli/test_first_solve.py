import json
import os
import re
import subprocess
import sys

import psutil
import pytest

from planner.domain.resources import resource_path
from tests.known_cases import CASES

ROOT = CASES.parents[1]


def first_solve(cache, *words):
    """The summary, what was said, and the words that started the compiler, which is then ended."""
    environment = os.environ | {"PLANNER_CACHE_DIR": str(cache), "PLANNER_COMPILE_AHEAD": "yes"}
    command = [sys.executable, "-m", "planner", "solve", *map(str, words), "--json"]
    done = subprocess.run(command, capture_output=True, text=True, env=environment, timeout=200, check=True)
    compiler = psutil.Process(int(re.search(r"go on compiling .* as process (\d+)", done.stderr)[1]))
    started_by = compiler.cmdline()
    compiler.kill()
    assert not list(cache.glob("*/*.ready"))
    return json.loads(done.stdout), done.stderr, started_by[-2:]


@pytest.mark.parametrize(
    ("folder", "kernels", "cost"),
    [
        (CASES / "facility-missing-pairs", "facility.core", 57),
        (resource_path("examples") / "ring-track", "robot", 23.308761),
        (resource_path("examples") / "backup-depots", "fault-tolerant", 14_590_005.52),
    ],
)
def test_a_first_solve_answers_before_compiling_ends_and_names_what_goes_on(tmp_path, folder, kernels, cost):
    summary, said, started_by = first_solve(tmp_path, folder)
    assert started_by == [kernels, "--then-all"] and "still compiling" not in said
    assert (summary["method"], summary["status"], summary["cost"]) == ("auto", "optimal", pytest.approx(cost))


def test_a_first_solve_with_little_time_warns_of_its_hasty_plan(tmp_path):
    summary, said, _ = first_solve(tmp_path, resource_path("examples") / "truck-lanes", "--time-limit", 0.3)
    assert summary["status"] == "feasible" and "Warning: The solver was still compiling" in said


def test_interpreted_kernels_agree_with_an_independent_model():
    command = [sys.executable, "-m", "tests.differential", "--interpreted", "--cases", "2"]
    done = subprocess.run(command, capture_output=True, text=True, cwd=ROOT, timeout=300)
    assert done.returncode == 0 and "robot-fleets: 2 cases, 0 failed" in done.stdout, (
        done.stdout + done.stderr
    )


_BEYOND_THE_CORE = """
import sys, numpy as np, planner
from planner.models.compiling import get_ready
from planner.whatif.post_optimality import verdict

def loaded():
    modules = [module for name, module in list(sys.modules.items()) if name.startswith("planner")]
    found = [value for module in modules for value in vars(module).values()]
    return {(v.__name__, str(sig)) for v in found if hasattr(v, "py_func") for sig in v.signatures}

get_ready("facility.core")
before, random = loaded(), np.random.default_rng(0)
for size in (300, 6000):
    clients = {"id": np.arange(size), "x": random.random(size), "y": random.random(size)}
    scenario = planner.Scenario.from_tables({"max_sites": 4}, clients=clients)
    plan = planner.solve(scenario, gap=0.01)
    edited = scenario.with_values("clients", "0", demand=9)
    verdict(scenario, plan, edited)
    planner.solve(edited, start=plan, gap=0.01)
print(len(before) > 5, sorted(loaded() - before), "planner.models.facility.warm_up" in sys.modules)
"""


def test_the_core_holds_every_kernel_that_a_plain_list_needs():
    said = subprocess.check_output([sys.executable, "-c", _BEYOND_THE_CORE], text=True, cwd=ROOT)
    assert said.strip() == "True [] False"
