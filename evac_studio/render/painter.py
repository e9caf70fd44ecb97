"""Drawing a scene, layer by layer."""

import numpy as np
from numpy.typing import NDArray

from evac_studio.render.layers import guides
from evac_studio.render.layers.building import BuildingLayer
from evac_studio.render.layers.canvas import Canvas
from evac_studio.render.layers.fire import FireLayer, flames_before_run, flames_of
from evac_studio.render.layers.glass import GlassLayer
from evac_studio.render.layers.maps import MapLayer
from evac_studio.render.layers.people import PeopleLayer
from evac_studio.render.layers.smoke import SmokeLayer
from evac_studio.render.layers.strokes import StrokeLayer, halo, pieces, pieces_of
from evac_studio.render.layers.vehicles import VehicleLayer
from evac_studio.render.lettering.letterer import Letterer
from evac_studio.render.memo import Latest, Watch
from evac_studio.render.moment import FloorMap, is_route
from evac_studio.render.scene.building import FULL_WALL, LOW_WALL
from evac_studio.render.scene.shots import Scene
from evac_studio.render.scene.tiles import Tiles

# The opacity of everybody's routes while one person's lines are to stand out.
_BEHIND_INSPECTION = 0.22


def _looks_alike(one: FloorMap | None, other: FloorMap | None) -> bool:
    """A map is renewed with the routes, far more often than its values change."""
    if one is other or one is None or other is None:
        return one is other
    return one.legend == other.legend and np.array_equal(one.values, other.values, equal_nan=True)


class Painter:
    """Needs a current OpenGL context for all that it does."""

    def __init__(self) -> None:
        self._canvas = Canvas()
        self._building, self._map, self._fire, self._people = BuildingLayer(), MapLayer(), FireLayer(), PeopleLayer()
        self._glass, self._smoke = GlassLayer(), SmokeLayer()
        self._lines, self._highlights = StrokeLayer(), StrokeLayer()
        self._tiles, self._letterer = Latest(Tiles), Letterer()
        self._vehicles = VehicleLayer()
        self._view, self._line_art, self._highlight_art = Watch(), Watch(), Watch()
        self._floor_map: FloorMap | None = None
        self._is_draft = False

    def paint(self, scene: Scene) -> tuple[NDArray[np.uint8], bool]:
        """The pixels, and whether the building was drawn again."""
        self._canvas.begin(scene.shot.size, draft=scene.shot.draft)
        redrawn = self._paint_building(scene)
        self._paint_lines(scene, self._paint_fields(scene, redrawn))
        with self._canvas.sheet("action"):
            self._paint_action(scene)
            pixels = self._canvas.read()
        self._letterer.letter(pixels, scene, self._tiles)
        return pixels, redrawn

    def close(self) -> None:
        self._canvas.close()

    def _paint_building(self, scene: Scene) -> bool:
        shot, arrangement, lens = scene.shot, scene.arrangement, scene.lens
        wall_height = LOW_WALL if shot.settings.low_walls else FULL_WALL
        rebuilt = self._building.update(arrangement, scene.openings, scene.states, wall_height, scene.theme)
        if not (self._view.changed(lens, shot.scale) or rebuilt or self._is_draft or shot.draft):
            return False
        self._is_draft = shot.draft
        with self._canvas.sheet("building"):
            self._building.draw(lens, scene.theme)
            self._glass.draw(lens, arrangement, scene.theme)
        return True

    def _paint_fields(self, scene: Scene, building_redrawn: bool) -> bool:
        """The floor map and the smoke, which cover much of the picture. Returns whether they were drawn again."""
        stage, floor_map = scene.shot.moment.stage, scene.shot.moment.extras.floor_map
        new_smoke, new_map = self._smoke.update(scene), not _looks_alike(floor_map, self._floor_map)
        self._floor_map = floor_map
        if not (new_map or new_smoke or building_redrawn):
            return False
        with self._canvas.sheet("fields"):
            if floor_map and stage:
                tiles = self._tiles(stage)
                self._map.draw(scene.lens, floor_map, tiles, scene.arrangement, scene.theme, scene.shot.scale)
            self._smoke.draw(scene)
        return True

    def _paint_lines(self, scene: Scene, fields_redrawn: bool) -> None:
        moment, arrangement, theme, scale = scene.shot.moment, scene.arrangement, scene.theme, scene.shot.scale
        extras = moment.extras
        is_inspecting = bool(extras.inspection and extras.inspection.strokes)
        if new_lines := self._line_art.changed(
            extras.strokes, is_inspecting, scene.colouring, arrangement, theme, scale
        ):
            lines = [each for each in scene.overlays if not each.marks]
            overlays = [pieces_of(each, arrangement, theme) for each in lines]
            for strokes, rows in zip(lines, overlays, strict=True):
                if is_route(strokes) and is_inspecting:
                    rows[:, 9] = _BEHIND_INSPECTION
            self._lines.load([*guides.fixed_guides(arrangement, theme), *overlays], scale)
        if new_lines or fields_redrawn:
            with self._canvas.sheet("lines"):
                self._lines.draw(scene.lens, theme)

    def _paint_action(self, scene: Scene) -> None:
        stage, frame, lens, scale = scene.shot.moment.stage, scene.shot.moment.frame, scene.lens, scene.shot.scale
        arrangement = scene.arrangement.with_glazed
        flames = flames_of(stage, frame, arrangement) if stage and frame else flames_before_run(arrangement)
        self._fire.draw_light(lens, flames)
        if stage and frame and len(frame.burning):
            self._fire.draw_embers(lens, stage, frame, self._tiles(stage), arrangement)
        self._vehicles.draw(scene)
        self._people.draw(lens, scene.figures, scene.theme, scale)
        self._fire.draw_flames(lens, flames, frame.time if frame else 0.0, scale)
        self._paint_highlights(scene)

    def _paint_highlights(self, scene: Scene) -> None:
        """The selection, the overlays' marks and the inspected person's lines, which no crowd may hide."""
        shot, arrangement, theme = scene.shot, scene.arrangement, scene.theme
        extras = shot.moment.extras
        inspection, feet = extras.inspection, scene.figures.position_of(shot.settings.person)
        if self._highlight_art.changed(shot.selection, extras, feet, arrangement, theme, shot.scale):
            parts = list(guides.selection_outlines(arrangement, shot.selection, theme))
            parts += [pieces_of(each, arrangement, theme) for each in extras.strokes if each.marks]
            lines = [
                pieces_of(each, arrangement, theme, inspected=True)
                for each in (inspection.strokes if inspection else ())
            ]
            parts += [*(halo(each, theme) for each in lines), *lines]
            parts += [] if feet is None else [pieces(guides.ring(feet, 0.45), theme.text, 2.0)]
            self._highlights.load(parts, shot.scale)
        self._highlights.draw(scene.lens, theme, on_top=True)
