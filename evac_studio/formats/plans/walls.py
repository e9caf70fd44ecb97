"""Solid shapes as walls that can be edited: centre lines with a thickness. In metres."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from evac_studio.formats.plans import wall_junctions
from evac_studio.formats.plans.doors import Doorway
from evac_studio.formats.plans.linework import loose_ends
from evac_studio.formats.plans.segments import (
    Floats,
    Segments,
    Shapes,
    as_array,
    chains_of,
    cross,
    directions,
    dot,
    lengths,
    polygons_in,
    segments_of,
    strips,
)
from evac_studio.formats.plans.solids import Solids
from evac_studio.formats.plans.swings import bends
from evac_studio.space.geometry.shapes import left_of

SINGLE_LINE_THICKNESS = 0.05
THICKEST = 0.92
# Shapes are followed this closely.
_TOLERANCE = 0.012
_STUB = 0.2


class DrawnWall(NamedTuple):
    centre: shapely.LineString
    thickness: float


def bodies(walls: list[DrawnWall]) -> Shapes:
    """As the layout will build them."""
    centres, halves = as_array([wall.centre for wall in walls]), np.array([wall.thickness / 2 for wall in walls])
    return np.asarray(shapely.buffer(centres, halves, cap_style="flat", join_style="mitre", mitre_limit=2.0))


def find_walls(solids: Solids, doors: list[Doorway]) -> tuple[list[DrawnWall], Shapes]:
    """The walls, and the solid pieces that are no walls, such as columns and piers."""
    parts = shapely.orient_polygons(polygons_in(solids.body.simplify(0.003)))
    parts = parts[~_is_compact(parts)] if len(parts) else parts
    body, edges = shapely.multipolygons(parts) if len(parts) else shapely.Polygon(), Segments(segments_of(parts))
    shapely.prepare(body)
    curved = list(_curved_walls(parts, body, edges))
    pieces, thickness = _straight_pieces(body, edges)
    clear = ~_is_covered(pieces, curved) & ~_blocks_a_door(pieces, thickness, doors)
    pieces, thickness = pieces[clear], wall_junctions.evened(thickness[clear], lengths(pieces[clear]))
    pieces, thickness = wall_junctions.merged(_extended(pieces, thickness, edges), thickness)
    walls = curved + [
        DrawnWall(*each) for each in wall_junctions.chained(wall_junctions.met(pieces, thickness), thickness)
    ]
    return walls + _single_walls(solids.lines), _left_over(solids.body, walls)


def _is_compact(parts: Shapes) -> np.ndarray:
    return np.asarray(shapely.length(shapely.convex_hull(parts)) < 1.6)


def _curved_walls(parts: Shapes, body: BaseGeometry, edges: Segments) -> Iterator[DrawnWall]:
    """Each follows one curved face, longest first; the face opposite is then covered already."""
    faces = [face for ring in shapely.get_rings(parts) for face in _curved_faces(ring)]
    covered: list[BaseGeometry] = []
    for face in sorted(faces, key=lambda face: -face.length):
        steps = segments_of([face])
        inward = left_of(directions(steps))
        thickness = round(float(np.median(edges.cast(steps.mean(axis=1) + 1e-5 * inward, inward, THICKEST))), 2)
        if not 0 < thickness < min(THICKEST, face.length / 3.5):
            continue
        centre = shapely.line_merge(face.offset_curve(thickness / 2, join_style="mitre"))
        if not isinstance(centre, shapely.LineString) or centre.length < 2 * thickness:
            continue
        places = shapely.line_interpolate_point(centre, np.linspace(0.02, 0.98, 25), normalized=True)
        is_new = len(set(shapely.STRtree(covered).query(places, "within")[0])) < 12
        if is_new and shapely.dwithin(body, places, _TOLERANCE).all():
            wall = DrawnWall(centre.simplify(_TOLERANCE / 2), thickness)
            covered.append(bodies([wall])[0])
            yield wall


def _curved_faces(ring: shapely.LinearRing) -> Iterator[shapely.LineString]:
    points = shapely.get_coordinates(ring)
    heading = directions(np.stack([points[:-1], points[1:]], axis=1))
    turn = np.abs(cross(heading, np.roll(heading, 1, axis=0)))
    if ((turn > 0.008) & (turn < 0.55)).sum() >= 2:
        # Start at the sharpest corner, so that no curve is cut in two.
        start = int(turn.argmax())
        yield from map(shapely.LineString, bends(np.vstack([points[start:-1], points[: start + 1]])))


def _straight_pieces(body: BaseGeometry, edges: Segments) -> tuple[Floats, Floats]:
    """The centre lines between edges that face each other across the solid, with their distance."""
    ends, heading = edges.ends, directions(edges.ends)
    own, other = edges.tree.query(edges.tree.geometries, "dwithin", distance=THICKEST)
    facing = (own < other) & (dot(heading[own], heading[other]) < -0.998)
    own, other = own[facing], other[facing]
    origin, ahead, normal = ends[own, :1], heading[own, None], left_of(heading[own])[:, None]
    along, across = dot(ends[other, ::-1] - origin, ahead), dot(ends[other, ::-1] - origin, normal)
    shared = along.clip(0, lengths(ends[own])[:, None])
    width = across[:, :1] + (shared - along[:, :1]) * (np.diff(across) / np.diff(along))
    pieces, thickness = origin + ahead * shared[..., None] + normal * width[..., None] / 2, width.mean(axis=1)
    sound = (width.min(axis=1) > 0.004) & (np.ptp(width, axis=1) < 0.03) & (thickness < THICKEST)
    sound &= lengths(pieces) > np.maximum(0.75 * thickness, 0.05)
    pieces, thickness = pieces[sound], thickness[sound]
    inside = shapely.covers(body, strips(wall_junctions.lengthened(pieces, -0.01), np.maximum(thickness - 0.04, 0.001)))
    pieces, thickness = pieces[inside], thickness[inside]
    return _lengthwise(pieces, thickness)


def _lengthwise(pieces: Floats, thickness: Floats) -> tuple[Floats, Floats]:
    """A stubby block has facing edges both ways. The way in which it is longer counts."""
    rectangles = shapely.STRtree(strips(pieces, thickness))
    own, other = rectangles.query(shapely.points(pieces.mean(axis=1)), "within")
    slender = lengths(pieces) / thickness + 1e-9 * np.arange(len(pieces))
    beaten = np.unique(own[slender[other] > slender[own]])
    return np.delete(pieces, beaten, axis=0), np.delete(thickness, beaten)


def _is_covered(pieces: Floats, walls: list[DrawnWall]) -> np.ndarray:
    covered = np.zeros(len(pieces), dtype=bool)
    covered[shapely.STRtree(shapely.points(pieces.mean(axis=1))).query(bodies(walls), "contains")[1]] = True
    return covered


def _blocks_a_door(pieces: Floats, thickness: Floats, doors: list[Doorway]) -> np.ndarray:
    """A door cuts only the walls that run along it."""
    lines = np.reshape([door.line for door in doors], (-1, 2, 2))
    door, piece = shapely.STRtree(strips(pieces, thickness)).query(shapely.points(lines.mean(axis=1)), "within")
    blocks = np.zeros(len(pieces), dtype=bool)
    blocks[piece[np.abs(dot(directions(lines[door]), directions(pieces[piece]))) < 0.9]] = True
    return blocks


def _extended(pieces: Floats, thickness: Floats, edges: Segments) -> Floats:
    """Each piece carried on into its junctions, as far as the solid has room for its whole width."""
    result = pieces.copy()
    for end, heading in ((0, -directions(pieces)), (1, directions(pieces))):
        aside = left_of(heading) * np.maximum(thickness / 2 - _TOLERANCE, 0)[:, None]
        starts = (pieces[:, end] - 0.01 * heading + side * aside for side in (-1, 0, 1))
        free = np.min([edges.cast(start, heading, 1.5 * THICKEST) for start in starts], axis=0) - 0.01
        # Where the solid goes on and on, the next piece of the same wall meets this one half way.
        result[:, end] += (
            heading * np.where(np.isfinite(free), free, np.minimum(THICKEST / 2, thickness + 0.1))[:, None]
        )
    return result


def _single_walls(lines: Floats) -> list[DrawnWall]:
    stubs = loose_ends(lines)
    chains = chains_of(lines)
    is_stub = np.zeros(len(chains), dtype=bool)
    is_stub[shapely.STRtree(chains).query(shapely.points(stubs[:, 1]), "intersects")[1]] = True
    is_stub &= shapely.length(chains) < _STUB
    pieces = segments_of(shapely.simplify(chains[~is_stub], _TOLERANCE / 2))
    pieces, thickness = wall_junctions.merged(pieces, np.full(len(pieces), SINGLE_LINE_THICKNESS))
    return [DrawnWall(*each) for each in wall_junctions.chained(pieces, thickness) if each[0].length >= _STUB / 2]


def _left_over(body: BaseGeometry, walls: list[DrawnWall]) -> Shapes:
    rest = polygons_in(body - shapely.union_all(bodies(walls)))
    rest = rest[shapely.area(rest) > 0.005]
    cores = shapely.buffer(rest, -2 * _TOLERANCE, join_style="mitre")
    whole = shapely.buffer(cores[~shapely.is_empty(cores)], 2 * _TOLERANCE, join_style="mitre")
    pieces = polygons_in(shapely.union_all(whole))
    return np.asarray(shapely.simplify(pieces[shapely.area(pieces) > 0.005], _TOLERANCE / 2))
