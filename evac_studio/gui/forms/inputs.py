"""The widgets that fields are made of. None of them cuts a text off without saying so."""

from collections.abc import Callable, Sequence
from typing import Any

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import (
    QFocusEvent,
    QKeyEvent,
    QKeySequence,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QResizeEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import (
    QComboBox,
    QMenu,
    QPlainTextEdit,
    QSizePolicy,
    QStyle,
    QStyleOptionComboBox,
    QStylePainter,
)

from evac_studio.gui.toolkit.widgets import ElidingLineEdit, configured

MIXED = "mixed"
_MOST_LINES = 12


def all_alike(values: Sequence[Any]) -> bool:
    return all(value == values[0] for value in values)


class Entry(ElidingLineEdit):
    """A line of text with its unit. `entered` is called only if the user has changed the text."""

    def __init__(self, entered: Callable[[str], None], unit: str = "") -> None:
        super().__init__()
        self._entered, self._unit = entered, unit
        self._clicked_into = False
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.setMinimumWidth(40)
        self.setTextMargins(0, 0, self.fontMetrics().horizontalAdvance(unit), 0)
        self.editingFinished.connect(self._finish)

    def _finish(self) -> None:
        if self.isModified():
            self.setModified(False)
            self._entered(self.text())

    def show_text(self, text: str, placeholder: str = "") -> None:
        self.setText(text)
        self.setPlaceholderText(placeholder)
        if not self.hasFocus():
            self.setCursorPosition(0)

    def event(self, event: QEvent) -> bool:
        return not _is_for_history(event, self.isModified()) and super().event(event)

    def focusInEvent(self, event: QFocusEvent) -> None:
        self._clicked_into = event.reason() == Qt.FocusReason.MouseFocusReason
        super().focusInEvent(event)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        """The first click selects the value, since it is usually replaced whole."""
        super().mouseReleaseEvent(event)
        if self._clicked_into and not self.hasSelectedText():
            self.selectAll()
        self._clicked_into = False

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        with QPainter(self) as painter:
            painter.setPen(self.palette().placeholderText().color())
            alignment = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
            painter.drawText(self.rect().adjusted(0, 0, -6, 0), alignment, self._unit)


class Chooser(QComboBox):
    """A drop-down list of any values, which the wheel passes by so that scrolling a form changes nothing."""

    def __init__(self, chosen: Callable[[Any], None]) -> None:
        super().__init__()
        configured(self, focusPolicy=Qt.FocusPolicy.StrongFocus, placeholderText=MIXED, maxVisibleItems=20)
        self._values: list[Any] = []
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.setMinimumWidth(40)
        self.activated.connect(lambda index: chosen(self._values[index]))

    def offer(self, options: Sequence[tuple[str, Any]], current: Sequence[Any]) -> None:
        """`current` holds one value for each object."""
        titles, self._values = [title for title, _ in options], [value for _, value in options]
        if titles != [self.itemText(index) for index in range(self.count())]:
            self.clear()
            self.addItems(titles)
        known = current and all_alike(current) and current[0] in self._values
        self.setCurrentIndex(self._values.index(current[0]) if known else -1)

    def shown_text(self) -> str:
        """A long title loses its part in brackets first, and then ends in an ellipsis."""
        text, room = self.currentText() if self.currentIndex() >= 0 else MIXED, self.width() - 25
        if self.fontMetrics().horizontalAdvance(text) > room:
            text = text.partition(" (")[0]
        return self.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, room)

    def paintEvent(self, event: QPaintEvent) -> None:
        option = QStyleOptionComboBox()
        self.initStyleOption(option)
        option.currentText = self.shown_text()
        painter = QStylePainter(self)
        with painter:
            painter.drawComplexControl(QStyle.ComplexControl.CC_ComboBox, option)
            painter.drawControl(QStyle.ControlElement.CE_ComboBoxLabel, option)

    def showPopup(self) -> None:
        self.view().setMinimumWidth(self.view().sizeHintForColumn(0) + 16)
        super().showPopup()

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()


class MenuChooser(Chooser):
    """Looks like the other lists, and drops a menu down."""

    def __init__(self) -> None:
        super().__init__(lambda _: None)
        self.menu = QMenu(self, toolTipsVisible=True)

    def show_text(self, text: str) -> None:
        self.offer([(text, text)], [text])

    def showPopup(self) -> None:
        self.menu.setMinimumWidth(self.width())
        self.menu.popup(self.mapToGlobal(self.rect().bottomLeft()))


class Paragraph(QPlainTextEdit):
    """Text that wraps, in a box that grows with it. With `one_line`, Enter enters it instead of breaking it."""

    def __init__(self, entered: Callable[[str], None], *, one_line: bool) -> None:
        super().__init__(tabChangesFocus=True)
        self._entered, self._one_line = entered, one_line
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.document().setDocumentMargin(2)
        self.document().documentLayout().documentSizeChanged.connect(self._fit)

    def show_text(self, text: str, placeholder: str = "") -> None:
        self.setPlaceholderText(placeholder)
        if self.toPlainText() != text:
            self.setPlainText(text)

    def _fit(self) -> None:
        document = self.document()
        blocks = (document.findBlockByNumber(number) for number in range(min(document.blockCount(), _MOST_LINES + 1)))
        needed = sum(self.blockBoundingRect(block).height() for block in blocks) + document.documentMargin() + 1
        line = self.fontMetrics().lineSpacing()
        least, most = (1 if self._one_line else 2) * line + 6, _MOST_LINES * line
        policy = Qt.ScrollBarPolicy
        self.setVerticalScrollBarPolicy(policy.ScrollBarAsNeeded if needed > most else policy.ScrollBarAlwaysOff)
        margins = self.contentsMargins()
        self.setFixedHeight(round(min(max(needed, least), most)) + margins.top() + margins.bottom())

    def _finish(self) -> None:
        if self.document().isModified():
            self.document().setModified(False)
            text = self.toPlainText()
            self._entered(" ".join(text.split()) if self._one_line else text)

    def event(self, event: QEvent) -> bool:
        return not _is_for_history(event, self.document().isModified()) and super().event(event)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if self._one_line and event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self._finish()
        else:
            super().keyPressEvent(event)

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        self._finish()


def _is_for_history(event: QEvent, typing: bool) -> bool:
    """Once a value is entered, Undo belongs to the document again."""
    if typing or not isinstance(event, QKeyEvent) or event.type() != QEvent.Type.ShortcutOverride:
        return False
    return event.matches(QKeySequence.StandardKey.Undo) or event.matches(QKeySequence.StandardKey.Redo)
