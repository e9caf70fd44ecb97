"""The tools that take points from the plan and draw nothing on it."""

import math
from collections.abc import Callable

from evac_studio.gui.editor.drawing.guides import paint_dimension, paint_notice
from evac_studio.gui.editor.drawing.pen import Pen
from evac_studio.gui.editor.model.snapping import Snap, bearing
from evac_studio.gui.editor.tools.base import Pointer
from evac_studio.gui.editor.tools.sketch import Sketch
from evac_studio.gui.toolkit.numbers import metres
from evac_studio.scenario.shapes import Point


class MeasureTool(Sketch):
    name, title, shortcut = "measure", "Measure", "M"
    tip = "Measure a distance"
    first_hint = "Drag or click from one point to another."
    most = 2

    def reset(self) -> None:
        super().reset()
        self.measured: list[Point] = []

    def commit(self, points: list[Point]) -> None:
        self.measured = points

    def leave(self) -> None:
        self.snap = None

    @property
    def hint(self) -> str:
        if self.busy or not self.measured:
            return super().hint
        start, end = self.measured
        east, north = (metres(end[axis] - start[axis]) for axis in (0, 1))
        return f"Distance {math.dist(start, end):.3f} m at {bearing(start, end):.1f}°: {east} east, {north} north."

    def paint(self, pen: Pen) -> None:
        if self.measured and not self.points:
            pen.use("accent", 1.5, dashed=True)
            pen.line(*self.measured)
            paint_dimension(pen, self.measured[0], self.measured[1], angle=True)
        super().paint(pen)


class PickTool(Sketch):
    """Collects points for some other feature. It has no button."""

    name = "pick"
    least = 1

    def ask(self, count: int, hint: str, done: Callable[[list[Point]], object]) -> None:
        self._count, self._hint, self._done = count, hint, done

    @property
    def hint(self) -> str:
        step = f" ({len(self.points) + 1} of {self._count})" if self._count > 1 else ""
        return f"{self._hint}{step}. Esc gives up."

    def snapped(self, pointer: Pointer) -> Snap:
        return Snap(pointer.point)

    def place(self, point: Point) -> None:
        super().place(point)
        self.finish()

    def finish(self) -> None:
        if len(points := self.points) == self._count:
            self.reset()
            self._done(points)

    def paint(self, pen: Pen) -> None:
        """The user did not choose this tool, so the plan itself says what it wants."""
        super().paint(pen)
        paint_notice(pen, self.hint, "on_accent", "accent")

    def paint_draft(self, pen: Pen, points: list[Point]) -> None:
        pen.use("accent", 1.5)
        pen.line(*points)
