"""A new table, column or setting is one declaration.

A copy of the package gets the declarations below and no other change; `declared_tables.py` then tries it.
"""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import planner
from planner.domain.schema import TABLE_SPECS
from planner.domain.settings import SETTINGS

ROOT = Path(__file__).parents[2]
TABLES = """
    TableSpec("mills", "mill", (_ID, _NAME, *_POSITION), is_place=True, aliases="works", since=2),
    TableSpec("orders", "order", (
        _CLIENT, Column("good", "Good", "text", aliases="article"), Column("load", "Load", "number"),
    ), key=("client", "good"), repeats="add up", since=2),
    TableSpec("tariffs", "tariff", (
        Column("from", "From", "reference", refers_to=("mills", "sites"), table_column="from_table"),
        Column("to", "To", "reference", refers_to=("sites", "clients")),
        Column("good", "Good", "text", optional=True),
        Column("price", "Price", "number"),
        Column("from_table", "From table", "choice", choices=("mills", "sites"), optional=True),
    ), key=("from", "from_table", "to", "good"), since=2),
"""
CLIENT_COLUMNS = """
        Column("urgent", "Urgent", "choice", default="no", choices=YES_NO, since=2),
        Column("patron", "Patron", "reference", refers_to=("sites",), optional=True, since=2),
"""
SETTING = """
    Column("owner", "Owner", "number", since=2),
"""


def insert(path, after, text):
    source = path.read_text(encoding="utf-8")
    assert after in source
    path.write_text(source.replace(after, after + text, 1), encoding="utf-8")


def test_declaring_is_all_it_takes(tmp_path):
    package = tmp_path / "planner"
    shutil.copytree(Path(planner.__file__).parent, package, ignore=shutil.ignore_patterns("ui"))
    insert(package / "domain" / "schema.py", "\n_SPECS = (", TABLES)
    insert(package / "domain" / "schema.py", 'TableSpec("clients", "client", (', CLIENT_COLUMNS)
    insert(package / "domain" / "settings.py", "\n_SETTINGS = (", SETTING)
    shutil.copy(Path(__file__).with_name("declared_tables.py"), tmp_path)
    shutil.copy(ROOT / "tests" / "files" / "samples" / "format-1-own-names.planner", tmp_path)
    command = [sys.executable, "-m", "pytest", "-q", "declared_tables.py"]
    plain = os.environ | {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1", "PYTHONPATH": str(tmp_path)}
    ended = subprocess.run(command, cwd=tmp_path, env=plain, capture_output=True, text=True, timeout=300)
    assert ended.returncode == 0, ended.stdout + ended.stderr


PLACE = "id name lat lon x y"
FORMAT_1 = {
    "sites": f"{PLACE} opening_cost handling_cost capacity max_facilities status reload",
    "clients": f"{PLACE} demand penalty connections reload",
    "junctions": f"{PLACE} reload",
    "trucks": f"{PLACE} start capacity cost_per_distance cost_per_unit_distance",
    "links": "from to length minutes one_way shape",
    "jobs": "id from to count",
    "distances": "site client distance",
    "rules": "client site rule",
    "settings": "model transport_rate max_sites min_sites max_distance split_demand service_distance "
    "reload_at reload_cost max_reloads detour_factor squared measure snap currency demand_unit distance_unit",
}


def test_every_name_after_the_first_release_says_since_when():
    tables = {spec.name: spec.columns for spec in TABLE_SPECS.values() if spec.since == 1}
    declared = {
        name: {column.name for column in columns if column.since == 1}
        for name, columns in (tables | {"settings": SETTINGS.values()}).items()
    }
    assert declared == {name: set(names.split()) for name, names in FORMAT_1.items()}
