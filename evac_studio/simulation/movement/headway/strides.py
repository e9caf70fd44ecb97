"""The headway model's rules: how fast to walk, and how far to turn aside. docs/models/headway.md has the equations."""

import math
from typing import NamedTuple

from evac_studio.kernels.compiler import Flags, Floats, Indices, inlined, kernel, single, unsigned
from evac_studio.simulation.movement.headway.skirting import WallHabits, beside_walls
from evac_studio.simulation.movement.neighbours import Neighbours, apart, bring_forward
from evac_studio.simulation.people import TRAPPED, People
from evac_studio.space.barriers import Barriers

# People react to others within this many metres.
SIGHT = 1.6
# Directions with a cosine above this go the same way; the others are oncoming.
_SAME_WAY = -0.3
# The speed, in m/s, at which the crowding was fitted.
_FITTED_SPEED = 1.34
# Over the last persons/m² before Weidmann's jam density people all but stop, so that queues do not pack tighter.
_JAMMED, _JAM_ONSET, _LEAST_SHARE = 5.4, 1.5, 0.05
# Somebody this far ahead counts half toward the density ahead; those abreast not at all.
ABREAST = 0.2
# Within these distances of straight ahead, it is not clear to which side somebody is.
_SIDE_BLUR, _LANE_BLUR = 0.3, 0.08
_SHARPEST_TURN = 1.5
# Seconds in which the stride adapts, and in which bodies give way to each other and to walls.
_REACTION, _GIVE = 0.15, 0.2
# After this many seconds face to face, people edge past each other at this speed.
_PATIENCE, _EDGING_SPEED = 2.0, 0.3


class Habits(NamedTuple):
    time_gap: float
    lane_width: float
    crowding: float
    crowding_exponent: float
    view_width: float
    overtaking: float
    spreading: float
    sidestepping: float
    keep_right: float
    anticipation: float
    thinning: float
    body_depth: float
    view_area: float
    largest_radius: float
    walls: WallHabits


class Gait(NamedTuple):
    """By person: the speed, the tangent of the turn to the left of the wished direction, and the time held up."""

    speed: Floats
    turn: Floats
    held_up: Floats
    outside: Flags


class Ahead(NamedTuple):
    """What those ahead mean to one person: two limits on speed, their weight, and a turn."""

    following: float
    meeting: float
    weight: float
    turn: float


@inlined
def _goes_the_same_way(people: People, person: int, other: int) -> bool:
    direction = people.direction
    cosine = direction[person, 0] * direction[other, 0] + direction[person, 1] * direction[other, 1]
    return (people.speed[other] > 0.0) & (cosine > _SAME_WAY)


@inlined
def _is_gone(people: People, gait: Gait, other: int, same_way: bool) -> bool:
    """Those who have just left still matter to the ones behind them."""
    return people.state[other] > TRAPPED and not (same_way and gait.outside[other])


@inlined
def _look_ahead(
    person: int, people: People, gait: Gait, others: Indices, habits: Habits, ahead_x: float, ahead_y: float
) -> Ahead:
    x, y, wish = people.position[person, 0], people.position[person, 1], max(people.speed[person], 1e-6)
    following, meeting, total_weight, turn = wish, wish, 0.0, 0.0
    for listed in others:
        other = unsigned(listed)
        same_way = _goes_the_same_way(people, person, other)
        if _is_gone(people, gait, other, same_way):
            continue
        east, north = people.position[other, 0] - x, people.position[other, 1] - y
        along, left = east * ahead_x + north * ahead_y, north * ahead_x - east * ahead_y
        nearness = 1.0 - (east * east + north * north) / (SIGHT * SIGHT)
        weight = nearness * along / (along + ABREAST)
        pace = people.velocity[other, 0] * ahead_x + people.velocity[other, 1] * ahead_y
        parting = max(pace - gait.speed[person], 0.0) * same_way
        in_view = max(1.0 - (left / habits.view_width) ** 2, 0.0)
        total_weight += weight * in_view * max(1.0 - habits.thinning * parting, 0.0)
        turn -= habits.spreading * weight * left / (abs(left) + _SIDE_BLUR)
        touch = people.radius[person] + people.radius[other]
        aside = (left / (habits.lane_width * touch)) ** 2
        gap = max(along - habits.body_depth * touch * math.sqrt(max(1.0 - aside, 0.0)), 0.0)
        limit = gap / habits.time_gap + wish * aside + habits.anticipation * parting
        if same_way:
            # Of two who are in each other's way, only the one further back along their common course yields.
            course_x = people.direction[person, 0] + people.direction[other, 0]
            course_y = people.direction[person, 1] + people.direction[other, 1]
            limit += wish * (east * course_x + north * course_y + 1e-9 * (person - other) <= 0.0)
            following = min(following, limit)
            turn -= habits.overtaking * max(1.0 - limit / wish, 0.0) * left / (abs(left) + _LANE_BLUR)
        else:
            meeting, left = min(meeting, limit), left + habits.keep_right
            turn -= habits.sidestepping * nearness * max(1.0 - 0.5 * aside, 0.0) * left / (abs(left) + _LANE_BLUR)
    return Ahead(following, meeting, total_weight, turn)


@inlined
def _jostle(
    person: int, people: People, gait: Gait, others: Indices, ahead_x: float, ahead_y: float
) -> tuple[float, float]:
    """The velocity at which overlapping bodies part. Whoever edges past, or stands in the way, moves only aside."""
    x, y, push_x, push_y = people.position[person, 0], people.position[person, 1], 0.0, 0.0
    for other in others:
        east, north = people.position[other, 0] - x, people.position[other, 1] - y
        touch = people.radius[person] + people.radius[other]
        if east * east + north * north >= touch * touch:
            continue
        same_way = _goes_the_same_way(people, person, other)
        if not _is_gone(people, gait, other, same_way):
            east, north = apart(person, other, east, north)
            give = (touch / math.sqrt(east * east + north * north) - 1.0) / _GIVE
            axis_x, axis_y, edging = ahead_x, ahead_y, 0.0 if same_way else gait.held_up[person] / _PATIENCE
            if people.speed[person] == 0.0 and people.speed[other] > 0.0:
                axis_x, axis_y, edging = people.direction[other, 0], people.direction[other, 1], 1.0
            ignored = edging * (east * axis_x + north * axis_y)
            push_x, push_y = push_x - give * (east - ignored * axis_x), push_y - give * (north - ignored * axis_y)
    return push_x, push_y


@inlined
def _turned(east: float, north: float, turn: float) -> tuple[float, float]:
    scale = 1.0 / math.sqrt(1.0 + turn * turn)
    return (east - turn * north) * scale, (north + turn * east) * scale


@kernel
def stride(
    first: int,
    last: int,
    persons: Indices,
    people: People,
    gait: Gait,
    neighbours: Neighbours,
    barriers: Barriers,
    is_open: Flags,
    habits: Habits,
    step: float,
    velocity: Floats,
) -> None:
    """Each person reads the others' old state and their own gait, so the order does not matter."""
    adapting = 1.0 - math.exp(-step / _REACTION)
    for listed in persons[first:last]:
        person = unsigned(listed)
        ahead_x, ahead_y = _turned(people.direction[person, 0], people.direction[person, 1], gait.turn[person])
        in_sight, nearest = bring_forward(person, people, neighbours, SIGHT, (ahead_x, ahead_y), False)
        outlook = _look_ahead(person, people, gait, neighbours.of[person, :in_sight], habits, ahead_x, ahead_y)
        gait.speed[person] += adapting * (
            _aimed_speed(person, people, gait, outlook, habits, step) - gait.speed[person]
        )
        east, north = gait.speed[person] * ahead_x, gait.speed[person] * ahead_y
        if nearest < (people.radius[person] + habits.largest_radius) ** 2:
            others = neighbours.of[person, : neighbours.number[person]]
            push_x, push_y = _jostle(person, people, gait, others, ahead_x, ahead_y)
            east, north = east + push_x, north + push_y
        turn = min(max(outlook.turn, -_SHARPEST_TURN), _SHARPEST_TURN)
        if not gait.outside[person]:
            east, north, turn = beside_walls(person, people, barriers, is_open, habits.walls, east, north, turn)
        gait.turn[person] += adapting * (turn - gait.turn[person])
        velocity[person, 0], velocity[person, 1] = east, north


@inlined
def _aimed_speed(person: int, people: People, gait: Gait, outlook: Ahead, habits: Habits, step: float) -> float:
    """A crowd adds the same time to each metre for the fast and the slow."""
    wish, density = people.speed[person], outlook.weight / habits.view_area
    delay = single(density / habits.crowding) ** single(habits.crowding_exponent) if density > 0.0 else 0.0
    crowded = wish / (1.0 + delay * people.free_speed[person] / _FITTED_SPEED)
    crowded *= min(max((_JAMMED - density) / _JAM_ONSET, _LEAST_SHARE), 1.0)
    free, edging = min(crowded, outlook.meeting), min(_EDGING_SPEED, wish)
    blocked = outlook.meeting < 0.5 * wish and free < edging
    gait.held_up[person] = min(max(gait.held_up[person] + (step if blocked else -step), 0.0), _PATIENCE)
    return min(max(free, edging * gait.held_up[person] / _PATIENCE), outlook.following)
