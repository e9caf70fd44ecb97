"""Kernels that work on whole fields: the fire's slowness, the safest way, and walking along the chosen routes."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from evac_studio.kernels.bundles import bundle
from evac_studio.kernels.compiler import Flags, Floats, Indices, Singles, inlined, kernel
from evac_studio.kernels.heap import Heap, entry, item_of, pop, push
from evac_studio.simulation.crowd.people import TRAPPED, People
from evac_studio.simulation.hazards.flame_avoidance import HESITATION
from evac_studio.simulation.routing.following import NO_WAY_ON, clear_of_corners
from evac_studio.space.barriers import Barriers, reached_surface
from evac_studio.space.fields import UNREACHED, ascent, step_down, unit_vector, upwind_value, value_beside
from evac_studio.space.rasters.raster import EAST, NORTH, SOUTH, WEST, Raster, centre

# This near a passage, in metres, all routes are one.
_LAST_STEPS = 1.0
_CELLS_AHEAD = 6
# People swerve if this many seconds at their velocity would take them within these distances of flames: a little
# at the first, and fully at the second.
_ANTICIPATION, _UNEASY, _ALARMED = 0.6, 0.7, 0.2


@bundle
class Bearings(NamedTuple):
    """Each person walks down row `field` of some fields until its value is `sets_off`, and then along `bearing`.

    Row `direct` has the distance to their passage, in their `room`; both are -1 for a field through all rooms.
    """

    field: NDArray[np.int32]
    direct: NDArray[np.int32]
    room: NDArray[np.int32]
    sets_off: Floats
    bearing: Floats


@kernel
def measure_slowness(links: Indices, lengths: Singles, threat: Singles, slowness: Singles) -> None:
    """The slope of the threat field, in seconds per metre."""
    for cell in range(len(threat)):
        here = threat[cell]
        across = here - min(value_beside(links, threat, cell, EAST), value_beside(links, threat, cell, WEST), here)
        up = here - min(value_beside(links, threat, cell, NORTH), value_beside(links, threat, cell, SOUTH), here)
        slowness[cell] = math.sqrt(across * across + up * up) / lengths[cell] if here < UNREACHED else 0.0


@kernel
def sum_up_rooms(room: Indices, threat: Singles, slowness: Singles, least: Floats, sums: Floats) -> None:
    """Each room's least threat, how many of its cells the fire is making for, and the sum of its speeds there."""
    for cell in range(len(room)):
        if room[cell] >= 0 and threat[cell] < UNREACHED:
            least[room[cell]] = min(least[room[cell]], threat[cell])
            if slowness[cell] > 0.0:
                sums[0, room[cell]] += 1.0
                sums[1, room[cell]] += 1.0 / slowness[cell]


@kernel
def march_above(links: Indices, cost: Singles, floor: Singles, seeds: Indices, values: Singles, heap: Heap) -> None:
    """Fast marching from the seeds' `values`, in which no cell's value may be less than its `floor`."""
    size = 0
    for cell in seeds:
        size = push(heap, size, entry(values[cell], cell))
    while size > 0:
        least, size = pop(heap, size)
        cell = item_of(least)
        if least != entry(values[cell], cell):
            continue
        for other in links[cell]:
            if other >= 0 and values[other] > values[cell] and cost[other] < UNREACHED:
                value = max(upwind_value(links, values, other, cost[other]), values[cell], floor[other])
                if value < values[other] and size < len(heap):
                    values[other] = value
                    size = push(heap, size, entry(value, other))


@kernel
def follow_bearings(
    persons: Indices,
    people: People,
    raster: Raster,
    barriers: Barriers,
    is_open: Flags,
    links: Indices,
    room_links: Indices,
    room: Indices,
    fields: Singles,
    courses: Bearings,
) -> None:
    """Equation A6: point people along their routes. Those with no field keep their direction."""
    for person in persons:
        cell, row, direct = people.cell[person], courses.field[person], courses.direct[person]
        if min(cell, row) < 0 or people.state[person] > TRAPPED:
            continue
        if direct >= 0 and (room[cell] != courses.room[person] or fields[direct, cell] < _LAST_STEPS):
            continue
        x, y = people.position[person, 0], people.position[person, 1]
        if fields[row, cell] <= courses.sets_off[person]:
            courses.sets_off[person] = math.inf
            east, north = math.cos(courses.bearing[person]), math.sin(courses.bearing[person])
        else:
            own = (room_links if direct >= 0 else links)[people.body[person]]
            to_x, to_y = _ahead(raster, barriers, is_open, own, fields[row], cell, x, y)
            east, north, _ = clear_of_corners(barriers, is_open, people, person, to_x, to_y, NO_WAY_ON)
        if east != 0.0 or north != 0.0:
            people.direction[person, 0], people.direction[person, 1] = east, north


@inlined
def _ahead(
    raster: Raster, barriers: Barriers, is_open: Flags, links: Indices, field: Singles, cell: int, x: float, y: float
) -> tuple[float, float]:
    """The furthest point in view of the next few on the way down a field."""
    surface, (to_x, to_y), seen_x, seen_y = raster.surface[cell], centre(raster, cell), x, y
    for step in range(_CELLS_AHEAD):
        cell, to_x, to_y = step_down(raster, links, field, cell, to_x, to_y)
        if cell < 0 or (step and reached_surface(barriers, is_open, surface, x, y, to_x, to_y) < 0):
            break
        seen_x, seen_y = to_x, to_y
    return seen_x, seen_y


@kernel
def swerve(
    persons: Indices, people: People, at_bay: Floats, links: Indices, flame_distance: Singles, slowness: Singles
) -> None:
    """A runner cannot turn on the spot, and may be jostled off a safe route: turn away from flames in good time."""
    for person in persons:
        cell = people.cell[person]
        if (
            cell < 0
            or people.state[person] > TRAPPED
            or flame_distance[cell] >= UNREACHED
            or at_bay[person] >= HESITATION
        ):
            continue
        away_x, away_y = ascent(links[people.body[person]], flame_distance, cell)
        closing = -people.velocity[person, 0] * away_x - people.velocity[person, 1] * away_y
        closing += 1.0 / slowness[cell] if slowness[cell] > 0.0 else 0.0
        urge = min((_UNEASY - flame_distance[cell] + _ANTICIPATION * closing) / (_UNEASY - _ALARMED), 1.0)
        if closing > 0.0 and urge > 0.0:
            east, north = people.direction[person, 0], people.direction[person, 1]
            push = urge * (min(closing / people.free_speed[person], 1.0) - min(east * away_x + north * away_y, 0.0))
            east, north = unit_vector(east + push * away_x, north + push * away_y)
            people.direction[person, 0], people.direction[person, 1] = east, north
