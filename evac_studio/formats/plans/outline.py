"""The floor that walls enclose, and the openings in its outer wall. In metres."""

from dataclasses import dataclass

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from evac_studio.formats.plans import wall_junctions
from evac_studio.formats.plans.doors import Doorway
from evac_studio.formats.plans.segments import (
    GRID,
    Floats,
    Segments,
    Shapes,
    as_lines,
    directions,
    dot,
    filled,
    lengths,
    polygons_in,
    segments_of,
    strips,
)
from evac_studio.formats.plans.walls import SINGLE_LINE_THICKNESS, THICKEST, DrawnWall, bodies
from evac_studio.space.geometry.shapes import left_of

# A wall that stops is taken to carry on to the next thing within the first distance, or to a wall end that faces
# it within the second.
_OPENING = 3.5
_WIDE_OPENING = 12.0
# What has more than this share of its outline open is a recess in the front, not a room.
_RECESS = 0.2
_ENCLOSED_SHARE = 0.7
_SMALLEST_BUILDING = 1.5
# Everything is grown by this, so that no crack lets the outside in. The outline is then set back to just inside
# the outer face of the walls, which is the centre line of the thinnest.
_CRACK = 0.15
_INSET = _CRACK + SINGLE_LINE_THICKNESS / 2
# An outbuilding without a door that is smaller than this share of the main one is a title block or a legend.
_OUTBUILDING = 0.2


@dataclass(frozen=True)
class Outline:
    """`openings` are the gaps in the outer wall. `is_guess` says that the walls close no outline."""

    floor: BaseGeometry
    openings: list[Doorway]
    is_guess: bool = False


def find_outline(
    walls: list[DrawnWall], blocks: Shapes, doors: list[Doorway], given: BaseGeometry, is_stated: bool = False
) -> Outline:
    """`given` is the floor that the drawing has itself: none, or a part only, unless it `is_stated` by a map."""
    if not walls and (given.area or not len(blocks)):
        return Outline(given, [])
    solid = np.concatenate([bodies(walls), blocks])
    gaps = _gaps(walls, blocks, solid)
    closed = shapely.union_all([*shapely.buffer(solid, _CRACK, join_style="mitre"), *_shut(doors)])
    gaps = _into_rooms(gaps, closed)
    ring = closed | shapely.union_all(_shut(gaps)) if gaps else closed
    floor = shapely.union_all([given, *_buildings(ring, doors)])
    if is_guess := not is_stated and _share_within(solid, floor) < _ENCLOSED_SHARE:
        floor = floor | _roughly(ring, solid)
    shapely.prepare(floor)
    return Outline(floor, [gap for gap in gaps if leads_outside(gap, floor)], is_guess)


def leads_outside(door: Doorway, floor: BaseGeometry) -> bool:
    step = (door.depth / 2 + 0.35) * door.normal
    return bool(shapely.contains_xy(floor, np.array([door.middle - step, door.middle + step])).sum() == 1)


def _shut(doors: list[Doorway]) -> Shapes:
    lines = wall_junctions.lengthened(np.reshape([door.line for door in doors], (-1, 2, 2)), 2 * _CRACK)
    return strips(lines, np.maximum([door.depth for door in doors], SINGLE_LINE_THICKNESS) + 2 * _CRACK)


def _into_rooms(gaps: list[Doorway], closed: BaseGeometry) -> list[Doorway]:
    """Two corners of the outer wall have a gap between them too, but only a shallow recess lies behind it."""
    building = filled(closed)
    shapely.prepare(building)
    middles = shapely.points(np.reshape([gap.middle for gap in gaps], (-1, 2)))
    outside = np.flatnonzero(~shapely.contains(building, middles))
    gaps, middles = [gaps[index] for index in outside], middles[outside]
    bridges = _shut(gaps)
    larger = filled(building | shapely.union_all(bridges))
    is_outer = np.zeros(len(gaps), dtype=bool)
    is_outer[shapely.STRtree(bridges).query(as_lines(segments_of([larger])), "dwithin", distance=GRID)[1]] = True
    shapely.prepare(larger)
    tree, kept = shapely.STRtree(middles), []
    for gained in polygons_in(larger - building):
        own = tree.query(gained, "intersects")
        outer = [gaps[index] for index in own[is_outer[own]]]
        mouth = sum(lengths(gap.line) for gap in outer if leads_outside(gap, larger))
        behind = gained - shapely.union_all(_shut(outer))
        if behind.area > _SMALLEST_BUILDING and mouth < _RECESS * gained.exterior.length:
            kept += outer
    return kept


def _gaps(walls: list[DrawnWall], blocks: Shapes, solid: Shapes) -> list[Doorway]:
    """Where each wall that ends in the open would carry on to."""
    ends, thickness = _free_ends(walls, blocks, solid)
    tips, heading = ends[:, 1], directions(ends)
    distance = Segments(segments_of(solid)).cast(tips + 0.01 * heading, heading, _WIDE_OPENING) + 0.01
    hits = tips + heading * np.minimum(distance, _WIDE_OPENING)[:, None]
    own, other = shapely.STRtree(shapely.points(tips)).query(shapely.points(hits), "dwithin", distance=0.3)
    facing = dot(heading[own], heading[other]) < -0.9
    bridged = distance < _OPENING
    bridged[own[facing]] = np.isfinite(distance[own[facing]])
    # Two ends that face each other have one gap between them.
    bridged[own[facing & (own > other) & bridged[other]]] = False
    straight = [Doorway(np.array([tips[at], hits[at]]), depth=thickness[at]) for at in np.flatnonzero(bridged)]
    lost = np.setdiff1d(np.flatnonzero(~bridged), np.concatenate([own[facing], other[facing]]))
    gaps = straight + _crooked_gaps(tips[lost], heading[lost], thickness[lost])
    return [gap for gap in gaps if lengths(gap.line) > _CRACK]


def _crooked_gaps(tips: Floats, heading: Floats, thickness: Floats) -> list[Doorway]:
    """Between ends that are not in line: in a curved wall, or at a corner."""
    points = shapely.points(tips)
    own, other = shapely.STRtree(points).query_nearest(points, _OPENING, exclusive=True, all_matches=False)
    step = tips[other] - tips[own]
    ahead = (own < other) & (dot(step, heading[own]) > 0) & (dot(step, heading[other]) < 0)
    return [Doorway(tips[[a, b]], depth=thickness[a]) for a, b in zip(own[ahead], other[ahead], strict=True)]


def _free_ends(walls: list[DrawnWall], blocks: Shapes, solid: Shapes) -> tuple[Floats, Floats]:
    chains = [shapely.get_coordinates(wall.centre) for wall in walls]
    ends = np.array([[chain[[1, 0]], chain[[-2, -1]]] for chain in chains]).reshape(-1, 2, 2)
    thickness = np.repeat([wall.thickness for wall in walls], 2)
    # Masonry too thick to be a wall ends in its short sides.
    sides = segments_of(shapely.orient_polygons(blocks[shapely.area(blocks) > 2.0]))
    sides = sides[(lengths(sides) > THICKEST) & (lengths(sides) < 2 * THICKEST)]
    middles = sides.mean(axis=1)
    ends = np.concatenate([ends, np.stack([middles + left_of(directions(sides)), middles], axis=1)])
    thickness = np.concatenate([thickness, lengths(sides)])
    tree, heading = shapely.STRtree(solid), directions(ends)
    blocked = tree.query(shapely.points(ends[:, 1] + 0.015 * heading), "intersects")[0]
    free = np.setdiff1d(np.arange(len(ends)), blocked)
    return ends[free], thickness[free]


def _buildings(ring: BaseGeometry, doors: list[Doorway]) -> Shapes:
    """The outlines of whatever encloses a room, a little inside the outer face of the walls."""
    parts = polygons_in(ring)
    shells = polygons_in(filled(ring))
    if not len(shells):
        return shells
    rooms = shapely.area(shapely.polygons(shapely.get_exterior_ring(parts))) - shapely.area(parts)
    shell, part = shapely.STRtree(shapely.point_on_surface(parts)).query(shells, "contains")
    inside = np.bincount(shell, rooms[part], len(shells))
    has_door = np.zeros(len(shells), dtype=bool)
    has_door[
        shapely.STRtree(shells).query(as_lines(np.reshape([d.line for d in doors], (-1, 2, 2))), "intersects")[1]
    ] = True
    kept = (inside >= _SMALLEST_BUILDING) & (has_door | (inside >= _OUTBUILDING * inside.max()))
    inset = shapely.buffer(shells[kept], -_INSET, join_style="mitre")
    # Walls that stick out of the building are no floor.
    opened = shapely.buffer(shapely.buffer(inset, -0.25, join_style="mitre"), 0.25, join_style="mitre")
    return np.asarray(
        shapely.simplify(shapely.intersection(shapely.make_valid(opened), shapely.make_valid(inset)), 0.01)
    )


def _share_within(solid: Shapes, floor: BaseGeometry) -> float:
    steps = segments_of(solid)
    steps = steps[:: 1 + len(steps) // 5000]
    weights = np.minimum(lengths(steps), 20.0)
    shapely.prepare(floor)
    return float(weights[shapely.dwithin(floor, shapely.points(steps.mean(axis=1)), 1.0)].sum() / weights.sum())


def _roughly(ring: BaseGeometry, solid: Shapes) -> BaseGeometry:
    """Wrapped round the walls: as tightly as takes in their rooms, or else as a rubber band would."""
    hull = ring.convex_hull.buffer(-_INSET, join_style="mitre")
    for reach in (2.0, 5.0):
        wrapped = filled(ring.buffer(reach, join_style="mitre")).buffer(-reach - _INSET, join_style="mitre") & hull
        if wrapped.area > 0.6 * hull.area and _share_within(solid, wrapped) > 0.9:
            return wrapped.simplify(0.02)
    return hull.simplify(0.02)
