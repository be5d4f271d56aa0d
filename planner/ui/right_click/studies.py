"""Entries that ask a question about the selected sites."""

from planner.models.catalog import MODELS
from planner.ui.panels.studies.failures import FailureStudy
from planner.ui.panels.whatif_panel import studies_for
from planner.ui.right_click.click import RightClick


def add_failure(click: RightClick) -> None:
    scenario, plants = click.document.scenario, click.document.selected("plants")
    if len(click.sites) or len(plants):
        add_failure_of(
            click, set(scenario.candidates.ids[click.sites]), plants=set(scenario["plants"].ids[plants])
        )


def add_failure_of(click: RightClick, sites: set[str], **other_tables: set[str]) -> None:
    document, chosen = click.document, {"sites": sites, **other_tables}
    if FailureStudy not in studies_for(document.scenario.model):
        return
    plan, before = document.plan, document.preview.failed if document.preview else {}
    places = {
        (tier.table, key)
        for tier in MODELS[document.scenario.model].tiers
        for key in (tier.counts(plan) if plan else ())
        if key in chosen.get(tier.table, ())
    }
    failed = {(name, key) for name, ids in before.items() for key in ids}
    restores = bool(places) and places <= failed
    title = "Bring it back" if restores else "What if it fails too?" if failed else "What if it fails?"
    failing: dict[str, list[str]] = {}
    for name, key in sorted(failed - places if restores else failed | places):
        failing.setdefault(name, []).append(key)
    action = click.menu.addAction(title, lambda: click.studies.study(FailureStudy).fail(**failing))
    action.setEnabled(bool(places))
