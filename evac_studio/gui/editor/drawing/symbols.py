"""How each kind of object looks on the plan."""

import math

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QBrush, QPainterPath

from evac_studio.gui.editor.drawing.pen import Pen
from evac_studio.gui.editor.model.outlines import Shaft, between, normal_toward, outlines, silhouette
from evac_studio.gui.editor.model.sheet import Sheet
from evac_studio.gui.editor.model.snapping import bearing, towards
from evac_studio.scenario.building import (
    Area,
    Counter,
    Door,
    Exit,
    Fire,
    Obstacle,
    Opening,
    Refuge,
    Sensor,
    Stair,
    Wall,
    Window,
    Zone,
)
from evac_studio.scenario.crowd import Crowd
from evac_studio.scenario.mobility import AIDS
from evac_studio.scenario.shapes import Named, Point
from evac_studio.scenario.travel import only_direction

_TREAD = 0.28
_BODY_RADIUS = 0.2
_LOOSE_OPENING_DEPTH = 0.2
# Openings shorter than this on screen are drawn as plain strokes.
DETAILED_PIXELS = 8


def draw_item(pen: Pen, sheet: Sheet, item: Named) -> None:
    match item:
        case Area():
            pen.use("outline")
            pen.fill((item.polygon, *item.holes), "floor")
        case Wall():
            pen.use("wall", float(wall_pixels(pen, item.thickness)))
            pen.trace(outlines(item)[0])
        case Obstacle():
            pen.use("outline")
            pen.fill([item.polygon], "obstacle")
        case Crowd():
            _crowd(pen, item)
        case Opening():
            _opening(pen, sheet, item)
            if isinstance(item, Door) and item.one_way:
                _one_way_arrow(pen, between(*item.line), bearing((0, 0), normal_toward(item.line, item.one_way)))
        case Zone():
            _marked_area(pen, item.polygon, "zone", hatched=item.speed_factor != 1)
        case Refuge():
            _marked_area(pen, item.polygon, "refuge", hatched=True)
        case Shaft():
            _lift(pen, sheet, item)
        case Window():
            _window(pen, sheet, item)
        case Sensor():
            pen.dot(item.position, 7, "sensor")
            pen.dot(item.position, 5, "floor")
            pen.dot(item.position, 3.2 if item.alarm else 1.5, "fire" if item.alarm else "sensor")
        case Counter():
            pen.use("counter", 2, dashed=True)
            pen.line(*item.line)
            for end in item.line:
                pen.dot(end, 2.5, "counter")
        case Stair():
            _stair(pen, sheet, item)
        case Fire():
            _fire(pen, item.position)


def wall_pixels(pen: Pen, thickness: float | NDArray[np.float64]) -> NDArray[np.float64]:
    """Even a wall of no thickness can be seen."""
    return np.asarray(np.maximum(thickness * pen.camera.scale, 1.2))


def draw_landing(pen: Pen, area: Area) -> None:
    pen.use("stair", opacity=0.6)
    pen.fill([area.polygon], "floor")
    pen.fill([area.polygon], "stair", 0.1)


def _crowd(pen: Pen, crowd: Crowd) -> None:
    if crowd.polygon:
        pen.use("crowd", dashed=True)
        pen.fill([crowd.polygon], "crowd", 0.13)
        return
    if width := AIDS[crowd.mobility].width:
        pen.use("crowd", 1.5)
        squares = [
            [towards(point, width / math.sqrt(2), 45 + 90 * turn) for turn in range(4)] for point in crowd.vertices()
        ]
        for square in squares:
            pen.fill([square], "crowd", 0.2)
    pen.use("crowd", max(2 * _BODY_RADIUS * pen.camera.scale, 2.5))
    stroke = pen.painter.pen()
    stroke.setCapStyle(Qt.PenCapStyle.RoundCap)
    pen.painter.setPen(stroke)
    pen.painter.drawPoints(pen.polygon(crowd.vertices()))


def _marked_area(pen: Pen, ring: tuple[Point, ...], colour: str, *, hatched: bool) -> None:
    pen.use(colour, 1.5)
    pen.fill([ring], colour, 0.09)
    if hatched:
        # The hatching is fixed to the plan, so that the strips that panning draws meet.
        pen.painter.setBrushOrigin(pen.camera.pixel(ring[0]))
        pen.painter.fillPath(pen.path([ring]), QBrush(pen.colour(colour, 0.3), Qt.BrushStyle.BDiagPattern))


def _one_way_arrow(pen: Pen, middle: Point, degrees: float) -> None:
    def place(along: float, aside: float) -> Point:
        return towards(towards(middle, along / pen.camera.scale, degrees), aside / pen.camera.scale, degrees + 90)

    half = [(-10, 1.7), (2, 1.7), (2, 6)]
    pen.use("floor")
    pen.fill([[place(*at) for at in (*half, (12, 0), *((along, -aside) for along, aside in reversed(half)))]], "door")


def _lift(pen: Pen, sheet: Sheet, shaft: Shaft) -> None:
    """Each car is a crossed box."""
    for car in shaft.cars:
        pen.use("lift", 1.2)
        pen.fill([car], "floor")
        pen.fill([car], "lift", 0.14)
        pen.use("lift", opacity=0.6)
        pen.lines([car[::2], car[1::2]])
    pen.use("lift", max(_depth(sheet, shaft) * pen.camera.scale + 2, 5))
    pen.line(*shaft.line)
    pen.use("floor", 1.5)
    pen.line(between(*shaft.line, 0.08), between(*shaft.line, 0.46))
    pen.line(between(*shaft.line, 0.54), between(*shaft.line, 0.92))


def use_small_opening(pen: Pen, colour: str) -> None:
    pen.use(colour, 5 if colour == "exit" else 2.5)


def _opening(pen: Pen, sheet: Sheet, opening: Opening) -> None:
    colour = "exit" if isinstance(opening, Exit) else "door"
    scale = pen.camera.scale
    if math.dist(*opening.line) * scale < DETAILED_PIXELS:
        use_small_opening(pen, colour)
        pen.line(*opening.line)
        return
    depth = _depth(sheet, opening) * scale
    if colour == "exit":
        pen.use("exit", max(depth + 2, 5))
    else:
        pen.use("floor", max(depth + 2, 4))
        pen.line(*opening.line)
        pen.use("door", max(depth, 2), opacity=0.22)
        pen.line(*opening.line)
        across = bearing(*opening.line) + 90
        pen.use("door", 1.5)
        for end in opening.line:
            pen.line(towards(end, (depth / 2 + 2) / scale, across), towards(end, -(depth / 2 + 2) / scale, across))
    pen.line(*opening.line)


def _depth(sheet: Sheet, opening: Opening | Window | Shaft) -> float:
    walls = [wall for edge in sheet.hosts(opening) if isinstance(wall := sheet.items[edge.ref], Wall)]
    return max((wall.thickness for wall in walls), default=_LOOSE_OPENING_DEPTH)


def _window(pen: Pen, sheet: Sheet, window: Window) -> None:
    depth = max(_depth(sheet, window) * pen.camera.scale + 2, 5)
    for colour, width in (("glass", depth), ("floor", depth - 3), ("glass", 1)):
        pen.use(colour, width)
        pen.line(*window.line)


def _stair(pen: Pen, sheet: Sheet, stair: Stair) -> None:
    """An arrow points away from the floor in view, or chevrons the only way. A staircase's far flights are paler."""
    if not stair.end:
        pen.use("stair", 6, dashed=True)
        pen.line(*stair.start.line)
        return
    first, second, third, fourth = corners = silhouette(stair)[0].points
    near = any(end.floor == sheet.floor.id for end in stair.ends)
    pen.use("stair", opacity=1.0 if near else 0.6)
    pen.fill([corners], "floor")
    pen.fill([corners], "stair", 0.16 if near else 0.08)
    start, end = between(first, second), between(fourth, third)
    treads = min(round(math.dist(start, end) / _TREAD), int(math.dist(start, end) * pen.camera.scale / 3.5), 200)
    pen.use("stair", opacity=0.45 if near else 0.3)
    rise = _rise(sheet, stair)
    if stair.kind == "ramp":
        # Two lines meet at the top.
        pen.line(*((first, end, second) if rise >= 0 else (fourth, start, third)))
    for step in range(1, treads * (stair.kind != "ramp")):
        pen.line(between(first, fourth, step / treads), between(second, third, step / treads))
    if stair.kind == "escalator":
        pen.use("stair", 3, opacity=1.0 if near else 0.6)
        pen.lines([(first, fourth), (second, third)])
    if math.dist(start, end) * pen.camera.scale <= 18:
        return
    if way := only_direction(stair, rise):
        tail, head = (start, end) if way > 0 else (end, start)
        _chevrons(pen, tail, head, math.dist(first, second))
    elif near:
        tail, head = (start, end) if stair.start.floor == sheet.floor.id else (end, start)
        draw_arrow(pen, tail, head, "stair")


def _rise(sheet: Sheet, stair: Stair) -> float:
    """A flight that is still being drawn may end on no floor yet."""
    heights = {floor.id: floor.elevation for floor in sheet.scenario.floors}
    return heights.get(stair.ends[-1].floor, math.inf) - heights[stair.start.floor]


def _chevrons(pen: Pen, start: Point, end: Point, width: float) -> None:
    size, back = min(0.42 * width, 9 / pen.camera.scale), bearing(end, start)
    pen.use("stair", 2.2)
    for share in (0.12, 0.84, 0.94):
        tip = between(start, end, share)
        pen.line(towards(tip, size, back - 50), tip, towards(tip, size, back + 50))


def draw_arrow(pen: Pen, start: Point, end: Point, colour: str) -> None:
    tip, size, back = between(start, end, 0.9), 6 / pen.camera.scale, bearing(end, start)
    pen.use(colour, 1.5)
    pen.line(start, tip)
    pen.line(towards(tip, size, back - 30), tip, towards(tip, size, back + 30))
    pen.dot(start, 2.5, colour)


def _fire(pen: Pen, position: Point) -> None:
    pen.dot(position, 12, "fire", 0.22)
    pen.dot(position, 8.5, "fire")
    flame = QPainterPath(QPointF(0, -6))
    for curve in (
        ((0.6, -3.2), (4, -2), (4, 1.4)),
        ((4, 6.4), (-4, 6.4), (-4, 1.4)),
        ((-4, 0), (-3.4, -1), (-2.8, -1.6)),
        ((-2.4, -0.6), (-2, -0.2), (-1.4, 0)),
        ((-1.6, -2.2), (-1.2, -4.4), (0, -6)),
    ):
        flame.cubicTo(*(QPointF(*point) for point in curve))
    pen.painter.fillPath(flame.translated(pen.camera.pixel(position)), pen.colour("floor"))
