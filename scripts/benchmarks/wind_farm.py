"""The cable model beside OptiWindNet, whose cables form a tree and may not cross."""

import json
import os
import subprocess
import sys
from pathlib import Path
from typing import Any

import numpy as np

from planner import Scenario, solve
from planner.domain.arrays import Floats
from scripts.benchmarks.measuring import print_header, print_row

_CABLES = [(3, 210.0), (5, 290.0), (8, 450.0)]
"""Turbines carried, and cost per metre."""
_SECONDS = 5


def suite_cable_wind_farm(data: Path) -> None:
    """OPTIWINDNET_PATH may name a folder into which the peer was installed on its own."""
    print_header("farm", "turbines", "auto", "gap", "OptiWindNet's best of three routers", "auto ÷ peer")
    for farm in ("Ormonde", "Horns Rev 1"):
        peer = _peer(farm)
        plan = solve(
            _scenario(np.array(peer["turbines"]), np.array(peer["substations"])), time_limit=_SECONDS
        )
        router, (cost, seconds) = min(peer["runs"].items(), key=lambda run: run[1][0])
        ours, theirs = (
            f"{plan.cost:,.0f} in {plan.seconds:.1f} s",
            f"{cost:,.0f} by {router} in {seconds:.1f} s",
        )
        print_row(farm, len(peer["turbines"]), ours, f"{plan.gap:.1%}", theirs, f"{plan.cost / cost:.4f}")


def _peer(farm: str) -> Any:
    script = Path(__file__).with_name("wind_farm_peer.py")
    command = [sys.executable, "-P", str(script), farm, json.dumps(_CABLES), str(_SECONDS)]
    environment = os.environ | {"PYTHONPATH": os.environ.get("OPTIWINDNET_PATH", "")}
    printed = subprocess.run(command, env=environment, stdout=subprocess.PIPE, text=True, check=True).stdout
    return json.loads(printed.splitlines()[-1])


def _scenario(turbines: Floats, substations: Floats) -> Scenario:
    def places(prefix: str, points: Floats) -> dict[str, object]:
        return {"id": [f"{prefix}{k}" for k in range(len(points))], "x": points[:, 0], "y": points[:, 1]}

    return Scenario.from_tables(
        {"model": "cable", "split_demand": "no"},
        sites=places("s", substations),
        clients=places("t", turbines),
        trucks=[{"id": f"for {size}", "capacity": size, "cost_per_distance": cost} for size, cost in _CABLES],
    )
