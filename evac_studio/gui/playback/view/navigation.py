"""Mouse and keys in the 3D view: moving the camera, and picking people and objects."""

import math
from dataclasses import replace

import numpy as np
from PySide6.QtCore import QEvent, QObject, QPointF, Qt, QVariantAnimation
from PySide6.QtGui import QKeyEvent, QMouseEvent, QWheelEvent

from evac_studio.gui.core.shell import Shell
from evac_studio.gui.playback.player import Player
from evac_studio.gui.playback.view.canvas import ViewCanvas
from evac_studio.render.scene import picking
from evac_studio.render.scene.camera import CLOSE_SPAN, Viewpoint, ease, lens_for
from evac_studio.render.scene.shots import Scene, home_view
from evac_studio.render.scene.storeys import arrange, storey_served
from evac_studio.render.scene.tiles import height_on

HINT = "Drag to turn, right-drag to move, scroll to zoom. Click a person to see why they act as they do."

_DEGREES_PER_PIXEL = 0.35
_ZOOM_PER_NOTCH = 0.85
_CLICK_PIXELS = 4
_PICK_PIXELS = 8
_FLIGHT_MILLISECONDS = 600
_KEY_STEP = 0.06
_Key = Qt.Key
_DIRECTIONS = {_Key.Key_Left: (-1, 0), _Key.Key_Right: (1, 0), _Key.Key_Up: (0, 1), _Key.Key_Down: (0, -1)}
_ZOOM_KEYS = {_Key.Key_Plus: 1, _Key.Key_Equal: 1, _Key.Key_Minus: -1}


class Navigation(QObject):
    def __init__(self, shell: Shell, player: Player, canvas: ViewCanvas) -> None:
        super().__init__(canvas)
        self._shell, self._player, self._view, self._canvas = shell, player, player.view, canvas
        self._pressed: QPointF | None = None
        self._last = QPointF()
        self._route: tuple[Viewpoint, Viewpoint, Viewpoint | None] | None = None
        self._flight = QVariantAnimation(self, startValue=0.0, endValue=1.0, duration=_FLIGHT_MILLISECONDS)
        self._flight.valueChanged.connect(self._fly_on)
        player.flight_requested.connect(self.fly_to_place)
        shell.document.replaced.connect(self._flight.stop)
        canvas.setStatusTip(HINT)
        canvas.installEventFilter(self)

    def fly(self, goal: Viewpoint, *, then_fit: bool = False) -> None:
        if (scene := self._canvas.scene) is None:
            self._view.look(None if then_fit else goal)
            return
        self._flight.stop()
        self._route = (self._viewpoint(scene), goal, None if then_fit else goal)
        self._flight.start()

    def show_all(self) -> None:
        self._view.set_following(False)
        if scene := self._canvas.scene:
            self.fly(
                home_view(scene.arrangement, self._view.settings.camera, scene.shot.size, scene.shot.scale),
                then_fit=True,
            )

    def show_storey(self, floor_id: str) -> None:
        """Alone. The editor turns to it too, if the plan still has it."""
        self._view.set_following(False)
        if any(floor.id == floor_id for floor in self._shell.document.scenario.floors):
            self._shell.document.set_floor(floor_id)
        self._view.change(storeys="single", floor=floor_id)

    def fly_to_place(self, surface: int, point: tuple[float, float]) -> None:
        """The editor turns to that storey too. It is shown alone if it would be hidden, or parted from the place."""
        if (stage := self._player.stage) is None:
            return
        layout, storey = stage.layout, storey_served(stage.layout, surface)
        self._shell.document.set_floor(layout.surface_ids[storey.floor])
        self._view.set_following(False)
        self._view.change(floor=layout.surface_ids[storey.floor])
        mode = arrange(layout, self._view.settings).mode
        if mode == "see_through" or self._view.settings.storeys == "stacked" or surface not in storey.surfaces:
            self._view.change(storeys="single")
        arrangement = arrange(layout, self._view.settings)
        place = arrangement.place([*point, height_on(layout, surface, np.array([point]))[0]], surface)
        home = home_view(arrangement, self._view.settings.camera, (self._canvas.width(), self._canvas.height()), 1.0)
        self.fly(replace(home, span=min(CLOSE_SPAN, home.span)).aimed_at(place))

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if not isinstance(event, QMouseEvent | QWheelEvent | QKeyEvent) or (scene := self._canvas.scene) is None:
            return False
        if isinstance(event, QWheelEvent):
            self._zoom(scene, event.angleDelta().y() / 120, event.position())
            return True
        return self._key(scene, event) if isinstance(event, QKeyEvent) else self._mouse(scene, event)

    def _fly_on(self, share: float) -> None:
        if self._route:
            start, goal, end = self._route
            self._view.look(end if share >= 1 else start.toward(goal, ease(share)))

    def _viewpoint(self, scene: Scene) -> Viewpoint:
        """Where the camera is now, which may be ahead of the picture."""
        viewpoint = self._view.viewpoint or scene.lens.viewpoint
        return viewpoint.aimed_at(scene.lens.viewpoint.target) if self._view.following else viewpoint

    def _move_to(self, viewpoint: Viewpoint) -> None:
        self._flight.stop()
        self._view.look(viewpoint)

    def _pixel(self, point: QPointF) -> tuple[float, float]:
        ratio = self._canvas.devicePixelRatioF()
        return point.x() * ratio, point.y() * ratio

    def _mouse(self, scene: Scene, event: QMouseEvent) -> bool:
        point, is_left = event.position(), event.button() == Qt.MouseButton.LeftButton
        match event.type():
            case QEvent.Type.MouseButtonPress:
                self._pressed = self._last = point
            case QEvent.Type.MouseMove if event.buttons():
                if self._pressed is None or (point - self._pressed).manhattanLength() > _CLICK_PIXELS:
                    self._drag(scene, point - self._last, event)
                    self._pressed, self._last = None, point
            case QEvent.Type.MouseButtonRelease if self._pressed is not None and is_left:
                self._pressed = None
                self._pick(scene, self._pixel(point))
            case QEvent.Type.MouseButtonDblClick if is_left:
                self._last = point
                self._come_closer(scene, self._pixel(point))
        return False

    def _drag(self, scene: Scene, shift: QPointF, event: QMouseEvent) -> None:
        turns = (
            event.buttons() == Qt.MouseButton.LeftButton and not event.modifiers() & Qt.KeyboardModifier.ShiftModifier
        )
        if turns and self._view.settings.camera != "top":
            self._move_to(self._viewpoint(scene).turned(shift.x() * _DEGREES_PER_PIXEL, shift.y() * _DEGREES_PER_PIXEL))
        else:
            self._pan(scene, -shift.x() / self._canvas.height(), shift.y() / self._canvas.height())

    def _pan(self, scene: Scene, across: float, up: float) -> None:
        """By shares of the picture's height. The perspective camera walks over the floor; the others slide."""
        viewpoint = self._viewpoint(scene)
        right, upward, _ = viewpoint.axes
        if self._view.settings.camera == "perspective":
            upward = np.cross((0, 0, 1), right) / max(math.sin(math.radians(viewpoint.elevation)), 0.3)
        if self._view.following:
            self._view.set_following(False)
        self._move_to(viewpoint.moved(viewpoint.span * (across * right + up * upward)))

    def _zoom(self, scene: Scene, notches: float, point: QPointF) -> None:
        """Toward what is under the pointer."""
        viewpoint, pixel = self._viewpoint(scene), self._pixel(point)
        lens = lens_for(viewpoint, scene.shot.size, scene.arrangement.outline)
        under = picking.floor_at(scene.arrangement.with_glazed, lens, pixel)
        about = viewpoint.target if self._view.following else under.place if under else lens.on_focal_plane(pixel)
        self._move_to(viewpoint.zoomed(_ZOOM_PER_NOTCH**notches, about))

    def _come_closer(self, scene: Scene, pixel: tuple[float, float]) -> None:
        if under := picking.floor_at(scene.arrangement.with_glazed, scene.lens, pixel):
            viewpoint = self._viewpoint(scene)
            self.fly(replace(viewpoint, span=min(CLOSE_SPAN, viewpoint.span)).aimed_at(under.place))
        else:
            self.show_all()

    def _pick(self, scene: Scene, pixel: tuple[float, float]) -> None:
        """People while a run is shown, and the plan's objects otherwise."""
        tolerance = _PICK_PIXELS * scene.shot.scale
        if scene.shot.moment.frame is not None:
            self._view.change(person=picking.person_at(scene, pixel, tolerance))
            return
        document, under = self._shell.document, picking.floor_at(scene.arrangement, scene.lens, pixel)
        if under:
            document.set_floor(scene.arrangement.layout.surface_ids[under.floor])
        found = picking.object_at(scene, under, tolerance) if under else None
        document.select([found] if found else [])

    def _key(self, scene: Scene, event: QKeyEvent) -> bool:
        key = _Key(event.key())
        is_ours = key in _DIRECTIONS or key in _ZOOM_KEYS or key in (_Key.Key_Space, _Key.Key_Escape, _Key.Key_Home)
        if not is_ours or event.modifiers() & (Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.AltModifier):
            return False
        event.accept()
        if event.type() == QEvent.Type.KeyPress:
            self._press(scene, key, bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier))
        return True

    def _press(self, scene: Scene, key: Qt.Key, shifted: bool) -> None:
        if key in _DIRECTIONS and shifted and self._view.settings.camera != "top":
            self._move_to(self._viewpoint(scene).turned(*np.multiply(_DIRECTIONS[key], 5.0).tolist()))
        elif key in _DIRECTIONS:
            self._pan(scene, *np.multiply(_DIRECTIONS[key], _KEY_STEP).tolist())
        elif key in _ZOOM_KEYS:
            self._zoom(scene, _ZOOM_KEYS[key], QPointF(self._canvas.rect().center()))
        elif key == _Key.Key_Space:
            self._player.play_or_pause()
        elif key == _Key.Key_Escape:
            self._view.change(person=None)
        else:
            self.show_all()
