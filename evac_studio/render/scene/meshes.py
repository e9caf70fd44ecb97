"""Triangles with the light already on them. The sun stands still, so shading costs nothing when drawing."""

from collections.abc import Iterable
from copy import copy

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray
from shapely.geometry.base import BaseGeometry

from evac_studio.render.palette import Colour, faded
from evac_studio.space.geometry.shapes import as_polygons, edges, left_of, unit

# A mesh has three rows for each triangle, each with x, y, z, red, green, blue and alpha.
Mesh = NDArray[np.float32]

# On the plan, the direction in which shadows fall.
SUNLIGHT = unit(np.array([-0.62, 0.78]))
_QUAD = [0, 1, 2, 0, 2, 3]


def joined(meshes: Iterable[Mesh]) -> Mesh:
    return np.concatenate([np.empty((0, 7), dtype=np.float32), *meshes])


def moved(mesh: Mesh, shift: ArrayLike) -> Mesh:
    return mesh + np.concatenate([np.asarray(shift), np.zeros(4)]).astype(np.float32)


def at_height(points: NDArray[np.floating], height: ArrayLike) -> NDArray[np.float64]:
    """Points of a plan with a third coordinate."""
    return np.concatenate([points, np.broadcast_to(height, points.shape[:-1])[..., None]], axis=-1)


def quads(corners: NDArray[np.floating], colours: ArrayLike) -> Mesh:
    """`corners` has the shape (quads, 4, 3). `colours` is broadcast to one for each corner."""
    rows = np.concatenate([corners, np.broadcast_to(colours, (*corners.shape[:2], 4))], axis=2)
    return rows[:, _QUAD].reshape(-1, 7).astype(np.float32)


def contains(shape: BaseGeometry, points: NDArray[np.float64]) -> NDArray[np.bool_]:
    """Asks a copy: the engine prepares a layout's shapes, and prepared shapes must not be shared between threads."""
    own = copy(shape)
    shapely.prepare(own)
    return np.asarray(shapely.contains_xy(own, *points.T))


def triangles(shape: BaseGeometry) -> NDArray[np.float64]:
    """Three rows of x and y for each triangle that fills the shape."""
    pieces = shapely.constrained_delaunay_triangles(as_polygons(shape))
    return np.asarray(shapely.get_coordinates(pieces).reshape(-1, 4, 2)[:, :3].reshape(-1, 2))


def sheet(shape: BaseGeometry, height: float, colour: Colour) -> Mesh:
    points = at_height(triangles(shape), height)
    return np.hstack([points, np.broadcast_to(colour, (len(points), 4))]).astype(np.float32)


def faces(lines: NDArray[np.float64], bottom: ArrayLike, top: ArrayLike, colour: Colour) -> Mesh:
    """Upright faces on lines that have the solid to their left. Heights are broadcast to each end of each line."""
    outward = -left_of(unit(lines[:, 1] - lines[:, 0]))
    brightness = 0.79 - 0.17 * (outward @ SUNLIGHT)
    corners = np.concatenate([at_height(lines, bottom), at_height(lines, top)[:, ::-1]], axis=1)
    colours = np.tile(np.array(colour), (len(lines), 4, 1))
    colours[..., :3] *= (brightness[:, None] * np.clip(0.94 + 0.04 * corners[..., 2], 0.9, 1.06))[..., None]
    return quads(corners, colours)


def prism(shape: BaseGeometry, bottom: float, top: float, colour: Colour, lid: Colour | None = None) -> Mesh:
    return joined([sheet(shape, top, lid or colour), faces(edges(as_polygons(shape)), bottom, top, colour)])


def block(x: tuple[float, float], y: tuple[float, float], z: tuple[float, float], colour: Colour) -> Mesh:
    """A box along the axes, each range from low to high."""
    ring = np.array([(x[0], y[0]), (x[1], y[0]), (x[1], y[1]), (x[0], y[1])])
    sides = np.stack([ring, np.roll(ring, -1, axis=0)], axis=1)
    return joined([quads(at_height(ring, z[1])[None], colour), faces(sides, *z, colour)])


def copies(mesh: Mesh, places: ArrayLike, headings: ArrayLike) -> Mesh:
    """One at each place, turned so that its x axis has that heading."""
    cosine, sine = np.reshape([np.cos(headings), np.sin(headings)], (2, -1, 1))
    rows = np.repeat(mesh[None], len(cosine), axis=0)
    rows[..., 0], rows[..., 1] = mesh[:, 0] * cosine - mesh[:, 1] * sine, mesh[:, 0] * sine + mesh[:, 1] * cosine
    rows[..., :3] += np.reshape(places, (-1, 1, 3))
    return rows.reshape(-1, 7)


def chevron(half_width: float, depth: float) -> NDArray[np.float64]:
    """Two quads on the plan, which point along x from 0 to `depth`."""
    arm = np.array([(0, 1), (0.58, 0), (1, 0), (0.42, 1)]) * (depth, half_width)
    return np.array([arm, arm * (1, -1)])


def fringe(lines: NDArray[np.float64], reach: NDArray[np.float64], height: float, colour: Colour) -> Mesh:
    """A level band that starts on each line in `colour` and has faded away at the vector `reach` from it."""
    corners = np.concatenate([lines, lines[:, ::-1] + reach], axis=1)
    return quads(at_height(corners, height), [colour, colour, faded(colour, 0), faded(colour, 0)])


def glow(shape: shapely.MultiPolygon, width: float, height: float, colour: Colour) -> Mesh:
    """A soft edge all round a shape without sharp corners."""
    bands = []
    for ring in shapely.get_rings(shapely.get_parts(shape)):
        points = shapely.get_coordinates(ring)
        lines = np.stack([points[:-1], points[1:]], axis=1)
        outward = -left_of(unit(lines[:, 1] - lines[:, 0]))
        at_start = width * (outward + np.roll(outward, 1, axis=0)) / 2
        bands.append(fringe(lines, np.stack([np.roll(at_start, -1, axis=0), at_start], axis=1), height, colour))
    return joined(bands)
