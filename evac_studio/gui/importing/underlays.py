"""Laying a picture under the plan, and scaling it by two clicks and a known length."""

import math
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QInputDialog

from evac_studio.formats.drawing import as_name
from evac_studio.formats.merging import with_picture, with_underlay
from evac_studio.formats.pictures import Picture, read_picture, rescaled
from evac_studio.gui.core.document import blank_scenario
from evac_studio.gui.core.shell import Shell
from evac_studio.gui.importing.length_dialog import LengthDialog
from evac_studio.gui.toolkit.dialogs import ask
from evac_studio.gui.toolkit.numbers import metres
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
        LengthDialog(shell.window, "Scale underlay", math.dist(*points), partial(_scale, shell, points)).open()


def _scale(shell: Shell, points: list[Point], length: float) -> None:
    document = shell.document
    assert document.floor.underlay
    underlay = rescaled(document.floor.underlay, points[0], points[1], length)
    document.edit("Scale underlay", with_underlay(document.scenario, document.floor_id, underlay))
    shell.actions["zoom_fit"].trigger()
    shell.status(f"The underlay is now {metres(underlay.width)} wide. Trace it with the room and wall tools.")
