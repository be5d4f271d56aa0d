"""Keeps the keys of some menu entries for the map alone."""

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QAction, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QWidget


class MapKeys(QObject):
    """The menu bar of macOS ignores a shortcut's context: it takes every key that no widget claims."""

    def __init__(self, window: QWidget, canvas: QWidget) -> None:
        super().__init__(window)
        self._canvas = canvas
        window.installEventFilter(self)

    def add(self, *actions: QAction) -> None:
        for action in actions:
            action.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
            self._canvas.addAction(action)

    def eventFilter(self, _window: QObject, event: QEvent) -> bool:
        if event.type() != QEvent.Type.ShortcutOverride or not isinstance(event, QKeyEvent):
            return False
        pressed = QKeySequence(event.keyCombination())
        if self._canvas.hasFocus() or not any(pressed in one.shortcuts() for one in self._canvas.actions()):
            return False
        event.accept()
        return True
