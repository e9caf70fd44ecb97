"""Fields for the settings of smoke: presets that fill in several at once, and the FDS case's file."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtWidgets import QPushButton, QWidget

from evac_studio.gui.forms.field import Field, Spec
from evac_studio.gui.forms.inputs import MenuChooser
from evac_studio.gui.forms.nested import PartField
from evac_studio.gui.forms.plain import TextField
from evac_studio.gui.toolkit.widgets import column
from evac_studio.scenario import presets


class TenabilityField(PartField):
    head: MenuChooser

    def build(self) -> None:
        super().build()
        self.head = MenuChooser()
        for title, preset in presets.TENABILITY.items():
            self.head.menu.addAction(title, partial(self._take, preset.value)).setToolTip(preset.source)

    def _take(self, value: Any, *_: object) -> None:
        self.submit(lambda _: value)

    def refresh(self) -> None:
        super().refresh()
        titles = (title for title, preset in presets.TENABILITY.items() if preset.value == self.values[0])
        self.head.show_text(next(titles, "Your own"))


class DesignFireField(Field):
    """Its value is the title of one of the presets, or None."""

    head: MenuChooser

    def build(self) -> None:
        self.head = MenuChooser()
        for title, preset in presets.DESIGN_FIRES.items():
            self.head.menu.addAction(title, partial(self._take, title)).setToolTip(preset.source)

    def _take(self, title: str, *_: object) -> None:
        self.submit(lambda _: title)

    def refresh(self) -> None:
        self.head.show_text(self.values[0] if len(set(self.values)) == 1 and self.values[0] else "Your own")


class CaseField(TextField):
    def __init__(self, choose: Callable[[str, str], Path | None], spec: Spec, form: QWidget) -> None:
        self._ask = choose
        super().__init__(spec, form)

    def build(self) -> None:
        super().build()
        self.body, self.button = QWidget(), QPushButton("Choose the .smv file…")
        column(self.body, self.button)
        self.button.clicked.connect(self._choose)

    def _choose(self) -> None:
        if path := self._ask("FDS case", "FDS results (*.smv);;All files (*)"):
            self.submit(lambda _: path.as_posix())
