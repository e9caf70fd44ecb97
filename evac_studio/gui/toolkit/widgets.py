"""Small widgets and layouts that several panels use."""

from typing import TypeVar

from PySide6.QtCore import QObject, Qt
from PySide6.QtWidgets import QBoxLayout, QHBoxLayout, QLabel, QLayout, QVBoxLayout, QWidget

Box = TypeVar("Box", bound=QBoxLayout)
Configured = TypeVar("Configured", bound=QObject)


def configured(target: Configured, **properties: object) -> Configured:
    """Sets Qt properties by name. Constructors take them too, but their type stubs lack the inherited ones."""
    for name, value in properties.items():
        getattr(target, f"set{name[0].upper()}{name[1:]}")(value)
    return target


def label(text: str = "", role: str = "", *, wrap: bool = True) -> QLabel:
    """Always plain text, since it may quote users' names. `role` picks a style from the theme."""
    made = QLabel(text, textFormat=Qt.TextFormat.PlainText, wordWrap=wrap)
    made.setProperty("role", role)
    return made


def column(parent: QWidget | None, *widgets: QWidget, margin: int = 0, spacing: int = 4) -> QVBoxLayout:
    return _filled(QVBoxLayout(parent) if parent else QVBoxLayout(), widgets, margin, spacing)


def row(parent: QWidget | None, *widgets: QWidget, margin: int = 0, spacing: int = 4) -> QHBoxLayout:
    return _filled(QHBoxLayout(parent) if parent else QHBoxLayout(), widgets, margin, spacing)


def _filled(layout: Box, widgets: tuple[QWidget, ...], margin: int, spacing: int) -> Box:
    layout.setContentsMargins(margin, margin, margin, margin)
    layout.setSpacing(spacing)
    for widget in widgets:
        layout.addWidget(widget)
    return layout


def clear(layout: QLayout) -> None:
    """The widgets die later, since one of them may be the caller."""
    while item := layout.takeAt(0):
        if widget := item.widget():
            widget.hide()
            widget.deleteLater()


def without_mnemonics(text: str) -> str:
    """For menus and buttons, which would swallow an ampersand in a name."""
    return text.replace("&", "&&")
