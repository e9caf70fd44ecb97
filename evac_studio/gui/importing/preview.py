"""The import dialog's picture. It pans and zooms by itself, and hands all other input to the current tool."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QEvent, QPointF, QRect, QRectF, Qt, Signal
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent, QResizeEvent, QWheelEvent
from PySide6.QtWidgets import QWidget

from evac_studio.errors import InputError
from evac_studio.gui.editor.drawing.camera import Camera
from evac_studio.gui.editor.drawing.guides import paint_notice
from evac_studio.gui.editor.drawing.layer import Layer
from evac_studio.gui.editor.drawing.pen import Pen
from evac_studio.gui.editor.model.outlines import centre_of
from evac_studio.gui.editor.tools.base import REACH_PIXELS
from evac_studio.gui.importing.layer_segments import LayerSegments
from evac_studio.gui.importing.painting import in_metres, paint_plan, paint_scale_bar
from evac_studio.gui.importing.pending import PendingImport
from evac_studio.gui.importing.tools import FrameTool, Pan, Spot, Tool
from evac_studio.gui.toolkit.widgets import configured

_MARGIN = 28
_DRAG_PIXELS = 5
# Against the view that fits.
_ZOOMS = (0.05, 400.0)
_Modifier = Qt.KeyboardModifier


class Preview(QWidget):
    """`used` follows every input, and `done` the last gesture of a tool that is needed once."""

    used = Signal()
    done = Signal()

    def __init__(self, segments: LayerSegments, pending: PendingImport, tool: Tool, colours: dict[str, str]) -> None:
        super().__init__()
        configured(self, mouseTracking=True, focusPolicy=Qt.FocusPolicy.ClickFocus, accessibleName="The drawing")
        self.setMinimumSize(380, 240)
        self.tool, self.notice = tool, ""
        self._segments, self._pending, self._colours = segments, pending, colours
        self._highlighted = ""
        # In the drawing's unit. None keeps the drawing fitted.
        self._view: Camera | None = None
        self._pressed: tuple[QPointF, Spot] | None = None
        self._pan_from: QPointF | None = None
        self._dragging = False
        self._plan = Layer(self, self._draw_plan)
        pending.shown.connect(self._redraw)

    @property
    def camera(self) -> Camera:
        """In metres."""
        return in_metres(self._view or self._fitted(), self._pending.choices.scale)

    def use(self, tool: Tool) -> None:
        """A new frame is drawn on the whole sheet, and the view then follows it."""
        if isinstance(tool, FrameTool) or isinstance(self.tool, FrameTool):
            self._view = None
        self.tool.reset()
        self.tool, self.notice, self._pressed = tool, "", None
        self._plan.invalidate()
        self._after_input()

    def show_notice(self, text: str) -> None:
        self.notice = text
        self.update()

    def highlight(self, layer: str) -> None:
        self._highlighted = layer
        self._plan.invalidate()

    def _redraw(self) -> None:
        self._plan.invalidate()

    def _fitted(self) -> Camera:
        frame = None if isinstance(self.tool, FrameTool) else self._pending.choices.frame
        left, bottom, right, top = bounds = frame or self._segments.bounds
        scale = min((self.width() - 2 * _MARGIN) / (right - left), (self.height() - 2 * _MARGIN) / (top - bottom))
        return Camera(0, 0, scale).showing(centre_of(bounds), QRectF(self.rect()).center())

    def _draw_plan(self, painter: QPainter, camera: Camera, area: QRect) -> None:
        painter.setFont(self.font())
        paint_plan(Pen(painter, camera, self._colours), self._colours, self._segments, self._pending, self._highlighted)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            pen = Pen(painter, self.camera, self._colours)
            painter.fillRect(self.rect(), pen.colour("canvas"))
            self._plan.paint(painter, self._view or self._fitted())
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            self.tool.paint(pen)
            paint_scale_bar(pen, self.rect())
            if self.notice:
                paint_notice(pen, self.notice, "floor", "error")

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._plan.invalidate()

    def _spot(self, event: QMouseEvent) -> Spot:
        camera, held = self.camera, event.modifiers()
        shift, control = bool(held & _Modifier.ShiftModifier), bool(held & _Modifier.ControlModifier)
        return Spot(camera.point(event.position()), REACH_PIXELS / camera.scale, shift, control)

    def wheelEvent(self, event: QWheelEvent) -> None:
        fitted = self._fitted()
        view, (least, most) = self._view or fitted, (fitted.scale * zoom for zoom in _ZOOMS)
        scale = min(max(view.scale * 1.2 ** (event.angleDelta().y() / 120), least), most)
        self._view = Camera(0, 0, scale).showing(view.point(event.position()), event.position())
        self.update()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.notice, self._dragging = "", False
        if event.button() == Qt.MouseButton.LeftButton and not isinstance(self.tool, Pan):
            self._pressed = (event.position(), self._spot(event))
        else:
            self._pan_from = event.position()
        self._after_input()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        """With a tool, the second click of a double click would repeat the first."""
        if isinstance(self.tool, Pan) or event.button() != Qt.MouseButton.LeftButton:
            self._view = None
            self.update()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._pan_from is not None:
            self._view = (self._view or self._fitted()).panned(event.position() - self._pan_from)
            self._pan_from = event.position()
        elif self._pressed:
            self._dragging |= (event.position() - self._pressed[0]).manhattanLength() > _DRAG_PIXELS
            if self._dragging:
                self.tool.drag(self._pressed[1], self._spot(event))
        else:
            self.tool.hover(self._spot(event))
        self._after_input()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._pan_from = None
        if self._pressed and event.button() == Qt.MouseButton.LeftButton:
            (_, start), self._pressed = self._pressed, None
            dropped = partial(self.tool.drop, start, self._spot(event))
            self._attempt(dropped if self._dragging else partial(self.tool.click, start))
        self._after_input()

    def leaveEvent(self, event: QEvent) -> None:
        self.tool.leave()
        self.update()

    def _attempt(self, gesture: Callable[[], bool]) -> None:
        try:
            if gesture():
                self.done.emit()
        except InputError as error:
            self.show_notice(str(error))

    def _after_input(self) -> None:
        self.setCursor(self.tool.cursor if self._pan_from is None else Qt.CursorShape.ClosedHandCursor)
        self.update()
        self.used.emit()
