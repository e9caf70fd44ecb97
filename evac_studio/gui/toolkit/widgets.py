"""Small widgets and layouts that several panels use."""

import html
import re
from collections.abc import Iterator
from itertools import pairwise
from typing import TypeVar

from PySide6.QtCore import QEvent, QObject, QRect, Qt
from PySide6.QtGui import QHelpEvent, QPaintEvent
from PySide6.QtWidgets import (
    QBoxLayout,
    QHBoxLayout,
    QLabel,
    QLayout,
    QLineEdit,
    QStyle,
    QStyleOptionFrame,
    QStylePainter,
    QToolTip,
    QVBoxLayout,
    QWidget,
)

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


# The look of a verdict on safety.
SAFETY_ROLES: dict[str | None, str] = {"in_time": "heading", "too_late": "error", "unknown": "warning"}


def set_role(text: QLabel, role: str) -> None:
    if text.property("role") != role:
        text.setProperty("role", role)
        text.style().polish(text)
        text.update()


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


def with_units_attached(text: str) -> str:
    """For text that wraps: no line breaks between a number and its unit."""
    return re.sub(r"(?<=\d) (?=(?:[cm]?m|m²|s|%)(?!\w))", "\u00a0", text)


def chain_tabs(layout: QLayout | None) -> None:
    """Let Tab follow the layout. By itself it goes by age, and passes over whatever was added later."""
    stops = [widget for widget in _laid_out(layout) if widget.focusPolicy() & Qt.FocusPolicy.TabFocus]
    for first, second in pairwise(stops):
        QWidget.setTabOrder(first, second)


def _laid_out(layout: QLayout | None) -> Iterator[QWidget]:
    for item in filter(None, map(layout.itemAt, range(layout.count()))) if layout else ():
        if widget := item.widget():
            yield widget
        yield from _laid_out(widget.layout() if widget else item.layout())


class ElidingLineEdit(QLineEdit):
    """While it is not being typed in, a text that is too long shows an ellipsis, and is whole in the tooltip."""

    def shown_text(self) -> str:
        return self.fontMetrics().elidedText(self.text(), Qt.TextElideMode.ElideMiddle, self._room().width())

    def _room(self) -> QRect:
        option = QStyleOptionFrame()
        self.initStyleOption(option)
        contents = self.style().subElementRect(QStyle.SubElement.SE_LineEditContents, option, self)
        return contents.marginsRemoved(self.textMargins()).adjusted(2, 0, -2, 0)

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip and self.shown_text() != self.text():
            QToolTip.showText(event.globalPos(), f"<p>{html.escape(self.text())}</p>", self)
            return True
        return super().event(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        if self.hasFocus() or self.shown_text() == self.text():
            super().paintEvent(event)
            return
        option = QStyleOptionFrame()
        self.initStyleOption(option)
        painter = QStylePainter(self)
        with painter:
            painter.drawPrimitive(QStyle.PrimitiveElement.PE_PanelLineEdit, option)
            painter.drawText(self._room(), Qt.AlignmentFlag.AlignVCenter, self.shown_text())
