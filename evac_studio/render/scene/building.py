"""The meshes of floors, walls and obstacles."""

import math
from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from evac_studio.render.palette import Theme, faded
from evac_studio.render.scene import meshes
from evac_studio.render.scene.fittings import fittings_mesh, markings_mesh
from evac_studio.render.scene.meshes import Mesh
from evac_studio.space.geometry.layout import Layout
from evac_studio.space.geometry.shapes import as_polygons, edges, left_of, strip, unit
from evac_studio.space.smoke.voids import WIDEST_SOLID_HOLE
from evac_studio.space.topology.lift_lobbies import car_corners, lobbies

LOW_WALL = 1.0
FULL_WALL = 2.7
DOOR_HEIGHT = 2.1
SLAB = 0.25
RISER = 0.18
_OUTER_WALL = 0.18
RAILING = 0.9
_CONTACT_SHADOW = 0.3
_AROUND_CARS = 0.07


@dataclass(frozen=True)
class FloorMeshes:
    """`shadows` is translucent and lies on the floor. `ground` is the shadow under a floor that has none below."""

    solid: Mesh
    shadows: Mesh
    ground: Mesh


def floor_meshes(layout: Layout, index: int, wall_height: float, theme: Theme, *, is_landing: bool) -> FloorMeshes:
    """One floor, at height 0."""
    shape = layout.floors[index]
    wall_height = min(wall_height, RAILING) if is_landing else wall_height
    outer, gaps = _outer_walls(layout, index)
    walls = as_polygons(outer | shape.walls.solid)
    covered = shapely.Polygon() if is_landing else under_stairs(layout, index)
    plate = shapely.union_all([shape.slab, walls, gaps, covered])
    solid = [
        meshes.prism(plate, -SLAB, 0, theme.slab, theme.floor),
        meshes.prism(walls, 0, wall_height, theme.wall, theme.wall_top),
        fittings_mesh(layout, index, wall_height, _OUTER_WALL),
    ]
    if wall_height > DOOR_HEIGHT:
        lintels = shapely.union_all([gaps, *shape.walls.openings.values()]) - walls
        solid.append(meshes.prism(lintels, DOOR_HEIGHT, wall_height, theme.wall, theme.wall_top))
    shadows = [_shadows(walls, shape.walkable, wall_height, theme), meshes.sheet(covered, 0, theme.shadow)]
    shadows.append(markings_mesh(layout, index))
    heights = np.minimum([each.height for each in shape.floor.obstacles], wall_height + 0.2)
    wells = lift_wells(layout, index)
    for height in np.unique(heights):
        blocks = (
            shapely.union_all([shape.obstacles[each] for each in np.flatnonzero(heights == height)]) - walls - wells
        )
        solid.append(meshes.prism(blocks, 0, height, theme.obstacle))
        shadows.append(_shadows(as_polygons(blocks), shape.walkable, height, theme))
    return FloorMeshes(meshes.joined(solid), meshes.joined(shadows), _ground_shadow(plate, theme))


def under_stairs(layout: Layout, index: int) -> BaseGeometry:
    """Nobody walks under a flight that rises from a floor, but there is floor there unless a stairwell goes on down."""
    height = layout.floors[index].floor.elevation
    flights = [flight for flight in layout.flights if index in flight.floors]
    if any(min(flight.elevations) < height for flight in flights):
        wells = shapely.union_all([each.footprint for each in flights if min(each.elevations) < height])
        flights = [each for each in flights if each.footprint.distance(wells) > 1.0]
    return shapely.union_all([flight.footprint for flight in flights if flight.rise])


def lift_wells(layout: Layout, index: int) -> BaseGeometry:
    """A core may be drawn as one obstacle, which would hide the cars in it and their riders."""
    floor, cars = layout.floors[index].floor, []
    for lift in layout.scenario.lifts if floor.obstacles else ():
        here = lift.model_copy(update={"stops": [stop for stop in lift.stops if stop.floor == floor.id]})
        cars += [shapely.Polygon(car) for lobby in lobbies(layout, here) for car in car_corners(lift, lobby)]
    return shapely.union_all(shapely.buffer(cars, _AROUND_CARS, join_style="mitre"))


def _outer_walls(layout: Layout, index: int) -> tuple[BaseGeometry, BaseGeometry]:
    """The outline of a floor is solid, so it gets a wall. Returns that wall, and the gaps that exits leave in it."""
    shape = layout.floors[index]
    stairs = [flight.footprint for flight in layout.flights if index in flight.floors]
    inside = shapely.union_all([shape.slab, *stairs])
    holes = [shapely.Polygon(ring) for part in as_polygons(inside).geoms for ring in part.interiors]
    solid_holes = [hole for hole in holes if hole.buffer(-WIDEST_SOLID_HOLE / 2).is_empty]
    grown = shape.slab.buffer(_OUTER_WALL, join_style="mitre", mitre_limit=2.0)
    band = as_polygons(shapely.union_all([grown, *solid_holes]) - inside)
    depth = _OUTER_WALL + 0.2
    cutters = shapely.union_all([strip(line, -depth, depth) for line in ways_out(layout, index)])
    return as_polygons(band - cutters), as_polygons(band & cutters)


def ways_out(layout: Layout, index: int) -> list[NDArray[np.float64]]:
    floor = layout.floors[index].floor
    off_plan = [each.start.line for each in layout.scenario.stairs if not each.end and each.start.floor == floor.id]
    return [layout.local(line) for line in [each.line for each in floor.exits] + off_plan]


def _shadows(solid: BaseGeometry, walkable: BaseGeometry, height: float, theme: Theme) -> Mesh:
    """A dark seam where a solid meets the floor, and a soft shadow on its far side from the sun."""
    lines = edges(solid)
    outward = -left_of(unit(lines[:, 1] - lines[:, 0]))
    on_floor = meshes.contains(walkable, lines.mean(axis=1) + 0.05 * outward)
    lines, outward = lines[on_floor], outward[on_floor]
    seam = meshes.fringe(lines, _CONTACT_SHADOW * outward[:, None], 0, faded(theme.shadow, theme.shadow[3] * 0.6))
    shaded = lines[outward @ meshes.SUNLIGHT > 0]
    return meshes.joined([seam, meshes.fringe(shaded, meshes.SUNLIGHT * min(0.8 * height, 1.2), 0, theme.shadow)])


def _ground_shadow(plate: BaseGeometry, theme: Theme) -> Mesh:
    """Hollows are rounded to the shadow's own width, so that its soft edge never overlaps itself."""
    width = min(0.04 * math.sqrt(plate.area) + 0.8, 5.0)
    rounded = as_polygons(
        plate.simplify(0.2)
        .buffer(width, quad_segs=4)
        .buffer(-width - 0.5, quad_segs=4)
        .buffer(0.4, quad_segs=3)
        .simplify(0.03)
    )
    colour, height = faded(theme.shadow, 0.9 * theme.shadow[3]), -SLAB - 0.05
    return meshes.joined(
        [
            meshes.sheet(rounded - plate.buffer(-0.6, quad_segs=1), height, colour),
            meshes.glow(rounded, width, height, colour),
        ]
    )
