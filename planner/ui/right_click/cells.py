"""Entries that set a cell of the selected things."""

from planner.reporting.cells import CHOICE_WORDS
from planner.ui.right_click.click import RightClick
from planner.ui.state.edits import model_reads


def add_statuses(click: RightClick) -> None:
    for name, rows in {**click.document.selection, "sites": click.sites}.items():
        if len(rows) and model_reads(click.document.scenario, name, "status"):
            for status in ("required", "excluded", "candidate"):
                ticked = click.all_have(name, rows, "status", status)
                click.add_choice(CHOICE_WORDS[status], ticked, name, rows, {"status": status})
            click.menu.addSeparator()


def add_existing(click: RightClick) -> None:
    if len(rows := click.sites) and model_reads(click.document.scenario, "sites", "existing"):
        runs = click.all_have("sites", rows, "existing", "yes")
        click.add_choice("I run this today", runs, "sites", rows, {"existing": "no" if runs else "yes"})


def add_reload_stations(click: RightClick) -> None:
    for name, rows in click.document.selection.items():
        if model_reads(click.document.scenario, name, "reload"):
            marked = click.all_have(name, rows, "reload", "yes")
            click.add_choice("Reload station", marked, name, rows, {"reload": "no" if marked else "yes"})
