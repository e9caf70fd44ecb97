"""Tools that collect points, by clicks, by a drag or by typing."""

import math
from contextlib import suppress
from typing import ClassVar

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QKeyEvent

from evac_studio.errors import InputError
from evac_studio.gui.editor.drawing.guides import paint_dimension, paint_handle, paint_snap
from evac_studio.gui.editor.drawing.pen import Pen
from evac_studio.gui.editor.drawing.symbols import draw_item
from evac_studio.gui.editor.model.outlines import rectangle
from evac_studio.gui.editor.model.snapping import Snap
from evac_studio.gui.editor.model.typed import FIRST_CHARACTERS, FORMS, typed_point
from evac_studio.gui.editor.tools.base import Pointer, Tool
from evac_studio.scenario.shapes import Named, Point

_COMMAND_KEYS = Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.MetaModifier


class Sketch(Tool):
    """Finishes by itself at `most` points. A subclass says what the points `make`."""

    most: ClassVar[float] = math.inf
    least: ClassVar[int] = 2
    first_hint: ClassVar[str]
    next_hint: ClassVar[str] = "Click the other end."

    def make(self, points: list[Point]) -> list[Named]:
        """The objects that these points draw. Raises `ValueError` if they draw none."""
        return []

    def commit(self, points: list[Point]) -> None:
        self.bench.add(f"Draw {self.title.lower()}", self.make(points))

    def reset(self) -> None:
        self.points: list[Point] = []
        self.typed = ""
        self.snap: Snap | None = None
        self._opened_by_press = False

    @property
    def busy(self) -> bool:
        return bool(self.points or self.typed)

    @property
    def hint(self) -> str:
        if self.typed:
            return f"Enter places the point.   {FORMS}"
        if self.points:
            return f"{self.next_hint} Or type a length or x;y. Shift: 15° steps. Ctrl: no snapping."
        return f"{self.first_hint} Esc returns to Select."

    def snapped(self, pointer: Pointer) -> Snap:
        anchor = self.points[-1] if self.points else None
        if anchor and pointer.shift:
            return Snap(pointer.snapper.at_angle(pointer.point, anchor), "angle")
        return pointer.snapper.snap(pointer.point, anchor, own=self.points)

    def move(self, pointer: Pointer) -> None:
        self.snap = self.snapped(pointer)

    def press(self, pointer: Pointer) -> None:
        self._opened_by_press = not self.points
        self.snap = self.snapped(pointer)
        self.typed = ""
        self.place(self.snap.point)

    def release(self, pointer: Pointer) -> None:
        if pointer.dragging and self._opened_by_press and len(self.points) == 1:
            self.place(self.snapped(pointer).point)
            if len(self.points) == 2:
                self.finish()

    def double_click(self, pointer: Pointer) -> None:
        if len(self.points) >= self.least:
            self.finish()

    def place(self, point: Point) -> None:
        if self.points and point == self.points[-1]:
            return
        self.points.append(point)
        if len(self.points) >= self.most or (len(self.points) > 3 and point == self.points[0]):
            self.finish()

    def finish(self) -> None:
        """A shape that is refused stays open, so that one bad corner does not cost the others."""
        points, snap = self.points, self.snap
        self.reset()
        self.snap = snap
        if len(points) >= self.least:
            with self.bench.attempt():
                try:
                    self.commit(points)
                except ValueError:
                    self.points = points[:-1]
                    raise

    def wants_key(self, event: QKeyEvent) -> bool:
        text = event.text()
        if event.key() == Qt.Key.Key_Backspace:
            # Once too often, it would otherwise delete what was drawn before.
            return True
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Escape):
            return bool(self.typed)
        # AltGr, which types @ on many keyboards, is reported as Ctrl with Alt.
        command = event.modifiers() & _COMMAND_KEYS and not event.modifiers() & Qt.KeyboardModifier.AltModifier
        return bool(text and text.isprintable() and not command and (self.typed or text in FIRST_CHARACTERS))

    def key(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self.typed = ""
        elif event.key() == Qt.Key.Key_Backspace:
            self.points, self.typed = (self.points if self.typed else self.points[:-1]), self.typed[:-1]
        elif event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            with self.bench.attempt():
                point, self.typed = self._typed_point(), ""
                # After a typed start, a pointer that happens to rest somewhere must not give the direction.
                self.snap = self.snap if self.points else None
                self.place(point)
        else:
            self.typed += event.text()

    def _typed_point(self) -> Point:
        anchor = self.points[-1] if self.points else None
        return typed_point(self.typed, anchor, self.snap.point if self.snap else anchor or (0.0, 0.0))

    def _next_point(self) -> Point | None:
        with suppress(InputError):
            if self.typed:
                return self._typed_point()
        return self.snap.point if self.snap else None

    def paint(self, pen: Pen) -> None:
        following = self._next_point()
        points = self.points + ([following] if following and following not in self.points[-1:] else [])
        if len(points) >= self.least:
            self.paint_draft(pen, points)
        for point in self.points:
            paint_handle(pen, point)
        if self.typed:
            self._paint_typed(pen, points[-1] if points else None)
        elif self.snap:
            paint_snap(pen, self.snap)

    def paint_draft(self, pen: Pen, points: list[Point]) -> None:
        self.paint_made(pen, points)
        pen.use("accent", 1.5)
        pen.line(*points)
        if len(points) > 1:
            paint_dimension(pen, points[-2], points[-1], angle=True)

    def paint_made(self, pen: Pen, points: list[Point]) -> None:
        pen.painter.setOpacity(0.6)
        with suppress(ValueError):
            for item in self.make(points):
                draw_item(pen, self.bench.sheet, item)
        pen.painter.setOpacity(1.0)

    def _paint_typed(self, pen: Pen, point: Point | None) -> None:
        view = pen.painter.window()
        box = pen.caption_box(f" {self.typed}▏", QPointF(view.center().x(), view.bottom() - 44))
        pen.caption(f" {self.typed}▏", box.adjusted(-14, -5, 14, 5), "floor", "text")
        if point:
            paint_handle(pen, point, hot=True)


class Region(Sketch):
    """A drag, or two corners, make a rectangle; more corners make a polygon."""

    first_hint = "Drag a rectangle, or click the corners of any shape."
    next_hint = "Click the next corner; Enter closes the shape. 6x4 types a rectangle."

    def fill(self, ring: tuple[Point, ...]) -> list[Named]:
        raise NotImplementedError

    def make(self, points: list[Point]) -> list[Named]:
        if len(points) == 2 and (points[0][0] == points[1][0] or points[0][1] == points[1][1]):
            raise InputError("A rectangle needs a width and a depth. Move its far corner off this line.")
        return self.fill(rectangle(*points) if len(points) == 2 else tuple(points))

    def reset(self) -> None:
        super().reset()
        self._dragging = False

    def move(self, pointer: Pointer) -> None:
        self._dragging = pointer.dragging and self._opened_by_press
        super().move(pointer)

    def snapped(self, pointer: Pointer) -> Snap:
        return pointer.snapper.snap(pointer.point) if self._is_rectangle() else super().snapped(pointer)

    def key(self, event: QKeyEvent) -> None:
        sized = self._is_rectangle() and event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter)
        super().key(event)
        if sized and len(self.points) == 2:
            self.finish()

    def _is_rectangle(self) -> bool:
        return len(self.points) == 1 and (self.most == 2 or self._dragging or "x" in self.typed.lower())

    def paint_draft(self, pen: Pen, points: list[Point]) -> None:
        if self._is_rectangle():
            self.paint_made(pen, points)
            corners = rectangle(*points)
            pen.use("accent", 1.5)
            pen.line(*corners, corners[0])
            side = 90 if (points[1][0] > points[0][0]) != (points[1][1] > points[0][1]) else -90
            paint_dimension(pen, corners[0], corners[1], side=side)
            paint_dimension(pen, corners[1], corners[2], side=side)
        else:
            super().paint_draft(pen, points)

    def paint_made(self, pen: Pen, points: list[Point]) -> None:
        if len(points) > 2 or self._is_rectangle():
            super().paint_made(pen, points)


class AimedSketch(Sketch):
    """One click takes what the pointer aims at, and a drag draws freely."""

    def move(self, pointer: Pointer) -> None:
        super().move(pointer)
        if pointer.dragging or not self.points:
            self._aim(pointer)

    def press(self, pointer: Pointer) -> None:
        if not self.points:
            self._aim(pointer)
        super().press(pointer)

    def _aim(self, pointer: Pointer) -> None:
        raise NotImplementedError


class PointTool(Sketch):
    """One click places one object."""

    most = least = 1

    def commit(self, points: list[Point]) -> None:
        self.bench.add(f"Place {self.name}", self.make(points))
