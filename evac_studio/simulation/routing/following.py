"""Walking a path from waypoint to waypoint, with a body's room to spare at each corner."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from evac_studio.kernels.bundles import bundle
from evac_studio.kernels.compiler import Flags, Floats, Indices, Pairs, Singles, inlined, kernel, unsigned, wide
from evac_studio.simulation.crowd.people import TRAPPED, People, own_line, own_stair
from evac_studio.simulation.routing.tolls import SQUEEZE_TOLL
from evac_studio.space.barriers import (
    ALONG_X,
    ALONG_Y,
    LENGTH,
    REACH,
    ROOM_AT_START,
    Barriers,
    X,
    Y,
    beside,
    crossed_at,
    is_solid,
    nearby,
    straight_walk,
)
from evac_studio.space.fields import UNREACHED, unit_vector
from evac_studio.space.navigation.shortest_paths import (
    NOWHERE,
    RULES,
    STAMP,
    Paths,
    distance_to,
    end_of,
    find_path,
    next_waypoint,
    place_of,
    slot_in,
)

# People look for their path again after this share of the walk to their waypoint, within these limits in metres.
_SHARE_OF_LEG, _LEAST_WALK, _MOST_WALK_BY_WALLS, _MOST_WALK, _MOST_WALK_BY_HAZARDS = 0.3, 0.002, 1.0, 3.0, 0.5
# Within this distance of it they are rounding a corner, and the next may come into view at any step.
_ROUNDING = 0.4
# Near walls they also do so after this many ticks.
_MOST_TICKS = 40
# A leg shorter than this has no direction, and a corner within this sine of its line is on neither side.
_LEAST_LEG, _LEAST_SINE = 1e-3, 0.1
# A wall lies across the way from this sine on.
_ACROSS = 0.5
# Whoever has moved less than this many metres keeps their direction.
_STANDING = 0.01
_BRINK, _SAME_CORNER = 0.008, 0.03
NO_WAY_ON = (0.0, 0.0)


@bundle
class Courses(NamedTuple):
    """One row a person: the path that was last found for them, on which way, where and when.

    `rest` is its cost from the waypoint on, together with whatever the walk there costs beyond its length.
    `direction` is the one that it gave them when they were at `directed_at`.
    """

    way: Indices
    stamp: NDArray[np.int64]
    waypoint: Indices
    rest: Floats
    found_at: Pairs
    tick: Indices
    direction: Pairs
    directed_at: Pairs


def no_courses(count: int) -> Courses:
    way, waypoint, tick = np.full((3, count), -1, dtype=np.int32)
    return Courses(
        way, np.zeros(count, np.int64), waypoint, np.zeros(count), np.zeros((count, 2)), tick, *np.zeros((2, count, 2))
    )


@inlined
def clear_of_corners(
    barriers: Barriers, is_open: Flags, people: People, person: int, to_x: float, to_y: float, on: tuple[float, float]
) -> tuple[float, float, bool]:
    """The direction to a point that takes a body past each near corner on the side on which the straight line does.

    That line may run nearly through a corner at the point itself, so there the unit vector of the way `on` decides.
    Also returns whether something solid nearby is in the way of that line.
    """
    x, y, surface = people.position[person, 0], people.position[person, 1], people.surface[person]
    east, north = unit_vector(to_x - x, to_y - y)
    first, last = nearby(barriers, surface, x, y)
    if first == last:
        return east, north, False
    length = east * (to_x - x) + north * (to_y - y)
    own, stair = own_line(people, person, barriers.exit_count), own_stair(people, person, barriers.exit_count)
    # The sines of the least and the greatest turn to the left, and where the corners are that ask for them.
    least, most, least_at, most_at, blocked = -1.0, 1.0, (REACH, 0.0), (REACH, 0.0), False
    for segment in barriers.listed[first:last]:
        if not is_solid(barriers, segment, surface, is_open, own):
            continue
        blocked |= 0.0 <= crossed_at(barriers, segment, x, y, to_x, to_y) * length < REACH
        if own != stair and not is_solid(barriers, segment, surface, is_open, stair):
            continue
        for end in range(2):
            berth = min(barriers.shape[segment, ROOM_AT_START + end], people.berth[person], people.room[person])
            offset = end * barriers.shape[segment, LENGTH]
            corner_x = barriers.shape[segment, X] + offset * barriers.shape[segment, ALONG_X] - x
            corner_y = barriers.shape[segment, Y] + offset * barriers.shape[segment, ALONG_Y] - y
            along, left = corner_x * east + corner_y * north, corner_y * east - corner_x * north
            if berth == 0.0 or not 0.0 < along < length + 0.02 or along * along + left * left > REACH * REACH:
                continue
            distance = math.sqrt(along * along + left * left)
            squared = (along - length) ** 2 + left * left
            if squared < _SAME_CORNER**2:
                side = on[0] * (corner_y + y - to_y) - on[1] * (corner_x + x - to_x)
                # The corner's own wall must not be left lying across the way, unless it is a mere part of the corner.
                wall = (1 - 2 * end) * (
                    barriers.shape[segment, ALONG_Y] * east - barriers.shape[segment, ALONG_X] * north
                )
                is_free = math.copysign(1.0, side) * wall > -_ACROSS or barriers.shape[segment, LENGTH] < _SAME_CORNER
                if side * left <= 0.0 and side * side > _LEAST_SINE**2 * squared and is_free:
                    left = math.copysign(1e-9, side)
            sine = min(berth / distance, 1.0)
            turn = (left * math.sqrt(1.0 - sine * sine) - math.copysign(along * sine, left)) / distance
            if left > 0.0 and turn < most:
                most, most_at = turn, (along, left)
            elif left <= 0.0 and turn > least:
                least, least_at = turn, (along, left)
    turn = min(max(0.0, least), most)
    if least > most:
        turn = least if _goes_before(least_at, most_at, length, people.least_gap[person]) else most
    ahead = math.sqrt(max(1.0 - turn * turn, 0.0))
    return ahead * east - turn * north, ahead * north + turn * east, blocked


@inlined
def _goes_before(corner: tuple[float, float], other: tuple[float, float], length: float, least_gap: float) -> bool:
    """Of two corners on opposite sides of a line to a waypoint, the nearer one.

    But no path leads between two that are closer than a body. The one at the waypoint then only seems to be opposite.
    """
    if math.hypot(corner[0] - other[0], corner[1] - other[1]) < least_gap:
        return math.hypot(corner[0] - length, corner[1]) > math.hypot(other[0] - length, other[1])
    return math.hypot(corner[0], corner[1]) < math.hypot(other[0], other[1])


@inlined
def heading(
    paths: Paths, is_open: Flags, people: People, person: int, way: int, waypoint: int
) -> tuple[float, float, bool]:
    """`clear_of_corners` for a waypoint. On the brink of a goal, the way is straight across it."""
    x, y = people.position[person, 0], people.position[person, 1]
    waypoint = _or_its_goal(paths, way, waypoint, wide(people.surface[person]), x, y)
    to_x, to_y = place_of(paths, waypoint, x, y)
    if waypoint < 0 and abs(to_x - x) + abs(to_y - y) < _BRINK:
        return paths.barriers.shape[-2 - waypoint, ALONG_Y], -paths.barriers.shape[-2 - waypoint, ALONG_X], False
    on = _way_on(paths, way, waypoint) if waypoint >= 0 and abs(to_x - x) + abs(to_y - y) < REACH else NO_WAY_ON
    return clear_of_corners(paths.barriers, is_open, people, person, to_x, to_y, on)


@inlined
def _or_its_goal(paths: Paths, way: int, waypoint: int, surface: int, x: float, y: float) -> int:
    """A node at the very end of a goal saves a toll for a point, but a body must make for the goal itself."""
    if waypoint < 0 or distance_to(paths, waypoint, x, y) > _ROUNDING:
        return waypoint
    goal, node = wide(paths.waypoint[slot_in(paths, way, waypoint)]), paths.roadmap.place[waypoint]
    if goal >= NOWHERE or distance_to(paths, goal, node[0], node[1]) > _SAME_CORNER:
        return waypoint
    to_x, to_y = place_of(paths, goal, x, y)
    toll, reached = straight_walk(paths.barriers, paths.costs.toll[paths.ways[way, RULES]], surface, x, y, to_x, to_y)
    is_free = reached == surface and toll < SQUEEZE_TOLL and beside(paths.barriers, -2 - goal, x, y)[1] > 0.0
    return goal if is_free else waypoint


@inlined
def _way_on(paths: Paths, way: int, node: int) -> tuple[float, float]:
    """The direction in which a path leaves a node."""
    at_x, at_y, waypoint = paths.roadmap.place[node, 0], paths.roadmap.place[node, 1], wide(node)
    east, north = 0.0, 0.0
    while waypoint >= 0 and abs(east) + abs(north) < _LEAST_LEG:
        waypoint = next_waypoint(paths, way, waypoint)
        if waypoint == NOWHERE:
            return NO_WAY_ON
        east, north = place_of(paths, waypoint, at_x, at_y)
        east, north = east - at_x, north - at_y
    return unit_vector(east, north)


@inlined
def is_current(paths: Paths, courses: Courses, person: int, way: int) -> bool:
    return bool(courses.way[person] == way and courses.stamp[person] == paths.ways[way, STAMP])


@inlined
def _has_direction(paths: Paths, courses: Courses, person: int, way: int) -> bool:
    return is_current(paths, courses, person, way) and bool(courses.waypoint[person] != NOWHERE)


@inlined
def _squared(people: People, person: int, places: Floats) -> float:
    return float(
        (people.position[person, 0] - places[person, 0]) ** 2 + (people.position[person, 1] - places[person, 1]) ** 2
    )


@inlined
def _is_due(paths: Paths, courses: Courses, people: People, person: int, way: int, tick: int) -> bool:
    if not is_current(paths, courses, person, way):
        return True
    x, y, waypoint = people.position[person, 0], people.position[person, 1], courses.waypoint[person]
    leg, walked = (
        distance_to(paths, waypoint, x, y) if waypoint != NOWHERE else 0.0,
        _squared(people, person, courses.found_at),
    )
    most = _MOST_WALK_BY_HAZARDS if paths.costs.hazard[paths.ways[way, RULES]] >= 0 else _MOST_WALK
    if walked > min(max(_SHARE_OF_LEG * (leg - _ROUNDING), _LEAST_WALK), most) ** 2:
        return True
    if walked <= _MOST_WALK_BY_WALLS**2 and (walked <= _LEAST_WALK**2 or tick - courses.tick[person] < _MOST_TICKS):
        return False
    first, last = nearby(paths.barriers, people.surface[person], x, y)
    return first < last


@kernel
def _find_course(paths: Paths, courses: Courses, people: People, person: int, way: int, tick: int) -> None:
    x, y = people.position[person, 0], people.position[person, 1]
    present = courses.waypoint[person] if is_current(paths, courses, person, way) else NOWHERE
    waypoint, cost = find_path(paths, way, wide(people.surface[person]), x, y, wide(present))
    courses.way[person], courses.stamp[person], courses.waypoint[person] = way, paths.ways[way, STAMP], waypoint
    courses.rest[person] = cost - distance_to(paths, waypoint, x, y) if waypoint != NOWHERE else UNREACHED
    courses.found_at[person, 0], courses.found_at[person, 1], courses.tick[person] = x, y, tick


@kernel
def follow_ways(
    first: int, last: int, persons: Indices, people: People, paths: Paths, courses: Courses, is_open: Flags, tick: int
) -> None:
    """Point each person along their `via`, or if that leads nowhere their `way`, or else in no direction."""
    for listed in persons[first:last]:
        person = unsigned(listed)
        if people.state[person] > TRAPPED:
            continue
        way = wide(people.via[person] if people.via[person] >= 0 else people.way[person])
        if people.coasting[person] and way >= 0 and _has_direction(paths, courses, person, way):
            people.direction[person, 0] = courses.direction[person, 0]
            people.direction[person, 1] = courses.direction[person, 1]
            continue
        east, north, blocked = 0.0, 0.0, False
        for _ in range(3 if way >= 0 else 0):
            if blocked or _is_due(paths, courses, people, person, way, tick):
                _find_course(paths, courses, people, person, way, tick)
            elif courses.waypoint[person] != NOWHERE and _squared(people, person, courses.directed_at) < _STANDING**2:
                east, north = courses.direction[person, 0], courses.direction[person, 1]
                break
            if courses.waypoint[person] != NOWHERE:
                east, north, blocked = heading(paths, is_open, people, person, way, courses.waypoint[person])
                courses.direction[person, 0], courses.direction[person, 1] = east, north
                courses.directed_at[person, 0], courses.directed_at[person, 1] = (
                    people.position[person, 0],
                    people.position[person, 1],
                )
                if not blocked or courses.tick[person] == tick:
                    break
            elif way == people.way[person] or people.way[person] < 0:
                break
            else:
                way = wide(people.way[person])
        people.direction[person, 0], people.direction[person, 1] = east, north


@kernel
def measure_ways(
    first: int,
    last: int,
    persons: Indices,
    ways: Indices,
    people: People,
    paths: Paths,
    courses: Courses,
    costs: Singles,
    ends: Indices,
) -> None:
    """The cost of each person's path on a way of their own, and the segment that it ends on. It changes no course."""
    for index in range(first, last):
        person, way = persons[index], wide(ways[index])
        x, y, waypoint = people.position[person, 0], people.position[person, 1], wide(courses.waypoint[person])
        cost = UNREACHED
        if way < 0:
            waypoint = NOWHERE
        elif waypoint != NOWHERE and is_current(paths, courses, person, way):
            cost = courses.rest[person] + distance_to(paths, waypoint, x, y)
        else:
            waypoint, cost = find_path(paths, way, wide(people.surface[person]), x, y, wide(NOWHERE))
        costs[index], ends[index] = cost, end_of(paths, way, waypoint) if waypoint != NOWHERE else -1
