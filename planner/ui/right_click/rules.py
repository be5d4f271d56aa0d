"""Entries that pin the selected clients to a site, or forbid it to them."""

from collections.abc import Callable

import numpy as np

from planner.domain.deletion import without
from planner.geo.place_names import place_names
from planner.ui.formatting import menu_text
from planner.ui.right_click.click import RightClick
from planner.ui.state.document import Document
from planner.ui.state.edits import model_reads, with_rule

_SITES_OFFERED = 8


def add_rules(click: RightClick) -> None:
    document, rows = click.document, click.document.selected("clients")
    if not (len(rows) and model_reads(click.document.scenario, "rules")):
        return
    scenario, scene, counts = document.scenario, click.canvas.scene, click.canvas.overlay.site_counts
    ids, sites = scenario.clients.ids[rows].tolist(), scene["sites"]
    away = np.linalg.norm(scene.points["sites"] - scene.points["clients"][rows].mean(axis=0), axis=1)
    nearest = np.argsort(away)
    is_open = counts[nearest] > 0
    offered = [*nearest[is_open][:_SITES_OFFERED], *nearest[~is_open][:_SITES_OFFERED]]
    for title, rule in (("Always serve from", "pin"), ("Never serve from", "forbid")):
        submenu = click.menu.addMenu(title)
        for site in offered:
            name = menu_text(place_names(scenario, [sites.ids[site]])[0]) + (
                "" if counts[site] else "  (closed)"
            )
            submenu.addAction(name, _ruling(document, f"{title} a site", ids, sites.ids[site], rule))
    ruled = np.flatnonzero(np.isin(scenario["rules"].raw("client"), ids))
    if len(ruled):
        click.menu.addAction(
            "Drop its rules", lambda: document.edit("Drop rules", without(scenario, {"rules": ruled}))
        )


def _ruling(document: Document, what: str, clients: list[str], site: str, rule: str) -> Callable[[], None]:
    return lambda: document.edit(what, with_rule(document.scenario, clients, site, rule))
