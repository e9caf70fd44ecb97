"""Plane shapes from triangles: level faces, shadows and cross-sections."""

from collections.abc import Iterable, Iterator

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from evac_studio.formats.ifc.model import Triangles
from evac_studio.formats.plans.wall_junctions import lengthened
from evac_studio.space.geometry.shapes import as_polygons

# Corners are rounded to this many metres, so that neighbours share them.
GRID = 1e-3
# A face counts as level up to about 3°, which roofs and balconies are laid to.
_LEVEL = 0.9985


def united(shapes: Iterable[BaseGeometry] | NDArray[np.object_]) -> shapely.MultiPolygon:
    return as_polygons(shapely.union_all(list(shapes), grid_size=GRID))


def closed(shape: BaseGeometry, gap: float) -> shapely.MultiPolygon:
    """With its gaps up to some width filled in."""
    return as_polygons(shape.buffer(gap / 2, join_style="mitre").buffer(-gap / 2, join_style="mitre"))


def opened(shape: BaseGeometry, width: float) -> shapely.MultiPolygon:
    """Without its parts that are narrower than some width."""
    return as_polygons(shape.buffer(-width / 2, join_style="mitre").buffer(width / 2, join_style="mitre") & shape)


def longer(line: NDArray[np.float64], by: float) -> NDArray[np.float64]:
    """At both ends. A negative length shortens it."""
    return np.asarray(lengthened(line[None], by)[0])


def _normals(triangles: Triangles) -> NDArray[np.float64]:
    return np.asarray(np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0]))


def shadow(triangles: Triangles) -> shapely.MultiPolygon:
    """As seen from above."""
    return united(shapely.polygons(triangles[np.abs(_normals(triangles)[:, 2]) > GRID**2, :, :2]))


def outward_normals(triangles: Triangles) -> NDArray[np.float64]:
    """Of unit length, or 0 for a triangle without area."""
    normals = _normals(triangles)
    # Some programs wind a whole body inside out, which makes its volume negative.
    sense = np.copysign(1.0, np.einsum("nd,nd->", triangles[:, 0] - triangles[0, 0], normals))
    return np.asarray(sense * normals / np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), 1e-30))


def upper_faces(triangles: Triangles) -> Iterator[tuple[float, shapely.MultiPolygon]]:
    """The level faces that look up, by elevation from the lowest."""
    level = triangles[outward_normals(triangles)[:, 2] > _LEVEL]
    level = level[np.argsort(level[..., 2].mean(axis=1))]
    heights = level[..., 2].mean(axis=1)
    for own in np.split(np.arange(len(level)), np.flatnonzero(np.diff(heights) > 0.03) + 1):
        if own.size and not (shape := shadow(level[own])).is_empty:
            yield float(np.median(heights[own])), shape


def cut_lines(triangles: Triangles, height: float) -> NDArray[np.float64]:
    """The segments in which a level plane cuts."""
    starts, ends = triangles, np.roll(triangles, 1, axis=1)
    crosses = (starts[..., 2] > height) != (ends[..., 2] > height)
    starts, ends = starts[crosses], ends[crosses]
    share = (height - starts[:, 2:]) / (ends[:, 2:] - starts[:, 2:])
    return np.asarray((starts + share * (ends - starts))[:, :2].reshape(-1, 2, 2))


def section(triangles: Triangles, heights: Iterable[float]) -> shapely.MultiPolygon:
    """What is solid at any of some heights. A body that is not closed gives its surface."""
    faces: list[BaseGeometry] = []
    for height in heights:
        if len(lines := cut_lines(triangles, height)):
            linework = shapely.union_all(shapely.multilinestrings(lines), grid_size=GRID)
            faces += list(shapely.get_parts(shapely.polygonize(shapely.get_parts(linework)))) or [linework.buffer(0.01)]
    if any(not face.buffer(-0.5).is_empty for face in faces):
        return as_polygons(united(faces) & shadow(triangles).buffer(GRID))
    return united(faces)


def box_axis(points: NDArray[np.float64], length: float | None = None) -> tuple[NDArray[np.float64], float]:
    """The centre line and the thickness of the least rectangle round some points.

    The line is the longer one, or that which is nearer to some `length`.
    """
    middle = points.mean(axis=0)
    around = shapely.MultiPoint(points - middle).convex_hull.buffer(GRID / 10, join_style="mitre")
    corners = shapely.get_coordinates(shapely.oriented_envelope(around))[:4] + middle
    sides = (corners + np.roll(corners, 1, axis=0)) / 2
    lines = np.array([sides[::2], sides[1::2]])
    lengths = np.linalg.norm(lines[:, 1] - lines[:, 0], axis=1)
    chosen = int(lengths.argmax() if length is None else np.abs(lengths - length).argmin())
    return lines[chosen], float(lengths[1 - chosen])
