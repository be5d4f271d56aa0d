import sys

import pytest

from scripts import environment


@pytest.fixture
def installs(monkeypatch, tmp_path):
    """Stands in for venv and pip, and lists what pip was asked to install."""
    targets = []

    def run(command, **_options):
        if "venv" in command:
            for python in (command[-1] / "bin/python", command[-1] / "Scripts/python.exe"):
                python.parent.mkdir(parents=True)
                python.touch()
        elif "install" in command:
            targets.append(command[-1])
        return int(command[-1] == ".[broken]")

    (tmp_path / "pyproject.toml").write_text("first")
    monkeypatch.delenv("PLANNER_VENV", raising=False)
    monkeypatch.setattr(environment, "ROOT", tmp_path)
    monkeypatch.setattr(environment.subprocess, "call", run)
    return targets


def test_it_installs_once_for_each_extra_and_again_after_a_change(installs, tmp_path):
    for extra in ("", "", "test", "test", ""):
        environment.prepared_python(extra)
    (tmp_path / "pyproject.toml").write_text("second")
    environment.prepared_python()
    assert installs == [".", ".[test]", "."]


def test_a_failed_install_is_explained_and_tried_again(installs):
    for _ in range(2):
        with pytest.raises(SystemExit, match="could not be installed"):
            environment.prepared_python("broken")
    assert len(installs) == 2


def test_the_exit_code_is_passed_on():
    assert environment.hand_over(sys.executable, "-c", "raise SystemExit(3)") == 3
