"""Which faces between a drawing's lines are solid, and which are rooms. In metres."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from evac_studio.formats.plans.doors import Doorway
from evac_studio.formats.plans.linework import faces_of, noded, rungs_between
from evac_studio.formats.plans.segments import Floats, Segments, Shapes, as_lines, mean_widths, segments_of

# A face is solid if its mean width and its widest place are below these. A door makes it a room sooner.
_WALL = (0.55, 1.2)
_THICK_WALL = (1.0, 1.7)
# Closed spaces without a door are shafts up to this many m².
SHAFT_AREA = 4.0
_ISLAND_SHARE = 0.35
_ROOMS_OF_A_CORE = 4
_PARTITION = 0.4


@dataclass(frozen=True)
class Solids:
    """`body` is everything that double lines enclose, and `lines` the single lines that are left."""

    body: BaseGeometry
    lines: Floats


def find_solids(network: Floats, fills: Shapes, doors: list[Doorway]) -> Solids:
    solids = _enclosed(network, fills, doors)
    # Through one open end, the whole inside of the walls would count as part of a room.
    if len(rungs := rungs_between(solids.lines)):
        return _enclosed(noded(np.concatenate([network, rungs])), fills, doors)
    return solids


def _enclosed(network: Floats, fills: Shapes, doors: list[Doorway]) -> Solids:
    faces = faces_of(network)
    inner_points = shapely.point_on_surface(faces)
    solid = _narrow(faces, *_WALL)
    solid[shapely.STRtree(inner_points).query(fills, "contains")[1]] = True
    probes = _beside(doors)
    has_door = np.zeros(len(faces), dtype=bool)
    has_door[shapely.STRtree(faces).query(probes, "within")[1]] = True
    # A cupboard or a lobby may be as small as a piece of wall.
    small = np.flatnonzero(solid & has_door & (shapely.area(faces) > 0.9) & (mean_widths(faces) > 0.4))
    solid[small] = _narrow(faces[small], np.inf, 0.66)
    if not solid.all():
        closed = np.flatnonzero(~solid & ~has_door & (shapely.area(faces) < shapely.area(faces[~solid]).max()))
        solid[closed] = (shapely.area(faces[closed]) < SHAFT_AREA) | _narrow(faces[closed], *_THICK_WALL)
        solid[~solid] = _thick_rings(faces[~solid])
    solid[_islands(faces, solid, inner_points, has_door)] = True
    body = _united(faces[solid])
    shapely.prepare(body)
    bounding = Segments(segments_of(faces[solid])).tree.query(shapely.points(network.mean(axis=1)), "dwithin", 0.004)
    rest = np.delete(network, bounding[0], axis=0)
    return Solids(body, rest[~shapely.intersects_xy(body, rest.mean(axis=1))])


def _united(faces: Shapes) -> BaseGeometry:
    """The quick way for faces that share their edges exactly fails where they touch in points only."""
    with suppress(shapely.errors.GEOSException):
        if len(faces) and (body := shapely.coverage_union_all(faces)).is_valid:
            return body
    return shapely.union_all(faces)


def _narrow(faces: Shapes, mean: float, widest: float) -> np.ndarray:
    narrow = mean_widths(faces) < mean
    unsure = np.flatnonzero(narrow & (shapely.area(faces) > np.pi * widest**2 / 4))
    narrow[unsure] = shapely.is_empty(shapely.buffer(faces[unsure], -widest / 2, quad_segs=2))
    return narrow


def _thick_rings(faces: Shapes) -> np.ndarray:
    """An unbroken outer wall is solid even where door swings are drawn over it."""
    rings = shapely.get_num_interior_rings(faces) > 0
    rings[rings] = _narrow(faces[rings], *_THICK_WALL)
    return np.asarray(rings)


def _beside(doors: list[Doorway]) -> Shapes:
    places = [door.middle + side * (door.depth / 2 + 0.3) * door.normal for door in doors for side in (-1, 1)]
    return np.asarray(shapely.points(np.reshape(places, (-1, 2))))


def _islands(faces: Shapes, solid: np.ndarray, inner_points: Shapes, has_door: np.ndarray) -> list[int]:
    """What stands free in a room and has no door is something to walk round: a counter, a core, a courtyard."""
    points, found = shapely.STRtree(inner_points), []
    for room in faces[~solid & (shapely.get_num_interior_rings(faces) > 0)]:
        holes = shapely.polygons(shapely.get_rings(room)[1:])
        for hole in holes[~_are_adjoining_rooms(holes)]:
            within = points.query(hole, "contains")
            rooms = (~solid[within]).sum()
            is_simple = rooms <= 1 and hole.area < 2 * room.area
            # What holds most of the rooms is the building, inside its site's boundary.
            is_core = hole.area < _ISLAND_SHARE * room.area and rooms <= max(_ROOMS_OF_A_CORE, (~solid).sum() / 2)
            if not has_door[within].any() and (is_simple or is_core):
                found += list(within)
    return found


def _are_adjoining_rooms(holes: Shapes) -> np.ndarray:
    """Outlines of a room's size with only a wall's thickness between them do not stand free."""
    large = np.flatnonzero((shapely.area(holes) > SHAFT_AREA) & ~_narrow(holes, *_THICK_WALL))
    own, other = shapely.STRtree(holes[large]).query(holes[large], "dwithin", distance=_PARTITION)
    return np.isin(np.arange(len(holes)), large[own[own != other]])


def centred(doors: list[Doorway], solids: Solids) -> list[Doorway]:
    """Each door in the middle of all the layers of wall that it passes."""
    tree = shapely.STRtree(as_lines(np.concatenate([segments_of([solids.body]), solids.lines])))
    return [_centred(door, tree, solids.body) for door in doors]


def _centred(door: Doorway, outlines: shapely.STRtree, body: BaseGeometry) -> Doorway:
    reach = _THICK_WALL[1]
    probe = shapely.LineString([door.middle - reach * door.normal, door.middle + reach * door.normal])
    met = shapely.get_coordinates(shapely.intersection(outlines.geometries[outlines.query(probe, "intersects")], probe))
    offsets = np.unique(np.round((met - door.middle) @ door.normal, 4))
    between = door.middle + (offsets[:-1] + offsets[1:])[:, None] / 2 * door.normal
    is_open = ~shapely.intersects_xy(body, between) & (np.diff(offsets) > 0.35)
    walls = np.split(offsets, np.flatnonzero(is_open) + 1) if len(offsets) else []
    near = [wall for wall in walls if wall[0] < 0.3 and wall[-1] > -0.3]
    if not near:
        return door
    wall = min(near, key=lambda wall: max(wall[0], -wall[-1]))
    return door.moved(float(wall[0]), float(wall[-1]))
