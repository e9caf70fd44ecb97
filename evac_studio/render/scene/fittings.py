"""Windows, sensors, and the markings of zones and refuges."""

import shapely

from evac_studio.render import palette
from evac_studio.render.palette import Colour, faded
from evac_studio.render.scene import meshes
from evac_studio.render.scene.meshes import Mesh
from evac_studio.scenario.building import Floor, Refuge, Zone
from evac_studio.space.geometry.layout import Layout
from evac_studio.space.geometry.shapes import strip

# A window stands this far proud of its wall, in metres. Where the wall is cut below it, it shows as a cap.
_PROUD, _CAP = 0.02, 0.12
_BORDER = 0.1


def marked_areas(floor: Floor) -> list[tuple[Zone | Refuge, Colour]]:
    return [*((each, palette.REFUGE) for each in floor.refuges), *((each, palette.ZONE) for each in floor.zones)]


def markings_mesh(layout: Layout, index: int) -> Mesh:
    """Translucent, on a floor at height 0."""
    shape, parts = layout.floors[index], []
    for area, colour in marked_areas(shape.floor):
        whole = shapely.Polygon(layout.local(area.polygon)) & shape.slab
        inner = whole.buffer(-_BORDER, join_style="mitre")
        parts += [meshes.sheet(inner, 0, faded(colour, 0.14)), meshes.sheet(whole - inner, 0, faded(colour, 0.8))]
    return meshes.joined(parts)


def fittings_mesh(layout: Layout, index: int, wall_height: float, outer_wall: float) -> Mesh:
    """On a floor at height 0. The outline has a wall that is `outer_wall` thick."""
    shape, parts = layout.floors[index], []
    for window in shape.floor.windows:
        line = layout.local(window.line)
        wall = shape.walls.solid & strip(line, -0.5, 0.5)
        plan = (
            wall.buffer(_PROUD, join_style="mitre")
            if wall.area
            else strip(line, -outer_wall - _PROUD, outer_wall + _PROUD)
        )
        top = min(window.sill + window.height, wall_height + _PROUD)
        parts.append(meshes.prism(plan, min(window.sill, top - _CAP), top, palette.WINDOW))
    for sensor in shape.floor.sensors:
        middle, tone = (
            shapely.Point(layout.local(sensor.position)),
            palette.DETECTOR if sensor.alarm else palette.SENSOR,
        )
        parts.append(meshes.prism(middle.buffer(0.015, quad_segs=1), 0, sensor.height, palette.NO_VALUE))
        parts.append(meshes.prism(middle.buffer(0.16, quad_segs=3), sensor.height - 0.05, sensor.height + 0.05, tone))
    return meshes.joined(parts)
