"""How the import dialog paints a drawing, what is made of it, and the marks on it."""

import math

import numpy as np
import shapely
from PySide6.QtCore import QPointF, QRect, QRectF, Qt
from PySide6.QtGui import QBrush, QPainter, QPainterPath
from shapely.geometry.base import BaseGeometry

from evac_studio.formats.corrections.choices import Bounds, Kind, Mark
from evac_studio.formats.corrections.outcome import Outcome, lines_marked
from evac_studio.formats.corrections.shapes import ends_of
from evac_studio.formats.drawing import Role
from evac_studio.formats.plans.segments import Floats, cross, of_dimension, segments_of
from evac_studio.gui.editor.drawing.camera import Camera
from evac_studio.gui.editor.drawing.guides import paint_dimension
from evac_studio.gui.editor.drawing.labels import Label, label_box
from evac_studio.gui.editor.drawing.pen import Pen
from evac_studio.gui.editor.drawing.underlay import paint_proposed_flights
from evac_studio.gui.editor.model.outlines import between, bounds_of, centre_of, tidy
from evac_studio.gui.editor.model.snapping import bearing
from evac_studio.gui.importing.layer_segments import LayerSegments
from evac_studio.gui.importing.pending import PendingImport
from evac_studio.gui.toolkit.numbers import metres

ROLE_COLOURS: dict[Role, str] = {
    "wall": "wall",
    "door": "door",
    "obstacle": "outline",
    "floor": "stair",
    "exit": "exit",
    "crowd": "crowd",
    "ignore": "disabled",
}
_MARK_COLOURS: dict[Kind, str] = {"door": "door", "exit": "exit", "window": "glass", "erase": "error", "stair": "stair"}
# A drawing with more segments is painted without smoothing.
_MOST_SMOOTHED = 20_000
_MOST_LABELLED_EXITS = 40
_OPENING_PIXELS = (4.0, 12.0)


def in_metres(camera: Camera, scale: float) -> Camera:
    """The same view as a camera in the drawing's unit has."""
    return Camera(camera.left * scale, camera.top * scale, camera.scale / scale)


def paint_plan(
    pen: Pen, colours: dict[str, str], segments: LayerSegments, pending: PendingImport, highlighted: str
) -> None:
    """`pen` draws in the drawing's unit."""
    outcome, choices = pending.current, pending.choices
    metric = Pen(pen.painter, in_metres(pen.camera, choices.scale), colours)
    is_light = sum(map(len, segments.layers.values())) < _MOST_SMOOTHED
    pen.painter.setRenderHint(QPainter.RenderHint.Antialiasing, is_light)
    if faces := pending.faces:
        hatch = QBrush(pen.colour("outline", 0.5), Qt.BrushStyle.BDiagPattern)
        pen.painter.fillPath(_path(metric, faces.enclosed), hatch)
    if outcome:
        _paint_ground(metric, outcome)
        for space in pending.unreachable:
            _fill(metric, space, "error", 0.22)
    for name, role in sorted(choices.roles.items(), key=lambda item: item[1] != "ignore"):
        if role != "ignore" or name not in segments.hidden:
            pen.use(ROLE_COLOURS[role], opacity=0.45 if role in ("wall", "floor") else 0.8)
            pen.lines(segments.layers[name])
    if outcome:
        _paint_objects(metric, outcome)
    if choices.frame:
        _paint_frame(pen, choices.frame)
    if outcome and (below := pending.neighbour):
        metric.use("counter", opacity=0.7)
        metric.lines(below.segments)
    if highlighted:
        pen.use("accent")
        pen.lines(segments.layers[highlighted])
    if outcome and len(outcome.floor.exits) <= _MOST_LABELLED_EXITS:
        pen.painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        _label_exits(metric, outcome)


def _path(pen: Pen, region: BaseGeometry) -> QPainterPath:
    return pen.path(shapely.get_coordinates(ring).tolist() for ring in shapely.get_rings(of_dimension([region], 2)))


def _fill(pen: Pen, region: BaseGeometry, colour: str, opacity: float = 1.0) -> None:
    pen.painter.fillPath(_path(pen, region), pen.colour(colour, opacity))


def _paint_ground(pen: Pen, outcome: Outcome) -> None:
    pen.use("outline")
    for area in outcome.floor.areas:
        pen.fill([area.polygon, *area.holes], "floor")
    for obstacle in outcome.floor.obstacles:
        pen.painter.fillPath(pen.path([obstacle.polygon]), pen.colour("obstacle"))


def _paint_objects(pen: Pen, outcome: Outcome) -> None:
    floor = outcome.floor
    paint_proposed_flights(pen, outcome.uncorrected.flights.tolist())
    for wall in floor.walls:
        pen.use("wall", max(2.0, wall.thickness * pen.camera.scale))
        (pen.painter.drawPolygon if wall.points[0] == wall.points[-1] else pen.painter.drawPolyline)(
            pen.polygon(wall.points)
        )
    pen.use("crowd", dashed=True)
    for crowd in floor.crowds:
        pen.painter.drawPolygon(pen.polygon(crowd.polygon or ()))
    _paint_openings(pen, np.concatenate([lines_marked(outcome.marks, "window"), ends_of(floor.windows)]), "glass")
    _paint_openings(pen, ends_of(floor.doors), "door")
    _paint_openings(pen, ends_of(floor.exits), "exit", 1.5)
    for mark in outcome.marks:
        if mark.kind == "stair":
            _paint_stair(pen, mark.shape)


def _paint_openings(pen: Pen, lines: Floats, colour: str, weight: float = 1.0) -> None:
    pen.use(colour, weight * float(np.clip(0.3 * pen.camera.scale, *_OPENING_PIXELS)))
    pen.lines(lines)


def _label_exits(pen: Pen, outcome: Outcome) -> None:
    """An exit that is too wide is the likeliest way for an import to flatter a building."""
    middle = centre_of(bounds_of(outcome.floor.areas) or (0, 0, 0, 0))
    for start, end in (each.line for each in outcome.floor.exits):
        # Toward the middle of the plan, where the picture's edge cannot cut the label.
        side = 90 if cross(np.subtract(end, start), np.subtract(middle, start)) > 0 else -90
        text = metres(math.dist(start, end))
        box = label_box(pen, Label(text, between(start, end), "", bearing(start, end) + side, 12))
        pen.caption(text, box, "floor", "exit")


def _paint_stair(pen: Pen, stair: BaseGeometry) -> None:
    """With an arrow along each flight, away from this storey."""
    _fill(pen, stair, "stair", 0.2)
    for flight in segments_of(of_dimension([stair], 1)).reshape(-1, 2, 2, 2):
        _fill(pen, shapely.multilinestrings(flight).convex_hull, "stair", 0.35)
        start, end = flight.mean(axis=1)
        barbs = end + 0.25 * (start - end) + 0.2 * (flight[1] - end)
        pen.use("stair", 2)
        pen.lines([flight[0], [start, end], [barbs[0], end], [barbs[1], end]])


def _paint_frame(pen: Pen, frame: Bounds) -> None:
    box, rest = QRectF(pen.camera.pixel(frame[:2]), pen.camera.pixel(frame[2:])).normalized(), QPainterPath()
    rest.addRect(QRectF(pen.painter.window()).united(box))
    rest.addRect(box)
    pen.painter.fillPath(rest, pen.colour("canvas", 0.7))
    pen.use("accent", dashed=True)
    pen.painter.drawRect(box)


def paint_aim(pen: Pen, mark: Mark) -> None:
    """What a click would mark."""
    colour = _MARK_COLOURS.get(mark.kind, "accent")
    if mark.kind == "stair":
        _paint_stair(pen, mark.shape)
    elif mark.shape.area:
        _fill(pen, mark.shape, colour, 0.25)
        pen.use(colour, 3 if mark.kind == "erase" else 1.5)
        pen.lines(segments_of([mark.shape]))
    else:
        _paint_openings(pen, segments_of([mark.shape]), colour, 1.5)
        paint_dimension(pen, *map(tidy, mark.shape.coords))


def paint_scale_bar(pen: Pen, area: QRect) -> None:
    length = pen.camera.round_length(50)
    left, bottom, right = 12, area.height() - 10, 12 + round(length * pen.camera.scale)
    pen.use("text")
    corners = ((left, bottom - 5), (left, bottom), (right, bottom), (right, bottom - 5))
    pen.painter.drawPolyline([QPointF(x + 0.5, y + 0.5) for x, y in corners])
    pen.painter.drawText(right + 6, bottom + 1, metres(length) if length >= 0.01 else f"{length:g} m")
