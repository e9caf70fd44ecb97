"""The widget that shows the 3D view. Pictures are drawn on a thread of their own, so none can stall the window."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from time import monotonic
from typing import Any

from PySide6.QtCore import QRectF, Qt, QTimer, Signal
from PySide6.QtGui import QColor, QImage, QPainter, QPaintEvent, QResizeEvent, QShowEvent
from PySide6.QtWidgets import QWidget

from evac_studio.errors import InputError
from evac_studio.gui.core.shell import Shell
from evac_studio.gui.playback.newest import Handler, NewestOnly
from evac_studio.gui.playback.player import Player
from evac_studio.gui.playback.view.contexts import QtContexts
from evac_studio.render import palette
from evac_studio.render.memo import Latest
from evac_studio.render.moment import Moment
from evac_studio.render.renderer import Picture, Renderer
from evac_studio.render.scene.shots import Scene, Shot
from evac_studio.scenario.scenario import Scenario
from evac_studio.space.geometry.layout import build_layout

# While the camera moves, pictures that take longer than this are drawn as drafts. All in seconds.
_SLOW_PICTURE = 0.025
_SETTLING = 0.15
_NARROW, _SMALL_TEXT = 520, 0.9


class ViewCanvas(QWidget):
    """`problem` says why there is no picture, if there cannot be one."""

    pictured = Signal()

    def __init__(self, shell: Shell, player: Player) -> None:
        super().__init__()
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setAccessibleName("3D view")
        self.setMinimumSize(200, 120)
        self.picture: Picture | None = None
        self.problem = ""
        self._shell, self._player = shell, player
        self._contexts: QtContexts | None = None
        self._is_slow = False
        self._drawer = NewestOnly(self, self._drawing_tools)
        self._drawer.answered.connect(self._take_picture)
        self._drawer.failed.connect(self._take_failure)
        self._soon = QTimer(self, singleShot=True, interval=0)
        self._soon.timeout.connect(self._order_picture)
        self._moving = QTimer(self, singleShot=True, interval=round(1000 * _SETTLING))
        self._moving.timeout.connect(self.refresh)
        document, view = shell.document, player.view
        for signal in (player.moment_changed, view.settings_changed, document.changed, document.selection_changed):
            signal.connect(self.refresh)
        view.camera_changed.connect(self._follow_camera)

    @property
    def scene(self) -> Scene | None:
        """What is where in the picture on show."""
        return self.picture.scene if self.picture else None

    def refresh(self) -> None:
        self._soon.start()

    def showEvent(self, event: QShowEvent) -> None:
        self.refresh()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._follow_camera()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            if self.picture is None or self.picture.scene.shot.size != self._size:
                painter.fillRect(self.rect(), QColor.fromRgbF(*palette.theme(self._shell.theme.dark).background))
            if self.picture is not None:
                height, width = self.picture.pixels.shape[:2]
                image = QImage(self.picture.pixels.data, width, height, QImage.Format.Format_RGBX8888)
                ratio = self.devicePixelRatioF()
                painter.drawImage(QRectF(0, 0, width / ratio, height / ratio), image)
            elif self.problem:
                painter.setPen(self._shell.theme.colour("text"))
                style = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
                painter.drawText(self.rect().adjusted(28, 12, -28, -12), style, self.problem)

    @property
    def _size(self) -> tuple[int, int]:
        return round(self.width() * self.devicePixelRatioF()), round(self.height() * self.devicePixelRatioF())

    def _follow_camera(self) -> None:
        self._moving.start()
        self.refresh()

    def _order_picture(self) -> None:
        if not self.isVisible():
            return
        self._contexts = self._contexts or QtContexts()
        view, document, moment = self._player.view, self._shell.document, self._player.moment
        is_moving = self._moving.isActive() or (view.following and self._player.playing)
        wishes = {
            "settings": view.settings if moment else replace(view.settings, person=None),
            "size": self._size,
            "viewpoint": view.viewpoint,
            "scale": self.devicePixelRatioF() * (_SMALL_TEXT if self.width() < _NARROW else 1.0),
            "draft": is_moving and self._is_slow,
            "selection": (("floors", document.floor_id), *document.selection),
            "follow": view.following,
        }
        self._drawer.submit((moment or document.scenario, wishes))

    @contextmanager
    def _drawing_tools(self) -> Iterator[Handler]:
        """On the drawing thread."""
        assert self._contexts is not None
        layout_of = Latest(build_layout)

        def draw(order: tuple[Moment | Scenario, dict[str, Any]]) -> Picture:
            subject, wishes = order
            shot = Shot(subject if isinstance(subject, Moment) else Moment(layout_of(subject)), **wishes)
            started = monotonic()
            picture = renderer.draw(shot)
            if not shot.draft and picture.is_new_view:
                self._is_slow = monotonic() - started > _SLOW_PICTURE
            return picture

        with Renderer(self._contexts) as renderer:
            yield draw

    def _take_picture(self, picture: Picture) -> None:
        self.picture, self.problem = picture, ""
        self.update()
        self.pictured.emit()

    def _take_failure(self, error: Exception) -> None:
        """An unexpected error is raised once, not for every frame."""
        is_expected, is_first = isinstance(error, InputError), not self.problem
        self.picture, self.problem = (
            None,
            str(error) if is_expected else "The 3D view cannot draw this. Your work is safe.",
        )
        self.update()
        self.pictured.emit()
        if is_first and not is_expected:
            raise error
