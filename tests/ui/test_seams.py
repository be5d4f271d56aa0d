"""What the window picks up without being changed."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from PySide6.QtWidgets import QLabel

import planner
from planner.ui.panels import models

FARMS = """
_SPECS += (
    TableSpec("farms", "farm", (_ID, _NAME, *_POSITION, Column("acres", "Acres", "number")),
              id_prefix="F", is_place=True),
    TableSpec("harvests", "harvest", (Column("farm", "Farm", "reference", refers_to=("farms",)),),
              key=("farm",)),
)
"""


def test_a_new_table_of_places_needs_only_its_declaration(tmp_path):
    shutil.copytree(Path(planner.__file__).parent, tmp_path / "planner")
    schema = tmp_path / "planner" / "domain" / "schema.py"
    schema.write_text(
        schema.read_text("utf-8").replace("\nTABLE_SPECS = ", f"{FARMS}\nTABLE_SPECS = "), "utf-8"
    )
    environment = os.environ | {"PYTHONPATH": str(tmp_path), "PLANNER_DATA_DIR": str(tmp_path / "home")}
    command = [sys.executable, Path(__file__).with_name("with_farms.py")]
    done = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=120)
    assert "All of it followed." in done.stdout and "Traceback" not in done.stderr, done.stderr


def test_a_model_adds_to_the_plan_panel_from_a_file_of_its_own(open_planner, tmp_path, monkeypatch):
    (tmp_path / "robot.py").write_text(
        "from PySide6.QtWidgets import QLabel\nPlanAdditions = lambda document: QLabel('Only for robots')\n"
    )
    module = f"{models.__name__}.robot"
    monkeypatch.setattr(models, "__path__", [str(tmp_path), *models.__path__])
    monkeypatch.delitem(sys.modules, module, raising=False)
    user = open_planner()
    del sys.modules[module]
    (added,) = [one for one in user.window.plan_panel.findChildren(QLabel) if one.text() == "Only for robots"]
    assert not added.isVisible()
    user.press("Robot tours")
    assert added.isVisible()
