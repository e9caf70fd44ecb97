"""Laying a picture under the plan, and scaling it by two clicks and a known length."""

import math
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QInputDialog, QLineEdit

from evac_studio.errors import InputError
from evac_studio.formats.drawing import as_name
from evac_studio.formats.pictures import Picture, read_picture, rescaled
from evac_studio.formats.placing import with_picture, with_underlay
from evac_studio.gui.core.document import blank_scenario
from evac_studio.gui.core.shell import Shell
from evac_studio.gui.toolkit.dialogs import ask
from evac_studio.gui.toolkit.numbers import metres, parse_number
from evac_studio.gui.toolkit.widgets import column, configured, label
from evac_studio.scenario.shapes import Point

_HERE, _NEW = "Under this storey", "New scenario"
_HINT = "Scale the underlay: click both ends of a length that you know, the longer the better"


def offer(shell: Shell, path: Path, picture: Picture) -> None:
    if picture.pages == 1:
        _lay(shell, path, picture)
        return
    question = f"Which of the {picture.pages} pages shows this storey?"
    page, chosen = QInputDialog.getInt(shell.window, "Import a PDF", question, 1, 1, picture.pages)
    if chosen:
        shell.run_task("Import", lambda task: read_picture(path, page), partial(_lay, shell, path))


def _lay(shell: Shell, path: Path, picture: Picture) -> None:
    document = shell.document
    place = _NEW
    if document.scenario != blank_scenario():
        text = f"{path.name} can lie under the storey “{document.floor_id}”, or start a new scenario."
        place = ask(shell.window, "Where shall the picture go?", text, _HERE, _NEW, "Cancel")
    if place == _HERE:
        document.edit("Import underlay", with_picture(document.scenario, document.floor_id, picture))
    else:
        blank = blank_scenario().changed(name=as_name(path.stem))
        if place != _NEW or not shell.open_scenario(with_picture(blank, blank.floors[0].id, picture), modified=True):
            return
    shell.show_panes("plan")
    shell.actions["zoom_fit"].trigger()
    start_scaling(shell)


def start_scaling(shell: Shell) -> None:
    shell.pick_points(2, _HINT, partial(_ask_length, shell))


def _ask_length(shell: Shell, points: list[Point]) -> None:
    if shell.document.floor.underlay:
        LengthDialog(shell, points[0], points[1]).open()


class LengthDialog(QDialog):
    def __init__(self, shell: Shell, first: Point, second: Point) -> None:
        super().__init__(shell.window)
        self.setWindowTitle("Scale underlay")
        self._shell, self._points = shell, (first, second)
        self.length = configured(QLineEdit(placeholderText="Such as 12.5"), accessibleName="True distance in metres")
        self.remark = label(f"On the plan they are now {metres(math.dist(first, second))} apart.", "muted")
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        buttons.addButton("Scale", QDialogButtonBox.ButtonRole.AcceptRole).setProperty("primary", True)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.finished.connect(self.deleteLater)
        question = label("How many metres lie between the two points?", wrap=False)
        column(self, question, self.length, self.remark, buttons, margin=16, spacing=8)

    def accept(self) -> None:
        document = self._shell.document
        assert document.floor.underlay
        try:
            length = parse_number(self.length.text().strip().removesuffix("m"))
            underlay = rescaled(document.floor.underlay, *self._points, length)
        except InputError as error:
            self.remark.setText(str(error))
            self.remark.setProperty("role", "error")
            self.remark.style().polish(self.remark)
            self.adjustSize()
            return
        document.edit("Scale underlay", with_underlay(document.scenario, document.floor_id, underlay))
        self._shell.actions["zoom_fit"].trigger()
        self._shell.status(f"The underlay is now {metres(underlay.width)} wide. Trace it with the room and wall tools.")
        super().accept()
