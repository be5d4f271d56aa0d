"""Finds each model's own widgets in `models`, and shows those of the chosen one."""

from importlib import import_module
from importlib.util import find_spec
from typing import Literal

from PySide6.QtWidgets import QWidget

from planner.models.catalog import MODELS
from planner.ui.state.document import Document
from planner.ui.widgets.parts import column


class ModelParts(QWidget):
    def __init__(self, document: Document, part: Literal["Controls", "PlanAdditions"]) -> None:
        super().__init__()
        self.document = document
        self._parts: dict[str, QWidget] = {}
        document.changed.connect(self._refresh)  # before the parts do, so that each knows if it is shown
        for name, model in MODELS.items():
            module = f"{__package__}.models.{model.package.rpartition('.')[2]}"
            if find_spec(module) and (make := getattr(import_module(module), part, None)):
                self._parts[name] = make(document)
        self.setLayout(column(*self._parts.values()))

    def __getitem__(self, model: str) -> QWidget:
        return self._parts[model]

    def _refresh(self) -> None:
        chosen = self.document.scenario.model
        for name, part in self._parts.items():
            part.setVisible(name == chosen)
        self.setVisible(chosen in self._parts)
