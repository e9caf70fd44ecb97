"""Laying captions and labels over a picture."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from evac_studio.render.lettering import labels
from evac_studio.render.lettering.captions import stamp_captions
from evac_studio.render.lettering.labels import Label
from evac_studio.render.lettering.place_labels import place_labels
from evac_studio.render.memo import Latest, Watch
from evac_studio.render.scene.shots import Scene
from evac_studio.render.scene.tiles import Tiles
from evac_studio.simulation.frames import Stage


class Letterer:
    """Keeps the labels that the next picture is likely to share with the last."""

    def __init__(self) -> None:
        self._contours, self._contours_in_sight = Latest(labels.contour_labels), Latest(labels.in_sight)
        self._naming = Watch()
        self._places: list[Label] = []

    def letter(self, pixels: NDArray[np.uint8], scene: Scene, tiles_of: Callable[[Stage], Tiles]) -> None:
        settings = scene.shot.settings
        taken = stamp_captions(pixels, scene) if settings.captions else []
        shown = list(labels.person_label(scene))
        if settings.labels:
            shown += self._place_labels(scene) + self._contour_labels(scene, tiles_of)
        labels.stamp_labels(pixels, scene.lens, shown, taken)

    def _place_labels(self, scene: Scene) -> list[Label]:
        shot, states = scene.shot, tuple(scene.states)
        if self._naming.changed(scene.lens, scene.arrangement, states, shot.selection, scene.theme, shot.scale):
            self._places = [*labels.exit_labels(scene), *labels.storey_labels(scene), *place_labels(scene)]
        return self._places

    def _contour_labels(self, scene: Scene, tiles_of: Callable[[Stage], Tiles]) -> list[Label]:
        floor_map, stage = scene.shot.moment.extras.floor_map, scene.shot.moment.stage
        if floor_map is None or stage is None:
            return []
        found = self._contours(floor_map, stage, tiles_of(stage), scene.arrangement, scene.theme, scene.shot.scale)
        return self._contours_in_sight(found, scene.arrangement, scene.lens)
