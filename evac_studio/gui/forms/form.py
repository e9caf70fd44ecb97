"""A form for the settings of any scenario class, for one object or several at once."""

from collections.abc import Callable, Container, Sequence
from functools import partial
from typing import Any, Literal, get_args, get_origin

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QGridLayout, QWidget

from evac_studio.gui.forms.distribution import DistributionField
from evac_studio.gui.forms.field import INDENT, Commit, Context, Field, Spec, Update, all_settings, alternatives
from evac_studio.gui.forms.nested import ListField, PartField
from evac_studio.gui.forms.plain import (
    ChoiceField,
    JsonField,
    NamesField,
    NumberField,
    ParagraphField,
    SwitchField,
    TextField,
)
from evac_studio.gui.toolkit.widgets import column, configured, label
from evac_studio.scenario.base import Frozen
from evac_studio.scenario.distributions import Distribution

# What is changed most often stands first.
_LEADING = (
    "id",
    "name",
    "makes",
    "shape",
    "count",
    "density",
    "groups",
    "delay",
    "opens_at",
    "closes_at",
    "closes_after",
)
# Setting one of these unsets the other.
_RIVALS = {"count": "density", "density": "count"}
# The mean width of a letter, in digits.
_LETTER = 0.82


def _is_part(kind: Any) -> bool:
    return isinstance(kind, type) and get_origin(kind) is None and issubclass(kind, Frozen)


def _has_nothing_to_set(spec: Spec) -> bool:
    return _is_part(spec.annotation) and not all_settings(spec.annotation)


def field_class(spec: Spec) -> Callable[[Spec, QWidget], Field]:
    if spec.key in spec.context.fields:
        return spec.context.fields[spec.key]
    types = spec.types
    is_list = get_origin(types[0]) is tuple and get_args(types[0])[-1] is Ellipsis
    if spec.key in spec.context.choices() and (is_list or types == [str]):
        return NamesField if is_list else ChoiceField
    if Distribution in types:
        return DistributionField
    if all(map(_is_part, types)):
        return PartField
    if is_list and all(map(_is_part, alternatives(get_args(types[0])[0]))):
        return ListField
    if all(get_origin(each) is Literal for each in types):
        return ChoiceField
    if set(types) <= {int, float}:
        return NumberField
    if types == [str]:
        return ParagraphField if spec.key == "description" else TextField
    return SwitchField if types == [bool] and not spec.optional else JsonField


class Form(QWidget):
    """Call `show_objects` at first, and again whenever a commit or anything else has changed them."""

    def __init__(
        self, kind: type[Frozen], context: Context, commit: Commit, skip: Container[str] = (), *, depth: int = 0
    ) -> None:
        super().__init__()
        self._kind, self._commit = kind, commit
        self.fields: dict[str, Field] = {}
        self._rows: dict[str, QWidget] = {}
        self._layout = column(self)
        # The values of all forms in a panel stand in one column, however far their titles are indented.
        self._title_width = (
            round(context.title_letters * self.fontMetrics().horizontalAdvance("0") * _LETTER) - depth * INDENT
        )
        settings = all_settings(kind) if depth else kind.settings()
        for key, setting in sorted(settings.items(), key=lambda entry: (*_LEADING, entry[0]).index(entry[0])):
            if key not in skip:
                spec = Spec(
                    key,
                    setting,
                    kind.model_fields[key].annotation,
                    context,
                    partial(self._set, key),
                    partial(Form, depth=depth + 1),
                )
                if not _has_nothing_to_set(spec):
                    self._add(field_class(spec)(spec, self))

    def _add(self, field: Field) -> None:
        row = self._rows[field.spec.key] = QWidget()
        grid = QGridLayout(row)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setSpacing(4)
        grid.setColumnStretch(1, 1)
        self._layout.addWidget(row)
        title = label(field.spec.setting.title)
        title.setMinimumHeight(title.fontMetrics().height() + 8)
        title.setToolTip(field.head.toolTip())
        if type(field.head) is QWidget and not field.head.children():
            field.head.setParent(self)
            field.head.hide()
            grid.addWidget(title, 0, 0, 1, 2)
        else:
            title.setFixedWidth(max(self._title_width, title.minimumSizeHint().width()))
            grid.addWidget(title, 0, 0)
            grid.addWidget(field.head, 0, 1)
        if field.body:
            grid.addWidget(field.body, 1, 0, 1, 2)
        grid.addWidget(field.fault, 2, 0, 1, 2)
        self.fields[field.spec.key] = field

    def show_objects(self, objects: Sequence[Frozen], hidden: Container[str] = ()) -> None:
        """The settings that are `hidden` do not apply to these objects as they are now."""
        for key, field in self.fields.items():
            self._rows[key].setHidden(key in hidden)
            field.show_values([getattr(each, key) for each in objects])

    def _set(self, key: str, update: Update) -> None:
        def changed(old: Frozen) -> Frozen:
            changes = {key: update(getattr(old, key))}
            if changes[key] is not None and _RIVALS.get(key) in self._kind.model_fields:
                changes[_RIVALS[key]] = None
            return old.changed(**changes)

        self._commit(changed)


class FormDialog(QDialog):
    """Asks for the settings of one object. `value` holds the answer."""

    edited = Signal()

    def __init__(
        self, parent: QWidget, title: str, note: str, value: Frozen, context: Context, skip: Container[str] = ()
    ) -> None:
        super().__init__(parent)
        configured(self, windowTitle=title)
        self.value: Any = value
        self.form = Form(type(value), context, self._commit, skip)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        column(self, label(note, "muted"), self.form, buttons, margin=14, spacing=12)
        self.form.show_objects([value])
        self.setMinimumWidth(340)
        first = next(iter(self.form.fields.values())).head
        first.setFocus(Qt.FocusReason.TabFocusReason)

    def _commit(self, update: Update) -> None:
        self.value = update(self.value)
        self.form.show_objects([self.value])
        self.edited.emit()

    def accept(self) -> None:
        """Enter in a field both enters its value and presses OK, so a refused value must hold the dialog open."""
        if all(field.fault.isHidden() for field in self.form.fields.values()):
            super().accept()
