"""Walls as solid shapes, with the openings that doors and exits cut through them."""

import math
from collections import defaultdict
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from evac_studio.scenario.building import Floor
from evac_studio.space.geometry.shapes import as_polygons, strip, unit

THINNEST_WALL = 0.002
# A door lies on a wall if it is this close to the wall's face and runs along it.
ON_WALL_DISTANCE = 0.1
ALONG_WALL_COSINE = math.cos(math.radians(30))
# Things that miss each other by no more than this, in metres, are meant to touch.
TOUCHING = 0.02
# Two leaves of one opening may be this far out of line, in metres and as the cosine of their angle.
_OUT_OF_LINE, _IN_LINE_COSINE = 0.15, math.cos(math.radians(5))


_Points = tuple[tuple[float, ...], ...]


class _Wall(NamedTuple):
    path: _Points
    half_thickness: float


class _Bite(NamedTuple):
    cutter: BaseGeometry
    removed: BaseGeometry


@dataclass(frozen=True)
class CutWalls:
    """`solid` is what is left standing; `openings` is what each door and exit took out, by its id."""

    solid: BaseGeometry
    openings: dict[str, BaseGeometry]


def cut_walls(floor: Floor, origin: NDArray[np.float64]) -> CutWalls:
    if not floor.walls:
        return CutWalls(shapely.MultiPolygon(), {})
    walls = [
        _Wall(_as_points(np.array(wall.points) - origin), max(wall.thickness, THINNEST_WALL) / 2)
        for wall in floor.walls
    ]
    bodies = np.array([_body(wall) for wall in walls])
    index_of_walls = shapely.STRtree(bodies)
    cutters: dict[int, list[BaseGeometry]] = defaultdict(list)
    openings = {}
    leaves = (*floor.doors, *floor.exits)
    lines = _without_mullions(np.reshape([opening.line for opening in leaves], (-1, 2, 2)) - origin)
    for opening, line in zip(leaves, lines, strict=True):
        removed = []
        for index in index_of_walls.query(shapely.LineString(line), "dwithin", distance=ON_WALL_DISTANCE):
            if bite := _bite(walls[index], _as_points(line)):
                cutters[index].append(bite.cutter)
                removed.append(bite.removed)
        if not (hole := as_polygons(shapely.union_all(removed))).is_empty:
            openings[opening.id] = hole
    cut = [body - shapely.union_all(cutters[index]) if index in cutters else body for index, body in enumerate(bodies)]
    return CutWalls(as_polygons(shapely.union_all(cut)), openings)


def leaves_side_by_side(lines: NDArray[np.float64]) -> NDArray[np.intp]:
    """The pairs of doors that lie in one line and touch or overlap, as two rows of indices. Each comes both ways."""
    strings = shapely.linestrings(lines)
    first, second = shapely.STRtree(strings).query(strings, "dwithin", distance=_OUT_OF_LINE + TOUCHING)
    direction = unit(lines[:, 1] - lines[:, 0])
    along, length = _along(lines[first], lines[second]), shapely.length(strings)[first]
    in_line = np.abs((direction[first] * direction[second]).sum(axis=1)) >= _IN_LINE_COSINE
    touch = (along.max(axis=1) >= -TOUCHING) & (along.min(axis=1) <= length + TOUCHING)
    return np.array([first, second])[:, (first != second) & in_line & touch]


def _along(lines: NDArray[np.float64], others: NDArray[np.float64]) -> NDArray[np.float64]:
    """How far along each line the two ends of another lie."""
    return np.asarray(np.einsum("nkd,nd->nk", others - lines[:, :1], unit(lines[:, 1] - lines[:, 0])))


def _without_mullions(lines: NDArray[np.float64]) -> NDArray[np.float64]:
    """Each leaf lengthened into the one that it touches, so that no sliver of wall is left between them."""
    first, second = leaves_side_by_side(lines)
    along, length = _along(lines[first], lines[second]), np.linalg.norm(lines[:, 1] - lines[:, 0], axis=1)
    longer, reach = lines.copy(), 2 * TOUCHING * unit(lines[:, 1] - lines[:, 0])
    before, after = first[along.min(axis=1) < -2 * TOUCHING], first[along.max(axis=1) > length[first] + 2 * TOUCHING]
    longer[before, 0] -= reach[before]
    longer[after, 1] += reach[after]
    return longer


def _as_points(rows: NDArray[np.float64]) -> _Points:
    return tuple(map(tuple, rows.tolist()))


def _body(wall: _Wall) -> BaseGeometry:
    closed = len(wall.path) > 3 and wall.path[0] == wall.path[-1]
    centre = shapely.LinearRing(wall.path) if closed else shapely.LineString(wall.path)
    return centre.buffer(wall.half_thickness, cap_style="flat", join_style="mitre", mitre_limit=2.0)


@lru_cache(maxsize=2048)
def _bite(wall: _Wall, door: _Points) -> _Bite | None:
    """What a door takes out of one wall: nothing of the parts that merely meet or cross it. An edit changes few."""
    line, path, half = np.array(door), np.array(wall.path), wall.half_thickness
    pieces = np.stack([path[:-1], path[1:]], axis=1)
    along = np.abs(unit(pieces[:, 1] - pieces[:, 0]) @ unit(line[1] - line[0])) >= ALONG_WALL_COSINE
    near = shapely.dwithin(shapely.linestrings(pieces), shapely.LineString(line), half + ON_WALL_DISTANCE)
    if not (along & near).any():
        return None
    lain_on = shapely.line_merge(shapely.multilinestrings(pieces[along & near]))
    depth = 2 * half + ON_WALL_DISTANCE + math.dist(*line) / 2
    cutter = strip(line, -depth, depth) & lain_on.buffer(half + 1e-3, cap_style="square", join_style="mitre")
    return _Bite(cutter, _body(wall) & cutter)
