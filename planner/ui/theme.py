"""Colours, light and dark, and the style sheet made from them."""

from dataclasses import dataclass

from PySide6.QtCore import QObject, QSettings, Qt, Signal
from PySide6.QtGui import QColor, QGuiApplication, QPalette
from PySide6.QtWidgets import QApplication

from planner.reporting.shades import SERIES


@dataclass(frozen=True)
class Theme:
    window: str
    panel: str
    text: str
    muted: str
    line: str
    accent: str
    on_accent: str
    tint: str
    good: str
    warning: str
    warning_tint: str
    danger: str
    water: str
    land: str
    border: str
    town: str
    series: tuple[str, ...]
    ramp: tuple[str, ...]
    """From low to high, each standing out more from the land, and readable without colour vision."""

    def colour(self, index: int) -> str:
        return self.series[index % len(self.series)]


# fmt: off
LIGHT = Theme(
    window="#f3f5f7", panel="#ffffff", text="#1f2933", muted="#616d7a", line="#dbe0e6", accent="#2161c4",
    on_accent="#ffffff", tint="#e6eefb", good="#13795b", warning="#9a5b00", danger="#c0362c",
    warning_tint="#fdf3dc", water="#dce7ef", land="#f8f7f3", border="#c6c4cb", town="#7d838c",
    series=SERIES,
    ramp=("#e3c53d", "#7fc04a", "#2aa872", "#26828e", "#3e4989", "#5a1068"),
)
DARK = Theme(
    window="#1a1e23", panel="#22272e", text="#e3e8ee", muted="#9aa5b1", line="#39414b", accent="#6aa5ff",
    on_accent="#0d1826", tint="#273a57", good="#5fd0a5", warning="#f0b24f", danger="#ff8378",
    warning_tint="#3a3120", water="#151b22", land="#282e36", border="#4c5561", town="#8d97a3",
    series=("#4ea3e0", "#f0ab2e", "#2fc497", "#e08bb8", "#9d90f0", "#f2603d",
            "#a5ecf2", "#b5d13c", "#c9b29b"),
    ramp=("#6a63b8", "#4a88bd", "#2fab9f", "#62c96b", "#bfe04a", "#fff3a0"),
)
# fmt: on


def faded(colour: str, opacity: float) -> QColor:
    result = QColor(colour)
    result.setAlphaF(opacity)
    return result


def theme_of(palette: QPalette) -> Theme:
    """For a widget that is handed no Look."""
    return DARK if palette.color(QPalette.ColorRole.Base).lightnessF() < 0.5 else LIGHT


class Look(QObject):
    """The theme in use. It follows the system unless the user has chosen one."""

    changed = Signal()

    def __init__(self, parent: QObject, preferences: QSettings) -> None:
        super().__init__(parent)
        self._preferences = preferences
        self.choice = str(preferences.value("look", "system"))
        self.theme = LIGHT
        QGuiApplication.styleHints().colorSchemeChanged.connect(self._apply)
        self._apply()

    def choose(self, choice: str) -> None:
        self.choice = choice
        self._preferences.setValue("look", choice)
        self._apply()

    def _apply(self) -> None:
        system_dark = QGuiApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
        self.theme = DARK if self.choice == "dark" or (self.choice == "system" and system_dark) else LIGHT
        application = QApplication.instance()
        sheet = _STYLE.format(**vars(self.theme))
        if isinstance(application, QApplication) and application.styleSheet() != sheet:
            application.setStyle("Fusion")
            application.setPalette(_palette(self.theme))
            boxes = _palette(self.theme)  # Fusion outlines a ticked box in a darker shade of the window
            boxes.setColor(
                QPalette.ColorRole.Window,
                QColor(self.theme.border).lighter(100 if self.theme is LIGHT else 220),
            )
            application.setPalette(boxes, "QCheckBox")  # type: ignore[arg-type]
            application.setStyleSheet(sheet)
        self.changed.emit()


def _palette(theme: Theme) -> QPalette:
    palette, role = QPalette(QColor(theme.panel), QColor(theme.window)), QPalette.ColorRole
    for roles, colour in (
        ((role.Base, role.Button, role.ToolTipBase), theme.panel),
        ((role.Window, role.AlternateBase), theme.window),
        ((role.Text, role.WindowText, role.ButtonText, role.ToolTipText), theme.text),
        ((role.Highlight, role.Link, role.Accent), theme.accent),
        ((role.HighlightedText,), theme.on_accent),
        ((role.PlaceholderText,), theme.muted),
        ((role.Mid,), theme.line),
    ):
        for one in roles:
            palette.setColor(one, QColor(colour))
    for one in (role.Text, role.WindowText, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, one, faded(theme.muted, 0.6))
    return palette


_STYLE = """
QMenuBar, QToolBar, QStatusBar, #panel {{ background: {panel}; }}
QToolBar {{ border: none; border-bottom: 1px solid {line}; padding: 4px 8px; spacing: 2px; }}
QToolBar::separator {{ background: {line}; width: 1px; margin: 5px 6px; }}
QStatusBar {{ border-top: 1px solid {line}; }}
QStatusBar::item {{ border: none; }}
QSplitter::handle {{ background: {line}; }}
QScrollArea {{ border: none; }}
QToolTip {{ background: {panel}; color: {text}; border: 1px solid {line}; padding: 5px; }}
QToolButton {{ border: 1px solid transparent; border-radius: 5px; padding: 4px 5px; }}
QToolButton:hover {{ background: {window}; }}
QToolButton:checked {{ background: {tint}; }}
QToolButton#section {{ background: transparent; color: {muted}; padding: 2px 0; }}
QPushButton {{ background: {panel}; border: 1px solid {line}; border-radius: 5px; padding: 5px 12px; }}
QPushButton:hover {{ background: {tint}; }}
QPushButton#primary, QPushButton:default {{
    background: {accent}; border-color: {accent}; color: {on_accent}; font-weight: 600; }}
QPushButton#primary:disabled, QPushButton:default:disabled {{
    background: {line}; border-color: {line}; color: {muted}; }}
QPushButton#link {{ border: 1px solid transparent; color: {accent}; padding: 2px 0; text-align: left; }}
QPushButton#link:disabled {{ color: {muted}; }}
QPushButton::menu-indicator {{ subcontrol-position: center right; right: 6px; }}
QPushButton:focus, QToolButton:focus, QPushButton#link:focus {{ border-color: {accent}; }}
QPushButton#primary:focus {{ border-color: {text}; }}
QCheckBox::indicator:unchecked, QRadioButton::indicator:unchecked {{
    width: 12px; height: 12px; background: {panel}; border: 1px solid {muted}; border-radius: 2px; }}
QRadioButton::indicator:unchecked {{ border-radius: 7px; }}
QRadioButton::indicator:checked {{
    width: 6px; height: 6px; background: {panel}; border: 4px solid {accent}; border-radius: 7px; }}
QCheckBox:focus, QRadioButton:focus {{ color: {accent}; }}
QLineEdit {{ background: {panel}; border: 1px solid {line}; border-radius: 4px; padding: 3px 4px; }}
QLineEdit:focus {{ border-color: {accent}; }}
QLineEdit[refused="true"] {{ border-color: {danger}; }}
QAbstractItemView QLineEdit {{ border-radius: 0; padding: 0 2px; }}
QLabel#heading {{ color: {muted}; font-weight: 600; }}
QLabel#muted {{ color: {muted}; }}
QLabel#good {{ color: {good}; font-weight: 600; }}
QLabel#warning {{ color: {warning}; }}
QLabel#danger {{ color: {danger}; }}
QLabel#strong {{ font-weight: 600; }}
QComboBox#cards {{ combobox-popup: 0; font-weight: 600; min-height: 26px; }}
QFrame#warnings {{ background: {warning_tint}; border-radius: 6px; }}
QFrame#warnings QPushButton#link {{ background: transparent; }}
QFrame#card {{ background: {panel}; border: 1px solid {line}; border-radius: 7px; }}
QTabWidget::pane {{ border: none; border-top: 1px solid {line}; background: {panel}; }}
QTabBar::tab {{ padding: 6px 12px; border-bottom: 2px solid transparent; color: {muted}; }}
QTabBar::tab:selected {{ color: {text}; border-bottom-color: {accent}; }}
QTabBar::tab:hover {{ color: {text}; }}
QTabBar::tab:selected:focus {{ background: {tint}; }}
QTableView, QListWidget#pages {{ border: none; gridline-color: {window}; }}
QTableView {{ selection-background-color: {tint}; selection-color: {text}; }}
QTableView::item {{ padding: 0 3px; }}
QListWidget#pages {{ border-right: 1px solid {line}; }}
QListWidget#pages::item {{ padding: 4px 8px; }}
QListWidget#pages::item:selected {{ background: {tint}; color: {text}; }}
QHeaderView {{ background: {panel}; }}
QHeaderView::section, QTableCornerButton::section {{
    background: {panel}; color: {muted}; border: none; border-bottom: 1px solid {line}; padding: 3px 6px; }}
QProgressBar {{ border: none; background: {line}; border-radius: 2px; max-height: 5px; }}
QProgressBar::chunk {{ background: {accent}; border-radius: 2px; }}
QScrollBar {{ background: transparent; }}
QScrollBar:vertical {{ width: 11px; }}
QScrollBar:horizontal {{ height: 11px; }}
QScrollBar::handle {{ background: {border}; border-radius: 3px; margin: 2px; }}
QScrollBar::handle:vertical {{ min-height: 28px; }}
QScrollBar::handle:horizontal {{ min-width: 28px; }}
QScrollBar::add-line, QScrollBar::sub-line {{ width: 0; height: 0; }}
QScrollBar::add-page, QScrollBar::sub-page {{ background: transparent; }}
"""
