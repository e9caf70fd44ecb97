"""Smoke. It is drawn before the people, who so stay visible in it."""

from evac_studio.render.layers.canvas import Brush
from evac_studio.render.memo import Latest, Watch
from evac_studio.render.scene.shots import Scene
from evac_studio.render.scene.smoke import SmokeSheets


class SmokeLayer:
    def __init__(self) -> None:
        self._brush = Brush("mesh", a_position=3, a_colour=4)
        self._sheets, self._content = Latest(SmokeSheets), Watch()
        self._is_shown = False

    def update(self, scene: Scene) -> bool:
        """Returns whether anything changed. The air does so once a second."""
        stage, frame = scene.shot.moment.stage, scene.shot.moment.frame
        self._is_shown = bool(stage and stage.places and frame and scene.shot.settings.smoke)
        if not (stage and stage.places and frame and frame.air is not None and self._is_shown):
            return self._content.changed()
        if changed := self._content.changed(stage, int(frame.time + 1e-6), scene.arrangement, scene.theme):
            self._brush.load(
                self._sheets(stage.layout, stage.places).mesh(frame.air, scene.arrangement.with_glazed, scene.theme)
            )
        return changed

    def draw(self, scene: Scene) -> None:
        if self._is_shown:
            self._brush.draw(scene.lens)
