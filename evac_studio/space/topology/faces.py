"""The walkable space cut at every passage into faces, and which faces each passage joins."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from evac_studio.space.geometry.layout import Layout
from evac_studio.space.geometry.shapes import unit
from evac_studio.space.topology.passages import Ends, Passage

OUTSIDE = -1
# Lines are lengthened by the first distance, so that they surely cross the walls that they end on. All points are
# rounded to the second, in metres, so that they surely meet the corners that they pass.
_OVERSHOOT, _GRID = 2e-6, 1e-6


class Link(NamedTuple):
    """Two faces, or a face and the `OUTSIDE`, with the stretches that lie between them as (passage, stretch)."""

    first: int
    second: int
    stretches: tuple[tuple[int, int], ...]


class Faces(NamedTuple):
    """A flight is one face."""

    shapes: NDArray[np.object_]
    surface: NDArray[np.intp]
    links: list[Link]


def find_faces(layout: Layout, passages: Sequence[Passage]) -> Faces:
    """The flights come first."""
    shapes = [flight.footprint for flight in layout.flights]
    surfaces, links = list(range(len(layout.floors), len(layout.surfaces))), set()
    on_floor: list[list[int]] = [[] for _ in layout.floors]
    for index, passage in enumerate(passages):
        on_floor[passage.surface].append(index)
    for floor, own in enumerate(on_floor):
        keys = [(index, place) for index in own for place in range(len(passages[index].stretches))]
        ends = np.reshape([passages[index].stretches[place].ends for index, place in keys], (-1, 2, 2))
        inner = np.array([passages[index].kind not in ("threshold", "stair_end") for index, _ in keys], dtype=bool)
        parts = _cut(layout.floors[floor].walkable, ends[inner])
        for first, second, rows in _borders(parts, ends, inner):
            if second == OUTSIDE and (flight := passages[keys[rows[0]][0]].beyond) >= 0:
                second = flight - len(layout.floors)
            elif second != OUTSIDE:
                second += len(shapes)
            links.add(Link(len(shapes) + first, second, tuple(keys[row] for row in rows)))
        shapes += list(parts)
        surfaces += [floor] * len(parts)
    return Faces(np.array(shapes, dtype=object), np.array(surfaces, dtype=np.intp), sorted(links))


def _cut(walkable: shapely.MultiPolygon, lines: Ends) -> NDArray[np.object_]:
    if not len(lines):
        return np.asarray(shapely.get_parts(walkable))
    overshoot = _OVERSHOOT * unit(lines[:, 1] - lines[:, 0])[:, None] * np.array([[-1.0], [1.0]])
    linework = shapely.union(walkable.boundary, shapely.multilinestrings(lines + overshoot), grid_size=_GRID)
    parts = shapely.get_parts(shapely.polygonize(shapely.get_parts(linework)))
    shapely.prepare(walkable)
    return np.asarray(parts[shapely.contains(walkable, shapely.point_on_surface(parts))])


def _borders(parts: NDArray[np.object_], ends: Ends, inner: NDArray[np.bool_]) -> Iterator[tuple[int, int, list[int]]]:
    """Two faces, or a face and the outside, with the rows of `ends` that lie on an edge between them."""
    rings, part_of_ring = shapely.get_rings(parts, return_index=True)
    points, ring = shapely.get_coordinates(rings, return_index=True)
    starts = np.flatnonzero(ring[:-1] == ring[1:])
    edges, part = np.stack([points[starts], points[starts + 1]], axis=1), part_of_ring[ring[starts]]
    _, twin, count = np.unique(edges.sum(axis=1), axis=0, return_inverse=True, return_counts=True)
    twin = twin.reshape(-1)
    other = np.where(count[twin] == 2, np.bincount(twin, part)[twin].astype(np.intp) - part, OUTSIDE)
    tree = shapely.STRtree(shapely.linestrings(ends))
    edge, row = tree.query(shapely.linestrings(edges), "dwithin", distance=2 * _GRID)
    kept = np.where(other[edge] == OUTSIDE, ~inner[row], inner[row] & (part[edge] < other[edge]))
    edge, row = edge[kept], row[kept]
    along = _run_together(edges[edge], ends[row])
    between: dict[int, list[int]] = {}
    for each, stretch in zip(edge[along].tolist(), row[along].tolist(), strict=True):
        between.setdefault(each, []).append(stretch)
    for each, rows in between.items():
        if other[each] == OUTSIDE:
            yield from ((int(part[each]), OUTSIDE, [stretch]) for stretch in rows)
        else:
            yield from ((int(part[each]), int(other[each]), group) for group in _alternatives(rows, ends))


def _run_together(edges: Ends, lines: Ends) -> NDArray[np.bool_]:
    """Whether each edge shares more than a point with its line."""
    direction = unit(lines[:, 1] - lines[:, 0])
    offsets = edges - lines[:, :1]
    along = np.einsum("nkd,nd->nk", offsets, direction)
    across = offsets[..., 1] * direction[:, None, 0] - offsets[..., 0] * direction[:, None, 1]
    length = np.linalg.norm(lines[:, 1] - lines[:, 0], axis=1)
    shared = np.minimum(along.max(axis=1), length) - np.maximum(along.min(axis=1), 0.0)
    return np.asarray((np.abs(across).max(axis=1) < 2 * _GRID) & (shared > 10 * _OVERSHOOT))


def _alternatives(rows: list[int], ends: Ends) -> list[list[int]]:
    """Stretches on one edge that lie side by side are separate ways over it. Those on top of each other are one."""
    if len(rows) == 1:
        return [rows]
    along = np.sort(ends[rows] @ unit(ends[rows[0], 1] - ends[rows[0], 0]), axis=1)
    return [
        [row for row, (low, high) in zip(rows, along, strict=True) if low < middle < high]
        for middle in along.mean(axis=1)
    ]


def connected_parts(count: int, joined: Iterable[Sequence[int]]) -> NDArray[np.intp]:
    """For each of some faces or rooms, one that stands for all that it is joined to. scipy is slow to load."""
    owner = list(range(count))

    def find(each: int) -> int:
        while owner[each] != each:
            owner[each] = each = owner[owner[each]]
        return each

    for first, second in joined:
        owner[find(first)] = find(second)
    return np.array(list(map(find, range(count))), dtype=np.intp)
