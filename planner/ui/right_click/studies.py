"""Entries that ask a question about the selected sites."""

from planner.ui.panels.studies.alternatives import OwnNetworkStudy
from planner.ui.panels.studies.failures import FailureStudy
from planner.ui.panels.whatif_panel import studies_for
from planner.ui.right_click.click import RightClick


def add_failure(click: RightClick) -> None:
    if len(click.sites):
        add_failure_of(click, set(click.document.scenario.candidates.ids[click.sites]))


def add_failure_of(click: RightClick, sites: set[str]) -> None:
    document = click.document
    if FailureStudy not in studies_for(document.scenario.model):
        return
    opened = set(document.plan["facilities"].raw("site")) if document.plan else set()
    ids = sites & opened
    failed = set(document.preview.failed if document.preview else ())
    restores = bool(ids) and ids <= failed
    title = "Bring it back" if restores else "What if it fails too?" if failed else "What if it fails?"
    failing = sorted(failed - ids if restores else failed | ids)
    action = click.menu.addAction(title, lambda: click.studies.study(FailureStudy).fail(failing))
    action.setEnabled(bool(ids))


def add_own_network(click: RightClick) -> None:
    document = click.document
    if len(click.sites) and OwnNetworkStudy in studies_for(document.scenario.model):
        click.menu.addAction(
            "Cost my network of these sites", lambda: document.study_wanted.emit(OwnNetworkStudy)
        )
        click.menu.addSeparator()
