"""The select tool: picking, moving and reshaping."""

import math

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent

from evac_studio.gui.core.document import Ref
from evac_studio.gui.editor.drawing.guides import paint_handle
from evac_studio.gui.editor.drawing.pen import Pen
from evac_studio.gui.editor.model import reshaping
from evac_studio.gui.editor.model.edits import noun
from evac_studio.gui.editor.model.outlines import Bounds, silhouette
from evac_studio.gui.editor.model.sheet import OVERLAID, Sheet
from evac_studio.gui.editor.tools.base import REACH_PIXELS, Pointer, Tool
from evac_studio.gui.editor.tools.drags import Drag, MoveDrag, RubberBand, VertexDrag
from evac_studio.scenario.shapes import Point

_MOST_HANDLES = 400
_MOST_OBJECTS_WITH_HANDLES = 12
_NUDGES = {Qt.Key.Key_Left: (-1, 0), Qt.Key.Key_Right: (1, 0), Qt.Key.Key_Up: (0, 1), Qt.Key.Key_Down: (0, -1)}


class SelectTool(Tool):
    name, title, shortcut = "select", "Select", "V"
    tip = "Select, move and reshape objects"
    # The selection's places in a sheet, which take a while to find in a large one.
    _rows: tuple[Sheet, tuple[Ref, ...], list[int]] | None = None

    def reset(self) -> None:
        self._pressed: Pointer | None = None
        self._drag: Drag | None = None
        self._hovered: Ref | None = None
        self._hot: Point | None = None

    @property
    def busy(self) -> bool:
        return self._drag is not None

    @property
    def lift(self) -> Point:
        return self._drag.lift if self._drag else (0.0, 0.0)

    @property
    def hint(self) -> str:
        if self._drag:
            return self._drag.hint
        if self._hot:
            return "Drag this vertex, or double-click to remove it."
        if self._hovered and self._hovered not in self.bench.document.selection:
            return f"Click to select {noun(self._hovered.kind)} {self._hovered.id}. Shift adds to the selection."
        if self.bench.document.selection:
            return "Drag to move; arrow keys nudge. Double-click an edge to add a vertex. Right-click for more."
        return "Click an object or drag a frame to select. The wheel zooms; the right or middle button pans."

    def handles(self, reach: float, bounds: Bounds) -> list[Point]:
        """The selection's vertices in `bounds`. Small objects have none, or they could be grabbed nowhere else."""
        selection, sheet = self.bench.document.selection, self.bench.sheet
        if not 0 < len(selection) <= _MOST_OBJECTS_WITH_HANDLES:
            return []
        if not (self._rows and self._rows[0] is sheet and self._rows[1] == selection):
            self._rows = (
                sheet,
                selection,
                [sheet.refs.index(ref) for ref in self.bench.selected() if ref in sheet.items],
            )
        large = [row for row in self._rows[2] if math.dist(sheet.low[:, row], sheet.high[:, row]) > 3 * reach]
        near = sheet.segments_in(bounds)
        ends = sheet.segments[near[np.isin(sheet.owners[near], large)]].reshape(-1, 2)
        ends = ends[((ends >= bounds[:2]) & (ends <= bounds[2:])).all(axis=1)]
        points = dict.fromkeys((x, y) for x, y in ends.tolist()) if len(ends) <= 2 * _MOST_HANDLES else {}
        # A car's size follows from its capacity.
        fixed = {point for ref in selection if ref in sheet.shafts for car in sheet.shafts[ref].cars for point in car}
        return [point for point in points if point not in fixed]

    def handle_at(self, pointer: Pointer) -> Point | None:
        (x, y), half = pointer.point, 0.7 * pointer.reach
        near = self.handles(pointer.reach, (x - half, y - half, x + half, y + half))
        return min(near, key=lambda point: math.dist(point, pointer.point), default=None)

    def object_at(self, pointer: Pointer) -> Ref | None:
        return next(iter(self.bench.sheet.at(pointer.point, 0.5 * pointer.reach)), None)

    def press(self, pointer: Pointer) -> None:
        self._pressed = pointer

    def move(self, pointer: Pointer) -> None:
        if self._pressed and pointer.dragging:
            self._drag = self._drag or self._begin(self._pressed)
            self._drag.follow(pointer)
        else:
            self._hovered, self._hot = self.object_at(pointer), self.handle_at(pointer)
            self.cursor = Qt.CursorShape.CrossCursor if self._hot else Qt.CursorShape.ArrowCursor

    def _begin(self, start: Pointer) -> Drag:
        """The floor is under everything, so a drag from it is a frame unless it is selected already."""
        document, sheet = self.bench.document, self.bench.sheet
        if vertex := self.handle_at(start):
            return VertexDrag(self.bench, start, vertex)
        ref = self.object_at(start)
        if ref is None or (ref not in document.selection and (self._is_ground(ref) or start.shift or start.control)):
            return RubberBand(self.bench, start)
        if ref not in document.selection:
            document.select(sheet.group(ref))
        return MoveDrag(self.bench, start, sheet.items[ref])

    def _is_ground(self, ref: Ref) -> bool:
        """A floor area, or a crowd or zone that fills most of the storey."""
        sheet = self.bench.sheet
        left, bottom, right, top = sheet.bounds or (0, 0, 0, 0)
        fills = ref.kind in OVERLAID and sheet.geometry(sheet.items[ref]).area > (right - left) * (top - bottom) / 2
        return fills or ref.kind == "areas"

    def release(self, pointer: Pointer) -> None:
        pressed, drag = self._pressed, self._drag
        if drag:
            with self.bench.attempt():
                drag.drop()
        self.reset()
        if pressed and not drag and (pressed.shift or pressed.control or not self.handle_at(pressed)):
            self._click(pressed)

    def _click(self, pointer: Pointer) -> None:
        document, ref = self.bench.document, self.object_at(pointer)
        group = [] if ref is None else [ref] if pointer.control else self.bench.sheet.group(ref)
        if not (pointer.shift or pointer.control):
            document.select(group)
        elif ref in document.selection:
            document.select(each for each in document.selection if each not in group)
        else:
            document.select([*document.selection, *group])

    def double_click(self, pointer: Pointer) -> None:
        if self.handle_at(pointer):
            self.remove_vertex(pointer)
        else:
            self.add_vertex(pointer)

    def add_vertex(self, pointer: Pointer) -> None:
        items = self.bench.selected()
        edges = [edge for edge in self.bench.sheet.edges_near(pointer.point, pointer.reach) if edge.ref in items]
        if edges and edges[0].segment[0] != edges[0].segment[1]:
            spot = pointer.snapper.along(edges[0].segment, edges[0].spot)
            with self.bench.attempt():
                point = edges[0].spot if spot in edges[0].segment else spot
                self.bench.change("Add vertex", reshaping.with_vertex_added(items, point))

    def remove_vertex(self, pointer: Pointer) -> None:
        if vertex := self.handle_at(pointer):
            with self.bench.attempt():
                self.bench.change("Remove vertex", reshaping.with_vertex_removed(self.bench.selected(), vertex))

    def wants_key(self, event: QKeyEvent) -> bool:
        return event.key() in _NUDGES and bool(self.bench.document.selection) and not self._drag

    def key(self, event: QKeyEvent) -> None:
        modifiers = event.modifiers()
        step = 1.0 if modifiers & Qt.KeyboardModifier.ShiftModifier else 0.1
        step = 0.01 if modifiers & Qt.KeyboardModifier.ControlModifier else step
        east, north = _NUDGES[Qt.Key(event.key())]
        with self.bench.attempt():
            self.bench.transform("Nudge", reshaping.shift(east * step, north * step), extend=event.isAutoRepeat())

    def paint(self, pen: Pen) -> None:
        if self._drag:
            self._drag.paint(pen)
            return
        hovered = self.bench.sheet.items.get(self._hovered) if self._hovered else None
        if hovered and len(hovered.vertices()) <= _MOST_HANDLES:
            pen.use("accent", 2, opacity=0.45)
            for shape in silhouette(hovered):
                pen.trace(shape)
        seen = self.handles(REACH_PIXELS / pen.camera.scale, pen.camera.bounds(pen.painter.window()))
        for point in seen or filter(None, [self._hot]):
            paint_handle(pen, point, hot=point == self._hot)
