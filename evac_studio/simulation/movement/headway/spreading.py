"""In a crowd, people spread over the width of the next passage. Shortest paths would all meet at one of its corners.

Somebody's place in the stream is a share from 0, along the wall on the left, to 1 along that on the right. They aim at
the same share of the passage, so streams run parallel in a corridor and converge evenly on a door in a wall.
"""

import math
from typing import NamedTuple

import numpy as np

from evac_studio.kernels.bundles import bundle
from evac_studio.kernels.compiler import Flags, Floats, Indices, Pairs, Singles, inlined, kernel, unsigned, wide
from evac_studio.simulation.crowd.people import People, own_line
from evac_studio.simulation.movement.headway.mouths import Mouths, funnel
from evac_studio.simulation.passages.gates import Openings
from evac_studio.simulation.routing.following import NO_WAY_ON, Courses, clear_of_corners
from evac_studio.space.barriers import (
    ALONG_X,
    ALONG_Y,
    BEYOND,
    FIRST,
    KIND,
    LAST,
    LINE,
    REACH,
    SURFACE,
    Barriers,
    X,
    Y,
    beside,
    next_crossing,
    reached_surface,
    straight_walk,
)
from evac_studio.space.boundaries import PORTAL
from evac_studio.space.fields import unit_vector
from evac_studio.space.navigation.shortest_paths import NOWHERE, RULES, Paths, next_waypoint, place_of

# Numbers of neighbours at which somebody is alone and in a crowd, and the seconds in which they adapt to them.
_ALONE, _CROWD, _ADAPTING = 1.0, 6.0, 1.0
# The cosine below which somebody has been turned off their way, as by flames or a relative.
_ON_THE_WAY = 0.9
_LEADING_BACK = -0.2
_FLAME_DISTANCE = 3.0
# People look this many metres ahead for a passage, and this far past their next corner.
_LOOK_AHEAD, _PAST_CORNER = 20.0, 0.5
# Of two passages they mind the narrower, unless it is further off by the difference over this.
_PER_METRE = 0.3
# They aim this far beyond the passage, and this many radii inside its ends.
_BEYOND, _MARGIN = 0.3, 1.2
# People close up from this many metres before an opening, or from its width if that is more.
_NEAR_MOUTH = 2.0
# Whoever has moved less than this many metres keeps their aim.
_STANDING = 0.02
# How much people keep their distance from the corner of a bend.
_SWINGING = 2.0
_ROOM_TO_SWING = 0.6


@bundle
class Streams(NamedTuple):
    """By person. `crowding` says from 0 to 1 how much they are in a crowd.

    `mouth` is the segment that they spread over or -1, chosen for the course of the tick `chosen_at`. `to_mouth` is
    their distance from it, and `at_mouth` says from 0 to 1 how near they are to an opening in a wall. `aim` is the
    direction that it gave them when they were at `aimed_at`. `share` is their place in the stream as the walls have
    it and `rank` as the others do, and `by_rank` says from 0 to 1 which they go by. `passed` is the mouth
    that they have just come through, or -1. `direction` is what all this last made of their own.
    """

    crowding: Floats
    mouth: Indices
    chosen_at: Indices
    passed: Indices
    to_mouth: Floats
    at_mouth: Floats
    share: Floats
    rank: Floats
    by_rank: Floats
    aim: Pairs
    aimed_at: Pairs
    direction: Pairs


def no_streams(count: int) -> Streams:
    mouth, chosen_at, passed = np.full((3, count), -1, dtype=np.int32)
    return Streams(np.zeros(count), mouth, chosen_at, passed, *np.zeros((5, count)), *np.zeros((3, count, 2)))


@kernel
def spread_out(
    first: int,
    last: int,
    persons: Indices,
    people: People,
    neighbours: Indices,
    streams: Streams,
    mouths: Mouths,
    openings: Openings,
    paths: Paths,
    courses: Courses,
    is_open: Flags,
    flame_distance: Singles,
    tick: float,
) -> None:
    """Bend the directions of those in a crowd. A lone walker cuts corners."""
    for listed in persons[first:last]:
        person = unsigned(listed)
        in_crowd = min(max((neighbours[person] - _ALONE) / (_CROWD - _ALONE), 0.0), 1.0)
        streams.crowding[person] += tick / _ADAPTING * (in_crowd - streams.crowding[person])
        at_mouth = streams.at_mouth[person]
        streams.at_mouth[person] *= 1.0 - tick / _ADAPTING
        share, on_way = streams.crowding[person], people.way[person] >= 0 and courses.waypoint[person] != NOWHERE
        if share < 0.01 or not on_way or people.speed[person] == 0.0:
            streams.mouth[person] = streams.chosen_at[person] = streams.passed[person] = -1
            streams.direction[person, 0] = math.inf
            continue
        if people.coasting[person] and streams.direction[person, 0] != math.inf:
            people.direction[person, 0] = streams.direction[person, 0]
            people.direction[person, 1] = streams.direction[person, 1]
            streams.at_mouth[person] = at_mouth
            continue
        x, y, mouth = people.position[person, 0], people.position[person, 1], wide(streams.mouth[person])
        is_past = mouth >= 0 and beside(paths.barriers, mouth, x, y)[1] < 0.0
        if is_past or streams.chosen_at[person] != courses.tick[person]:
            near_flames = people.cell[person] >= 0 and flame_distance[people.cell[person]] < _FLAME_DISTANCE
            streams.passed[person] = -1 if near_flames else mouth if is_past else streams.passed[person]
            mouth = wide(-1) if near_flames else _next_mouth(person, people, mouths, openings, paths, courses)
            streams.by_rank[person] *= mouth == streams.mouth[person]
            streams.mouth[person], streams.chosen_at[person] = mouth, courses.tick[person]
            streams.aimed_at[person, 0] = math.inf
        east, north = people.direction[person, 0], people.direction[person, 1]
        is_on_way = east * courses.direction[person, 0] + north * courses.direction[person, 1] > _ON_THE_WAY
        if mouth >= 0:
            if abs(x - streams.aimed_at[person, 0]) + abs(y - streams.aimed_at[person, 1]) > _STANDING:
                _take_aim(person, people, paths.barriers, is_open, mouths, openings, streams)
            reach, aim = max(_NEAR_MOUTH, openings.last[mouth] - openings.first[mouth]), streams.aim
            nearness = funnel(mouths, mouth) * (1.0 - streams.to_mouth[person] / reach)
            streams.at_mouth[person] = max(streams.at_mouth[person], nearness)
            # An aim that lies round the other side of a post may lead back.
            if is_on_way and east * aim[person, 0] + north * aim[person, 1] > _LEADING_BACK:
                east, north = unit_vector(
                    east + share * (aim[person, 0] - east), north + share * (aim[person, 1] - north)
                )
        is_in_bend = mouth >= 0 and mouths.bend[mouth, 0] + mouths.bend[mouth, 1] > 0.0
        if is_on_way and streams.passed[person] >= 0 and not is_in_bend:
            east, north = _swing_out(person, people, paths.barriers, is_open, openings, streams, east, north)
        people.direction[person, 0], people.direction[person, 1] = east, north
        streams.direction[person, 0], streams.direction[person, 1] = east, north


@inlined
def _swing_out(
    person: int,
    people: People,
    barriers: Barriers,
    is_open: Flags,
    openings: Openings,
    streams: Streams,
    east: float,
    north: float,
) -> tuple[float, float]:
    """Those who turn aside behind a passage keep to their lane too, in an arc round its end, where there is room."""
    x, y, passed = people.position[person, 0], people.position[person, 1], wide(streams.passed[person])
    along_x, along_y = barriers.shape[passed, ALONG_X], barriers.shape[passed, ALONG_Y]
    (along, left), sideways = beside(barriers, passed, x, y), east * along_x + north * along_y
    inward = along - (openings.last[passed] if sideways > 0.0 else openings.first[passed])
    radius = math.sqrt(inward * inward + left * left)
    if left > 0.0 or radius > openings.last[passed] - openings.first[passed]:
        streams.passed[person] = -1
    elif inward * sideways + left * (north * along_x - east * along_y) < 0.0:
        forth, back = -math.copysign(1.0, sideways) * left / radius, -math.copysign(1.0, sideways) * inward / radius
        arc_x, arc_y = forth * along_x + back * along_y, forth * along_y - back * along_x
        to_x, to_y = x + _ROOM_TO_SWING * arc_x, y + _ROOM_TO_SWING * arc_y
        if (
            east * arc_x + north * arc_y > _LEADING_BACK
            and reached_surface(barriers, is_open, people.surface[person], x, y, to_x, to_y) >= 0
        ):
            urge = _SWINGING * streams.crowding[person]
            return unit_vector(east + urge * arc_x, north + urge * arc_y)
    return east, north


@inlined
def _take_aim(
    person: int,
    people: People,
    barriers: Barriers,
    is_open: Flags,
    mouths: Mouths,
    openings: Openings,
    streams: Streams,
) -> None:
    x, y, mouth = people.position[person, 0], people.position[person, 1], wide(streams.mouth[person])
    along, left = beside(barriers, mouth, x, y)
    margin = min(_MARGIN * people.radius[person], 0.5 * (openings.last[mouth] - openings.first[mouth]))
    aside = max(openings.first[mouth] + margin - along, along - openings.last[mouth] + margin, 0.0)
    share = streams.share[person] = _share(person, people, barriers, mouths, openings, mouth)
    share += streams.by_rank[person] * (streams.rank[person] - share)
    to_x, to_y = _aim(person, people, barriers, openings, mouth, share, _BEYOND)
    to_x, to_y = _round_bend(barriers, mouths, openings, mouth, x, y, to_x, to_y, margin)
    east, north, _ = clear_of_corners(barriers, is_open, people, person, to_x, to_y, NO_WAY_ON)
    streams.aim[person, 0], streams.aim[person, 1] = east, north
    streams.to_mouth[person] = math.sqrt(aside * aside + left * left)
    streams.aimed_at[person, 0], streams.aimed_at[person, 1] = x, y


@inlined
def _span(person: int, people: People, barriers: Barriers, openings: Openings, mouth: int) -> tuple[float, float]:
    """The part of an opening that somebody may use."""
    first, last = openings.first[mouth], openings.last[mouth]
    if barriers.role[mouth, LINE] == own_line(people, person, barriers.exit_count) >= 0:
        return max(first, barriers.shape[mouth, FIRST]), min(last, barriers.shape[mouth, LAST])
    return first, last


@inlined
def _share(person: int, people: People, barriers: Barriers, mouths: Mouths, openings: Openings, mouth: int) -> float:
    first, last = _span(person, people, barriers, openings, mouth)
    along, left = beside(barriers, mouth, people.position[person, 0], people.position[person, 1])
    from_first = _from_wall(along - first, left, mouths.flare[mouth, 0])
    return from_first / max(from_first + _from_wall(last - along, left, mouths.flare[mouth, 1]), 1e-9)


@inlined
def _aim(
    person: int, people: People, barriers: Barriers, openings: Openings, mouth: int, share: float, beyond: float
) -> tuple[float, float]:
    """A point from which the straight line to somebody passes a share of a passage, or nearer its middle."""
    shape, (first, last) = barriers.shape, _span(person, people, barriers, openings, mouth)
    along, left = beside(barriers, mouth, people.position[person, 0], people.position[person, 1])
    margin = min(_MARGIN * people.radius[person], 0.5 * (last - first))
    at = min(max(first + share * (last - first), first + margin), last - margin)
    beyond = (max(beyond - left, 0.0) if first < along < last else 0.0) - 1e-3
    along_x, along_y = shape[mouth, ALONG_X], shape[mouth, ALONG_Y]
    return shape[mouth, X] + at * along_x + beyond * along_y, shape[mouth, Y] + at * along_y - beyond * along_x


@inlined
def _round_bend(
    barriers: Barriers,
    mouths: Mouths,
    openings: Openings,
    mouth: int,
    x: float,
    y: float,
    to_x: float,
    to_y: float,
    margin: float,
) -> tuple[float, float]:
    """The point to aim at instead, for somebody in a bend: they keep to their lane, in an arc round its corner."""
    along, left = beside(barriers, mouth, x, y)
    along_x, along_y = barriers.shape[mouth, ALONG_X], barriers.shape[mouth, ALONG_Y]
    for end in range(2):
        inward = along - openings.first[mouth] if end == 0 else openings.last[mouth] - along
        radius = math.sqrt(inward * inward + left * left)
        if (
            0.0 < math.atan2(left, inward) < mouths.bend[mouth, end]
            and radius < openings.last[mouth] - openings.first[mouth] - margin
        ):
            east, north = unit_vector(to_x - x, to_y - y)
            forth, back = _SWINGING * (1 - 2 * end) * left / radius, _SWINGING * inward / radius
            east, north = unit_vector(east + forth * along_x + back * along_y, north + forth * along_y - back * along_x)
            return x + _BEYOND * east, y + _BEYOND * north
    return to_x, to_y


@inlined
def _from_wall(along: float, left: float, flare: float) -> float:
    """The arc round a passage's end from its wall to a point, over the angle from that wall to the passage."""
    return math.sqrt(along * along + left * left) * max(1.0 - math.atan2(left, along) / flare, 0.0)


@kernel
def _next_mouth(person: int, people: People, mouths: Mouths, openings: Openings, paths: Paths, courses: Courses) -> int:
    """The passage on somebody's path that matters most to them now, or -1."""
    barriers, way, waypoint = paths.barriers, wide(courses.way[person]), wide(courses.waypoint[person])
    own_x, own_y, surface = people.position[person, 0], people.position[person, 1], wide(people.surface[person])
    x, y, walked, until, best, least = own_x, own_y, 0.0, _LOOK_AHEAD, wide(-1), math.inf
    while walked < min(until, least / _PER_METRE):
        to_x, to_y = place_of(paths, waypoint, x, y)
        leg = math.sqrt((to_x - x) ** 2 + (to_y - y) ** 2)
        step = min(leg, 0.99 * REACH)
        to_x, to_y = x + (to_x - x) * step / max(leg, 1e-9), y + (to_y - y) * step / max(leg, 1e-9)
        segment, share, arrived = wide(-1), -1.0, step == leg
        while True:
            segment, share = next_crossing(barriers, surface, x, y, to_x, to_y, share, segment)
            is_goal = segment < 0 and arrived and waypoint < 0
            found = -2 - waypoint if is_goal else segment
            if found >= 0 and mouths.guides[found] and beside(barriers, found, own_x, own_y)[1] >= 0.0:
                score = openings.width[found] + _PER_METRE * (walked + min(share, 1.0) * step)
                if score < least - 1e-3:
                    best, least = found, score
            if segment < 0:
                break
            if barriers.role[segment, KIND] == PORTAL:
                surface, segment = wide(barriers.role[segment, BEYOND]), wide(-1)
        x, y, walked = to_x, to_y, walked + step + 1e-6
        if arrived:
            waypoint, until = next_waypoint(paths, way, waypoint), min(until, walked + _PAST_CORNER)
            if waypoint == NOWHERE:
                break
    if best < 0:
        return best
    share = _share(person, people, barriers, mouths, openings, best)
    to_x, to_y = _aim(person, people, barriers, openings, best, share, 0.0)
    toll = paths.costs.toll[paths.ways[way, RULES]]
    reached = straight_walk(barriers, toll, wide(people.surface[person]), own_x, own_y, to_x, to_y)[1]
    return best if reached == barriers.role[best, SURFACE] else wide(-1)
