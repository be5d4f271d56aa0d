import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from planner.models.catalog import MODELS
from planner.models.compiling import get_ready

os.environ.setdefault("PLANNER_COMPILE_AHEAD", "no")
os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture
def monkeypatch(monkeypatch):
    """A model warms up at its first solve, which must not happen under some test's patches."""
    for model in MODELS:
        get_ready(model)
    return monkeypatch


@pytest.fixture(scope="session")
def error_log(tmp_path_factory):
    folder = os.environ["PLANNER_LOG_DIR"] = str(tmp_path_factory.mktemp("log"))
    return Path(folder, "errors.log")


@pytest.fixture(autouse=True)
def no_hidden_fallback(error_log):
    """The general program would cover for a broken method. A test that wants it to empties the log."""
    error_log.write_text("")
    yield
    logged = error_log.read_text(encoding="utf-8")
    assert "Falling back on the general program" not in logged, logged
