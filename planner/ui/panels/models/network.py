"""Chooses the product whose flows the map shows."""

import numpy as np
from PySide6.QtWidgets import QWidget

from planner.domain.flow_graph import flow_graph
from planner.domain.table import Table
from planner.ui.formatting import money, quantity
from planner.ui.state.document import Document
from planner.ui.widgets.form import Choice
from planner.ui.widgets.parts import column, label, row, say


class PlanAdditions(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self.document = document
        self.product, self.totals = Choice("Product on the map"), label(style="muted")
        self.product.setSizeAdjustPolicy(Choice.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.product.activated.connect(lambda: document.show_product(self.product.currentData()))
        self._filter = QWidget()
        self._filter.setLayout(column(row(label("Show", wrap=False), (self.product, 1)), self.totals))
        self.setLayout(column(self._filter))
        self._offered: list[str] = []
        document.plan_changed.connect(self._refresh)

    def _refresh(self) -> None:
        if self.isHidden():
            return
        shown, chosen = self.document.shown, self.document.product
        flows = shown.plan["flows"] if shown.plan else Table("flows")
        graph = flow_graph(flows)
        products = sorted({*graph.products, chosen} - {""})
        self._filter.setVisible(len(products) > 1 or bool(chosen))
        if products != self._offered:
            self._offered = products
            self.product.clear()
            for product in ("", *products):
                self.product.addItem(product or "All products", product)
        self.product.choose(chosen)
        own = np.flatnonzero(graph.product == graph.products.get(chosen, -1)) if chosen else ()
        say(self.totals, self._totals(flows.take(own)) if len(own) else "")

    def _totals(self, flows: Table) -> str:
        scenario = self.document.shown.scenario
        amount = quantity(flows.raw("amount")[flows.raw("to_table") == "clients"].sum(), "{demand}", scenario)
        return f"{amount} delivered for {money(flows.raw('cost').sum(), scenario)}, without opening costs."
