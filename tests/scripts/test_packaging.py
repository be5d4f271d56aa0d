import tomllib

import pytest
from packaging.requirements import Requirement

from scripts.check_lowest import lowest_requirements
from scripts.environment import ROOT

PYPROJECT = ROOT / "pyproject.toml"


def test_every_dependency_is_pinned_to_its_floor():
    stated = [Requirement(text) for text in tomllib.loads(PYPROJECT.read_text())["project"]["dependencies"]]
    for requirement, pin in zip(stated, map(Requirement, lowest_requirements(PYPROJECT)), strict=False):
        (floor,) = (part.version for part in requirement.specifier if part.operator == ">=")
        assert list(pin.specifier.filter([floor, f"{floor}.1"])) == [floor]
        assert (pin.name, pin.marker) == (requirement.name, requirement.marker)


def test_a_dependency_without_a_floor_is_named(tmp_path):
    (tmp_path / "pyproject.toml").write_text('[project]\ndependencies = ["numpy"]')
    with pytest.raises(SystemExit, match="no lowest version for numpy"):
        lowest_requirements(tmp_path / "pyproject.toml")


@pytest.mark.parametrize(("machine", "allowed"), [("x86_64", False), ("arm64", True)])
def test_an_intel_mac_gets_a_numba_that_has_wheels_for_it(machine, allowed):
    mac = {"sys_platform": "darwin", "platform_machine": machine}
    stated = map(Requirement, tomllib.loads(PYPROJECT.read_text())["project"]["dependencies"])
    numba = [r for r in stated if r.name == "numba" and (not r.marker or r.marker.evaluate(mac))]
    assert all("0.63" in requirement.specifier for requirement in numba) == allowed
