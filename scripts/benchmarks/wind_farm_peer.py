"""Lays out a wind farm's cables with OptiWindNet, and prints the farm and the costs as JSON.

It runs in a process of its own, since OptiWindNet's OR-Tools brings another build of HiGHS.
"""

import json
import sys
import time
from importlib import import_module, resources


def main(farm: str, cables: list[list[float]], seconds: float) -> None:
    api = import_module("optiwindnet.api")
    path = str(resources.files("optiwindnet") / "data" / f"{farm}.yaml")
    location, runs = import_module("optiwindnet.importer").L_from_yaml(path), {}
    points = location.graph["VertexC"]
    turbines, substations = points[: location.graph["T"]], points[-location.graph["R"] :]
    routers = {
        "Esau-Williams": api.EWRouter(),
        "HGS": api.HGSRouter(time_limit=seconds, seed=0),
        "MILP": api.MILPRouter("ortools", time_limit=seconds, mip_gap=1e-4),
    }
    for name, router in routers.items():
        began = time.perf_counter()
        # Without the farm's borders, which our lanes do not know either.
        network = api.WindFarmNetwork([(int(size), cost) for size, cost in cables], turbines, substations)
        network.optimize(router=router)
        runs[name] = float(network.cost()), time.perf_counter() - began
    print(json.dumps({"turbines": turbines.tolist(), "substations": substations.tolist(), "runs": runs}))


if __name__ == "__main__":
    main(sys.argv[1], json.loads(sys.argv[2]), float(sys.argv[3]))
