"""Shortest walks within one room, from corner to corner at any angle (a visibility graph)."""

import math
from functools import cached_property, lru_cache

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra
from shapely.geometry.base import BaseGeometry

from evac_studio.space.bodies import LEAST_GAP
from evac_studio.space.geometry.shapes import as_polygons, edges, left_of, unit
from evac_studio.space.topology.necks import Corners, jutting_corners

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]

# Places are sampled this many metres apart, or farther where a room would have too many.
_SPACING, _MOST_PLACES = 0.8, 600
# A walk is sought to so many of the nearest corners. Missing a farther one can only make it longer.
_CORNERS_FROM_PLACE, _CORNERS_FROM_CORNER = 12, 40
_ROWS_AT_ONCE = 500
_TOLERANCE, _PLUG = 1e-4, 1e-3


class RoomWalks:
    """`doors` are points on the room's passages. `places` sample its floor, each for `area_each` m²; the room's own
    corners follow them in `starts`, since the longest walk usually begins in one."""

    def __init__(self, shape: BaseGeometry, furniture: BaseGeometry, doors: Floats) -> None:
        self.shape, self.doors = shape, doors
        self.floor = _without_slits(as_polygons(shape - furniture if not furniture.is_empty else shape), doors)
        self._sight = self.floor.buffer(_TOLERANCE, join_style="mitre")
        shapely.prepare([self.floor, self._sight])
        walls = edges(self.floor)
        self._corners = jutting_corners(walls) if len(walls) else Corners(*np.empty((4, 0, 2)))
        self._is_convex = not len(self._corners.point) and len(self.floor.geoms) == 1
        self.nodes = np.concatenate([doors, self._corners.point])
        self._to_doors, self._next = self._from_nodes()
        self.places = _lattice(self.floor, shape)
        self.area_each = self.floor.area / max(len(self.places), 1)
        self.starts = np.concatenate([self.places, _inner_corners(shape, self.floor)])
        self._paths: dict[tuple[bytes, int], Floats] = {}
        self.from_starts = self.from_points(self.starts)

    @cached_property
    def between_doors(self) -> tuple[Indices, Indices, Floats]:
        return finite_pairs(self._to_doors[: len(self.doors)])

    @cached_property
    def width(self) -> float:
        """That of the rectangle with the same area and perimeter."""
        half = self.shape.length / 2
        return float(half - math.sqrt(max(half**2 - 4 * self.shape.area, 0.0))) / 2

    def from_points(self, points: Floats) -> Floats:
        """The walk from each point to each door, in metres."""
        walks = np.full((len(points), len(self.doors)), np.inf)
        if len(self.doors) and len(points):
            point, node, length = self._in_sight(points, _CORNERS_FROM_PLACE)
            if len(point):
                own, firsts = np.unique(point, return_index=True)
                walks[own] = np.minimum.reduceat(length[:, None] + self._to_doors[node], firsts)
        return walks

    def path(self, start: Floats, door: int) -> Floats:
        key = start.tobytes(), door
        if key not in self._paths:
            _, nodes, length = self._in_sight(start[None], _CORNERS_FROM_PLACE)
            way = [int(nodes[(length + self._to_doors[nodes, door]).argmin()])] if len(nodes) else [door]
            while self._next[way[-1], door] >= 0:
                way.append(self._next[way[-1], door])
            self._paths[key] = np.vstack([start, self.nodes[way]])
        return self._paths[key]

    def _from_nodes(self) -> tuple[Floats, Indices]:
        doors, count = len(self.doors), len(self.nodes)
        if not doors:
            return np.empty((count, 0)), np.empty((count, 0), dtype=np.intp)
        first, second, length = self._in_sight(self.nodes, _CORNERS_FROM_CORNER, are_nodes=True)
        graph = csr_array((length + 1e-9, (first, second)), shape=(count, count))
        walks, before = dijkstra(graph, directed=False, indices=np.arange(doors), return_predecessors=True)
        return walks.T, before.T

    def _in_sight(self, points: Floats, most: int, *, are_nodes: bool = False) -> tuple[Indices, Indices, Floats]:
        """Pairs of a point and a node with a straight walk between them, in the order of the points."""
        point, node = self._clear(points, *self._candidates(points, most, are_nodes))
        if not are_nodes and most < len(self._corners.point):
            lost = np.setdiff1d(np.arange(len(points)), point)
            rows, more = self._clear(points[lost], *self._candidates(points[lost], len(self.nodes), False))
            point, node = np.concatenate([point, lost[rows]]), np.concatenate([node, more])
            point, node = np.sort(point), node[np.argsort(point, kind="stable")]
        return point, node, np.linalg.norm(points[point] - self.nodes[node], axis=1)

    def _candidates(self, points: Floats, most: int, are_nodes: bool) -> tuple[Indices, Indices]:
        """All doors, and the nearest corners that a walk could bend round."""
        doors, corners, pairs = len(self.doors), self._corners, [np.empty((0, 2), dtype=np.intp)]
        for start in range(0, len(points), _ROWS_AT_ONCE):
            rows = np.arange(start, min(start + _ROWS_AT_ONCE, len(points)))
            towards = corners.point - points[rows, None]
            wanted = _is_tangent(towards, corners.first, corners.second)
            if are_nodes:
                own = rows >= doors
                at = rows[own, None] - doors
                wanted[own] &= _is_tangent(towards[own], corners.first[at], corners.second[at])
            if wanted.shape[1] > most:
                squares = np.where(wanted, (towards**2).sum(axis=2).round(4), np.inf)
                wanted &= squares <= np.partition(squares, most, axis=1)[:, most, None]
            pairs.append(np.argwhere(np.hstack([np.ones((len(rows), doors), dtype=bool), wanted])))
            pairs[-1][:, 0] += start
        found = np.concatenate(pairs)
        if are_nodes:
            # A corner's pairs with the doors are found from the doors' side.
            found = np.unique(np.sort(found[(found[:, 0] < doors) | (found[:, 1] >= doors)], axis=1), axis=0)
        return found[:, 0], found[:, 1]

    def _clear(self, points: Floats, point: Indices, node: Indices) -> tuple[Indices, Indices]:
        if self._is_convex or not len(point):
            return point, node
        clear = shapely.covers(self._sight, shapely.linestrings(np.stack([points[point], self.nodes[node]], axis=1)))
        return point[clear], node[clear]


@lru_cache(maxsize=1024)
def room_walks(faces: tuple[bytes, ...], furniture: tuple[bytes, ...], doors: bytes) -> RoomWalks:
    """From plain bytes, so that an edit costs only the rooms that it changes, and storeys that are alike cost one."""
    shape, pieces = (shapely.union_all(shapely.from_wkb(np.array(each, dtype=object))) for each in (faces, furniture))
    return RoomWalks(as_polygons(shape.simplify(_TOLERANCE / 10)), pieces, np.frombuffer(doors).reshape(-1, 2))


def finite_pairs(walks: Floats) -> tuple[Indices, Indices, Floats]:
    """The row, the column and the length of each walk that there is."""
    first, second = np.nonzero(walks < np.inf)
    return first, second, walks[first, second]


def _is_tangent(towards: Floats, first: Floats, second: Floats) -> NDArray[np.bool_]:
    """Whether a line through a corner leaves both its walls on one side."""
    one, other = (towards[..., 0] * wall[..., 1] - towards[..., 1] * wall[..., 0] for wall in (first, second))
    return np.asarray((one * other >= 0) | (np.minimum(abs(one), abs(other)) < _TOLERANCE))


def _without_slits(floor: shapely.MultiPolygon, doors: Floats) -> shapely.MultiPolygon:
    """With every gap plugged that no body passes."""
    walls = edges(floor)
    if len(walls) <= 4:
        return floor
    lines, corners = shapely.linestrings(walls), shapely.points(jutting_corners(walls).point)
    is_open = shapely.dwithin(lines, shapely.multipoints(doors), _TOLERANCE)
    corner, wall = shapely.STRtree(lines[~is_open]).query(corners, "dwithin", distance=LEAST_GAP)
    gaps = shapely.shortest_line(corners[corner], lines[~is_open][wall])
    gaps = gaps[shapely.length(gaps) > _TOLERANCE]
    middles = shapely.centroid(gaps)
    gaps = gaps[
        shapely.contains(floor, middles) & (shapely.distance(middles, floor.boundary) > shapely.length(gaps) / 4)
    ]
    return (
        as_polygons(floor - shapely.union_all(shapely.buffer(gaps, _PLUG, cap_style="square"))) if len(gaps) else floor
    )


def _lattice(floor: shapely.MultiPolygon, shape: BaseGeometry) -> Floats:
    """Square to the room's longest wall, so that turning the plan changes nothing."""
    if floor.is_empty:
        return np.empty((0, 2))
    walls = edges(shape)
    steps = walls[:, 1] - walls[:, 0]
    along = unit(steps[np.linalg.norm(steps, axis=1).argmax()])
    axes = np.array([along, left_of(along)])
    turned = (walls[:, 0] - walls[0, 0]) @ axes.T
    low, size = turned.min(axis=0), np.ptp(turned, axis=0)
    spacing = max(_SPACING, math.sqrt(max(floor.area, size.prod() / 100) / _MOST_PLACES))
    counts = np.maximum(np.ceil(size / spacing - 0.013), 1).astype(int)
    cells = (np.indices(counts).reshape(2, -1).T + 0.5) * size / counts + low
    points = cells @ axes + walls[0, 0]
    points = points[shapely.contains_xy(floor, *points.T)]
    return points if len(points) else shapely.get_coordinates(floor.representative_point())


def _inner_corners(shape: BaseGeometry, floor: shapely.MultiPolygon) -> Floats:
    points = shapely.get_coordinates(shape.convex_hull)[1:]
    return np.asarray(points[shapely.dwithin(floor, shapely.points(points), _TOLERANCE / 2)])
