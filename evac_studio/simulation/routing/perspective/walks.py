"""Imagined walks, straight or down a field, with each step checked against the predicted fire."""

import math
from typing import Any, NamedTuple

import numpy as np

from evac_studio.kernels.bundles import bundle
from evac_studio.kernels.compiler import Floats, Indices, Singles, inlined, kernel
from evac_studio.simulation.routing.perspective.equations import safe_time
from evac_studio.space.fields import step_down
from evac_studio.space.rasters.raster import EAST, NORTH, SOUTH, WEST, Raster, centre

# The columns of `Trail.points`. `TURNS` is 1 at an intermediate point.
X, Y, LENGTH, TIME, TURNS = range(5)
# A trail's first point. Numba would compile a kernel once more for each plain literal that it is called with.
START: Any = np.int64(0)
# What ends a straight walk.
CLEAR, AT_WALL, AT_FIRE = range(3)

# A straight walk comes no nearer to a wall than this, in metres.
_WALL_MARGIN = 0.2
# Whoever is already too near the fire must gain this much distance from it per metre, give or take a cell.
_LEAST_GAIN, _TOLERANCE = 0.25, 0.2
# Nearer to flames than this, people shy away instead of walking on.
_LEAST_BERTH = 0.4


@bundle
class Hazards(NamedTuple):
    """The building as one class of body finds it. `slowness` is the seconds that the fire needs for a metre."""

    raster: Raster
    links: Indices
    slope: Floats
    threat: Singles
    slowness: Singles


class Venturer(NamedTuple):
    """The precautionary time is `precaution` plus the time that the fire needs for `berth` metres."""

    speed: float
    down_speed: float
    up_speed: float
    precaution: float
    berth: float
    threat_at_start: float


@bundle
class Trail(NamedTuple):
    """Room for the points of one route, and their cells."""

    points: Floats
    cells: Indices


@inlined
def at_a_glance() -> Venturer:
    """A walker who takes no time and keeps no margin, and so meets the fire as it is when the walk starts."""
    return Venturer(1e9, 1e9, 1e9, 0.0, 0.0, 0.0)


@inlined
def safety(ground: Hazards, walker: Venturer, cell: int, length: float, arrival: float) -> float:
    """Equation 1 for a cell that is reached after `length` metres."""
    slowness = ground.slowness[cell]
    attainable = max(walker.threat_at_start + slowness * (_LEAST_GAIN * length - _TOLERANCE), slowness * _LEAST_BERTH)
    precaution = min(walker.precaution + walker.berth * slowness, attainable)
    return safe_time(float(ground.threat[cell]), arrival, precaution)


@inlined
def put(trail: Trail, index: int, cell: int, x: float, y: float, length: float, time: float) -> None:
    points = trail.points
    points[index, X], points[index, Y], points[index, LENGTH], points[index, TIME] = x, y, length, time
    points[index, TURNS], trail.cells[index] = 0.0, cell


@inlined
def stride(ground: Hazards, walker: Venturer, cell: int, east: float, north: float) -> tuple[float, float]:
    """The length along the ground of a move on the plan, and its time."""
    surface = ground.raster.surface[cell]
    climb = east * ground.slope[surface, 0] + north * ground.slope[surface, 1]
    length = math.sqrt(east * east + north * north + climb * climb)
    return length, length / (walker.speed if climb == 0.0 else walker.up_speed if climb > 0.0 else walker.down_speed)


@kernel
def follow(ground: Hazards, walker: Venturer, field: Singles, trail: Trail, last: int, whole: bool) -> tuple[int, int]:
    """Extend a trail from its point `last` down a field: to the bottom if `whole`, else to the first unsafe point.

    Returns the new last point, and the first unsafe one or -1.
    """
    points, cell, unsafe = trail.points, trail.cells[last], -1
    x, y, length, time = points[last, X], points[last, Y], points[last, LENGTH], points[last, TIME]
    while last + 2 < len(trail.cells) and (whole or unsafe < 0):
        following, next_x, next_y = step_down(ground.raster, ground.links, field, cell, x, y)
        if following < 0:
            break
        step, duration = stride(ground, walker, cell, next_x - x, next_y - y)
        cell, x, y, length, time, last = following, next_x, next_y, length + step, time + duration, last + 1
        put(trail, last, cell, x, y, length, time)
        if unsafe < 0 and safety(ground, walker, cell, length, time) < 0.0:
            unsafe = last
    return last, unsafe


@kernel
def cast(
    ground: Hazards, walker: Venturer, trail: Trail, start: int, bearing: float, reach: float
) -> tuple[float, int, int]:
    """Walk straight on from a point of a trail, on its surface, for at most `reach` metres.

    Returns how far that went, what ended it, and the last cell before that.
    """
    raster, points, cell = ground.raster, trail.points, trail.cells[start]
    east, north, size = math.cos(bearing), math.sin(bearing), raster.lattice.size
    pace, surface = stride(ground, walker, cell, east, north)[1], raster.surface[cell]
    centre_x, centre_y = centre(raster, cell)
    per_column, per_row = size / max(abs(east), 1e-9), size / max(abs(north), 1e-9)
    to_column = per_column * (0.5 + math.copysign(1.0, east) * (centre_x - points[start, X]) / size)
    to_row = per_row * (0.5 + math.copysign(1.0, north) * (centre_y - points[start, Y]) / size)
    while min(to_column, to_row) < reach:
        distance = max(min(to_column, to_row), 0.0)
        if to_column < to_row:
            other, to_column = ground.links[cell, EAST if east > 0.0 else WEST], to_column + per_column
        else:
            other, to_row = ground.links[cell, NORTH if north > 0.0 else SOUTH], to_row + per_row
        if other < 0 or raster.surface[other] != surface or _nears_wall(raster, cell, other):
            return distance, AT_WALL, cell
        arrival = points[start, TIME] + distance * pace
        if safety(ground, walker, other, points[start, LENGTH] + distance, arrival) < 0.0:
            return distance, AT_FIRE, cell
        cell = other
    return reach, CLEAR, cell


@inlined
def _nears_wall(raster: Raster, cell: int, other: int) -> bool:
    return bool(raster.clearance[other] < _WALL_MARGIN and raster.clearance[other] < raster.clearance[cell] - 0.01)


@kernel
def cross_section(ground: Hazards, trail: Trail, index: int, bearing: float, widest: float) -> float:
    """The width that the fire will leave across a route when a point of it is reached, up to `widest`.

    A place that only walls make narrow counts as wide.
    """
    left, left_end, _ = cast(ground, at_a_glance(), trail, index, bearing + 0.5 * math.pi, widest)
    right, right_end, _ = cast(ground, at_a_glance(), trail, index, bearing - 0.5 * math.pi, widest)
    return min(left + right, widest) if max(left_end, right_end) == AT_FIRE else widest


@kernel
def in_sight(ground: Hazards, trail: Trail, index: int) -> bool:
    """Whether no wall stands between a trail's start and one of its points."""
    fearless = Venturer(1e9, 1e9, 1e9, -1.0, 0.0, 0.0)
    distance, bearing = line_to(trail, START, index)
    same_surface = ground.raster.surface[trail.cells[0]] == ground.raster.surface[trail.cells[index]]
    return bool(same_surface and cast(ground, fearless, trail, START, bearing, distance)[1] == CLEAR)


@inlined
def line_to(trail: Trail, start: int, end: int) -> tuple[float, float]:
    """The distance and the bearing from one point of a trail to another."""
    east, north = trail.points[end, X] - trail.points[start, X], trail.points[end, Y] - trail.points[start, Y]
    return math.sqrt(east * east + north * north), math.atan2(north, east)
