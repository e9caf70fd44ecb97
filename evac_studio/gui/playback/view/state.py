"""What the user chose to see, and where the camera is."""

from dataclasses import replace
from typing import Any

from PySide6.QtCore import QObject, Signal

from evac_studio.render.scene.camera import Viewpoint
from evac_studio.render.settings import ViewSettings

_REARRANGING = ("camera", "storeys")


class ViewState(QObject):
    """While `viewpoint` is None, the camera keeps the whole building in sight. `saved` is the path for a video."""

    settings_changed = Signal()
    camera_changed = Signal()
    person_chosen = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.settings = ViewSettings(colouring=None, overlays=frozenset({"routes", "relatives"}))
        self.viewpoint: Viewpoint | None = None
        self.saved: tuple[Viewpoint, ...] = ()
        self.following = False

    def change(self, **changes: Any) -> None:
        before, self.settings = self.settings, replace(self.settings, **changes)
        if any(getattr(before, name) != getattr(self.settings, name) for name in _REARRANGING):
            self.viewpoint = None
        if self.settings.person is None:
            self.following = False
        if self.settings != before:
            self.settings_changed.emit()
        if self.settings.person not in (None, before.person):
            self.person_chosen.emit()

    def set_overlay(self, key: str, shown: bool) -> None:
        overlays = self.settings.overlays
        self.change(overlays=overlays | {key} if shown else overlays - {key})

    def set_following(self, following: bool) -> None:
        """Whether the camera goes with the inspected person."""
        self.following = following and self.settings.person is not None
        self.settings_changed.emit()

    def look(self, viewpoint: Viewpoint | None) -> None:
        self.viewpoint = viewpoint
        self.camera_changed.emit()

    def set_saved(self, viewpoints: tuple[Viewpoint, ...]) -> None:
        self.saved = viewpoints
