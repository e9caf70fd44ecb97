"""The areas that the lines of a floor layer or an obstacle layer stand for. In metres."""

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from evac_studio.formats.plans.linework import closed, faces_of, noded
from evac_studio.formats.plans.segments import (
    GRID,
    Shapes,
    chains_of,
    filled,
    mean_widths,
    of_dimension,
    polygons_in,
    segments_of,
)
from evac_studio.formats.plans.walls import SINGLE_LINE_THICKNESS

_FEWEST_TILES = 30
_LARGEST_TILE = 3.0
# Among tiles, a face this many times their size is where there are none: a pool, a lawn or a void.
_UNTILED = 12
_NARROWEST_VOID = 0.6
# In m².
_SLIVER = 0.002


def floor_region(shapes: Shapes, walls: Shapes) -> BaseGeometry:
    """Polygons count as they are. Lines are outlines, or else a pattern of tiles that ends at the walls."""
    polygons, lines = of_dimension(shapes, 2), of_dimension(shapes, 1)
    faces = faces_of(closed(segments_of(lines))[0])
    if len(faces) >= _FEWEST_TILES and (tile := np.median(shapely.area(faces))) < _LARGEST_TILE:
        faces = faces_of(closed(segments_of(np.concatenate([lines, walls])))[0])
        tiled = shapely.union_all(faces[shapely.area(faces) < _UNTILED * tile])
        return shapely.union_all([*polygons, _without_cracks(tiled)])
    # With walls, a ring inside another is a room's outline. Without, it can only be a hole.
    return shapely.union_all([*polygons, *(faces if len(walls) else _without_nested(faces))])


def voids(shapes: Shapes) -> BaseGeometry:
    """The holes of floor polygons that no other fills. Walls round an atrium must not make floor of it."""
    polygons = of_dimension(shapes, 2)
    holed = polygons[shapely.get_num_interior_rings(polygons) > 0]
    if not len(holed):
        return shapely.Polygon()
    holes = polygons_in(filled(shapely.union_all(holed)) - shapely.union_all(polygons))
    # A narrow hole is where a wall stands, which may have a door.
    return shapely.union_all(holes[mean_widths(holes) > _NARROWEST_VOID])


def _without_cracks(region: BaseGeometry) -> BaseGeometry:
    closed_up = region.buffer(0.1, join_style="mitre").buffer(-0.3, join_style="mitre")
    return closed_up.buffer(0.2, join_style="mitre").simplify(0.01)


def _without_nested(faces: Shapes) -> Shapes:
    shells = shapely.polygons(shapely.get_exterior_ring(faces))
    within = shapely.STRtree(shells).query(shapely.point_on_surface(faces), "within")[0]
    return np.asarray(faces[np.bincount(within, minlength=len(faces)) % 2 == 1])


def obstacle_regions(shapes: Shapes) -> Shapes:
    """Whatever lines enclose is solid throughout, and a long open line is a thin barrier."""
    lines = of_dimension(shapes, 1)
    is_ring = shapely.is_closed(lines)
    # Each ring by itself, so that the floor between touching obstacles stays floor.
    rings = [face for ring in lines[is_ring] for face in _inside(ring)]
    network = closed(segments_of(lines[~is_ring]))[0]
    solid = shapely.union_all([*of_dimension(shapes, 2), *rings, *faces_of(network)])
    shapely.prepare(solid)
    free = network[~shapely.dwithin(solid, shapely.points(network.mean(axis=1)), 0.005)]
    chains = chains_of(free)
    barriers = shapely.buffer(
        chains[shapely.length(chains) > 0.5], SINGLE_LINE_THICKNESS / 2, cap_style="flat", join_style="mitre"
    )
    parts = polygons_in(shapely.union_all([solid, *barriers]))
    return np.asarray(shapely.simplify(parts[shapely.area(parts) > 0.002], 0.004))


def _inside(ring: shapely.LineString) -> Shapes:
    if len(ring.coords) > 3 and (polygon := shapely.Polygon(ring.coords)).is_valid:
        return polygons_in(polygon)
    return faces_of(noded(segments_of([ring])))


def rounded_polygons(region: BaseGeometry) -> list[shapely.Polygon]:
    """To the millimetre, and still valid."""
    parts = polygons_in(shapely.set_precision(shapely.union_all(polygons_in(shapely.make_valid(region))), GRID))
    return list(shapely.simplify(parts[shapely.area(parts) > _SLIVER], GRID / 2))


def split_at_holes(region: BaseGeometry) -> list[shapely.Polygon]:
    """Rounded, and in pieces without holes, since an obstacle is a single ring."""
    pieces = []
    for polygon in rounded_polygons(region):
        holes = [hole for hole in map(shapely.Polygon, polygon.interiors) if hole.area > _SLIVER]
        if not holes:
            pieces.append(shapely.Polygon(polygon.exterior))
            continue
        west, south, east, north = polygon.bounds
        cut = round(holes[len(holes) // 2].centroid.x, 3)
        for left, right in ((west, cut), (cut, east)):
            pieces += split_at_holes(polygon & shapely.box(left, south, right, north))
    return pieces
