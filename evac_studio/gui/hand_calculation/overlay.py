"""Travel distances on the plan, with each room's longest path and the passages that need a look."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage

from evac_studio.gui.core.shell import Shell
from evac_studio.gui.editor.canvas import PlanCanvas
from evac_studio.gui.editor.drawing.guides import RULER
from evac_studio.gui.editor.drawing.pen import Pen
from evac_studio.gui.hand_calculation.calculator import Calculator

if TYPE_CHECKING:
    from evac_studio.gui.hand_calculation.view import Details, Mark

_OPACITY = 0.6
# In pixels.
_RING, _SWATCH, _PADDING = 11, 11, 5


class TravelOverlay(QObject):
    """`chosen` is the room whose path stands out."""

    def __init__(self, shell: Shell, canvas: PlanCanvas, calculator: Calculator) -> None:
        super().__init__(calculator)
        self._document, self._canvas, self._calculator = shell.document, canvas, calculator
        self.is_shown = False
        self.chosen: Mark | None = None
        canvas.overlays.append(self._paint)
        calculator.changed.connect(canvas.update)

    def show(self, shown: bool) -> None:
        self.is_shown = shown
        self._calculator.set_watching(self, shown)
        self._canvas.update()

    def _paint(self, pen: Pen) -> None:
        details = self._calculator.details
        if not (self.is_shown and details and details.floor == self._document.floor_id):
            return
        _paint_map(pen, details)
        for mark in details.paths:
            is_chosen = self.chosen is not None and self.chosen.path[0] == mark.path[0]
            pen.use("accent" if is_chosen else "text", 3 if is_chosen else 1, opacity=1 if is_chosen else 0.7)
            pen.line(*mark.path)
            pen.dot(mark.path[0], 2.5, "text")
        taken: list[QRectF] = []
        passages = [details.limit, *(mark for mark in details.passages if mark.is_fault)]
        for mark in (each for each in passages if each and each.floor == details.floor):
            centre = pen.camera.pixel(mark.path[0])
            pen.use("error" if mark.is_fault else "accent", 2)
            pen.painter.drawEllipse(centre, _RING, _RING)
            _caption(pen, mark, centre + QPointF(0, (_RING + 9) * (1 if mark.is_fault else -1)), taken)
        for mark in details.paths:
            start, towards = (pen.camera.pixel(point) for point in (mark.path * 2)[:2])
            step = towards - start
            _caption(pen, mark, start + step * min(24 / max(step.manhattanLength(), 1), 1), taken)
        _paint_legend(pen, details, self._canvas.width())


def _paint_map(pen: Pen, details: "Details") -> None:
    if details.pixels is None:
        return
    height, width, _ = details.pixels.shape
    image = QImage(details.pixels.data, width, height, 4 * width, QImage.Format.Format_RGBA8888)
    west, south, east, north = details.bounds
    pen.painter.save()
    pen.painter.setOpacity(_OPACITY)
    pen.painter.setTransform(pen.camera.transform(), True)
    pen.painter.drawImage(QRectF(west, south, east - west, north - south), image)
    pen.painter.restore()


def _caption(pen: Pen, mark: "Mark", centre: QPointF, taken: list[QRectF]) -> None:
    """The worst come first, and none covers another."""
    box = pen.caption_box(mark.text, centre)
    if not any(box.intersects(other) for other in taken):
        taken.append(box)
        pen.caption(mark.text, box, *(("floor", "error") if mark.is_fault else ("text", "floor")), 0.9)


def _paint_legend(pen: Pen, details: "Details", width: int) -> None:
    """Along the top, in as many rows as it needs."""
    if not details.paths:
        return
    painter, metrics = pen.painter, pen.painter.fontMetrics()
    left = RULER + _PADDING
    box = QRectF(left, left, 0, metrics.height() + _PADDING)
    for text, colour in details.legend:
        box = QRectF(box.right(), box.top(), _SWATCH + 3 * _PADDING + metrics.horizontalAdvance(text), box.height())
        if box.right() > width:
            box.moveTo(left, box.bottom())
        painter.fillRect(box, pen.colour("floor"))
        swatch = QRectF(box.left() + _PADDING, box.center().y() - _SWATCH / 2, _SWATCH, _SWATCH)
        painter.fillRect(swatch, QColor(colour[0], colour[1], colour[2], round(255 * _OPACITY)))
        pen.use("text")
        painter.drawText(box.adjusted(_SWATCH + 2 * _PADDING, 0, 0, 0), Qt.AlignmentFlag.AlignVCenter, text)
