"""Keeping bodies apart. The paper forbids overlap but gives no rule for it, so this one is ours."""

import math
from typing import NamedTuple

from evac_studio.kernels.bundles import bundle
from evac_studio.kernels.compiler import Flags, Floats, Indices, inlined, kernel
from evac_studio.simulation.crowd.people import TRAPPED, People, own_stair
from evac_studio.simulation.movement.neighbours import Neighbours, apart
from evac_studio.space.barriers import Barriers, faces, is_solid, nearby, offset_from

# Whoever has precedence edges on at this speed, in m/s, until bodies overlap by this many metres.
_EDGING, _GIVE = 0.25, 0.03
# After a standstill of this many seconds people squeeze past, by a further share of their width each second.
_PATIENCE, _SQUEEZE_RATE, _MOST_SQUEEZE = 3.0, 0.1, 0.9
# An overlap is undone in about this many seconds, at no more than this speed.
_RECOVERY, _FASTEST_RECOVERY = 0.15, 0.8
# Shoulders turn, so that the middle of a body comes this near a wall, as a share of its radius.
_WALL_SHARE = 0.7
# The cosine below which two wished directions are opposite.
_HEAD_ON = -0.9


@bundle
class Queue(NamedTuple):
    """The arrays are by person. Of two people, the one with the lower `rank` has precedence."""

    time_gap: float
    personal_space: float
    wish: Floats
    rank: Floats
    standstill: Floats


@inlined
def _limit(person: int, other: int, people: People, queue: Queue) -> tuple[float, float, float, float]:
    """The unit vector to another person, the greatest speed along it, and the overlap to give way by."""
    east = people.position[other, 0] - people.position[person, 0]
    north = people.position[other, 1] - people.position[person, 1]
    east, north = apart(person, other, east, north)
    distance, width = math.sqrt(east * east + north * north), people.radius[person] + people.radius[other]
    gap = distance - width
    fastest, overlap = max(gap - queue.personal_space, 0.0) / queue.time_gap, max(-gap, 0.0)
    if queue.rank[person] < queue.rank[other]:
        squeeze = min(max(queue.standstill[person] - _PATIENCE, 0.0) * _SQUEEZE_RATE, _MOST_SQUEEZE)
        overlap = max(overlap - _GIVE - squeeze * width, 0.0)
        fastest = max(fastest, _EDGING if overlap == 0.0 else 0.0)
    return east / distance, north / distance, fastest, overlap


@inlined
def _keeping_right(person: int, people: People, queue: Queue, others: Indices) -> tuple[float, float]:
    """Somebody's wished velocity, turned to the right while another comes straight at them."""
    east, north = queue.wish[person, 0], queue.wish[person, 1]
    speed = math.sqrt(east * east + north * north)
    for other in others:
        other_x, other_y = queue.wish[other, 0], queue.wish[other, 1]
        oncoming = east * other_x + north * other_y < _HEAD_ON * speed * math.sqrt(other_x**2 + other_y**2)
        if oncoming and people.state[other] <= TRAPPED:
            to_x = people.position[other, 0] - people.position[person, 0]
            to_y = people.position[other, 1] - people.position[person, 1]
            width = people.radius[person] + people.radius[other]
            if to_x * east + to_y * north > 0.0 and abs(to_y * east - to_x * north) < width * speed:
                return (east + north) * math.sqrt(0.5), (north - east) * math.sqrt(0.5)
    return east, north


@inlined
def _clear_of_walls(
    person: int, people: People, barriers: Barriers, is_open: Flags, own: int, step: float, east: float, north: float
) -> tuple[float, float]:
    x, y, surface = people.position[person, 0], people.position[person, 1], people.surface[person]
    first, last = nearby(barriers, surface, x, y)
    for segment in barriers.listed[first:last]:
        if is_solid(barriers, segment, surface, is_open, own) and faces(barriers, segment, x, y):
            away_x, away_y = offset_from(barriers, segment, x, y)
            distance = max(math.sqrt(away_x * away_x + away_y * away_y), 1e-9)
            gap = distance - min(_WALL_SHARE * people.radius[person], 0.95 * people.room[person])
            excess = -(east * away_x + north * away_y) / distance - gap / (step if gap > 0.0 else _RECOVERY)
            if excess > 0.0:
                east, north = east + excess * away_x / distance, north + excess * away_y / distance
    return east, north


@kernel
def avoid_overlap(
    first: int,
    last: int,
    persons: Indices,
    people: People,
    neighbours: Neighbours,
    barriers: Barriers,
    is_open: Flags,
    queue: Queue,
    step: float,
    velocity: Floats,
) -> None:
    """Slide past the person who is most in the way, slow down for the rest, and back out of any overlap."""
    for person in persons[first:last]:
        own, others = own_stair(people, person, barriers.exit_count), neighbours.of[person, : neighbours.number[person]]
        east, north = _keeping_right(person, people, queue, others)
        worst, slide_x, slide_y, back_x, back_y = 0.0, 0.0, 0.0, 0.0, 0.0
        for other in others:
            if people.state[other] <= TRAPPED:
                to_x, to_y, fastest, overlap = _limit(person, other, people, queue)
                back_x, back_y = back_x - overlap * to_x / _RECOVERY, back_y - overlap * to_y / _RECOVERY
                if east * to_x + north * to_y - fastest > worst:
                    worst, slide_x, slide_y = east * to_x + north * to_y - fastest, to_x, to_y
        east, north = _clear_of_walls(
            person, people, barriers, is_open, own, step, east - worst * slide_x, north - worst * slide_y
        )
        share = 1.0
        for other in others:
            if people.state[other] <= TRAPPED and worst > 0.0:
                to_x, to_y, fastest, _ = _limit(person, other, people, queue)
                if east * to_x + north * to_y > fastest + 1e-9:
                    share = min(share, fastest / (east * to_x + north * to_y))
        scale = min(1.0, _FASTEST_RECOVERY / max(math.sqrt(back_x * back_x + back_y * back_y), 1e-9))
        east, north = share * east + scale * back_x, share * north + scale * back_y
        if back_x != 0.0 or back_y != 0.0:
            east, north = _clear_of_walls(person, people, barriers, is_open, own, step, east, north)
        velocity[person, 0], velocity[person, 1] = east, north
        wish_x, wish_y = queue.wish[person, 0], queue.wish[person, 1]
        stands = east * wish_x + north * wish_y < 0.03 * (wish_x * wish_x + wish_y * wish_y)
        queue.standstill[person] = (
            queue.standstill[person] + step if stands else max(queue.standstill[person] - 2 * step, 0.0)
        )
