"""Points from which to look for shortest paths: at every corner, along walls and passages, and on a coarse lattice.

They only help to find a path. The path itself runs straight from corner to corner, wherever the points lie.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from evac_studio.kernels.bundles import bundle
from evac_studio.kernels.compiler import Flags, Floats, Indices, Pairs, Singles, inlined, kernel, wide
from evac_studio.space.barriers import (
    BEYOND,
    KIND,
    LENGTH,
    LINE,
    PASSAGE,
    ROOM_AT_END,
    ROOM_AT_START,
    SURFACE,
    Barriers,
    straight_walk,
)
from evac_studio.space.bodies import WIDE_FOR_ALL
from evac_studio.space.boundaries import MARKER, WALL, Segment
from evac_studio.space.geometry.shapes import left_of
from evac_studio.space.rasters.lattice import Lattice, build_lattice, square
from evac_studio.space.rasters.raster import covered_squares
from evac_studio.space.topology.necks import jutting_corners
from evac_studio.space.topology.topology import Topology

# Nodes stand this far off what they belong to, in metres.
_OFFSET = 0.005
# A node is joined to the nearest in each of this many directions, up to this many spacings away.
_SECTORS, _RADIUS = 12, 1.6
_MOST_CANDIDATES = 96


@bundle
class Roadmap(NamedTuple):
    """One row a node, sorted by room. `segment` is the one that a node stands before, or -1.

    `corner` has a row for each segment instead: the nodes off its start and its end, or -1.
    The neighbours of node `n` are `neighbour[first_edge[n]:first_edge[n + 1]]`, and the nodes in square `s` are
    `in_square[first_in_square[s]:first_in_square[s + 1]]`.
    """

    place: Pairs
    surface: Indices
    room: Indices
    segment: Indices
    corner: Indices
    first_edge: Indices
    neighbour: Indices
    squares: Lattice
    first_in_square: Indices
    in_square: Indices

    @property
    def longest_edge(self) -> float:
        return _RADIUS * self.squares.size


def build_roadmap(
    topology: Topology,
    segments: tuple[Segment, ...],
    barriers: Barriers,
    spacing: float,
    destinations: Sequence[tuple[int, Floats]] = (),
) -> Roadmap:
    """There is also a node at each of the `destinations`, given as a floor and a point."""
    on = np.array([each.surface for each in segments], dtype=np.int32)
    may_stop = _may_stop(topology, barriers)
    place, segment = _beside_segments(topology, barriers, may_stop, spacing)
    free_place, free_surface = _free_nodes(topology, segments, spacing, destinations)
    place, surface = np.concatenate([place, free_place]), np.concatenate([on[segment], free_surface])
    segment = np.pad(segment, (0, len(free_surface)), constant_values=-1)
    room = np.full(len(place), -1, dtype=np.int32)
    by_surface = np.argsort(surface, kind="stable")
    for index, own in enumerate(np.split(by_surface, surface[by_surface].searchsorted(np.arange(1, on.max() + 1)))):
        room[own] = np.append(topology.rooms.of_face, -1)[topology.faces_at(index, place[own])]
    order = np.argsort(room, kind="stable")[np.count_nonzero(room < 0) :]
    nodes = (place[order], surface[order], room[order], segment[order].astype(np.int32))
    no_edges = np.zeros(0, dtype=np.int32)
    roadmap = Roadmap(
        *nodes,
        _corner_nodes(barriers, *nodes[:2]),
        no_edges,
        no_edges,
        *_squares(*nodes[:2], len(topology.layout.surfaces), spacing),
    )
    return _with_edges(roadmap, barriers, may_stop.astype(np.float32))


def _may_stop(topology: Topology, barriers: Barriers) -> np.ndarray:
    """The segments of passages that may be shut, or too narrow for somebody."""
    widths = np.array([*(passage.width for passage in topology.passages), math.inf])
    role = barriers.role
    return np.asarray((role[:, PASSAGE] >= 0) & ((role[:, LINE] >= 0) | (widths[role[:, PASSAGE]] < WIDE_FOR_ALL)))


def _beside_segments(
    topology: Topology, barriers: Barriers, may_stop: np.ndarray, spacing: float
) -> tuple[Floats, np.ndarray]:
    """Nodes all along the walls and the passages, and at both ends of those that may stop somebody."""
    shape, role, length = barriers.shape, barriers.role, barriers.shape[:, LENGTH]
    has_corner = shape[:, ROOM_AT_START] + shape[:, ROOM_AT_END] > 0
    wanted = (role[:, KIND] == WALL) & ~(has_corner & (length < spacing / 2))
    wanted |= may_stop | np.append(topology.rooms.divides, False)[role[:, PASSAGE]]
    counts = np.where(wanted, np.ceil(length / spacing), 0).astype(np.intp)
    segment = np.repeat(np.arange(len(shape)), counts)
    share = (np.arange(len(segment)) - np.repeat(np.cumsum(counts) - counts, counts) + 0.5) / counts[segment]
    ended = np.flatnonzero(may_stop & (length > 8 * _OFFSET))
    along = np.concatenate([share * length[segment], np.full(len(ended), 2 * _OFFSET), length[ended] - 2 * _OFFSET])
    met, at = _junctions(barriers, np.flatnonzero(may_stop))
    along = np.concatenate([along, at - 2 * _OFFSET, at + 2 * _OFFSET])
    segment = np.concatenate([segment, ended, ended, met, met])
    direction = shape[segment, 2:4]
    return shape[segment, :2] + along[:, None] * direction + _OFFSET * left_of(direction), segment


def _junctions(barriers: Barriers, segments: np.ndarray) -> tuple[np.ndarray, Floats]:
    """Those of some segments on which another one ends, and how far along. A body may be kept to either side of it."""
    shape, surface = barriers.shape[segments], barriers.role[segments, SURFACE]
    ends = shape[:, None, :2] + shape[:, None, 2:4] * (shape[:, LENGTH, None] * (0, 1))[..., None]
    points = ends.reshape(-1, 2)
    end, met = shapely.STRtree(shapely.linestrings(ends)).query(shapely.points(points), "dwithin", distance=_OFFSET)
    at = ((points[end] - shape[met, :2]) * shape[met, 2:4]).sum(axis=1)
    kept = (surface[end // 2] == surface[met]) & (at > 4 * _OFFSET) & (at < shape[met, LENGTH] - 4 * _OFFSET)
    met, at = np.unique(np.column_stack([met, at.round(4)])[kept], axis=0).T
    return segments[met.astype(np.intp)], at


def _free_nodes(
    topology: Topology, segments: tuple[Segment, ...], spacing: float, destinations: Sequence[tuple[int, Floats]]
) -> tuple[Floats, Indices]:
    """Nodes off the corners, off the free ends of doors, and on the lattice."""
    walls: list[list[Floats]] = [[] for _ in topology.layout.surfaces]
    for each in segments:
        if each.kind == WALL:
            walls[each.surface].append(each.ends)
    found = []
    for shape, own in zip(topology.layout.surfaces, walls, strict=True):
        corners = jutting_corners(np.reshape(own, (-1, 2, 2)))
        # Plans are drawn on round numbers, and no node of the lattice should lie on a line.
        lattice = (covered_squares(shape, spacing) + np.array([0.5137, 0.4871])) * spacing
        found.append([corners.point + _OFFSET * corners.clear, lattice])
    for each in segments:
        if each.kind == MARKER and each.passage >= 0:
            start, end = each.ends
            found[each.surface].append((end + _OFFSET * (end - start) / math.dist(start, end))[None])
    for floor, point in destinations:
        found[floor].append(point[None] + _OFFSET * np.array([0.5137, 0.4871]))
    places = [np.concatenate(parts) for parts in found]
    return np.concatenate(places), np.repeat(np.arange(len(places), dtype=np.int32), list(map(len, places)))


def _corner_nodes(barriers: Barriers, place: Floats, surface: Indices) -> Indices:
    from scipy.spatial import KDTree

    shape = barriers.shape
    ends = shape[:, None, :2] + shape[:, None, 2:4] * (shape[:, LENGTH, None] * (0, 1))[..., None]
    wanted = np.concatenate([ends, np.broadcast_to(barriers.role[:, SURFACE, None, None], (len(ends), 2, 1))], axis=2)
    apart, node = KDTree(np.column_stack([place, surface])).query(wanted, distance_upper_bound=1.01 * _OFFSET)
    return np.where(np.isfinite(apart), node, -1).astype(np.int32)


def _squares(place: Floats, surface: Indices, surfaces: int, size: float) -> tuple[Lattice, Indices, Indices]:
    column, row = np.floor(place / size).astype(np.int32).T
    order = np.lexsort((column, row, surface)).astype(np.int32)
    keys = np.column_stack([surface, column, row])[order]
    starts = np.flatnonzero(np.diff(keys, axis=0, prepend=-1).any(axis=1))
    on, column, row = np.ascontiguousarray(keys[starts].T)
    return build_lattice(size, surfaces, on, column, row), np.append(starts, len(order)).astype(np.int32), order


def _with_edges(roadmap: Roadmap, barriers: Barriers, stops: Singles) -> Roadmap:
    count = len(roadmap.place)
    joined = np.full((count, 2 * _SECTORS), -1, dtype=np.int32)
    level = barriers._replace(climb=np.zeros_like(barriers.climb))
    _join(roadmap, level, stops, joined, np.empty(_MOST_CANDIDATES, dtype=np.int32), np.empty(_MOST_CANDIDATES))
    node, slot = np.nonzero(joined >= 0)
    other = joined[node, slot].astype(np.int64)
    pairs = np.sort(np.concatenate([node * count + other, other * count + node]))
    node, other = np.divmod(pairs[np.diff(pairs, prepend=-1) != 0], count)
    first_edge = np.searchsorted(node, np.arange(count + 1)).astype(np.int32)
    return roadmap._replace(first_edge=first_edge, neighbour=other.astype(np.int32))


@kernel
def _join(roadmap: Roadmap, barriers: Barriers, stops: Singles, joined: Indices, near: Indices, apart: Floats) -> None:
    """In each direction: the nearest node in plain view, and the nearest behind something that may stop people."""
    for node in range(len(joined)):
        x, y, surface = roadmap.place[node, 0], roadmap.place[node, 1], wide(roadmap.surface[node])
        beyond = barriers.role[roadmap.segment[node], BEYOND] if roadmap.segment[node] >= 0 else -1
        count = 0
        for side in range(1 + (beyond >= 0)):
            count = _gather(roadmap, wide(beyond) if side else surface, x, y, near, apart, count)
        for other in near[:count]:
            to_x, to_y = roadmap.place[other, 0], roadmap.place[other, 1]
            sector = int((math.atan2(to_y - y, to_x - x) / math.tau + 1.01) * _SECTORS) % _SECTORS
            if joined[node, sector] < 0:
                toll, reached = straight_walk(barriers, stops, surface, x, y, to_x, to_y)
                sector += _SECTORS * (toll > 0.0)
                if reached == roadmap.surface[other] and joined[node, sector] < 0:
                    joined[node, sector] = other


@inlined
def _gather(roadmap: Roadmap, surface: int, x: float, y: float, near: Indices, apart: Floats, count: int) -> int:
    """Add the nodes round a point to the first `count` of `near`, nearest first."""
    size = roadmap.squares.size
    for step in range(25):
        place = square(
            roadmap.squares, surface, math.floor(x / size) + step % 5 - 2, math.floor(y / size) + step // 5 - 2
        )
        if place < 0:
            continue
        for node in roadmap.in_square[roadmap.first_in_square[place] : roadmap.first_in_square[place + 1]]:
            squared = (roadmap.place[node, 0] - x) ** 2 + (roadmap.place[node, 1] - y) ** 2
            if 0.0 < squared <= (apart[count - 1] if count == len(near) else (_RADIUS * size) ** 2):
                count = min(count + 1, len(near))
                slot = count - 1
                while slot > 0 and apart[slot - 1] > squared:
                    near[slot], apart[slot], slot = near[slot - 1], apart[slot - 1], slot - 1
                near[slot], apart[slot] = node, squared
    return count


@kernel
def nearest_node(roadmap: Roadmap, barriers: Barriers, toll: Singles, surface: int, x: float, y: float) -> int:
    """The nearest node that a straight walk reaches, or -1."""
    size, tried = roadmap.squares.size, -1.0
    column, row = math.floor(x / size), math.floor(y / size)
    while True:
        best, least = -1, math.inf
        for step in range(9):
            place = square(roadmap.squares, surface, column + step % 3 - 1, row + step // 3 - 1)
            if place >= 0:
                for node in roadmap.in_square[roadmap.first_in_square[place] : roadmap.first_in_square[place + 1]]:
                    squared = (roadmap.place[node, 0] - x) ** 2 + (roadmap.place[node, 1] - y) ** 2
                    if tried < squared < least:
                        best, least = node, squared
        if (
            best < 0
            or straight_walk(barriers, toll, surface, x, y, roadmap.place[best, 0], roadmap.place[best, 1])[1]
            == surface
        ):
            return wide(best)
        tried = least


@kernel
def find_in_view(
    barriers: Barriers, toll: Singles, surface: int, x: float, y: float, points: Floats, in_view: Flags
) -> None:
    """Which of some points on a surface a straight walk reaches."""
    for index in range(len(points)):
        in_view[index] = straight_walk(barriers, toll, surface, x, y, points[index, 0], points[index, 1])[1] == surface


def locate_nodes(roadmap: Roadmap, barriers: Barriers, toll: Singles, points: Floats, surfaces: Indices) -> Indices:
    """`nearest_node` for many points."""
    nodes = np.empty(len(points), dtype=np.int32)
    _locate(roadmap, barriers, toll, np.ascontiguousarray(points), np.ascontiguousarray(surfaces, np.int32), nodes)
    return nodes


@kernel
def _locate(
    roadmap: Roadmap, barriers: Barriers, toll: Singles, points: Floats, surfaces: Indices, nodes: Indices
) -> None:
    for index in range(len(points)):
        nodes[index] = nearest_node(roadmap, barriers, toll, wide(surfaces[index]), points[index, 0], points[index, 1])


def twins(roadmap: Roadmap, barriers: Barriers, nodes: Indices) -> Floats:
    """For nodes that stand before a segment, the points just behind it."""
    return np.asarray(roadmap.place[nodes] - 2 * _OFFSET * left_of(barriers.shape[roadmap.segment[nodes], 2:4]))


@kernel
def find_barred(
    roadmap: Roadmap, barriers: Barriers, toll: Singles, nodes: Indices, points: Floats, is_barred: Flags
) -> None:
    """Whether something stops the straight walk from each node to its point."""
    for index, node in enumerate(nodes):
        surface, x, y = wide(roadmap.surface[node]), roadmap.place[node, 0], roadmap.place[node, 1]
        is_barred[index] = straight_walk(barriers, toll, surface, x, y, points[index, 0], points[index, 1])[1] < 0
