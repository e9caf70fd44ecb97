"""How people keep off walls in the headway model."""

import math
from typing import NamedTuple

from evac_studio.kernels.compiler import Flags, inlined
from evac_studio.simulation.crowd.people import People, own_stair
from evac_studio.space.barriers import Barriers, faces, is_solid, nearby, offset_from

# Walls matter within this many metres, and the gap to one closes no faster than in this many seconds.
_RANGE, _CLOSING = 0.7, 0.1
# Between two close walls people turn their shoulders, and keep only this share of the room that there is.
_SQUEEZED = 0.95


class WallParameters(NamedTuple):
    gap: float
    foresight: float


@inlined
def beside_walls(
    person: int,
    people: People,
    barriers: Barriers,
    is_open: Flags,
    parameters: WallParameters,
    east: float,
    north: float,
    turn: float,
) -> tuple[float, float, float]:
    """A velocity that closes in on no wall faster than the gap allows, and a turn that leads into none."""
    x, y, surface = people.position[person, 0], people.position[person, 1], people.surface[person]
    first, last = nearby(barriers, surface, x, y)
    wish_x, wish_y = people.direction[person, 0], people.direction[person, 1]
    own = own_stair(people, person, barriers.exit_count)
    gap = min(parameters.gap * people.radius[person], _SQUEEZED * people.room[person])
    for index in range(first, last):
        away_x, away_y, distance = _from_wall(barriers, barriers.listed[index], surface, is_open, own, x, y)
        if distance < _RANGE:
            excess = max((gap - distance) / _CLOSING - east * away_x - north * away_y, 0.0)
            east, north = east + excess * away_x, north + excess * away_y
            leftward = away_y * wish_x - away_x * wish_y
            slack = max((distance - gap) / parameters.foresight + away_x * wish_x + away_y * wish_y, 0.0)
            if turn * leftward < -slack:
                turn = -slack / leftward
    return east, north, turn


@inlined
def _from_wall(
    barriers: Barriers, segment: int, surface: int, is_open: Flags, own: int, x: float, y: float
) -> tuple[float, float, float]:
    """The unit vector away from a solid segment before a point, and its distance; else one out of range."""
    away_x, away_y = offset_from(barriers, segment, x, y)
    squared = away_x * away_x + away_y * away_y
    if squared < _RANGE**2 and is_solid(barriers, segment, surface, is_open, own) and faces(barriers, segment, x, y):
        distance = max(math.sqrt(squared), 1e-9)
        return away_x / distance, away_y / distance, distance
    return 0.0, 0.0, _RANGE
