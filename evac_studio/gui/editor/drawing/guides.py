"""What helps to measure: the grid, the rulers, the scale bar, dimensions and snap markers."""

import math
from collections.abc import Iterator

from PySide6.QtCore import QLineF, QPointF, QRect, QRectF, Qt
from PySide6.QtGui import QPainter, QPolygonF

from evac_studio.gui.editor.drawing.labels import Label, label_box
from evac_studio.gui.editor.drawing.pen import Pen
from evac_studio.gui.editor.model.outlines import between
from evac_studio.gui.editor.model.snapping import Snap, bearing
from evac_studio.gui.toolkit.numbers import metres, show_number
from evac_studio.scenario.shapes import Point

RULER = 18

_MARKERS = {
    "vertex": ((-5, -5), (5, -5), (5, 5), (-5, 5)),
    "underlay": ((-5, -5), (5, -5), (5, 5), (-5, 5)),
    "midpoint": ((0, -6), (6, 5), (-6, 5)),
    "edge": ((-5, -5), (5, -5), (-5, 5), (5, 5)),
    "angle": ((0, -6), (6, 0), (0, 6), (-6, 0)),
}


def _multiples(step: float, low: float, high: float) -> Iterator[float]:
    return (round(number * step, 6) for number in range(math.ceil(low / step), math.floor(high / step) + 1))


def paint_grid(pen: Pen, area: QRect, step: float) -> None:
    left, bottom, right, top = pen.camera.bounds(area, 2)
    pen.painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
    for spacing, opacity in ((step, 0.07), (pen.camera.round_length(step * pen.camera.scale * 3, (1, 5)), 0.09)):
        if spacing * pen.camera.scale >= 5:
            pen.use("grid", opacity=opacity)
            pen.lines([((x, bottom), (x, top)) for x in _multiples(spacing, left, right)])
            pen.lines([((left, y), (right, y)) for y in _multiples(spacing, bottom, top)])
    pen.painter.setRenderHint(QPainter.RenderHint.Antialiasing, True)


def paint_rulers(pen: Pen, area: QRect, pointer: Point | None) -> None:
    """Along the top and the left edge, in metres."""
    painter, camera = pen.painter, pen.camera
    left, bottom, right, top = camera.bounds(area)
    step = camera.round_length(36 + 7 * len(f"{max(abs(left), abs(top)):.0f}"))
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
    painter.fillRect(0, 0, area.width(), RULER, pen.colour("window"))
    painter.fillRect(0, 0, RULER, area.height(), pen.colour("window"))
    marks = [(x, camera.pixel((x, 0)).x()) for x in _multiples(step / 5, left - step, right)]
    _ruler(pen, marks, step, area.width(), camera.pixel(pointer).x() if pointer else None)
    painter.save()
    painter.translate(0, area.height())
    painter.rotate(-90)
    marks = [(y, area.height() - camera.pixel((0, y)).y()) for y in _multiples(step / 5, bottom - step, top)]
    _ruler(pen, marks, step, area.height(), area.height() - camera.pixel(pointer).y() if pointer else None)
    painter.restore()
    painter.fillRect(0, 0, RULER, RULER, pen.colour("window"))
    painter.setPen(pen.colour("muted"))
    painter.drawText(QRect(0, 0, RULER, RULER), Qt.AlignmentFlag.AlignCenter, "m")
    painter.restore()


def _ruler(pen: Pen, marks: list[tuple[float, float]], step: float, length: int, pointer: float | None) -> None:
    major = [(value, at) for value, at in marks if abs(value / step - round(value / step)) < 0.01]
    pen.use("border")
    pen.painter.drawLines([QLineF(at, RULER - 4, at, RULER) for _, at in marks] + [QLineF(0, RULER, length, RULER)])
    pen.painter.drawLines([QLineF(at, 2, at, RULER) for _, at in major])
    pen.use("muted")
    for value, at in major:
        pen.painter.drawText(QPointF(at + 3, RULER - 6), show_number(value + 0.0))
    if pointer is not None:
        pen.use("accent")
        pen.painter.drawLine(QLineF(pointer, 0, pointer, RULER))


def paint_scale_bar(pen: Pen, area: QRect) -> None:
    length = pen.camera.round_length(50)
    left, y = RULER + 14.5, area.height() - 13.5
    right = left + round(length * pen.camera.scale)
    pen.use("text")
    pen.painter.drawPolyline([QPointF(left, y - 5), QPointF(left, y), QPointF(right, y), QPointF(right, y - 5)])
    pen.painter.drawText(QRectF(left, y - 17, right - left, 15), Qt.AlignmentFlag.AlignCenter, f"{length:g} m")


def paint_dimension(pen: Pen, start: Point, end: Point, *, angle: bool = False, side: float = 90) -> None:
    """The length of a line, beside its middle."""
    if start != end:
        text = metres(math.dist(start, end)) + (f"  {round(bearing(start, end), 1) % 360:g}°" if angle else "")
        box = label_box(pen, Label(text, between(start, end), "", bearing(start, end) + side, 9))
        pen.caption(text, box, "on_accent", "accent")


def paint_snap(pen: Pen, snap: Snap) -> None:
    at = pen.camera.pixel(snap.point)
    pen.use("fire" if snap.kind in _MARKERS else "accent", 1.5)
    if snap.kind in _MARKERS:
        pen.painter.drawPolygon(QPolygonF([at + QPointF(*corner) for corner in _MARKERS[snap.kind]]))
        pen.caption(snap.kind, pen.caption_box(snap.kind, at + QPointF(34, 16)), "fire", "floor", 0.85)
    elif snap.kind:
        pen.painter.drawEllipse(at, 3.5, 3.5)


def paint_handle(pen: Pen, point: Point, *, hot: bool = False) -> None:
    pen.use("accent", 1.3)
    pen.painter.setBrush(pen.colour("accent" if hot else "floor"))
    pen.painter.drawRect(QRectF(-3.5, -3.5, 7, 7).translated(pen.camera.pixel(point)))


def paint_notice(pen: Pen, text: str, ink: str, paper: str) -> None:
    """At the top of the plan, on as many lines as it takes."""
    wrapped = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
    room = QRectF(pen.painter.window()).adjusted(RULER + 24, RULER + 18, -24, 0)
    box = pen.painter.boundingRect(room, wrapped, text)
    box.moveTop(room.top())
    pen.caption("", box.adjusted(-10, -6, 10, 6), ink, paper)
    pen.painter.drawText(box, wrapped, text)
