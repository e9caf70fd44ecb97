"""The headway model's rules: how fast to walk, and how far to turn aside. docs/models/headway.md has the equations."""

import math
from typing import NamedTuple

from evac_studio.kernels.bundles import bundle
from evac_studio.kernels.compiler import Flags, Floats, Indices, inlined, kernel, single, unsigned
from evac_studio.kernels.prefetch import prefetch, upcoming
from evac_studio.simulation.crowd.people import TRAPPED, People
from evac_studio.simulation.movement.headway.spreading import Streams
from evac_studio.simulation.movement.headway.step_control import StepLimits, Steps, plan_step
from evac_studio.simulation.movement.headway.wall_avoidance import WallParameters, beside_walls
from evac_studio.simulation.movement.neighbours import Neighbours, apart, bring_forward
from evac_studio.space.barriers import Barriers, nearby

# People react to others within this many metres.
SIGHT = 1.6
# Directions with a cosine above this go the same way; the others are oncoming.
_SAME_WAY = -0.3
_CONVERGING = 0.5
# The speed, in m/s, at which the crowding was fitted.
_FITTED_SPEED = 1.34
# A dense crowd shuffles on at this flow, in persons/(m s), times the share of it that is not yet jammed.
_SHUFFLING_FLOW, _JAMMED = 1.3, 6.0
# Over the last persons/m² before the jam nobody is faster than that, so that queues do not pack tighter.
_JAM_ONSET = 2.0
# Even a jam creeps at this share of the wished speed, or it would never loosen from within.
_CREEPING = 0.002
# People sway when they are held up. These are the shares of `lane_width` that they then take, and otherwise.
_SWAYING, _STEADY = 1.15, 0.69
# Somebody this far ahead counts half toward the density ahead; those abreast not at all.
ABREAST = 0.2
# Within these distances of straight ahead, it is not clear to which side somebody is.
_SIDE_BLUR, _LANE_BLUR = 0.3, 0.08
_SHARPEST_TURN = 1.5
# Seconds in which the stride adapts, and in which bodies give way to each other and to walls.
_REACTION, _GIVE = 0.15, 0.2
# After this many seconds face to face, people edge past each other at this speed.
_PATIENCE, _EDGING_SPEED = 2.0, 0.3
# Whoever tries to walk, at more than this speed, and makes less than this share of it is wedged in an arch of bodies.
_TRYING, _WEDGED_SHARE = 0.05, 0.2
# After this many seconds they twist free, within one more.
_TWISTING = 10.0
# Whoever is nearer to an opening than this, on the scale of `Streams.at_mouth`, decides its flow.
_FRONT_OF_QUEUE = 0.5


@bundle
class Parameters(NamedTuple):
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
    eagerness: float
    view_area: float
    density_scale: Floats
    largest_radius: float
    walls: WallParameters
    steps: StepLimits


@bundle
class HeadwayState(NamedTuple):
    """By person: the speed, the tangent of the turn to the left, and the seconds held up and wedged."""

    speed: Floats
    turn: Floats
    held_up: Floats
    wedged: Floats
    outside: Flags


class Ahead(NamedTuple):
    """What those ahead mean to one person: two limits on speed, their weight, and a turn."""

    following: float
    meeting: float
    weight: float
    turn: float


@inlined
def _agreement(people: People, person: int, other: int) -> float:
    direction = people.direction
    return float(direction[person, 0] * direction[other, 0] + direction[person, 1] * direction[other, 1])


@inlined
def _goes_the_same_way(people: People, streams: Streams, person: int, other: int) -> bool:
    """Those who come to one passage from its two sides do too."""
    converges = streams.mouth[person] == streams.mouth[other] >= 0
    return (people.speed[other] > 0.0) & ((_agreement(people, person, other) > _SAME_WAY) | converges)


@inlined
def _goes_first(people: People, streams: Streams, person: int, other: int, east: float, north: float) -> bool:
    """Of two who go the same way: the one further along their common course, or nearer to their passage."""
    if streams.mouth[person] == streams.mouth[other] >= 0 and _agreement(people, person, other) < _CONVERGING:
        behind = streams.to_mouth[person] - streams.to_mouth[other]
    else:
        direction = people.direction
        behind = east * (direction[person, 0] + direction[other, 0]) + north * (
            direction[person, 1] + direction[other, 1]
        )
    return bool(behind + 1e-9 * (person - other) <= 0.0)


@inlined
def _is_gone(people: People, state: HeadwayState, other: int, same_way: bool) -> bool:
    """Those who have just left still matter to the ones behind them."""
    return people.state[other] > TRAPPED and not (same_way and state.outside[other])


@inlined
def _look_ahead(
    person: int,
    people: People,
    state: HeadwayState,
    streams: Streams,
    others: Indices,
    parameters: Parameters,
    ahead_x: float,
    ahead_y: float,
) -> Ahead:
    x, y, wish = people.position[person, 0], people.position[person, 1], max(people.speed[person], 1e-6)
    following, meeting, total_weight, turn = wish, wish, 0.0, 0.0
    for listed in others:
        other = unsigned(listed)
        same_way = _goes_the_same_way(people, streams, person, other)
        if _is_gone(people, state, other, same_way):
            continue
        east, north = people.position[other, 0] - x, people.position[other, 1] - y
        along, left = east * ahead_x + north * ahead_y, north * ahead_x - east * ahead_y
        nearness = 1.0 - (east * east + north * north) / (SIGHT * SIGHT)
        weight = nearness * along / (along + ABREAST)
        pace = people.velocity[other, 0] * ahead_x + people.velocity[other, 1] * ahead_y
        parting = max(pace - state.speed[person], 0.0) * same_way
        first = same_way and _goes_first(people, streams, person, other, east, north)
        weight *= not first
        in_view = max(1.0 - (left / parameters.view_width) ** 2, 0.0)
        total_weight += weight * in_view * max(1.0 - parameters.thinning * parting, 0.0)
        turn -= parameters.spreading * weight * left / (abs(left) + _SIDE_BLUR)
        touch = people.radius[person] + people.radius[other]
        freedom = min(max(pace, 0.0) / people.speed[other], 1.0) if same_way else 1.0
        aside = (left / (parameters.lane_width * touch * (_SWAYING + (_STEADY - _SWAYING) * freedom**4))) ** 2
        gap = max(along - parameters.body_depth * touch * math.sqrt(max(1.0 - aside, 0.0)), 0.0)
        limit = gap / parameters.time_gap + wish * aside + parameters.anticipation * parting
        if same_way:
            # Of two who are in each other's way, only the one further back along their common course yields.
            limit += wish * first
            following = min(following, limit)
            turn -= parameters.overtaking * max(1.0 - limit / wish, 0.0) * left / (abs(left) + _LANE_BLUR)
        else:
            meeting, left = min(meeting, limit), left + parameters.keep_right
            turn -= parameters.sidestepping * nearness * max(1.0 - 0.5 * aside, 0.0) * left / (abs(left) + _LANE_BLUR)
    return Ahead(following, meeting, total_weight, turn)


@inlined
def _jostle(
    person: int, people: People, state: HeadwayState, streams: Streams, others: Indices, ahead_x: float, ahead_y: float
) -> tuple[float, float]:
    """The velocity at which overlapping bodies part. Whoever edges past, or stands in the way, moves only aside."""
    x, y, push_x, push_y = people.position[person, 0], people.position[person, 1], 0.0, 0.0
    for listed in others:
        other = unsigned(listed)
        east, north = people.position[other, 0] - x, people.position[other, 1] - y
        touch = people.radius[person] + people.radius[other]
        if east * east + north * north >= touch * touch:
            continue
        same_way = _goes_the_same_way(people, streams, person, other)
        if not _is_gone(people, state, other, same_way):
            east, north = apart(person, other, east, north)
            give = (touch / math.sqrt(east * east + north * north) - 1.0) / _GIVE
            axis_x, axis_y, edging = ahead_x, ahead_y, 0.0 if same_way else state.held_up[person] / _PATIENCE
            if people.speed[other] == 0.0 and people.speed[person] > 0.0:
                # Somebody who stands and has nowhere to step must not wedge those who pass against a wall.
                give *= 1.0 - edging
            elif people.speed[person] == 0.0 and people.speed[other] > 0.0:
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
    state: HeadwayState,
    steps: Steps,
    streams: Streams,
    neighbours: Neighbours,
    barriers: Barriers,
    is_open: Flags,
    parameters: Parameters,
    step: float,
    velocity: Floats,
) -> None:
    """Each person reads the others' old state and their own state, so the order does not matter."""
    usual = 1.0 - math.exp(-step / _REACTION)
    for index in range(first, last):
        person, soon = unsigned(persons[index]), upcoming(persons, index)
        if not people.coasting[soon]:
            prefetch(neighbours.of, soon)
        steps.taken[person] += 1
        if not people.coasting[person] or people.speed[person] == 0.0 or state.outside[person]:
            elapsed = steps.taken[person] * step
            adapting = usual if steps.taken[person] == 1 else 1.0 - math.exp(-elapsed / _REACTION)
            new = _new_velocity(
                person, people, state, streams, neighbours, barriers, is_open, parameters, elapsed, adapting
            )
            company = neighbours.number[person] * _goes_with_the_crowd(person, people, state, streams)
            walls = nearby(barriers, people.surface[person], people.position[person, 0], people.position[person, 1])
            plan_step(steps, parameters.steps, person, new, company, walls[0] == walls[1], step)
        people.coasting[person] = steps.taken[person] + 1 < steps.planned[person]
        velocity[person, 0], velocity[person, 1] = steps.velocity[person, 0], steps.velocity[person, 1]


@inlined
def _goes_with_the_crowd(person: int, people: People, state: HeadwayState, streams: Streams) -> bool:
    """Not at the front of a queue, nor wedged, nor face to face with anybody, nor at rest."""
    is_calm = (state.held_up[person] == 0.0) & (state.wedged[person] < 1.0) & (people.speed[person] > 0.0)
    return bool(is_calm & (streams.at_mouth[person] < _FRONT_OF_QUEUE) & (not state.outside[person]))


@inlined
def _new_velocity(
    person: int,
    people: People,
    state: HeadwayState,
    streams: Streams,
    neighbours: Neighbours,
    barriers: Barriers,
    is_open: Flags,
    parameters: Parameters,
    step: float,
    adapting: float,
) -> tuple[float, float]:
    ahead_x, ahead_y = _turned(people.direction[person, 0], people.direction[person, 1], state.turn[person])
    in_sight, nearest = bring_forward(person, people, neighbours, SIGHT, (ahead_x, ahead_y))
    outlook = _look_ahead(
        person, people, state, streams, neighbours.of[person, :in_sight], parameters, ahead_x, ahead_y
    )
    state.speed[person] += adapting * (
        _aimed_speed(person, people, state, streams, outlook, parameters, step) - state.speed[person]
    )
    east, north = state.speed[person] * ahead_x, state.speed[person] * ahead_y
    if nearest < (people.radius[person] + parameters.largest_radius) ** 2:
        others = neighbours.of[person, : neighbours.number[person]]
        push_x, push_y = _jostle(person, people, state, streams, others, ahead_x, ahead_y)
        yielding = 1.0 - max(state.wedged[person] - _TWISTING, 0.0)
        east, north = east + yielding * push_x, north + yielding * push_y
    turn = min(max(outlook.turn, -_SHARPEST_TURN), _SHARPEST_TURN)
    if not state.outside[person]:
        east, north, turn = beside_walls(person, people, barriers, is_open, parameters.walls, east, north, turn)
    state.turn[person] += adapting * (turn - state.turn[person])
    return east, north


@inlined
def _aimed_speed(
    person: int,
    people: People,
    state: HeadwayState,
    streams: Streams,
    outlook: Ahead,
    parameters: Parameters,
    step: float,
) -> float:
    """A crowd adds the same time to each metre for the fast and the slow."""
    wish, density = people.speed[person], outlook.weight / parameters.view_area
    felt = density * parameters.density_scale[people.surface[person]]
    felt /= 1.0 + parameters.eagerness * streams.at_mouth[person]
    delay = single(felt / parameters.crowding) ** single(parameters.crowding_exponent) if density > 0.0 else 0.0
    walking = min(max((_JAMMED - density) / _JAM_ONSET, 0.0), 1.0) / (
        1.0 + delay * people.free_speed[person] / _FITTED_SPEED
    )
    shuffling = _SHUFFLING_FLOW * (1.0 / max(density, parameters.crowding) - 1.0 / _JAMMED) / _FITTED_SPEED
    crowded = wish * max(walking, shuffling, _CREEPING)
    free, edging = min(crowded, outlook.meeting), min(_EDGING_SPEED, wish)
    progress = (
        people.velocity[person, 0] * people.direction[person, 0]
        + people.velocity[person, 1] * people.direction[person, 1]
    )
    blocked = (outlook.meeting < 0.5 * wish and free < edging) or (outlook.meeting < wish and progress < 0.3 * edging)
    state.held_up[person] = min(max(state.held_up[person] + (step if blocked else -step), 0.0), _PATIENCE)
    lag = 1.0 - progress / (_WEDGED_SHARE * state.speed[person]) if state.speed[person] > _TRYING else -1.0
    state.wedged[person] = min(max(state.wedged[person] + step * lag, 0.0), _TWISTING + 1.0)
    return min(max(free, edging * state.held_up[person] / _PATIENCE), outlook.following)
