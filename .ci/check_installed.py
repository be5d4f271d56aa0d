"""Checks an installed planner from outside the checkout: its files, its resources and a small solve."""

import json
import pkgutil
import subprocess
import sys
from importlib import import_module
from importlib.metadata import files
from pathlib import Path

import planner
from planner.domain.resources import resource_path
from planner.geo.basemap import basemap
from planner.geo.postcodes import find_postcode
from planner.geo.towns import search_towns

ROOT = Path(__file__).resolve().parent.parent


def listed(folder: Path) -> set[Path]:
    return {path.relative_to(folder) for path in folder.rglob("*") if path.is_file()}


assert Path(planner.__file__).is_relative_to(sys.prefix), f"planner comes from {planner.__file__}"
assert listed(resource_path()) == listed(ROOT / "resources"), "the installed resources differ"
assert {"LICENSE", "NOTICE.md"} <= {file.name for file in files("logistics-planner") or ()}
assert all(len(basemap(detail)["land"]) for detail in range(3))
assert search_towns("München")[0].name == "Munich"
assert find_postcode("80331", "DE")
for example in resource_path("examples").iterdir():
    planner.load(example)
# The tests' environment has the extras too, so only this one shows a dependency that is not declared.
for module in pkgutil.walk_packages(planner.__path__, "planner."):
    if not module.name.endswith("__main__"):
        import_module(module.name)
assert Path(sys.executable).with_name("planner-window").exists()

case = ROOT / "tests" / "cases" / "facility-plain-1"
command = [Path(sys.executable).with_name("planner"), "solve", case, "--method", "mip", "--json"]
result = json.loads(
    subprocess.run([*command, "--picture", "case.png"], check=True, stdout=subprocess.PIPE).stdout
)
assert result["status"] == "optimal", result
print(f"Installed and working on Python {sys.version.split()[0]}.")
