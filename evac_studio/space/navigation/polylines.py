"""A shortest path as a line to draw, with a point wherever it turns or changes surface."""

import numpy as np

from evac_studio.kernels.compiler import Floats, Indices, kernel, wide
from evac_studio.space.barriers import trace
from evac_studio.space.navigation.shortest_paths import NOWHERE, Paths, find_path, next_waypoint, place_of

# Lines have a point this often, in metres, so that they follow stairs up and down.
_SPACING = 0.6


def trace_path(paths: Paths, way: int, start: Floats, surface: int) -> tuple[Floats, Indices]:
    """Points along a way, and their surfaces."""
    room = 256
    while True:
        points, surfaces = np.empty((room, 2)), np.empty(room, dtype=np.int32)
        count = _trace_path(paths, int(way), int(surface), float(start[0]), float(start[1]), points, surfaces)
        if count < room:
            return points[:count], surfaces[:count]
        room *= 8


@kernel
def _trace_path(paths: Paths, way: int, surface: int, x: float, y: float, points: Floats, surfaces: Indices) -> int:
    waypoint = find_path(paths, way, surface, x, y, wide(NOWHERE))[0]
    for count in range(len(surfaces)):
        points[count, 0], points[count, 1], surfaces[count] = x, y, surface
        if waypoint == NOWHERE:
            return count + 1
        to_x, to_y = place_of(paths, waypoint, x, y)
        share = _SPACING / max(np.hypot(to_x - x, to_y - y), _SPACING)
        to_x, to_y = x + share * (to_x - x), y + share * (to_y - y)
        surface, x, y = trace(paths.barriers, paths.costs.all_open, wide(-1), surface, x, y, to_x, to_y)[0], to_x, to_y
        if share == 1.0:
            waypoint = next_waypoint(paths, way, waypoint)
    return len(surfaces)
