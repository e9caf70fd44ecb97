"""The plan on screen. It pans and zooms by itself, and hands all other input to the current tool."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, QTimer, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent, QNativeGestureEvent, QPainter, QPaintEvent, QResizeEvent, QWheelEvent
from PySide6.QtWidgets import QWidget

from evac_studio.gui.editor.drawing.camera import Camera
from evac_studio.gui.editor.drawing.guides import RULER, paint_notice, paint_rulers, paint_scale_bar
from evac_studio.gui.editor.drawing.pen import Pen
from evac_studio.gui.editor.drawing.underlay import underlay_bounds
from evac_studio.gui.editor.model.outlines import Bounds, Outline
from evac_studio.gui.editor.model.snapping import Snapper
from evac_studio.gui.editor.picture import Picture
from evac_studio.gui.editor.tools.base import REACH_PIXELS, Pointer, Tool
from evac_studio.gui.editor.workbench import Workbench
from evac_studio.gui.toolkit.widgets import configured
from evac_studio.scenario.shapes import Point

_DRAG_PIXELS = 5
_FIT_MARGIN = 30
_FILLING_SHARE = 0.75
_EMPTY_PLAN = (0.0, 0.0, 30.0, 20.0)
_ZOOM_PER_NOTCH = 1.2
_NOTICE_MILLISECONDS = 6000
_FIRST_STEPS = "Drag with Room to draw a floor with walls.\nAdd an Exit and a Crowd, then press Run."
_Button, _Modifier = Qt.MouseButton, Qt.KeyboardModifier


class PlanCanvas(QWidget):
    """`used` follows every input, so that the status bar can keep up."""

    used = Signal()
    escaped = Signal()
    menu_requested = Signal(object)

    def __init__(self, bench: Workbench, tool: Tool) -> None:
        super().__init__()
        configured(self, objectName="plan", mouseTracking=True, focusPolicy=Qt.FocusPolicy.StrongFocus)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setMinimumSize(220, 160)
        self.tool, self._bench = tool, bench
        self.camera = Camera(0.0, 0.0, 20.0)
        self.pointer: Point | None = None
        self.notice = ""
        self.marker: Point | None = None
        # What a dialog would add if it were accepted.
        self.preview: list[Outline] = []
        # What other features draw over the floor, below the selection and the labels.
        self.overlays: list[Callable[[Pen], None]] = []
        self._picture = Picture(self, bench)
        # Until the user pans, zooms or draws, the plan stays fitted to the pane.
        self._fitted = True
        self._pressed_at: QPointF | None = None
        self._pan_from: QPointF | None = None
        self._dragging = self._space_held = False
        self._notice_timer = QTimer(self, singleShot=True, interval=_NOTICE_MILLISECONDS)
        self._notice_timer.timeout.connect(lambda: self.show_notice(""))
        bench.refused.connect(self.show_notice)
        bench.document.replaced.connect(self.fit)
        bench.document.floor_changed.connect(self._keep_in_view)

    def show_notice(self, text: str) -> None:
        self.notice = text
        if text:
            self._notice_timer.start()
        self.update()

    def show_preview(self, shapes: list[Outline]) -> None:
        self.preview = shapes
        self.update()

    def look(self, camera: Camera) -> None:
        self.camera, self._fitted = camera, False
        self.update()

    def look_at(self, bounds: Bounds) -> None:
        room = QRectF(self.rect()).adjusted(RULER + _FIT_MARGIN, RULER + _FIT_MARGIN, -_FIT_MARGIN, -_FIT_MARGIN)
        self.look(Camera.fitting(bounds, room))

    def fit(self) -> None:
        sheet, ghost, lines = self._bench.sheet, self._bench.ghost, self._bench.underlay_lines
        picture = sheet.floor.underlay and underlay_bounds(sheet.floor.underlay)
        boxes = [sheet.bounds, picture, lines and lines.bounds, ghost and ghost.bounds]
        lefts, bottoms, rights, tops = zip(*([box for box in boxes if box] or [_EMPTY_PLAN]), strict=True)
        self.look_at((min(lefts), min(bottoms), max(rights), max(tops)))
        self._fitted = True

    def _keep_in_view(self) -> None:
        """The plan stays put between storeys, unless it was fitted and this one would be cut off."""
        if self._fitted and (bounds := self._bench.sheet.bounds):
            plan = QRectF(self.camera.pixel(bounds[:2]), self.camera.pixel(bounds[2:])).normalized()
            if not QRectF(self.rect()).adjusted(RULER, RULER, 0, 0).contains(plan):
                self.fit()

    def zoom(self, factor: float, about: QPointF | None = None) -> None:
        self.look(self.camera.zoomed(factor, QRectF(self.rect()).center() if about is None else about))

    @property
    def grid_step(self) -> float:
        return self._picture.grid_step(self.camera)

    def resizeEvent(self, event: QResizeEvent) -> None:
        """A plan that filled the pane goes on doing so, and one that was wholly in view stays so."""
        old, bounds = QRectF(QPointF(), event.oldSize().toSizeF()), self._bench.sheet.bounds
        if self._fitted:
            self.fit()
        elif bounds and old.isValid():
            plan = QRectF(self.camera.pixel(bounds[:2]), self.camera.pixel(bounds[2:])).normalized()
            filled = max(plan.width() / old.width(), plan.height() / old.height()) > _FILLING_SHARE
            if old.contains(plan) and (filled or not QRectF(self.rect()).contains(plan)):
                self.fit()

    def _pointer(self, event: QMouseEvent) -> Pointer:
        switches, control = self._bench.switches, bool(event.modifiers() & _Modifier.ControlModifier)
        sheets = [sheet for sheet in (self._bench.sheet, self._bench.ghost) if sheet]
        snapper = Snapper(
            sheets if switches["snap_objects"] and not control else [],
            REACH_PIXELS / self.camera.scale,
            self.grid_step if switches["snap_grid"] and not control else 0.0,
            switches["snap_angles"] and not control,
            self._bench.underlay_lines if switches["snap_objects"] and not control else None,
        )
        self.pointer = self.camera.point(event.position())
        return Pointer(
            self.pointer, snapper, bool(event.modifiers() & _Modifier.ShiftModifier), control, self._dragging
        )

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.marker, self.notice, self._fitted = None, "", False
        if event.buttons() == event.button():
            self._pressed_at, self._dragging = event.position(), False
        if event.button() == _Button.LeftButton and not self._space_held:
            self.tool.press(self._pointer(event))
        else:
            self._pan_from = event.position()
        self._after_input()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if event.button() == _Button.LeftButton and not self._space_held:
            self.tool.double_click(self._pointer(event))
            self._after_input()
        else:
            self.mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._pressed_at is not None and (event.position() - self._pressed_at).manhattanLength() > _DRAG_PIXELS:
            self._dragging = True
        if self._pan_from is not None:
            self.look(self.camera.panned(event.position() - self._pan_from))
            self._pan_from = event.position()
        else:
            self.tool.move(self._pointer(event))
        self._after_input()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        pointer, panned, pressed = self._pointer(event), self._pan_from is not None, self._pressed_at is not None
        self._pan_from = None
        if not event.buttons():
            self._pressed_at, self._dragging = None, False
        if event.button() == _Button.RightButton and not pointer.dragging:
            self.tool.finish() if self.tool.busy else self.menu_requested.emit(pointer)
        elif event.button() == _Button.LeftButton and pressed and not panned:
            self.tool.release(pointer)
        self._after_input()

    def wheelEvent(self, event: QWheelEvent) -> None:
        # Touchpads scroll in phases, and their users expect two fingers to pan.
        if event.phase() != Qt.ScrollPhase.NoScrollPhase and not event.modifiers() & _Modifier.ControlModifier:
            self.look(self.camera.panned(QPointF(event.pixelDelta())))
        else:
            self.zoom(_ZOOM_PER_NOTCH ** (event.angleDelta().y() / 120), event.position())
        self._after_input()

    def leaveEvent(self, event: QEvent) -> None:
        self.pointer = None
        self.tool.leave()
        self._after_input()

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QNativeGestureEvent) and event.gestureType() == Qt.NativeGestureType.ZoomNativeGesture:
            self.zoom(1 + event.value(), event.position())
            return True
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.ShortcutOverride:
            event.setAccepted(self.tool.wants_key(event) or event.key() == Qt.Key.Key_Space)
            return True
        if event.type() == QEvent.Type.FocusOut:
            self._space_held = False
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if self.tool.wants_key(event):
            self._fitted = False
            self.tool.key(event)
        elif event.key() == Qt.Key.Key_Space:
            self._space_held = True
        elif event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.tool.finish()
        elif event.key() == Qt.Key.Key_Escape:
            self.marker = None
            self.tool.reset() if self.tool.busy else self.escaped.emit()
        else:
            event.ignore()
        self._after_input()

    def keyReleaseEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Space and not event.isAutoRepeat():
            self._space_held = False
            self._after_input()

    def _after_input(self) -> None:
        panning = self._space_held or (self._pan_from is not None and self._dragging)
        self.setCursor(Qt.CursorShape.ClosedHandCursor if panning else self.tool.cursor)
        self.update()
        self.used.emit()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            pen = Pen(painter, self.camera, self._bench.shell.theme.colours)
            painter.fillRect(self.rect(), pen.colour("canvas"))
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            small = self.font()
            small.setPixelSize(10)
            painter.setFont(small)
            self._picture.paint(pen, self.tool.lift, self.overlays)
            self.tool.paint(pen)
            pen.use("accent", dashed=True)
            for shape in self.preview:
                pen.trace(shape)
            if self.marker:
                pen.dot(self.marker, 18, "error", 0.15)
                pen.use("error", 2)
                painter.drawEllipse(self.camera.pixel(self.marker), 18, 18)
            paint_scale_bar(pen, self.rect())
            paint_rulers(pen, self.rect(), self.pointer)
            painter.setFont(self.font())
            self._paint_words(pen)

    def _paint_words(self, pen: Pen) -> None:
        bench, wrapped = self._bench, Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
        room = QRectF(self.rect()).adjusted(RULER + 24, RULER + 24, -24, -24)
        if self.notice:
            paint_notice(pen, self.notice, "floor", "error")
        elif not (
            bench.sheet.items or bench.sheet.floor.underlay or bench.underlay_lines or bench.ghost or self.tool.busy
        ):
            pen.use("muted")
            pen.painter.drawText(room, wrapped, _FIRST_STEPS)
