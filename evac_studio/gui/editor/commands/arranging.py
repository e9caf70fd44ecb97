"""Rotating, mirroring and repeating the selection."""

from collections.abc import Callable
from functools import partial
from itertools import islice
from typing import Any, Self

from pydantic import StrictInt, model_validator
from PySide6.QtCore import QPoint, Qt

from evac_studio.gui.editor.commands.base import Commands
from evac_studio.gui.editor.model import reshaping
from evac_studio.gui.editor.model.outlines import Bounds, Move, Outline, bounds_of, centre_of, silhouette
from evac_studio.gui.forms.field import Context
from evac_studio.gui.forms.form import FormDialog
from evac_studio.scenario.base import Frozen, Number, setting

_MOST_COPIES = 20_000
_MOST_PREVIEWED = 600
_AISLE = 0.5
_ANY_ANGLE = (-360.0, 360.0)
_ANY_STEP = (-5000.0, 5000.0)


class Turn(Frozen):
    angle: Number = setting(45.0, "Angle", "Anticlockwise; negative turns clockwise.", unit="°", within=_ANY_ANGLE)


class Array(Frozen):
    columns: StrictInt = setting(5, "Columns", "From west to east, with the original.", within=(1, 1000))
    rows: StrictInt = setting(1, "Rows", "From south to north, with the original.", within=(1, 1000))
    column_step: Number = setting(1.0, "Column step", "Negative goes west.", unit="m", within=_ANY_STEP)
    row_step: Number = setting(1.0, "Row step", "Negative goes south.", unit="m", within=_ANY_STEP)
    angle: Number = setting(0.0, "Direction", "Of the rows, anticlockwise from east.", unit="°", within=_ANY_ANGLE)

    @model_validator(mode="after")
    def _not_too_many(self) -> Self:
        if self.rows * self.columns > _MOST_COPIES:
            raise ValueError(
                f"that makes {self.rows * self.columns:,} copies. Make at most {_MOST_COPIES:,} at a time."
            )
        return self

    def moves(self) -> list[Move]:
        turn = reshaping.rotation((0.0, 0.0), self.angle)
        cells = [(column, row) for row in range(self.rows) for column in range(self.columns)]
        return [reshaping.shift(*turn((column * self.column_step, row * self.row_step))) for column, row in cells[1:]]


class Arranging(Commands):
    section = "transform"

    def add_actions(self) -> None:
        add, quarter = self.on_selection, partial(self._rotate, Turn(angle=90))
        add("rotate_90", "Rotate by 90°", quarter, "Turn the selection anticlockwise", "Ctrl+R", "rotate")
        add("rotate", "Rotate…", self._ask_angle, "Turn the selection by any angle", "Ctrl+Shift+R")
        add("mirror_x", "Mirror east–west", partial(self._mirror, True), "Swap left and right", "Ctrl+M", "mirror")
        add("mirror_y", "Mirror north–south", partial(self._mirror, False), "Swap top and bottom", "Ctrl+Shift+M")
        add("array", "Array…", self._ask_array, "Repeat the selection in rows and columns", "Ctrl+Shift+D", "array")

    def _bounds(self) -> Bounds:
        return bounds_of(self.selected().values()) or (0.0, 0.0, 0.0, 0.0)

    def _rotation(self, turn: Turn) -> Move:
        return reshaping.rotation(centre_of(self._bounds()), turn.angle)

    def _rotate(self, turn: Turn) -> None:
        self.bench.transform("Rotate", self._rotation(turn))

    def _mirror(self, east_west: bool) -> None:
        self.bench.transform("Mirror", reshaping.mirror(centre_of(self._bounds()), east_west=east_west))

    def _repeat(self, array: Array) -> None:
        self.add_copies("Array of", self.clip(), array.moves())

    def _ask_angle(self) -> None:
        note = "Turns the selection anticlockwise about its middle."
        self._ask("Rotate", note, Turn(), lambda turn: [self._rotation(turn)], self._rotate)

    def _ask_array(self) -> None:
        left, bottom, right, top = self._bounds()
        proposal = Array(column_step=round(right - left + _AISLE, 2), row_step=round(top - bottom + _AISLE, 2))
        note = "Repeats the selection, as for seat rows or columns. Steps run from centre to centre."
        self._ask("Array", note, proposal, Array.moves, self._repeat)

    def _ask(
        self, title: str, note: str, value: Frozen, moves: Callable[[Any], list[Move]], then: Callable[[Any], None]
    ) -> None:
        """The dialog stands aside, and the plan shows what it would do."""
        window, canvas = self.shell.window, self.editor.canvas
        shapes = [shape for item in self.selected().values() for shape in silhouette(item)]
        dialog = FormDialog(window, title, note, value, Context(self.shell.theme))

        def preview() -> None:
            drafts = (
                Outline(tuple(map(move, each.points)), each.closed) for move in moves(dialog.value) for each in shapes
            )
            canvas.show_preview(list(islice(drafts, _MOST_PREVIEWED)))

        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.edited.connect(preview)
        dialog.finished.connect(lambda: canvas.show_preview([]))
        dialog.accepted.connect(lambda: self.attempt(lambda: then(dialog.value)))
        dialog.move(window.mapToGlobal(QPoint(window.width() - dialog.minimumWidth() - 12, 110)))
        preview()
        dialog.open()
