"""A picture of the drawing's layers, and of what the import makes of them."""

import numpy as np
import shapely
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPainterPath, QPaintEvent, QPen, QTransform, QWheelEvent
from PySide6.QtWidgets import QWidget

from evac_studio.formats.drawing import Drawing, Role
from evac_studio.formats.plans.measures import main_bounds
from evac_studio.formats.plans.segments import NO_SEGMENTS, Floats, of_dimension, segments_of
from evac_studio.gui.toolkit.numbers import metres
from evac_studio.scenario.building import Floor

ROLE_COLOURS: dict[Role, str] = {
    "wall": "wall",
    "door": "door",
    "obstacle": "outline",
    "floor": "stair",
    "exit": "exit",
    "crowd": "crowd",
    "ignore": "disabled",
}
_MARGIN = 28
# A layer with more is thinned out, and a drawing with more than the second is drawn without smoothing.
_MOST_SEGMENTS = 150_000
_MOST_SMOOTHED = 20_000


class Sketch:
    """The layers as paths in the drawing's own unit, near the origin. It may be built on any thread."""

    def __init__(self, drawing: Drawing, roles: dict[str, Role]) -> None:
        segments = {name: _strokes(layer.shapes) for name, layer in drawing.layers.items()}
        used = [each for name, each in segments.items() if roles[name] != "ignore"]
        drawn = np.concatenate([NO_SEGMENTS, *(used or segments.values())])
        corners = main_bounds(drawn) if np.ptp(drawn, axis=1).any() else np.array([[0.0, 0.0], [1.0, 1.0]])
        self.origin, self.size = corners[0], np.maximum(corners[1] - corners[0], np.ptp(corners, axis=0).max() / 100)
        self.paths = {
            name: _path(each[:: 1 + len(each) // _MOST_SEGMENTS] - self.origin) for name, each in segments.items()
        }


def _strokes(shapes: list[shapely.Geometry]) -> Floats:
    points = shapely.get_coordinates(of_dimension(shapes, 0))
    return np.concatenate([segments_of(shapes), np.stack([points, np.nextafter(points, np.inf)], axis=1)])


def _path(segments: Floats) -> QPainterPath:
    path = QPainterPath()
    for start, end in segments.tolist():
        path.moveTo(*start)
        path.lineTo(*end)
    return path


class Preview(QWidget):
    """The wheel zooms, dragging pans, and a double click fits the plan again."""

    def __init__(self, sketch: Sketch, colours: dict[str, str]) -> None:
        super().__init__(toolTip="Scroll to zoom, drag to pan, double-click to fit")
        self.setMinimumSize(380, 240)
        self._sketch, self._colours = sketch, colours
        self._roles: dict[str, Role] = {}
        self._scale, self._highlighted = 1.0, ""
        # Each part of the result with its colour, and its line's width in metres; None fills it.
        self._result: list[tuple[QPainterPath, str, float | None]] = []
        self._zoom, self._pan, self._held = 1.0, QPointF(), QPointF()

    def show_layers(self, roles: dict[str, Role], scale: float) -> None:
        self._roles, self._scale, self._result = roles, scale, []
        self.update()

    def highlight(self, layer: str) -> None:
        self._highlighted = layer
        self.update()

    def show_result(self, floor: Floor) -> None:
        def path(chains: list[tuple[tuple[float, float], ...]], *, closed: bool = False) -> QPainterPath:
            made = QPainterPath()
            for chain in chains:
                points = np.array(chain) / self._scale - self._sketch.origin
                made.addPolygon([QPointF(x, y) for x, y in points[[*range(len(points)), *[0] * closed]].tolist()])
            return made

        by_thickness: dict[float, list[tuple[tuple[float, float], ...]]] = {}
        for wall in floor.walls:
            by_thickness.setdefault(wall.thickness, []).append(wall.points)
        self._result = [
            (path([ring for area in floor.areas for ring in (area.polygon, *area.holes)], closed=True), "floor", None),
            (path([obstacle.polygon for obstacle in floor.obstacles], closed=True), "obstacle", None),
            *((path(walls), "wall", thickness) for thickness, walls in by_thickness.items()),
            (path([crowd.polygon for crowd in floor.crowds if crowd.polygon], closed=True), "crowd", 0.0),
            (path([door.line for door in floor.doors]), "door", 0.3),
            (path([door.line for door in floor.exits]), "exit", 0.6),
        ]
        self.update()

    def _pixels_per_unit(self) -> float:
        room = np.array([self.width(), self.height()]) - 2 * _MARGIN
        return float((room / self._sketch.size).min()) * self._zoom

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(self._colours["canvas"]))
            is_light = sum(path.elementCount() for path in self._sketch.paths.values()) < _MOST_SMOOTHED
            painter.setRenderHint(QPainter.RenderHint.Antialiasing, is_light)
            factor, middle = self._pixels_per_unit(), QRectF(self.rect()).center() + self._pan
            half = self._sketch.size / 2
            painter.setTransform(QTransform(factor, 0, 0, -factor, middle.x(), middle.y()).translate(*-half))
            self._paint_plan(painter, factor)
            painter.resetTransform()
            self._paint_scale_bar(painter, factor / self._scale)

    def _paint_plan(self, painter: QPainter, factor: float) -> None:
        for path, colour, _ in self._result[:1]:
            painter.fillPath(path, QColor(self._colours[colour]))
        for name, role in sorted(self._roles.items(), key=lambda item: item[1] != "ignore"):
            painter.strokePath(self._sketch.paths[name], self._pen(ROLE_COLOURS[role], 1, faint=role == "ignore"))
        for path, colour, width in self._result[1:]:
            if width is None:
                painter.fillPath(path, QColor(self._colours[colour]))
            else:
                painter.strokePath(path, self._pen(colour, max(1.0, width / self._scale * factor), flat=True))
        if self._highlighted:
            painter.strokePath(self._sketch.paths[self._highlighted], self._pen("accent", 1))

    def _pen(self, colour: str, pixels: float, *, faint: bool = False, flat: bool = False) -> QPen:
        shade = QColor(self._colours[colour])
        shade.setAlphaF(0.6 if faint else 1.0)
        cap = Qt.PenCapStyle.FlatCap if flat else Qt.PenCapStyle.SquareCap
        pen = QPen(shade, pixels, Qt.PenStyle.SolidLine, cap, Qt.PenJoinStyle.MiterJoin)
        pen.setCosmetic(True)
        return pen

    def _paint_scale_bar(self, painter: QPainter, pixels_per_metre: float) -> None:
        decade = 10 ** np.floor(np.log10(120 / pixels_per_metre))
        length = max(step * decade for step in (1, 2, 5) if step * decade * pixels_per_metre <= 121)
        left, bottom, right = 12, self.height() - 10, 12 + round(length * pixels_per_metre)
        painter.setPen(QColor(self._colours["text"]))
        corners = ((left, bottom - 5), (left, bottom), (right, bottom), (right, bottom - 5))
        painter.drawPolyline([QPointF(*corner) for corner in corners])
        painter.drawText(right + 6, bottom + 1, metres(length) if length >= 0.01 else f"{length:g} m")

    def wheelEvent(self, event: QWheelEvent) -> None:
        zoom = float(np.clip(self._zoom * 1.2 ** (event.angleDelta().y() / 120), 0.05, 200))
        pointer = event.position() - QRectF(self.rect()).center()
        self._pan, self._zoom = pointer - (pointer - self._pan) * (zoom / self._zoom), zoom
        self.update()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._held = event.position() - self._pan

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._pan = event.position() - self._held
        self.update()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self._zoom, self._pan, self._held = 1.0, QPointF(), event.position()
        self.update()
