"""Small geometric helpers on top of shapely."""

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

# Slivers below this area, in m², are rounding left over from cutting one shape out of another.
_SLIVER = 1e-6


def unit(vectors: NDArray[np.float64]) -> NDArray[np.float64]:
    return np.asarray(vectors / np.linalg.norm(vectors, axis=-1, keepdims=True))


def left_of(vectors: NDArray[np.float64]) -> NDArray[np.float64]:
    """The vectors turned a quarter anticlockwise."""
    return np.stack([-vectors[..., 1], vectors[..., 0]], axis=-1)


def strip(line: NDArray[np.float64], near: float, far: float) -> shapely.Polygon:
    """The rectangle beside a line, between two distances to its left. Negative distances lie to its right."""
    normal = left_of(unit(line[1] - line[0]))
    return shapely.Polygon(np.vstack([line + near * normal, line[::-1] + far * normal]))


def as_polygons(geometry: BaseGeometry) -> shapely.MultiPolygon:
    """The polygons in any geometry, with the inside to the left of every ring."""
    parts = shapely.get_parts(shapely.get_parts(geometry))
    polygons = [part for part in parts if isinstance(part, shapely.Polygon) and part.area > _SLIVER]
    return shapely.orient_polygons(shapely.MultiPolygon(polygons))


def edges(geometry: BaseGeometry) -> NDArray[np.float64]:
    """The edges of all rings, as an array of shape (edges, 2 ends, 2 coordinates)."""
    points, ring = shapely.get_coordinates(shapely.get_rings(shapely.get_parts(geometry)), return_index=True)
    pairs = np.stack([points[:-1], points[1:]], axis=1)[ring[:-1] == ring[1:]]
    return np.asarray(pairs[np.linalg.norm(pairs[:, 1] - pairs[:, 0], axis=1) > 1e-9])


def slit_open(room: shapely.Polygon, least_area: float) -> shapely.Polygon:
    """A crowd's polygon has none, so a corridor that goes round other rooms is slit open. Small holes are filled."""
    holes = [ring for ring in room.interiors if shapely.Polygon(ring).area >= least_area]
    if not holes:
        return shapely.Polygon(room.exterior)
    slit = min((shapely.shortest_line(ring, room.exterior) for ring in holes), key=lambda line: line.length)
    rest = as_polygons(shapely.Polygon(room.exterior, holes) - slit.buffer(0.01, cap_style="square"))
    return slit_open(max(rest.geoms, key=lambda part: part.area), least_area)
