"""Before and after in 3D, side by side, with one clock and one camera."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from time import monotonic
from typing import NamedTuple

from PySide6.QtCore import QPointF, Qt, QTimer, Signal
from PySide6.QtGui import QHideEvent, QImage, QMouseEvent, QPainter, QPaintEvent, QResizeEvent, QWheelEvent
from PySide6.QtWidgets import QComboBox, QSlider, QStyle, QToolButton, QWidget

from evac_studio.errors import InputError
from evac_studio.gui.core.shell import Shell
from evac_studio.gui.playback.newest import Handler, NewestOnly, stop_all
from evac_studio.gui.playback.view.contexts import QtContexts
from evac_studio.gui.toolkit.widgets import column, configured, label, row
from evac_studio.render.memo import Latest
from evac_studio.render.moment import Moment
from evac_studio.render.renderer import Picture, Renderer
from evac_studio.render.scene.camera import Viewpoint
from evac_studio.render.scene.shots import Shot
from evac_studio.render.settings import ViewSettings
from evac_studio.results.recording.reader import Recording

_TITLES = ("As drawn", "With the change")
_SPEEDS = (1, 2, 4, 8, 16)
_STEPS_PER_SECOND, _FRAME_MILLISECONDS = 10, 33
_DEGREES_PER_PIXEL, _ZOOM_PER_NOTCH, _TEXT_SCALE = 0.35, 0.85, 0.85


class _Order(NamedTuple):
    folders: Sequence[Path]
    time: float
    settings: ViewSettings
    size: tuple[int, int]
    viewpoint: Viewpoint | None
    scale: float
    selection: tuple[tuple[str, str], ...]


class Comparison(QWidget):
    """It plays two recordings. The one that ends first stands still."""

    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self._theme, self._contexts = shell.theme, [QtContexts() for _ in _TITLES]
        self.folders: Sequence[Path] = ()
        self._selection: tuple[tuple[str, str], ...] = ()
        self._viewpoint: Viewpoint | None = None
        self._started = (0.0, 0)
        self.panes = [_Pane() for _ in _TITLES]
        self.play = configured(QToolButton(), toolTip="Play or pause", checkable=True)
        self.slider = configured(_TimeSlider(Qt.Orientation.Horizontal), toolTip="The time in both runs")
        self.speed = configured(QComboBox(), toolTip="The speed of playing")
        self.speed.addItems([f"{each}×" for each in _SPEEDS])
        self.speed.setCurrentIndex(_SPEEDS.index(4))
        self.note = label(role="muted")
        self._timer = QTimer(self, interval=_FRAME_MILLISECONDS)
        self._drawer = NewestOnly(self, self._drawing_tools)
        self._arrange()
        self._connect()
        self._switch(False)
        shell.on_close(lambda: stop_all(self))

    def show_runs(self, folders: Sequence[Path], changed: Sequence[tuple[str, str]], note: str) -> None:
        """Without `folders` it shows only the note. The `changed` objects are outlined."""
        self.folders, self._selection = folders, tuple(changed)
        self.note.setText(note)
        self.play.setChecked(False)
        for widget in (self.play, self.slider, self.speed):
            widget.setEnabled(bool(folders))
        for pane in self.panes:
            pane.show_picture(None)
        if folders:
            self._viewpoint = None
            self.slider.setMaximum(round(max(Recording(each).duration for each in folders) * _STEPS_PER_SECOND) + 1)
            self.slider.setValue(0)
            self._order()

    def hideEvent(self, event: QHideEvent) -> None:
        self.play.setChecked(False)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._order()

    def _arrange(self) -> None:
        sides, whole = row(None, spacing=6), column(self, margin=6)
        for title, pane in zip(_TITLES, self.panes, strict=True):
            side = column(None, label(title, "heading"), pane)
            side.setStretch(1, 1)
            sides.addLayout(side, stretch=1)
        whole.addLayout(sides, stretch=1)
        whole.addLayout(row(None, self.play, self.slider, self.speed))
        whole.addWidget(self.note)

    def _connect(self) -> None:
        self.play.toggled.connect(self._switch)
        self.slider.valueChanged.connect(self._order)
        self.slider.actionTriggered.connect(lambda: self.play.setChecked(False))
        self.speed.currentIndexChanged.connect(self._start_clock)
        self._timer.timeout.connect(self._advance)
        self._theme.changed.connect(self._order)
        self._drawer.answered.connect(self._show_pictures)
        self._drawer.failed.connect(self._show_failure)
        for pane in self.panes:
            pane.looked.connect(self._look)

    def _switch(self, playing: bool) -> None:
        self._theme.set_icon(self.play, "pause" if playing else "play")
        if playing and self.slider.value() == self.slider.maximum():
            self.slider.setValue(0)
        self._start_clock()
        self._timer.start() if playing else self._timer.stop()

    def _start_clock(self) -> None:
        self._started = monotonic(), self.slider.value()

    def _advance(self) -> None:
        clock, step = self._started
        self.slider.setValue(
            step + round((monotonic() - clock) * _SPEEDS[self.speed.currentIndex()] * _STEPS_PER_SECOND)
        )
        self.play.setChecked(self.slider.value() < self.slider.maximum())

    def _look(self, viewpoint: Viewpoint | None) -> None:
        self._viewpoint = viewpoint
        for pane in self.panes:
            pane.viewpoint = viewpoint
        self._order()

    def _order(self) -> None:
        if self.folders:
            ratio, pane = self.devicePixelRatioF(), self.panes[0]
            size = round(pane.width() * ratio), round(pane.height() * ratio)
            time = self.slider.value() / _STEPS_PER_SECOND
            settings = ViewSettings(dark=self._theme.dark, map=None, overlays=frozenset())
            order = _Order(self.folders, time, settings, size, self._viewpoint, ratio * _TEXT_SCALE, self._selection)
            self._drawer.submit(order)

    @contextmanager
    def _drawing_tools(self) -> Iterator[Handler]:
        """On the drawing thread. Each side has its own renderer, which keeps its building from frame to frame."""
        with ExitStack() as stack:
            sides = [(stack.enter_context(Renderer(contexts)), Latest(Recording)) for contexts in self._contexts]

            def draw(order: _Order) -> tuple[Sequence[Path], list[Picture]]:
                pictures: list[Picture] = []
                for (renderer, opened), folder in zip(sides, order.folders, strict=True):
                    recording = opened(folder)
                    frame = recording.frame_at(min(order.time, recording.duration))
                    moment = Moment(recording.stage.layout, recording.stage, frame)
                    viewpoint = pictures[0].scene.lens.viewpoint if pictures else order.viewpoint
                    shot = Shot(moment, order.settings, order.size, viewpoint, order.scale, selection=order.selection)
                    pictures.append(renderer.draw(shot))
                return order.folders, pictures

            yield draw

    def _show_pictures(self, drawn: tuple[Sequence[Path], list[Picture]]) -> None:
        folders, pictures = drawn
        if folders is self.folders:
            # The first picture takes a while, and the start would be missed.
            if not self.panes[0].picture:
                self.play.setChecked(self.isVisible())
            for pane, picture in zip(self.panes, pictures, strict=True):
                pane.show_picture(picture)

    def _show_failure(self, error: Exception) -> None:
        self.play.setChecked(False)
        if not isinstance(error, InputError):
            raise error
        self.note.setText(str(error))


class _TimeSlider(QSlider):
    def mousePressEvent(self, event: QMouseEvent) -> None:
        """A click goes to that time, where Qt would only take a step toward it."""
        self.setSliderPosition(
            QStyle.sliderValueFromPosition(0, self.maximum(), round(event.position().x()), self.width())
        )
        super().mousePressEvent(event)


class _Pane(QWidget):
    """`looked` gives the viewpoint that the mouse asks for; None for the whole building."""

    looked = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.setMinimumSize(200, 160)
        self.setToolTip("Drag to turn, right-drag to move, scroll to zoom. Double-click to see all.")
        self.picture: Picture | None = None
        # Where the camera was last sent, which may be ahead of the picture.
        self.viewpoint: Viewpoint | None = None
        self._last = QPointF()

    def show_picture(self, picture: Picture | None) -> None:
        self.picture = picture
        self.viewpoint = (self.viewpoint or picture.scene.lens.viewpoint) if picture else None
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        if self.picture:
            height, width = self.picture.pixels.shape[:2]
            with QPainter(self) as painter:
                painter.drawImage(
                    self.rect(), QImage(self.picture.pixels.data, width, height, QImage.Format.Format_RGBX8888)
                )

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._last = event.position()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self._last = event.position()
        self.looked.emit(None)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        shift, self._last = event.position() - self._last, event.position()
        if (view := self.viewpoint) and event.buttons() == Qt.MouseButton.LeftButton:
            self.looked.emit(view.turned(shift.x() * _DEGREES_PER_PIXEL, shift.y() * _DEGREES_PER_PIXEL))
        elif view:
            right, up, _ = view.axes
            self.looked.emit(view.moved((shift.y() * up - shift.x() * right) * view.span / self.height()))

    def wheelEvent(self, event: QWheelEvent) -> None:
        if self.viewpoint and self.picture:
            pixel = event.position() * self.devicePixelRatioF()
            about = self.picture.scene.lens.on_focal_plane((pixel.x(), pixel.y()))
            self.looked.emit(self.viewpoint.zoomed(_ZOOM_PER_NOTCH ** (event.angleDelta().y() / 120), about))
