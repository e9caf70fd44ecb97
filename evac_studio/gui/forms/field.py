"""What all fields of a form share."""

import html
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from operator import call
from types import NoneType, UnionType
from typing import Annotated, Any, Protocol, Union, get_args, get_origin

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QFocusEvent, QKeyEvent, QKeySequence, QMouseEvent, QPainter, QPaintEvent, QWheelEvent
from PySide6.QtWidgets import QComboBox, QLineEdit, QSizePolicy, QStyle, QStyleOptionComboBox, QStylePainter, QWidget

from evac_studio.gui.forms.refusals import reason
from evac_studio.gui.toolkit.numbers import show_number
from evac_studio.gui.toolkit.theme import Theme
from evac_studio.gui.toolkit.widgets import configured, label
from evac_studio.scenario.base import Frozen, Setting

# A form edits several objects at once, so an edit is a function from each one's old value to its new one.
Update = Callable[[Any], Any]
# Carries an update out. Raises `ValueError` if the result is not valid.
Commit = Callable[[Update], None]

MIXED = "mixed"


@dataclass(frozen=True)
class Context:
    """`choices` gives, by a setting's key, the names that it may hold. `blank` makes a new item for a list."""

    theme: Theme
    choices: Callable[[], dict[str, list[str]]] = dict
    blank: Callable[[type[Frozen]], Frozen] = call


class Subform(Protocol):
    def __call__(self, kind: type[Frozen], context: Context, commit: Commit) -> Any: ...


@dataclass(frozen=True)
class Spec:
    """One setting. `types` are the alternatives of its annotation, without None."""

    key: str
    setting: Setting
    annotation: Any
    context: Context
    commit: Commit
    subform: Subform

    @property
    def types(self) -> list[Any]:
        return [each for each in alternatives(self.annotation) if each is not NoneType]

    @property
    def optional(self) -> bool:
        return NoneType in alternatives(self.annotation)

    @property
    def help(self) -> str:
        setting = self.setting
        if setting.low is None or setting.high is None or setting.high > 1e15:
            return setting.help
        return (
            f"{setting.help} From {show_number(setting.low)} to {show_number(setting.high)} {setting.unit}".strip()
            + "."
        )


def alternatives(annotation: Any) -> list[Any]:
    if get_origin(annotation) is Annotated:
        return alternatives(get_args(annotation)[0])
    if get_origin(annotation) in (Union, UnionType):
        return [each for member in get_args(annotation) for each in alternatives(member)]
    return [annotation]


def all_settings(kind: type[Frozen]) -> dict[str, Setting]:
    """Of a parameter class. A field that is not declared as a setting is shown all the same, under its key."""
    plain = {key: Setting(key.replace("_", " ").capitalize(), "", "", None, None) for key in kind.model_fields}
    return {key: setting for key, setting in (plain | kind.settings()).items() if key != "type"}


def all_alike(values: Sequence[Any]) -> bool:
    return all(value == values[0] for value in values)


class Field(QObject):
    """`head` stands beside the title; `body`, if any, and `fault` take the whole width below."""

    head: QWidget
    body: QWidget | None = None

    def __init__(self, spec: Spec, form: QWidget) -> None:
        super().__init__(form)
        self.spec = spec
        self.values: list[Any] = []
        self.fault = label(role="error")
        self.build()
        self.head.setObjectName(spec.key)
        self.head.setAccessibleName(spec.setting.title)
        self.head.setToolTip(spec.help and f"<p>{html.escape(spec.help)}</p>")
        for widget in filter(None, (self.head, self.body)):
            widget.setProperty("help", spec.help)

    def build(self) -> None:
        raise NotImplementedError

    def refresh(self) -> None:
        """Show `values`, one for each object."""
        raise NotImplementedError

    def show_values(self, values: list[Any]) -> None:
        self.values = values
        self.fault.hide()
        self.refresh()

    def submit(self, update: Update) -> None:
        """A refused value gives way to the old one, with the reason below it."""
        try:
            self.spec.commit(update)
        except ValueError as error:
            self.refresh()
            self.fault.setText(reason(error))
            self.fault.show()
        else:
            self.show_values(self.values)


class Entry(QLineEdit):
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
        """Once a value is entered, Undo belongs to the document again."""
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.ShortcutOverride and not self.isModified():
            history = event.matches(QKeySequence.StandardKey.Undo) or event.matches(QKeySequence.StandardKey.Redo)
            return not history and super().event(event)
        return super().event(event)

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

    def paintEvent(self, event: QPaintEvent) -> None:
        """A long title ends in an ellipsis instead of half a letter."""
        option = QStyleOptionComboBox()
        self.initStyleOption(option)
        text = self.currentText() if self.currentIndex() >= 0 else MIXED
        option.currentText = self.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, self.width() - 28)
        painter = QStylePainter(self)
        with painter:
            painter.drawComplexControl(QStyle.ComplexControl.CC_ComboBox, option)
            painter.drawControl(QStyle.ControlElement.CE_ComboBoxLabel, option)

    def showPopup(self) -> None:
        self.view().setMinimumWidth(self.view().sizeHintForColumn(0) + 24)
        super().showPopup()

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()
