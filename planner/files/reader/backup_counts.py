"""A column that counts a client's backups, which are one fewer than its connections."""

from collections.abc import Sequence

from planner.domain.scenario import Scenario
from planner.files.reader.headings import plain_words
from planner.files.reader.options import Reading
from planner.models.catalog import MODELS
from planner.models.switching import switched


def counts_backups(reading: Reading) -> bool:
    """A column that a program names as the connections is taken as it stands."""
    is_named = "connections" in reading.choices.columns and not reading.choices.in_window
    return "backup" in plain_words(reading.roles.get("connections", "")) and not is_named


def with_backup_model(readings: Sequence[Reading], scenario: Scenario) -> Scenario:
    """In the window, asking for backups chooses the model that has them, unless one is named."""
    asking = next((r for r in readings if r.choices.in_window and r.tables and counts_backups(r)), None)
    if (
        asking is None
        or "model" in scenario.settings.given
        or not (scenario.clients["connections"] > 1).any()
    ):
        return scenario
    model = next(model for model in MODELS.values() if "connections" in model.columns.get("clients", ()))
    asking.remark(f"with backups, the model is “{model.title}”.")
    return switched(scenario, model.name)
