"""The import dialog's tools: what a click or a drag on the picture means. Points are in metres."""

import cmath
import math
from dataclasses import dataclass
from functools import partial

import numpy as np
import shapely
from PySide6.QtCore import QRectF, Qt
from PySide6.QtWidgets import QWidget

from evac_studio.errors import InputError
from evac_studio.formats.corrections.choices import Alignment, Bounds, Kind, Mark
from evac_studio.formats.plans.segments import Floats
from evac_studio.gui.editor.drawing.guides import paint_dimension, paint_handle
from evac_studio.gui.editor.drawing.pen import Pen
from evac_studio.gui.editor.model.proposed_stairs import as_shape, proposed_at
from evac_studio.gui.importing.layer_segments import LayerSegments
from evac_studio.gui.importing.length_dialog import LengthDialog
from evac_studio.gui.importing.options import SCALES
from evac_studio.gui.importing.painting import paint_aim
from evac_studio.gui.importing.pending import PendingImport
from evac_studio.scenario.shapes import Point

_NARROWEST_OPENING = 0.1
_SHORTEST_LEVER = 0.5
_NOT_READY = "The drawing is still being worked on. Try again in a moment."


@dataclass(frozen=True)
class Spot:
    """The mouse on the picture. `reach` is how far things attract it; with `free` nothing does."""

    point: Point
    reach: float
    shift: bool = False
    free: bool = False


@dataclass(frozen=True)
class Context:
    dialog: QWidget
    pending: PendingImport
    segments: LayerSegments


class Tool:
    """`click` and `drop` raise `InputError` to say why nothing happened, and return whether the tool is done."""

    cursor = Qt.CursorShape.CrossCursor

    def __init__(self, context: Context, title: str, icon: str, key: str, hint: str) -> None:
        self.title, self.icon, self.key, self.tip = title, icon, key, hint
        self._context, self._pending = context, context.pending
        self.reset()

    def reset(self) -> None:
        self._aim: Mark | None = None
        self._box: Bounds | None = None

    @property
    def hint(self) -> str:
        return self.tip

    def aim(self, spot: Spot) -> Mark | None:
        """What a click would mark."""
        return None

    def hover(self, spot: Spot) -> None:
        self._aim = self.aim(spot)

    def leave(self) -> None:
        self._aim = None

    def click(self, spot: Spot) -> bool:
        return False

    def drag(self, start: Spot, end: Spot) -> None:
        self._aim, self._box = None, _bounds(start, end)

    def drop(self, start: Spot, end: Spot) -> bool:
        return False

    def paint(self, pen: Pen) -> None:
        if self._aim:
            paint_aim(pen, self._aim)
        if self._box:
            pen.use("accent", dashed=True)
            pen.painter.setBrush(pen.colour("accent", 0.1))
            pen.painter.drawRect(QRectF(pen.camera.pixel(self._box[:2]), pen.camera.pixel(self._box[2:])).normalized())

    def _commit(self, mark: Mark | None, miss: str) -> bool:
        self.reset()
        if mark is None:
            raise InputError(miss if self._pending.faces else _NOT_READY)
        self._pending.mark(mark)
        return False

    def _snapped(self, spot: Spot) -> Point:
        """To a corner of the drawing."""
        scale = self._pending.choices.scale
        corner = not spot.free and self._context.segments.corner_near(
            _scaled(spot.point, 1 / scale), spot.reach / scale
        )
        return _scaled(corner, scale) if corner else spot.point


class Pan(Tool):
    cursor = Qt.CursorShape.OpenHandCursor


class FaceTool(Tool):
    def __init__(self, context: Context, kind: Kind, icon: str, key: str, hint: str) -> None:
        super().__init__(context, kind.capitalize(), icon, key, hint)
        self._kind = kind

    def aim(self, spot: Spot) -> Mark | None:
        return faces.at(spot.point, self._kind) if (faces := self._pending.faces) else None

    def click(self, spot: Spot) -> bool:
        return self._commit(
            self.aim(spot), "No lines enclose this point. Drag a door or a window across the gap first."
        )

    def drop(self, start: Spot, end: Spot) -> bool:
        mark = faces.within(_bounds(start, end), self._kind) if (faces := self._pending.faces) else None
        return self._commit(mark, "No face lies in this box. Drag it round whole faces, or click one.")


class OpeningTool(Tool):
    def __init__(self, context: Context, kind: Kind, key: str, hint: str) -> None:
        super().__init__(context, kind.capitalize(), kind, key, hint)
        self._kind = kind

    def aim(self, spot: Spot) -> Mark | None:
        line = outcome.openings.at(spot.point, spot.reach) if (outcome := self._pending.current) else None
        return None if line is None else Mark(self._kind, shapely.LineString(line))

    def click(self, spot: Spot) -> bool:
        return self._commit(self.aim(spot), "There is no opening or wall here. Drag from one jamb to the other.")

    def drag(self, start: Spot, end: Spot) -> None:
        line = np.array([self._snapped(start), self._snapped(end)])
        if (outcome := self._pending.current) and not end.free:
            line = outcome.openings.in_its_wall(line, end.reach)
        self._aim = Mark(self._kind, shapely.LineString(line)) if math.dist(*line) >= _NARROWEST_OPENING else None

    def drop(self, start: Spot, end: Spot) -> bool:
        self.drag(start, end)
        return self._commit(self._aim, f"An opening is at least {_NARROWEST_OPENING} m wide. Drag a longer line.")


class EraseTool(Tool):
    def aim(self, spot: Spot) -> Mark | None:
        return outcome.openings.erasing_at(spot.point, spot.reach) if (outcome := self._pending.current) else None

    def click(self, spot: Spot) -> bool:
        return self._commit(self.aim(spot), "There is no wall, door or exit here. To clear an obstacle, use Floor.")

    def drop(self, start: Spot, end: Spot) -> bool:
        box = shapely.box(*_bounds(start, end))
        return self._commit(Mark("erase", box) if box.area else None, "Drag a box round what is to go.")


class StairTool(Tool):
    def aim(self, spot: Spot) -> Mark | None:
        flights = outcome.uncorrected.flights.tolist() if (outcome := self._pending.current) else []
        plan = proposed_at(flights, spot.point, alone=spot.shift)
        return Mark("stair", as_shape(plan)) if plan else None

    def click(self, spot: Spot) -> bool:
        mark, scale = self.aim(spot), self._pending.choices.scale
        taken = (each.scaled(scale).shape.geoms[0] for each in self._pending.choices.marks if each.kind == "stair")
        if mark and any(mark.shape.geoms[0].dwithin(start.centroid, _NARROWEST_OPENING) for start in taken):
            raise InputError("This is a stair already. Undo takes it back.")
        return self._commit(mark, "No treads were found here. Draw this stair with the stair tool after importing.")

    def drag(self, start: Spot, end: Spot) -> None:
        self.hover(start)

    def drop(self, start: Spot, end: Spot) -> bool:
        return self.click(start)


class FrameTool(Tool):
    def click(self, spot: Spot) -> bool:
        if not self._pending.choices.frame:
            raise InputError("Hold the button and drag a frame round the storey.")
        self._pending.choose(frame=None, alignment=None)
        return False

    def drop(self, start: Spot, end: Spot) -> bool:
        self.reset()
        choices, (left, bottom, right, top) = self._pending.choices, _bounds(start, end)
        if min(right - left, top - bottom) < end.reach:
            raise InputError("This frame is too narrow. Drag it round the whole storey.")
        frame = (*_scaled((left, bottom), 1 / choices.scale), *_scaled((right, top), 1 / choices.scale))
        marks = tuple(mark for mark in choices.marks if mark.shape.intersects(shapely.box(*frame)))
        self._pending.choose(frame=frame, marks=marks, alignment=None)
        return True


class TwoPointTool(Tool):
    """Two clicks, or a drag from the one point to the other."""

    second_hint = ""

    def reset(self) -> None:
        super().reset()
        self._first: Point | None = None
        self._next: Point | None = None

    @property
    def hint(self) -> str:
        return self.second_hint if self._first else self.tip

    def take(self, first: Point, second: Point) -> None:
        raise NotImplementedError

    def hover(self, spot: Spot) -> None:
        self._next = self._snapped(spot)

    def leave(self) -> None:
        self._next = None

    def click(self, spot: Spot) -> bool:
        first, point = self._first, self._snapped(spot)
        if first is None:
            self._first = point
            return False
        self.reset()
        self.take(first, point)
        return True

    def drag(self, start: Spot, end: Spot) -> None:
        self._first = self._first or self._snapped(start)
        self.hover(end)

    def drop(self, start: Spot, end: Spot) -> bool:
        return self.click(end)

    def paint(self, pen: Pen) -> None:
        if self._first and self._next:
            pen.use("accent", 1.5)
            pen.line(self._first, self._next)
            paint_dimension(pen, self._first, self._next)
        for point in filter(None, (self._first, self._next)):
            paint_handle(pen, point, hot=True)


class ScaleTool(TwoPointTool):
    second_hint = "Click the other end. Ctrl turns snapping off."

    def take(self, first: Point, second: Point) -> None:
        if not (now := math.dist(first, second)):
            raise InputError("Both clicks met the same point. Click the two ends of a length that you know.")
        LengthDialog(self._context.dialog, "Scale the drawing", now, partial(self._scale, now)).open()

    def _scale(self, now: float, length: float) -> None:
        scale = self._pending.choices.scale * length / now
        if not SCALES[0] <= scale <= SCALES[1]:
            raise InputError("That length gives no usable scale. Type the true distance in metres, above 0.")
        self._pending.choose(scale=float(f"{scale:.6g}"))


class AlignTool(TwoPointTool):
    second_hint = "Click the same corner on the other storey, which is drawn in pink."

    def _snapped(self, spot: Spot) -> Point:
        """Like to like: a drawing's corner to a drawing's, and a wall's to a wall's."""
        below, outcome = self._pending.neighbour, self._pending.current
        if not below or not outcome or (below.is_underlay and not self._first):
            return super()._snapped(spot)
        if self._first:
            return _nearest(below.segments, spot)
        built = (*outcome.floor.walls, *outcome.floor.areas)
        return _nearest(np.array([point for item in built for point in item.vertices()]), spot)

    def take(self, first: Point, second: Point) -> None:
        choices = self._pending.choices
        drawn, angle = _scaled(first, 1 / choices.scale), choices.alignment.angle if choices.alignment else 0.0
        self._pending.choose(alignment=Alignment(drawn, self._in_the_scenario(second), angle))

    def _in_the_scenario(self, point: Point) -> Point:
        if not (below := self._pending.neighbour) or self._pending.is_working:
            raise InputError(_NOT_READY)
        x, y = below.placement.apply(point).tolist()
        return x, y


class TurnTool(AlignTool):
    """About the corner that was aligned."""

    def take(self, first: Point, second: Point) -> None:
        choices = self._pending.choices
        assert choices.alignment
        drawn = complex(*first) - complex(*choices.alignment.drawn) * choices.scale
        wanted = complex(*self._in_the_scenario(second)) - complex(*choices.alignment.wanted)
        if min(abs(drawn), abs(wanted)) < _SHORTEST_LEVER:
            raise InputError("This is the corner that was aligned. Click another, as far from it as you can.")
        self._pending.choose(alignment=choices.alignment._replace(angle=cmath.phase(wanted / drawn)))


def _scaled(point: Point, factor: float) -> Point:
    return point[0] * factor, point[1] * factor


def _bounds(start: Spot, end: Spot) -> Bounds:
    (left, right), (bottom, top) = map(sorted, zip(start.point, end.point, strict=True))
    return left, bottom, right, top


def _nearest(corners: Floats, spot: Spot) -> Point:
    points = corners.reshape(-1, 2)
    distances = np.hypot(*(points - spot.point).T)
    if spot.free or not (distances <= spot.reach).any():
        return spot.point
    x, y = points[distances.argmin()].tolist()
    return x, y


def tool_groups(context: Context) -> list[list[Tool]]:
    faces, openings = "Click a face, or drag a box round several, to make", "Click an opening or a wall, or drag"
    return [
        [Pan(context, "Pan", "select", "V", "Scroll to zoom, drag to pan. Choose a tool to correct what is wrong.")],
        [
            FaceTool(context, "floor", "area", "P", f"{faces} floor."),
            FaceTool(context, "solid", "obstacle", "O", f"{faces} an obstacle as high as a wall."),
            FaceTool(context, "outside", "hole", "H", f"{faces} it no part of the floor."),
        ],
        [
            OpeningTool(context, "door", "D", f"{openings} from jamb to jamb, to make a door."),
            OpeningTool(context, "exit", "E", f"{openings} from jamb to jamb, to make an exit."),
            OpeningTool(context, "window", "U", f"{openings} from jamb to jamb, to shut it to people and smoke."),
            StairTool(
                context, "Stair", "stair", "S", "Click dashed treads where they leave this storey. Shift: one flight."
            ),
            EraseTool(context, "Erase", "delete", "X", "Click a wall, a door or an exit, or drag a box round several."),
        ],
        [
            ScaleTool(
                context, "Scale", "measure", "M", "Click one end of a length that you know, the longer the better."
            ),
            FrameTool(context, "Frame", "rectangle", "B", "Drag a frame round one storey. A click removes the frame."),
            AlignTool(context, "Align", "storey", "A", "For another storey: click a corner that both storeys have."),
            TurnTool(context, "Turn", "rotate", "T", "After Align: click a second corner, far from the first."),
        ],
    ]
