"""Storeys as glass, which gives a tower its shape and leaves its stairs in sight."""

import numpy as np
import shapely

from evac_studio.render.layers.canvas import Brush
from evac_studio.render.memo import Watch
from evac_studio.render.palette import Theme, faded
from evac_studio.render.scene import meshes
from evac_studio.render.scene.building import FULL_WALL, SLAB
from evac_studio.render.scene.camera import Lens
from evac_studio.render.scene.meshes import Mesh
from evac_studio.render.scene.storeys import Arrangement
from evac_studio.space.geometry.shapes import as_polygons, edges

_FACADE_OPACITY, _SLAB_OPACITY = 0.07, 0.3


class GlassLayer:
    def __init__(self) -> None:
        self._brush, self._content = Brush("mesh", a_position=3, a_colour=4), Watch()

    def draw(self, lens: Lens, arrangement: Arrangement, theme: Theme) -> None:
        if self._content.changed(arrangement, theme):
            self._brush.load(meshes.joined(_shell(arrangement, floor, theme) for floor in arrangement.glazed))
        self._brush.draw(lens)


def _shell(arrangement: Arrangement, floor: int, theme: Theme) -> Mesh:
    """The edge of a floor's slab, and a facade up to the next storey."""
    shape = arrangement.layout.floors[floor]
    parts = as_polygons(shape.slab).geoms
    lines = edges(as_polygons(shapely.union_all([shapely.Polygon(part.exterior) for part in parts])))
    rises = np.array([storey.elevation for storey in arrangement.storeys]) - shape.floor.elevation
    height = min(rises[rises > SLAB], default=FULL_WALL + SLAB) - SLAB
    facade = meshes.faces(lines, 0, height, faded(theme.accent, _FACADE_OPACITY))
    edge = meshes.faces(lines, -SLAB, 0, faded(theme.muted, _SLAB_OPACITY))
    return meshes.moved(meshes.joined([facade, edge]), arrangement.on_floor((0, 0), floor)[0])
