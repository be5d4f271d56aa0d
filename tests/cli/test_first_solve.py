import json
import os
import re
import subprocess
import sys

import psutil

from tests.known_cases import CASES


def test_a_first_solve_answers_before_compiling_ends_and_names_what_goes_on(tmp_path):
    environment = os.environ | {"PLANNER_CACHE_DIR": str(tmp_path), "PLANNER_COMPILE_AHEAD": "yes"}
    command = [sys.executable, "-m", "planner", "solve", str(CASES / "facility-missing-pairs"), "--json"]
    done = subprocess.run(command, capture_output=True, text=True, env=environment, timeout=200, check=True)
    compiler = psutil.Process(int(re.search(r"go on compiling .* as process (\d+)", done.stderr)[1]))
    words = compiler.cmdline()
    compiler.kill()
    assert words[-2:] == ["facility", "--then-all"] and not list(tmp_path.glob("*/*.ready"))
    assert {"method": "auto", "status": "optimal", "cost": 57}.items() <= json.loads(done.stdout).items()
