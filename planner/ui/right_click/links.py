"""Entries for the selected links, or for those between the selected places."""

from functools import partial

import numpy as np
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QInputDialog

from planner.domain.arrays import Ints
from planner.domain.schema import PLACE_TABLES
from planner.ui.formatting import menu_text
from planner.ui.map.layers.link_rules import zones_of
from planner.ui.right_click.click import RightClick
from planner.ui.state.edits import model_reads, reversed_links, with_cells

_ZONES_OFFERED = 12


def add_link_rules(click: RightClick) -> None:
    document, scenario, rows = click.document, click.document.scenario, _links_meant(click)
    if len(rows) and model_reads(scenario, "links", "one_way"):
        one_way = click.all_have("links", rows, "one_way", "yes")
        click.add_choice("One way", one_way, "links", rows, {"one_way": "no" if one_way else "yes"})
        if one_way:
            click.menu.addAction(
                "Reverse direction", lambda: document.edit("Reverse links", reversed_links(scenario, rows))
            )
    if len(rows) and model_reads(scenario, "links", "access_zone"):
        _add_zones(click, rows)


def _links_meant(click: RightClick) -> Ints:
    document, links = click.document, click.document.scenario["links"]
    if len(rows := document.selected("links")):
        return rows
    ids = {key for name in PLACE_TABLES for key in click.canvas.scene[name].ids[document.selected(name)]}
    ends = zip(links.raw("from"), links.raw("to"), strict=True) if len(ids) > 1 else ()
    return np.flatnonzero([tail in ids and head in ids for tail, head in ends])


def _add_zones(click: RightClick, rows: Ints) -> None:
    document, menu = click.document, click.menu.addMenu("Zone")

    def set_zone(zone: str) -> None:
        document.edit("Set zone", with_cells(document.scenario, "links", rows, {"access_zone": zone}))
        document.said.emit("To keep a robot to zones, select it and fill in its Zones." if zone else "")

    def ask() -> None:
        zone, accepted = QInputDialog.getText(click.canvas, "New zone", "Name of the zone, such as Hall:")
        if accepted and zone.strip():
            set_zone(zone.strip())

    for zone in ("", *list(zones_of(document.scenario["links"]))[:_ZONES_OFFERED]):
        action = menu.addAction(menu_text(zone) or "None", partial(set_zone, zone))
        action.setCheckable(True)
        action.setChecked(click.all_have("links", rows, "access_zone", zone))
    menu.addAction("New zone…", lambda: QTimer.singleShot(0, click.canvas, ask))  # once the menu is gone
