"""Fields for single values: numbers, text, switches, choices and names."""

import json
from typing import Any, get_args

from pydantic_core import to_jsonable_python
from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QCheckBox, QWidget

from evac_studio.gui.forms.field import Field
from evac_studio.gui.forms.inputs import MIXED, Chooser, Entry, MenuChooser, Paragraph, all_alike
from evac_studio.gui.toolkit.numbers import parse_number, parse_whole_number, show_number
from evac_studio.gui.toolkit.widgets import without_mnemonics
from evac_studio.scenario.json_text import parse_json

# What an optional setting means while it is empty.
_UNSET = {
    "opens_at": "the start",
    "closes_at": "never",
    "max_flow": "no limit",
    "time_step": "automatic",
    "height": "the usual",
    "diameter": "grows with it",
    "heat_release": "by growth",
    "temperature": "no limit",
    "count": "by density",
    "density": "by count",
    "closes_after": "no limit",
    "capacity": "by area",
    "helpers": "the usual",
}
_UNCHOSEN = {"one_way": "Both ways"}


class TextField(Field):
    """Left empty, an optional setting is unset."""

    head: Entry

    def build(self) -> None:
        self.head = Entry(self._entered, self.spec.setting.unit)

    def parse(self, text: str) -> Any:
        return text.strip()

    def format(self, value: Any) -> str:
        return str(value)

    def _entered(self, text: str) -> None:
        self.submit(lambda _: None if self.spec.optional and not text.strip() else self.parse(text))

    def refresh(self) -> None:
        if not all_alike(self.values):
            self.head.show_text("", MIXED)
        elif self.values[0] is None:
            self.head.show_text("", _UNSET.get(self.spec.key, "not set"))
        else:
            self.head.show_text(self.format(self.values[0]))


class NumberField(TextField):
    def parse(self, text: str) -> float:
        return parse_number(text) if float in self.spec.types else parse_whole_number(text)

    def format(self, value: float) -> str:
        return show_number(value)


class JsonField(TextField):
    """For a setting of any other type: as it stands in a scenario file."""

    def parse(self, text: str) -> Any:
        return parse_json(text)

    def format(self, value: Any) -> str:
        return json.dumps(to_jsonable_python(value), ensure_ascii=False)


class ParagraphField(Field):
    """A title or a description, across the whole width."""

    body: Paragraph

    def build(self) -> None:
        self.head = QWidget()
        self.body = Paragraph(lambda text: self.submit(lambda _: text), one_line=self.spec.key != "description")
        self.body.setAccessibleName(self.spec.setting.title)

    def refresh(self) -> None:
        self.body.show_text(self.values[0], self.spec.help)


class SwitchField(Field):
    head: QCheckBox

    def build(self) -> None:
        self.head = QCheckBox()
        self.head.clicked.connect(self._clicked)

    def _clicked(self) -> None:
        on = not all(self.values)
        self.submit(lambda _: on)

    def refresh(self) -> None:
        show_states(self.head, self.values)


def show_states(box: QCheckBox, states: list[bool]) -> None:
    state = Qt.CheckState.Checked if states[0] else Qt.CheckState.Unchecked
    box.setCheckState(state if all_alike(states) else Qt.CheckState.PartiallyChecked)


class ChoiceField(Field):
    """One of a `Literal`'s values, or of the names that the context offers."""

    head: Chooser

    def build(self) -> None:
        self.head = Chooser(lambda value: self.submit(lambda _: value))

    def refresh(self) -> None:
        names = self.spec.context.choices().get(self.spec.key)
        if names is None:
            values = [value for each in self.spec.types for value in get_args(each)]
            options = [(str(value)[:1].upper() + str(value)[1:].replace("_", " "), value) for value in values]
        else:
            options = [(name, name) for name in names]
        self.head.offer([(_UNCHOSEN.get(self.spec.key, "None"), None)] * self.spec.optional + options, self.values)


class NamesField(Field):
    """Any of the names that the context offers. Unset means all of them."""

    head: MenuChooser

    def build(self) -> None:
        self.head = MenuChooser()
        self._menu = self.head.menu
        self._menu.aboutToShow.connect(self._fill)
        self._menu.triggered.connect(self._chosen)

    def _fill(self) -> None:
        self._menu.clear()
        self._wholes = {self._menu.addAction("None"): ()}
        if self.spec.optional:
            self._wholes[self._menu.addAction("All")] = None  # type: ignore[assignment]
        self._menu.addSeparator()
        for name in self._names():
            action = self._menu.addAction(without_mnemonics(name))
            action.setData(name)
            action.setCheckable(True)
            action.setChecked(all(value is None or name in value for value in self.values))

    def _names(self) -> list[str]:
        return self.spec.context.choices()[self.spec.key]

    def _chosen(self, action: QAction) -> None:
        def toggled(old: tuple[str, ...] | None) -> tuple[str, ...]:
            return tuple(
                name
                for name in self._names()
                if (action.isChecked() if name == action.data() else old is None or name in old)
            )

        self.submit(lambda old: self._wholes[action] if action in self._wholes else toggled(old))

    def refresh(self) -> None:
        value = self.values[0]
        text = "All" if value is None else ", ".join(value) or "None"
        self.head.show_text(text if all_alike(self.values) else MIXED)
