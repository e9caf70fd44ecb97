"""Which part of the plan is in view."""

from dataclasses import dataclass

from PySide6.QtCore import QPointF, QRect, QRectF
from PySide6.QtGui import QTransform

from evac_studio.gui.editor.model.outlines import Bounds, centre_of
from evac_studio.rounding import round_step
from evac_studio.scenario.shapes import Point

_SCALES = (0.04, 4000.0)
_SMALLEST_FITTED = 6.0


@dataclass(frozen=True)
class Camera:
    """The plan's coordinates at the top left pixel, and the pixels per metre. North is up."""

    left: float
    top: float
    scale: float

    @staticmethod
    def fitting(bounds: Bounds, room: QRectF) -> "Camera":
        width, height = (max(bounds[axis + 2] - bounds[axis], _SMALLEST_FITTED) for axis in (0, 1))
        scale = max(min(room.width() / width, room.height() / height), _SCALES[0])
        return Camera(0, 0, scale).showing(centre_of(bounds), room.center())

    def showing(self, point: Point, at: QPointF) -> "Camera":
        return Camera(point[0] - at.x() / self.scale, point[1] + at.y() / self.scale, self.scale)

    def panned(self, by: QPointF) -> "Camera":
        return self.showing((self.left, self.top), by)

    def zoomed(self, factor: float, about: QPointF) -> "Camera":
        scale = min(max(self.scale * factor, _SCALES[0]), _SCALES[1])
        return Camera(0, 0, scale).showing(self.point(about), about)

    def pixel(self, point: Point) -> QPointF:
        return QPointF((point[0] - self.left) * self.scale, (self.top - point[1]) * self.scale)

    def point(self, pixel: QPointF) -> Point:
        return self.left + pixel.x() / self.scale, self.top - pixel.y() / self.scale

    def bounds(self, area: QRect | QRectF, margin: float = 0.0) -> Bounds:
        grown = QRectF(area).adjusted(-margin, -margin, margin, margin)
        return (*self.point(grown.bottomLeft()), *self.point(grown.topRight()))

    def transform(self) -> QTransform:
        return QTransform(self.scale, 0, 0, -self.scale, -self.left * self.scale, self.top * self.scale)

    def round_length(self, pixels: float, mantissas: tuple[int, ...] = (1, 2, 5)) -> float:
        """The shortest round length that spans at least `pixels`."""
        return round_step(pixels / self.scale, mantissas)
