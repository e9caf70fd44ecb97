"""An import under way: the choices with their history, and the result, which is worked out in the background."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from PySide6.QtCore import QObject, Signal
from shapely.geometry.base import BaseGeometry

from evac_studio.errors import InputError
from evac_studio.formats.corrections.choices import OPENINGS, Choices, Mark
from evac_studio.formats.corrections.faces import Faces
from evac_studio.formats.corrections.outcome import Outcome, corrected, lines_marked, uncorrected
from evac_studio.formats.corrections.storey import as_storey
from evac_studio.formats.corrections.unreachable import unreachable_spaces
from evac_studio.formats.drawing import Drawing
from evac_studio.formats.merging import Placement
from evac_studio.formats.plans.segments import Floats
from evac_studio.gui.core.shell import Shell
from evac_studio.gui.editor.model.line_underlay import UnderlayLines
from evac_studio.gui.editor.model.sheet import Sheet
from evac_studio.gui.editor.model.storeys import storey_above, storey_below, storeys
from evac_studio.gui.importing.latest_task import LatestTask
from evac_studio.gui.toolkit.tasks import Task
from evac_studio.scenario.building import Floor
from evac_studio.scenario.scenario import Scenario


@dataclass(frozen=True)
class Neighbour:
    """The storey that the new one is aligned with. Its `segments` lie as they do under the drawing.

    They are those of its own drawing, if that `is_underlay`. `notes` say how the new storey was placed.
    """

    name: str
    segments: Floats
    is_underlay: bool
    placement: Placement
    notes: list[str]


def neighbour_of(scenario: Scenario, elevation: float) -> Floor:
    """The storey below, or for a basement the one above."""
    new = Floor.model_construct(elevation=elevation)
    return storey_below(scenario, new) or storey_above(scenario, new) or storeys(scenario)[0]


class PendingImport(QObject):
    """`chosen` follows every change of the choices, and `shown` every change of what there is to see.

    While work goes on, `outcome` is the last one, so that the picture does not flicker.
    """

    chosen = Signal()
    shown = Signal()
    progressed = Signal(str, float)

    def __init__(self, parent: QObject, shell: Shell, drawing: Drawing, choices: Choices) -> None:
        super().__init__(parent)
        self._shell, self._drawing = shell, drawing
        self._history, self._place = [choices], 0
        self._elevation: float | None = None
        self._task: Task | None = None
        # The shell owns all tasks, since a cancelled one may outlive the dialog.
        self._faces = LatestTask[Faces](shell, self.shown.emit)
        self._unreachable = LatestTask[list[BaseGeometry]](shell, self.shown.emit)
        self.outcome: Outcome | None = None
        self.neighbour: Neighbour | None = None
        self.failure = ""

    @property
    def choices(self) -> Choices:
        return self._history[self._place]

    @property
    def is_working(self) -> bool:
        return self._task is not None

    @property
    def current(self) -> Outcome | None:
        """The outcome, if it lacks no more than the latest marks."""
        return self.outcome if self.outcome and self.outcome.uncorrected.choices == self.choices.before_marks else None

    @property
    def faces(self) -> Faces | None:
        return self._faces.result if self.current else None

    @property
    def unreachable(self) -> list[BaseGeometry]:
        return self._unreachable.result or []

    @property
    def is_checking(self) -> bool:
        return self._unreachable.is_working

    @property
    def result(self) -> Outcome | None:
        """What can be imported now."""
        ready = self.outcome and not self.is_working and not self.failure and self.outcome.floor.areas
        return self.outcome if ready else None

    def choose(self, **changes: Any) -> None:
        if (choices := replace(self.choices, **changes)) != self.choices:
            self._history[self._place + 1 :] = [choices]
            self.step(1)

    def mark(self, mark: Mark) -> None:
        """`mark` is in metres."""
        self.choose(marks=(*self.choices.marks, mark.scaled(1 / self.choices.scale)))

    def can_step(self, steps: int) -> bool:
        return 0 <= self._place + steps < len(self._history)

    def step(self, steps: int) -> None:
        """Through the history: -1 is Undo, and 1 Redo."""
        if self.can_step(steps):
            self._place += steps
            self.chosen.emit()
            self.work()

    def set_elevation(self, elevation: float | None) -> None:
        """That of another storey, or None for a new scenario."""
        if elevation != self._elevation:
            self._elevation = elevation
            self.work()

    def work(self) -> None:
        if self._task:
            self._task.cancel()
        drawing, choices, known = self._drawing, self.choices, self.current
        scenario, elevation = self._shell.document.scenario, self._elevation

        def work(task: Task) -> tuple[Outcome, Neighbour | None]:
            start = known.uncorrected if known else uncorrected(drawing, choices, task.report)
            outcome = corrected(start, choices, known, task.report)
            joins = elevation is not None and outcome.floor.areas
            return outcome, _neighbour(scenario, outcome, elevation or 0.0) if joins else None

        self._task = Task(self._shell, work, self._take, self._fail)
        self._task.progressed.connect(self._report)
        self._task.start()
        self.shown.emit()

    def stop(self) -> None:
        if self._task:
            self._task.cancel()
        self._task = None
        self._faces.stop()
        self._unreachable.stop()

    def _report(self, text: str, share: float) -> None:
        if self._task and self.sender() is self._task:
            self.progressed.emit(text, share)

    def _take(self, found: tuple[Outcome, Neighbour | None]) -> None:
        before, (outcome, self.neighbour) = self.outcome, found
        self._task, self.failure, self.outcome = None, "", outcome
        start, openings = outcome.uncorrected, lines_marked(outcome.marks, *OPENINGS)
        if is_new := not before or before.uncorrected is not start:
            self._faces.result = self._unreachable.result = None
        # Marked openings close faces too.
        if is_new or (before and not np.array_equal(lines_marked(before.marks, *OPENINGS), openings)):
            self._faces.request(partial(Faces, start.lines, start.scenario.floors[0], openings))
        self._unreachable.request(partial(_unreachable, outcome))
        self.shown.emit()

    def _fail(self, error: Exception) -> None:
        self._task, self.failure = None, str(error)
        self.shown.emit()
        if not isinstance(error, InputError):
            raise error


def _neighbour(scenario: Scenario, outcome: Outcome, elevation: float) -> Neighbour:
    floor, (_, placement, notes) = neighbour_of(scenario, elevation), as_storey(scenario, outcome, elevation)
    if floor.line_underlay and len(walls := UnderlayLines(floor.line_underlay).walls):
        return Neighbour(floor.id, placement.revert(walls), True, placement, notes)
    sheet = Sheet(scenario, floor)
    rows = sheet.marks(ref for ref in sheet.refs if ref.kind in ("areas", "walls", "stairs"))[sheet.owners]
    return Neighbour(floor.id, placement.revert(sheet.segments[rows]), False, placement, notes)


def _unreachable(outcome: Outcome) -> list[BaseGeometry]:
    """The conversion has looked already, and on a large plan that was nearly half of its work."""
    if (converted := outcome.uncorrected.converted) and not outcome.marks:
        return list(converted.closed_rooms) if outcome.floor.exits else []
    return unreachable_spaces(outcome.scenario)
