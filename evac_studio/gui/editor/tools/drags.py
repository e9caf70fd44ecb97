"""The gestures of the select tool. Each follows the pointer, and changes the document only when it is dropped."""

import math
from collections.abc import Sequence
from contextlib import suppress

from PySide6.QtCore import QRectF

from evac_studio.gui.core.document import Ref
from evac_studio.gui.editor.drawing.guides import paint_dimension, paint_snap
from evac_studio.gui.editor.drawing.pen import Pen
from evac_studio.gui.editor.drawing.symbols import draw_item
from evac_studio.gui.editor.model import reshaping
from evac_studio.gui.editor.model.edits import describe, ref_of
from evac_studio.gui.editor.model.outlines import Shaft, outlines, silhouette, tidy, with_line
from evac_studio.gui.editor.model.shafts import shaft
from evac_studio.gui.editor.model.snapping import Snap
from evac_studio.gui.editor.tools.base import Pointer
from evac_studio.gui.editor.tools.openings import seat
from evac_studio.gui.editor.workbench import Workbench
from evac_studio.scenario.building import Area, Opening, Window
from evac_studio.scenario.shapes import Named, Point

_MOST_PREVIEWED = 100


class Drag:
    hint = ""
    lift: Point = (0.0, 0.0)

    def __init__(self, bench: Workbench, start: Pointer) -> None:
        self.bench, self.start = bench, start

    def follow(self, pointer: Pointer) -> None: ...

    def drop(self) -> None: ...

    def paint(self, pen: Pen) -> None: ...


class RubberBand(Drag):
    hint = "Everything that lies wholly inside the frame is selected."

    def follow(self, pointer: Pointer) -> None:
        self._corner = pointer.point

    def drop(self) -> None:
        (left, right), (bottom, top) = map(sorted, zip(self.start.point, self._corner, strict=True))
        kept = self.bench.document.selection if self.start.shift or self.start.control else ()
        self.bench.document.select([*kept, *self.bench.sheet.within((left, bottom, right, top))])

    def paint(self, pen: Pen) -> None:
        pen.use("accent")
        pen.painter.setBrush(pen.colour("accent", 0.1))
        pen.painter.drawRect(QRectF(pen.camera.pixel(self.start.point), pen.camera.pixel(self._corner)).normalized())


class MoveDrag(Drag):
    """The grabbed object's corner that is nearest to the pointer snaps; else the step itself is round."""

    hint = "Shift keeps the move level or upright. Ctrl: no snapping. Esc gives up."

    def __init__(self, bench: Workbench, start: Pointer, grabbed: Named) -> None:
        super().__init__(bench, start)
        self._items = reshaping.with_openings(bench.sheet, bench.selected())
        self._base = min(grabbed.vertices(), key=lambda point: math.dist(point, start.point))
        self._snap = Snap(self._base)
        self._grabbed = grabbed
        self._seated: Opening | Window | Shaft | None = None

    def follow(self, pointer: Pointer) -> None:
        east, north = (pointer.point[axis] - self.start.point[axis] for axis in (0, 1))
        if pointer.shift:
            east, north = (east, 0.0) if abs(east) > abs(north) else (0.0, north)
        self._snap = pointer.snapper.snap(reshaping.shift(east, north)(self._base), skip=self._items)
        if pointer.shift or self._snap.kind in ("", "grid"):
            self._snap = Snap(reshaping.shift(*pointer.snapper.on_grid((east, north)))(self._base))
        self._seated = self._seat(pointer)
        step = tidy(self._snap.point[axis] - self._base[axis] for axis in (0, 1))
        self.lift = (0.0, 0.0) if self._seated else step

    def _seat(self, pointer: Pointer) -> Opening | Window | Shaft | None:
        """A door, an exit or a lift that is dragged alone slides along walls."""
        item = self._grabbed
        if len(self._items) == 1 and isinstance(item, Opening | Window | Shaft):
            line = seat(self.bench.sheet, pointer, type(item), math.dist(*item.line))
            if line and isinstance(item, Shaft):
                return shaft(self.bench.sheet.lifts[ref_of(item)], self.bench.sheet.floor, line)
            return with_line(item, line) if line else None
        return None

    def drop(self) -> None:
        if isinstance(self._seated, Shaft) and isinstance(self._grabbed, Shaft):
            self.bench.transform("Move", reshaping.onto(self._grabbed.line, self._seated.line))
        elif self._seated:
            self.bench.change(f"Move {describe(self._items)}", dict.fromkeys(self._items, self._seated))
        else:
            self.bench.transform("Move", reshaping.shift(*self.lift))

    def paint(self, pen: Pen) -> None:
        if self._seated:
            draw_item(pen, self.bench.sheet, self._seated)
            paint_dimension(pen, *self._seated.line)
            return
        pen.use("accent", dashed=True)
        pen.line(self._base, self._snap.point)
        paint_dimension(pen, self._base, self._snap.point, angle=True)
        paint_snap(pen, self._snap)


class VertexDrag(Drag):
    hint = "Shift: 15° steps. Ctrl: no snapping. Esc gives up."

    def __init__(self, bench: Workbench, start: Pointer, vertex: Point) -> None:
        super().__init__(bench, start)
        self._vertex = vertex
        on_plan = {ref: item for ref, item in bench.selected().items() if ref in bench.sheet.items}
        self._items = {ref: item for ref, item in on_plan.items() if vertex in item.vertices()}
        segments = [
            segment for item in self._items.values() for shape in outlines(item) for segment in shape.segments()
        ]
        ends = (end for segment in segments if vertex in segment for end in segment if end != vertex)
        self._neighbours = list(dict.fromkeys(ends))
        self._snap = Snap(vertex)

    def follow(self, pointer: Pointer) -> None:
        anchors: Sequence[Point | None] = self._neighbours or (None,)
        snaps = [pointer.snapper.snap(pointer.point, anchor, skip=self._items) for anchor in anchors]
        self._snap = next((snap for snap in snaps if snap.kind == "angle"), snaps[0])
        if pointer.shift and self._neighbours:
            self._snap = Snap(pointer.snapper.at_angle(pointer.point, self._neighbours[0]), "angle")

    def _changes(self) -> dict[Ref, Named]:
        return reshaping.with_vertex_moved(self.bench.sheet, self._items, self._vertex, self._snap.point)

    def drop(self) -> None:
        self.bench.change("Move vertex", self._changes())

    def paint(self, pen: Pen) -> None:
        if sum(len(item.vertices()) for item in self._items.values()) <= _MOST_PREVIEWED:
            with suppress(ValueError):
                for item in self._changes().values():
                    pen.use("accent", 1 if isinstance(item, Area) else 2 + 3 * isinstance(item, Opening | Window))
                    for shape in silhouette(item):
                        pen.trace(shape)
        for neighbour in self._neighbours:
            pen.use("accent", 1.5)
            pen.line(neighbour, self._snap.point)
            paint_dimension(pen, neighbour, self._snap.point)
        paint_snap(pen, self._snap)
