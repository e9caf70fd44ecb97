"""Lines, shapes and captions at plan coordinates, in the theme's colours."""

from collections.abc import Iterable, Sequence
from typing import cast

import numpy as np
from numpy.typing import ArrayLike
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPen, QPolygonF
from shiboken6 import wrapInstance

from evac_studio.gui.editor.drawing.camera import Camera
from evac_studio.gui.editor.model.outlines import Outline
from evac_studio.scenario.shapes import Point


class Pen:
    """Widths and radii are in pixels; colours go by their names in the theme."""

    def __init__(self, painter: QPainter, camera: Camera, colours: dict[str, str]) -> None:
        self.painter, self.camera, self._colours = painter, camera, colours
        self._transform = camera.transform()
        self._strokes: dict[tuple[str, float, float, bool], QPen] = {}

    def colour(self, name: str, opacity: float = 1.0) -> QColor:
        colour = QColor(self._colours[name])
        colour.setAlphaF(opacity)
        return colour

    def use(self, colour: str, width: float = 1.0, *, opacity: float = 1.0, dashed: bool = False) -> None:
        key = (colour, width, opacity, dashed)
        if key not in self._strokes:
            pen = self._strokes[key] = QPen(self.colour(colour, opacity), width)
            pen.setCapStyle(Qt.PenCapStyle.FlatCap)
            pen.setJoinStyle(Qt.PenJoinStyle.MiterJoin)
            if dashed:
                pen.setDashPattern([5 / width, 3 / width])
        self.painter.setPen(self._strokes[key])
        self.painter.setBrush(Qt.BrushStyle.NoBrush)

    def polygon(self, points: Iterable[Point]) -> QPolygonF:
        return self._transform.map(QPolygonF([QPointF(x, y) for x, y in points]))

    def line(self, *points: Point) -> None:
        self.painter.drawPolyline(self.polygon(points))

    def lines(self, segments: ArrayLike) -> None:
        """Many at once, each a pair of points."""
        ends = np.ascontiguousarray(segments, dtype=np.float64)
        if not ends.size:
            return
        self.painter.save()
        pen = self.painter.pen()
        pen.setCosmetic(True)
        # Cosmetic widths count device pixels. A hairline stays one of them, which is by far the quickest to draw.
        if pen.widthF() > 1:
            pen.setWidthF(pen.widthF() * self.painter.device().devicePixelRatioF())
        self.painter.setPen(pen)
        self.painter.setTransform(self._transform, True)
        # A QLineF is four doubles, so Qt reads the array in place instead of thousands of Python objects.
        self.painter.drawLines(cast(QLineF, wrapInstance(ends.ctypes.data, QLineF)), ends.size // 4)
        self.painter.restore()

    def trace(self, shape: Outline) -> None:
        if shape.closed:
            self.painter.drawPolygon(self.polygon(shape.points))
        elif len(shape.points) > 1:
            self.line(*shape.points)
        else:
            self.painter.drawEllipse(self.camera.pixel(shape.points[0]), 5, 5)

    def path(self, rings: Iterable[Sequence[Point]]) -> QPainterPath:
        path = QPainterPath()
        for ring in rings:
            path.addPolygon(self.polygon(ring))
            path.closeSubpath()
        return path

    def fill(self, rings: Iterable[Sequence[Point]], colour: str, opacity: float = 1.0) -> None:
        """The first ring less the others, edged with the stroke in use."""
        self.painter.setBrush(self.colour(colour, opacity))
        self.painter.drawPath(self.path(rings))
        self.painter.setBrush(Qt.BrushStyle.NoBrush)

    def dot(self, point: Point, radius: float, colour: str, opacity: float = 1.0) -> None:
        self.painter.setPen(Qt.PenStyle.NoPen)
        self.painter.setBrush(self.colour(colour, opacity))
        self.painter.drawEllipse(self.camera.pixel(point), radius, radius)

    def caption_box(self, text: str, centre: QPointF) -> QRectF:
        size = self.painter.fontMetrics().size(0, text)
        box = QRectF(0, 0, size.width() + 9, size.height() + 2)
        box.moveCenter(centre)
        return box

    def caption(
        self, text: str, box: QRectF, ink: str, paper: str, opacity: float = 1.0, *, upright: bool = False
    ) -> None:
        self.painter.setPen(Qt.PenStyle.NoPen)
        self.painter.setBrush(self.colour(paper, opacity))
        self.painter.drawRoundedRect(box, 3, 3)
        self.painter.setPen(self.colour(ink))
        self.painter.save()
        if upright:
            self.painter.translate(box.bottomLeft())
            self.painter.rotate(-90)
            box = QRectF(0, 0, box.height(), box.width())
        self.painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)
        self.painter.restore()
