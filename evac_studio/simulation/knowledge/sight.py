"""What somebody can see or hear from where they stand: never anything behind a wall or on another storey."""

import math
from typing import NamedTuple

from evac_studio.kernels.compiler import Flags, Floats, Indices, inlined, kernel, wide
from evac_studio.simulation.crowd.neighbourhood import Bins, people_within
from evac_studio.simulation.crowd.people import People
from evac_studio.space.barriers import (
    ALONG_X,
    ALONG_Y,
    LENGTH,
    Barriers,
    X,
    Y,
    beside,
    offset_from_opening,
    reached_surface,
)

# What is this near, in metres, is noticed on any side and in any darkness.
ARMS_LENGTH = 0.8
_JAMB = 0.1
_FIRST_RADIUS = 1.5


class Surroundings(NamedTuple):
    """The walls, which lines are open, and where each person faces. Surfaces from `floor_count` on are flights."""

    barriers: Barriers
    is_open: Flags
    facing: Floats
    floor_count: int


@kernel
def in_view(around: Surroundings, surface: int, x: float, y: float, to_surface: int, to_x: float, to_y: float) -> bool:
    """Whether a straight line joins two points. From a flight both its floors are seen, but not one from the other."""
    if surface != to_surface and (surface < around.floor_count) == (to_surface < around.floor_count):
        return False
    return reached_surface(around.barriers, around.is_open, surface, x, y, to_x, to_y) == to_surface


@inlined
def sees_point(around: Surroundings, people: People, person: int, surface: int, x: float, y: float) -> bool:
    own_x, own_y = people.position[person, 0], people.position[person, 1]
    return in_view(around, wide(people.surface[person]), own_x, own_y, wide(surface), x, y)


@inlined
def is_ahead(around: Surroundings, person: int, east: float, north: float) -> bool:
    return east * around.facing[person, 0] + north * around.facing[person, 1] >= 0.0


@inlined
def sees_segment(
    around: Surroundings, people: People, person: int, surface: int, segment: int, sight: float, all_round: bool
) -> bool:
    """Whether an opening's nearest point, its middle or one of its ends lies in the visual field."""
    barriers, x, y = around.barriers, people.position[person, 0], people.position[person, 1]
    sight = min(sight, people.visibility[person])
    east, north = offset_from_opening(barriers, segment, x, y, _JAMB)
    along, left = beside(barriers, segment, x, y)
    if left < 0.0 or east * east + north * north > max(sight, ARMS_LENGTH) ** 2:
        return False
    length = barriers.shape[segment, LENGTH]
    along_x, along_y, jamb = barriers.shape[segment, ALONG_X], barriers.shape[segment, ALONG_Y], min(_JAMB, length / 2)
    for spot in range(4):
        foot = min(max(along if spot == 0 else 0.5 * (spot - 1) * length, jamb), length - jamb)
        to_x = barriers.shape[segment, X] + foot * along_x - 0.01 * along_y
        to_y = barriers.shape[segment, Y] + foot * along_y + 0.01 * along_x
        distance = math.sqrt((to_x - x) ** 2 + (to_y - y) ** 2)
        in_field = distance <= sight and (all_round or is_ahead(around, person, to_x - x, to_y - y))
        if (in_field or distance <= ARMS_LENGTH) and sees_point(around, people, person, surface, to_x, to_y):
            return True
    return False


@inlined
def distance_between(people: People, person: int, other: int) -> float:
    east = people.position[other, 0] - people.position[person, 0]
    north = people.position[other, 1] - people.position[person, 1]
    return math.sqrt(east * east + north * north)


@kernel
def nearest_in_view(
    bins: Bins, people: People, around: Surroundings, person: int, radius: float, found: Indices
) -> int:
    """The nearest of those in `bins`, or -1. The search widens step by step, so that a crowd costs no more."""
    reach = _FIRST_RADIUS
    while True:
        reach = min(reach, radius)
        nearest, least = -1, math.inf
        for index in range(people_within(bins, people, around.barriers, around.is_open, person, reach, found)):
            distance = distance_between(people, person, found[index])
            if distance < least:
                nearest, least = found[index], distance
        if nearest >= 0 or reach >= radius:
            return nearest
        reach *= 2.0
