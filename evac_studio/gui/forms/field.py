"""What all fields of a form share."""

import html
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from types import NoneType, UnionType
from typing import Annotated, Any, Protocol, Union, get_args, get_origin

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QWidget

from evac_studio.gui.forms.refusals import reason
from evac_studio.gui.toolkit.numbers import show_number
from evac_studio.gui.toolkit.theme import Theme
from evac_studio.gui.toolkit.widgets import label
from evac_studio.scenario.base import Frozen, Setting

# A form edits several objects at once, so an edit is a function from each one's old value to its new one.
Update = Callable[[Any], Any]
# Carries an update out. Raises `ValueError` if the result is not valid.
Commit = Callable[[Update], None]

INDENT = 10


@dataclass(frozen=True)
class Context:
    """`choices` gives, by a setting's key, the names that it may hold. `fields` makes the field for a key that
    needs one of its own. `title_letters` is the width of the titles' column."""

    theme: Theme
    choices: Callable[[], dict[str, list[str]]] = dict
    fields: Mapping[str, Callable[["Spec", QWidget], "Field"]] = field(default_factory=dict)
    title_letters: float = 17.5


class Subform(Protocol):
    """Makes the form of a part, which stands `INDENT` to the right."""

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
