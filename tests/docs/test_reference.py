import argparse
import re

import planner
from planner.cli.options import add_solve_options
from planner.domain.result_schema import RESULT_TABLES
from planner.domain.schema import INPUT_TABLES
from planner.domain.settings import SETTINGS
from scripts.data_reference import filled
from tests.docs.pages import text_of


def test_the_tables_of_columns_are_up_to_date():
    page = text_of("docs/data.md")
    assert page == filled(page), "Run python -m scripts.data_reference"


def test_every_column_and_setting_has_a_row_with_its_meaning_and_an_example():
    sections = dict(re.findall(r"^#+ (\w+)\n(.*?)(?=^#|\Z)", text_of("docs/data.md"), re.M | re.S))
    for table, columns in {**INPUT_TABLES, **RESULT_TABLES, "Settings": SETTINGS}.items():
        for name in columns:
            row = rf"^\| `{name}` \| [^|]+ \| [^|]+ \| [^|]* \| [^|]+ \|"
            assert re.search(row, sections[table], re.M), (table, name)


def test_every_flag_and_public_name_is_described():
    parser = argparse.ArgumentParser(add_help=False)
    add_solve_options(parser)
    for flag in re.findall(r"\[(--[a-z-]+)", parser.format_usage()):
        assert f"`{flag}" in text_of("docs/command-line.md")
    for name in planner.__all__:
        assert f"`{name}" in text_of("docs/api.md")
