"""The plan with every proposal marked on it. Here the user also marks where no exit may go."""

from collections.abc import Sequence

import shapely
from PySide6.QtCore import QMarginsF, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent, QWheelEvent
from PySide6.QtWidgets import QComboBox, QPushButton, QWidget

from evac_studio.gui.advice.offers import Offer
from evac_studio.gui.core.shell import Shell
from evac_studio.gui.editor.drawing.camera import Camera
from evac_studio.gui.editor.drawing.guides import paint_scale_bar
from evac_studio.gui.editor.drawing.labels import Labels
from evac_studio.gui.editor.drawing.pen import Pen
from evac_studio.gui.editor.drawing.plan import Drawing
from evac_studio.gui.editor.model import storeys
from evac_studio.gui.editor.model.outlines import Outline, rectangle, tidy
from evac_studio.gui.editor.model.sheet import Sheet
from evac_studio.gui.toolkit.widgets import column, configured, label, row
from evac_studio.scenario.shapes import Point
from evac_studio.scenario.workspace import NoExit
from evac_studio.studies.advice.changes import Change

_MARGIN, _DRAG_PIXELS, _TAG_OFFSET = 44, 5, 22
_ZOOM_PER_NOTCH = 1.2
_LOOKING = "Click a number to choose that proposal. Scroll to zoom, drag to move."
_MARKING = "Drag a box over the walls where no exit may go. Click a box to remove it."


class PlanView(QWidget):
    """`picked` gives the place in the list of a proposal that was clicked."""

    picked = Signal(int)

    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self._shell, self._document = shell, shell.document
        self._offers: Sequence[Offer] = ()
        self._chosen: Offer | None = None
        self.floors = configured(QComboBox(), toolTip="The storey shown")
        self.floors.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.mark = configured(QPushButton("No exit here", autoDefault=False), checkable=True, toolTip=_MARKING)
        self._hint = label(_LOOKING, "muted")
        self.canvas = _Canvas(self, shell)
        bar = row(None, self.floors, self.mark, self._hint, spacing=8)
        bar.setStretch(2, 1)
        whole = column(self, self.canvas, margin=6)
        whole.insertLayout(0, bar)
        whole.setStretch(1, 1)
        self.floors.currentIndexChanged.connect(self._redraw)
        self.mark.toggled.connect(self._switch_marking)
        shell.theme.changed.connect(self.canvas.update)

    def show_offers(self, offers: Sequence[Offer], chosen: Offer | None) -> None:
        """On the open plan, so `offers` must be for that."""
        is_new, self._offers, self._chosen = chosen is not self._chosen, offers, chosen
        floor = chosen.changes[0].floor if is_new and chosen and chosen.changes else self.floors.currentData()
        self.floors.blockSignals(True)
        self.floors.clear()
        for each in storeys.storeys(self._document.scenario):
            self.floors.addItem(storeys.title(each), each.id)
        self.floors.setCurrentIndex(max(self.floors.findData(floor), 0))
        self.floors.blockSignals(False)
        self.floors.setVisible(self.floors.count() > 1)
        self._redraw()

    def _redraw(self) -> None:
        scenario = self._document.scenario
        self.canvas.show_sheet(Sheet(scenario, scenario.floor(self.floors.currentData())), self._offers, self._chosen)

    def _switch_marking(self, on: bool) -> None:
        self._hint.setText(_MARKING if on else _LOOKING)
        self.mark.setText("Done marking" if on else "No exit here")
        self.canvas.setCursor(Qt.CursorShape.CrossCursor if on else Qt.CursorShape.ArrowCursor)

    def bar_exits(self, corner: Point, opposite: Point) -> None:
        ring = tuple(map(tidy, rectangle(corner, opposite)))
        if shapely.Polygon(ring).area > 0:
            place = NoExit(floor=self.floors.currentData(), polygon=ring)
            self._set_places("Mark where no exit may go", [*self._document.scenario.workspace.no_exit, place])

    def allow_exits(self, point: Point) -> None:
        floor, at = self.floors.currentData(), shapely.Point(point)
        places = self._document.scenario.workspace.no_exit
        kept = [each for each in places if not (each.floor == floor and shapely.Polygon(each.polygon).covers(at))]
        self._set_places("Allow exits again", kept)

    def _set_places(self, text: str, places: list[NoExit]) -> None:
        scenario = self._document.scenario
        self._document.edit(text, scenario.changed(workspace=scenario.workspace.changed(no_exit=places)))


class _Canvas(QWidget):
    """`tags` has the box of each number that is drawn, with the place of its proposal in the list."""

    def __init__(self, view: PlanView, shell: Shell) -> None:
        super().__init__()
        self.setMinimumSize(320, 220)
        self.tags: list[tuple[QRectF, int]] = []
        self._view, self._theme = view, shell.theme
        self._drawing: Drawing | None = None
        self._offers: Sequence[Offer] = ()
        self._chosen: Offer | None = None
        # None while the whole floor is kept in sight.
        self._camera: Camera | None = None
        self._pressed: QPointF | None = None
        self._pointer, self._is_dragging = QPointF(), False

    def show_sheet(self, sheet: Sheet, offers: Sequence[Offer], chosen: Offer | None) -> None:
        if not self._drawing or self._drawing.sheet.bounds != sheet.bounds or chosen is not self._chosen:
            self._camera = None
        self._drawing, self._labels, self._offers, self._chosen = Drawing(sheet), Labels(sheet), offers, chosen
        self.update()

    @property
    def camera(self) -> Camera:
        bounds = (self._drawing and self._drawing.sheet.bounds) or (0.0, 0.0, 1.0, 1.0)
        return self._camera or Camera.fitting(bounds, QRectF(self.rect()).marginsRemoved(QMarginsF(*[_MARGIN] * 4)))

    def wheelEvent(self, event: QWheelEvent) -> None:
        self._camera = self.camera.zoomed(_ZOOM_PER_NOTCH ** (event.angleDelta().y() / 120), event.position())
        self.update()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pressed, self._pointer, self._is_dragging = event.position(), event.position(), False

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._pressed is not None:
            self._is_dragging |= (event.position() - self._pressed).manhattanLength() > _DRAG_PIXELS
            if self._is_dragging and not self._view.mark.isChecked():
                self._camera = self.camera.panned(event.position() - self._pointer)
            self._pointer = event.position()
            self.update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        pressed, self._pressed, point = self._pressed, None, self.camera.point(event.position())
        if pressed is not None and self._view.mark.isChecked():
            self._view.bar_exits(self.camera.point(pressed), point) if self._is_dragging else self._view.allow_exits(
                point
            )
        elif not self._is_dragging:
            for place in [place for box, place in self.tags if box.contains(event.position())][:1]:
                self._view.picked.emit(place)
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            pen = Pen(painter, self.camera, self._theme.colours)
            painter.fillRect(self.rect(), pen.colour("canvas"))
            if not self._drawing:
                return
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            font, bounds = self.font(), pen.camera.bounds(self.rect(), _MARGIN)
            font.setPixelSize(10)
            painter.setFont(font)
            self._drawing.paint_ground(pen, bounds)
            self._drawing.paint_objects(pen, bounds, bounds)
            self._labels.paint(pen, self.rect())
            paint_scale_bar(pen, self.rect())
            self._paint_barred(pen, self._drawing.sheet)
            font.setPixelSize(14)
            font.setBold(True)
            painter.setFont(font)
            self._paint_offers(pen, self._drawing.sheet)

    def _paint_barred(self, pen: Pen, sheet: Sheet) -> None:
        rings = [each.polygon for each in sheet.scenario.workspace.no_exit if each.floor == sheet.floor.id]
        if self._pressed is not None and self._is_dragging and self._view.mark.isChecked():
            rings.append(rectangle(pen.camera.point(self._pressed), pen.camera.point(self._pointer)))
        for ring in rings:
            pen.use("error", dashed=True)
            pen.fill([ring], "error", 0.13)
            pen.caption(
                "no exit", pen.caption_box("no exit", pen.polygon(ring).boundingRect().center()), "error", "floor"
            )

    def _paint_offers(self, pen: Pen, sheet: Sheet) -> None:
        self.tags = []
        marks = [
            (at, offer, each) for at, offer in enumerate(self._offers) for each in offer.changes if _is_on(sheet, each)
        ]
        for _, offer, change in sorted(marks, key=lambda mark: mark[1] is self._chosen):
            shape, is_chosen = Outline(change.outline, len(change.outline) > 2), offer is self._chosen
            if is_chosen:
                pen.use("accent", 16, opacity=0.25)
                pen.trace(shape)
            pen.use("accent" if is_chosen else "muted", 5 if is_chosen else 3)
            pen.trace(shape)
        for place, offer, change in marks:
            area = pen.polygon(change.outline).boundingRect()
            box = pen.caption_box(offer.tag, QPointF(area.center().x(), area.top() - _TAG_OFFSET / 1.4))
            while any(box.intersects(other) for other, _ in self.tags):
                box.translate(_TAG_OFFSET, 0)
            pen.caption(offer.tag, box, "on_accent", "accent" if offer is self._chosen else "muted")
            self.tags.append((box, place))


def _is_on(sheet: Sheet, change: Change) -> bool:
    """A staircase is on every storey that it serves."""
    return change.floor == sheet.floor.id or any((edit.kind, edit.id) in sheet.items for edit in change.edits)
