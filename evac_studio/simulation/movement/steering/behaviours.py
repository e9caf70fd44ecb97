"""Escaping, cohering, guiding, seeking and evading, as turns of a heading (Chen and Wang, section 3)."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from evac_studio.kernels.bundles import bundle
from evac_studio.kernels.compiler import Floats, Indices, Singles, inlined, kernel, wide
from evac_studio.kernels.draws import uniform
from evac_studio.simulation.crowd.people import TRAPPED, People
from evac_studio.simulation.knowledge.awareness import EXIT_AREA, Awareness
from evac_studio.simulation.knowledge.sight import Surroundings, distance_between, sees_point
from evac_studio.simulation.movement.neighbours import Neighbours
from evac_studio.simulation.movement.steering.viewing import Views
from evac_studio.space.barriers import ALONG_X, ALONG_Y, KIND, is_solid, trace
from evac_studio.space.boundaries import THRESHOLD

COHERING, GUIDING, GUIDED, REJOINING, SEARCHING = range(5)
BEHAVIOUR_NAMES = ("with the crowd", "guiding", "guided", "rejoining a relative", "searching for a relative")

# The escape floor field has squares of this size, in metres.
_FIELD_SQUARE = 1.0
# In the exit area people evade only what is this near, in metres.
_TOUCHING = 0.2
# People turn from a wall this far ahead, and keep strictly to their route this near the flames.
_WALL_AHEAD, _FLAMES_NEAR = 0.8, 2.0


class SteeringRules(NamedTuple):
    """Angles are in radians."""

    sight: float
    field_of_view: float
    escaping: float
    evading: float
    cohering: float
    guiding: float
    seeking: float
    drift: float
    max_speed: float
    key: int


@bundle
class Courses(NamedTuple):
    """By person, in radians. `heading` is `course` plus `deflection`.

    Between two decisions `course` keeps turning toward the route's direction plus `slant`, for as long as the
    `allowance` lasts. So people round corners that a straight step of one second would miss.
    """

    heading: Floats
    course: Floats
    slant: Floats
    allowance: Floats
    deflection: Floats
    behaviour: NDArray[np.int8]


@inlined
def turn_toward(heading: float, target: float, most: float) -> float:
    """The signed angle from one heading to another, cut to `most`."""
    return min(max((target - heading + math.pi) % math.tau - math.pi, -most), most)


@inlined
def _route_angle(people: People, person: int) -> float:
    return math.atan2(people.direction[person, 1], people.direction[person, 0])


@kernel
def decide(
    persons: Indices,
    people: People,
    awareness: Awareness,
    around: Surroundings,
    neighbours: Neighbours,
    views: Views,
    is_guide: NDArray[np.bool_],
    to_exit: Floats,
    rules: SteeringRules,
    courses: Courses,
    decision: int,
) -> None:
    """One step of the paper's algorithm. `to_exit` is each person's distance from their exit."""
    for person in persons:
        at_exit = to_exit[person] < EXIT_AREA
        if awareness.seeking[person] and not awareness.round_corner[person]:
            _seek(person, people, awareness, around, rules, courses, decision)
        else:
            _escape(person, people, views, awareness.guide[person], is_guide[person], at_exit, rules, courses)
        heading = courses.course[person] + courses.deflection[person]
        heading += views.orderly_side[person] * rules.drift * uniform(rules.key, person, 3 * decision + 1)
        needed = _turn_to_pass(person, people, neighbours, heading, _TOUCHING if at_exit else math.inf)
        if is_guide[person]:
            heading += min(max(needed, -rules.evading), rules.evading)
        elif needed != 0.0:
            heading += math.copysign(rules.evading * uniform(rules.key, person, 3 * decision + 2), needed)
        courses.deflection[person] = heading - courses.course[person]


@inlined
def _seek(
    person: int,
    people: People,
    awareness: Awareness,
    around: Surroundings,
    rules: SteeringRules,
    courses: Courses,
    decision: int,
) -> None:
    """Toward the relative's voice, or else at random. A guide overrules both."""
    other, heading = awareness.partner[person], courses.heading[person]
    x, y = people.position[other, 0], people.position[other, 1]
    in_range = distance_between(people, person, other) <= awareness.voice[person]
    if in_range and sees_point(around, people, person, people.surface[other], x, y):
        toward = math.atan2(y - people.position[person, 1], x - people.position[person, 0])
        heading += turn_toward(heading, toward, rules.seeking)
        courses.behaviour[person] = REJOINING
    else:
        heading += rules.seeking * (2 * uniform(rules.key, person, 3 * decision) - 1)
        courses.behaviour[person] = SEARCHING
    courses.course[person], courses.slant[person], courses.deflection[person] = heading, 0.0, 0.0
    courses.allowance[person] = 0.0
    if awareness.guide[person] >= 0:
        courses.behaviour[person], courses.allowance[person] = GUIDED, rules.guiding
        courses.slant[person] = _slant_to_guide(person, awareness.guide[person], people, courses)
        _follow_route(person, people, courses)


@inlined
def _escape(
    person: int,
    people: People,
    views: Views,
    guide: int,
    guiding: bool,
    at_exit: bool,
    rules: SteeringRules,
    courses: Courses,
) -> None:
    """Guides make straight for the exit. Those who hear none take the lowest square that they see, and cohere."""
    courses.course[person], courses.slant[person], courses.deflection[person] = courses.heading[person], 0.0, 0.0
    courses.allowance[person] = rules.escaping + rules.guiding * (guide >= 0)
    courses.behaviour[person] = GUIDING if guiding else GUIDED if guide >= 0 else COHERING
    if courses.behaviour[person] == COHERING and not at_exit:
        courses.slant[person] = _slant_to_square(person, people, rules.sight / (1.0 + views.entropy[person]))
        courses.allowance[person] = min(rules.escaping, 0.5 * rules.field_of_view)
    elif guide >= 0 and not at_exit:
        courses.slant[person] = _slant_to_guide(person, guide, people, courses)
    _follow_route(person, people, courses)
    if courses.behaviour[person] == COHERING and (views.middle[person, 0] != 0.0 or views.middle[person, 1] != 0.0):
        middle = math.atan2(views.middle[person, 1], views.middle[person, 0])
        courses.deflection[person] = turn_toward(courses.course[person], middle, rules.cohering / (1 + at_exit))


@inlined
def _slant_to_square(person: int, people: People, sight: float) -> float:
    """From the route's direction to the middle of the furthest square of the floor field that is seen along it."""
    x, y, reach = people.position[person, 0], people.position[person, 1], max(sight - 0.5 * _FIELD_SQUARE, 2.0)
    to_x = (math.floor((x + reach * people.direction[person, 0]) / _FIELD_SQUARE) + 0.5) * _FIELD_SQUARE
    to_y = (math.floor((y + reach * people.direction[person, 1]) / _FIELD_SQUARE) + 0.5) * _FIELD_SQUARE
    return turn_toward(_route_angle(people, person), math.atan2(to_y - y, to_x - x), math.pi)


@inlined
def _slant_to_guide(person: int, guide: int, people: People, courses: Courses) -> float:
    """The guided walk the way their guide does, unless that would take them backward, as at the turn of a stair."""
    slant = turn_toward(_route_angle(people, person), courses.heading[guide], math.pi)
    return slant if abs(slant) < 0.5 * math.pi else 0.0


@inlined
def _follow_route(person: int, people: People, courses: Courses) -> None:
    target = _route_angle(people, person) + courses.slant[person]
    turn = turn_toward(courses.course[person], target, courses.allowance[person])
    courses.course[person] += turn
    courses.allowance[person] -= abs(turn)


@inlined
def _turn_to_pass(person: int, people: People, neighbours: Neighbours, heading: float, nearest: float) -> float:
    """The smaller turn that would clear the nearest person in the way, if their gap is below `nearest`; else 0."""
    ahead_x, ahead_y, turn = math.cos(heading), math.sin(heading), 0.0
    for other in neighbours.of[person, : neighbours.number[person]]:
        east = people.position[other, 0] - people.position[person, 0]
        north = people.position[other, 1] - people.position[person, 1]
        along, left = east * ahead_x + north * ahead_y, north * ahead_x - east * ahead_y
        width, distance = people.radius[person] + people.radius[other], math.sqrt(east * east + north * north)
        if people.state[other] <= TRAPPED and along > 0.0 and abs(left) < width and distance - width < nearest:
            nearest = distance - width
            turn = math.atan2(left, along) - math.copysign(math.asin(min(width / distance, 1.0)), left)
    return turn


@kernel
def follow_courses(
    persons: Indices,
    people: People,
    usual_speed: Floats,
    around: Surroundings,
    flame_distance: Singles,
    rules: SteeringRules,
    courses: Courses,
    wish: Floats,
) -> None:
    """Every tick. Before a wall, those who seek rebound and the others return to their route."""
    for person in persons:
        wish[person, 0], wish[person, 1] = 0.0, 0.0
        if people.speed[person] == 0.0:
            continue
        _follow_route(person, people, courses)
        heading, cell = courses.course[person] + courses.deflection[person], people.cell[person]
        wall = _wall_ahead(person, people, around, heading)
        endangered = cell >= 0 and flame_distance[cell] < _FLAMES_NEAR
        if wall >= 0 and courses.behaviour[person] == SEARCHING and not endangered:
            along = math.atan2(around.barriers.shape[wall, ALONG_Y], around.barriers.shape[wall, ALONG_X])
            heading = courses.course[person] = 2 * along - heading
            courses.deflection[person] = 0.0
        elif endangered or (wall >= 0 and courses.behaviour[person] != REJOINING):
            heading = courses.course[person] = _route_angle(people, person)
            courses.slant[person] = courses.deflection[person] = 0.0
        courses.heading[person] = heading
        speed = min(people.speed[person] * usual_speed[person] / people.free_speed[person], rules.max_speed)
        wish[person, 0], wish[person, 1] = speed * math.cos(heading), speed * math.sin(heading)


@inlined
def _wall_ahead(person: int, people: People, around: Surroundings, heading: float) -> int:
    x, y, surface = people.position[person, 0], people.position[person, 1], wide(people.surface[person])
    reach = _WALL_AHEAD + people.radius[person]
    to_x, to_y = x + reach * math.cos(heading), y + reach * math.sin(heading)
    reached, segment, _ = trace(around.barriers, around.is_open, wide(-1), surface, x, y, to_x, to_y)
    if segment >= 0 and around.barriers.role[segment, KIND] == THRESHOLD:
        return segment if is_solid(around.barriers, segment, reached, around.is_open, -1) else -1
    return segment
