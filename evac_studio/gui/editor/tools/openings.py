"""Doors, exits and windows, which snap into walls."""

import math
from typing import ClassVar

import shapely

from evac_studio.gui.editor.drawing.guides import paint_dimension
from evac_studio.gui.editor.drawing.pen import Pen
from evac_studio.gui.editor.model.outlines import KIND_OF, Segment, tidy
from evac_studio.gui.editor.model.reshaping import fit_into
from evac_studio.gui.editor.model.sheet import Sheet
from evac_studio.gui.editor.model.snapping import Snap
from evac_studio.gui.editor.tools.base import Pointer
from evac_studio.gui.editor.tools.sketch import AimedSketch
from evac_studio.scenario.base import Frozen, Number, setting
from evac_studio.scenario.building import Door, Exit, Window
from evac_studio.scenario.shapes import Named, Point

# Walls attract an opening from further away than they do a point.
_ATTRACTION = 1.8
# A lift's shaft may be drawn as a solid core.
_HOSTS = {"doors": ("walls",), "lifts": ("walls", "areas", "obstacles")}


class OpeningOptions(Frozen):
    width: Number = setting(1.0, "Width", "The clear width that one click gives.", unit="m", within=(0.1, 100.0))


def seat(sheet: Sheet, pointer: Pointer, kind: type[Named], width: float) -> Segment | None:
    """Where an opening goes in the wall under the pointer. All but doors also go into the edge of the floor."""
    near = sheet.edges_near(pointer.point, _ATTRACTION * pointer.reach, _HOSTS.get(KIND_OF[kind], ("walls", "areas")))
    if pointer.control or not near:
        return None
    edge = next((edge for edge in near if edge.ref.kind == "walls"), near[0])
    start = edge.segment[0]
    along, middle = math.dist(start, edge.spot), math.dist(*edge.segment) / 2
    if abs(along - middle) > pointer.reach / 2:
        along = math.dist(start, pointer.snapper.along(edge.segment, edge.spot))
    else:
        along = middle
    return fit_into(edge.segment, along, width)


class OpeningTool(AimedSketch):
    """A click on a wall gives the set width; a drag, or two clicks off any wall, give any line."""

    kind: ClassVar[type[Named]]
    options: OpeningOptions = OpeningOptions()
    most = 2

    def reset(self) -> None:
        super().reset()
        self._seat: Segment | None = None

    def make(self, points: list[Point]) -> list[Named]:
        return [self.kind.model_validate({"line": points})]

    def _aim(self, pointer: Pointer) -> None:
        self._seat = None if pointer.dragging else seat(self.bench.sheet, pointer, self.kind, self.options.width)

    def snapped(self, pointer: Pointer) -> Snap:
        """On a wall both ends keep to its centre line, even if the pointer strays."""
        snap = super().snapped(pointer)
        near = self.bench.sheet.edges_near(pointer.point, _ATTRACTION * pointer.reach, ("walls",))
        if near and snap.kind == "underlay":
            # A jamb is drawn on the wall's face.
            foot = shapely.shortest_line(shapely.LineString(near[0].segment), shapely.Point(snap.point)).coords[0]
            return Snap(tidy(foot), snap.kind)
        if near and not pointer.control and snap.kind not in ("vertex", "midpoint", "edge"):
            return Snap(pointer.snapper.along(near[0].segment, near[0].spot), "edge")
        return snap

    def release(self, pointer: Pointer) -> None:
        if self._seat and self.points and not pointer.dragging:
            self.points = list(self._seat)
            self.finish()
        else:
            super().release(pointer)

    def paint(self, pen: Pen) -> None:
        if self._seat and not self.typed:
            self.paint_made(pen, list(self._seat))
            paint_dimension(pen, *self._seat)
        else:
            super().paint(pen)


class DoorTool(OpeningTool):
    name, title, shortcut = "door", "Door", "D"
    tip = "Put a door into a wall"
    first_hint = "Click a wall to put a door into it, or drag along the wall for another width."
    kind = Door


class ExitTool(OpeningTool):
    name, title, shortcut = "exit", "Exit", "E"
    tip = "Put an exit into a wall or the edge of the floor. Whoever reaches it is safe"
    first_hint = "Click a wall or the floor's edge, or drag a line anywhere."
    kind = Exit
    options = OpeningOptions(width=1.2)


class WindowTool(OpeningTool):
    name, title, shortcut = "window", "Window", "U"
    tip = "Put an open window into a wall or the edge of the floor. Smoke passes it, and people do not"
    first_hint = "Click a wall or the floor's edge, or drag along it for another width."
    kind = Window
    options = OpeningOptions(width=1.5)
