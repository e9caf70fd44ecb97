"""A building in 3D before it is imported. A drag turns it, and the wheel zooms."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QMouseEvent, QPainter, QPaintEvent, QResizeEvent, QWheelEvent
from PySide6.QtWidgets import QWidget

from evac_studio.gui.playback.newest import Handler, NewestOnly
from evac_studio.gui.playback.view.contexts import QtContexts
from evac_studio.render import palette
from evac_studio.render.moment import Moment
from evac_studio.render.renderer import Picture, Renderer
from evac_studio.render.scene.camera import Viewpoint
from evac_studio.render.scene.shots import Shot
from evac_studio.render.settings import ViewSettings
from evac_studio.space.geometry.layout import Layout

_DEGREES_A_PIXEL, _ZOOM_A_NOTCH = 0.4, 0.85


class BuildingView(QWidget):
    def __init__(self, is_dark: bool) -> None:
        super().__init__()
        self.setAccessibleName("The building in 3D")
        self.setMinimumSize(300, 200)
        self.picture: Picture | None = None
        self._settings = replace(ViewSettings(), dark=is_dark, captions=False)
        self._moment: Moment | None = None
        self._viewpoint: Viewpoint | None = None
        self._problem, self._held_at, self._contexts = "", QPointF(), QtContexts()
        self._drawer = NewestOnly(self, self._drawing_tools)
        self._drawer.answered.connect(self._take_picture)
        self._drawer.failed.connect(self._take_failure)

    def show_layout(self, layout: Layout | None) -> None:
        self._moment, self._viewpoint, self.picture = Moment(layout) if layout else None, None, None
        self._order_picture()
        self.update()

    def stop(self) -> None:
        self._drawer.stop()
        self._drawer.wait()

    def _order_picture(self) -> None:
        if self._moment:
            ratio = self.devicePixelRatioF()
            size = round(self.width() * ratio), round(self.height() * ratio)
            self._drawer.submit(Shot(self._moment, self._settings, size, self._viewpoint, ratio))

    @contextmanager
    def _drawing_tools(self) -> Iterator[Handler]:
        with Renderer(self._contexts) as renderer:
            yield renderer.draw

    def _take_picture(self, picture: Picture) -> None:
        if picture.scene.shot.moment is self._moment:
            self.picture = picture
            self.update()

    def _take_failure(self, error: Exception) -> None:
        self._problem = f"The building cannot be shown, but can be imported. {error}"
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor.fromRgbF(*palette.theme(self._settings.dark).background))
            if self.picture:
                height, width = self.picture.pixels.shape[:2]
                image = QImage(self.picture.pixels.data, width, height, QImage.Format.Format_RGBX8888)
                painter.drawImage(QRectF(self.rect()), image)
            else:
                painter.drawText(self.rect(), Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap, self._problem)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._order_picture()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._held_at = event.position()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self.picture:
            turn, self._held_at = (event.position() - self._held_at) * _DEGREES_A_PIXEL, event.position()
            self._viewpoint = (self._viewpoint or self.picture.scene.lens.viewpoint).turned(-turn.x(), turn.y())
            self._order_picture()

    def wheelEvent(self, event: QWheelEvent) -> None:
        if self.picture:
            viewpoint = self._viewpoint or self.picture.scene.lens.viewpoint
            self._viewpoint = viewpoint.zoomed(_ZOOM_A_NOTCH ** (event.angleDelta().y() / 120), viewpoint.target)
            self._order_picture()
