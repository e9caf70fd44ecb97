"""Helbing's social force, with the equations as numbered by Xue and others (2016), section 2.2."""

import math
from typing import NamedTuple

from evac_studio.kernels.bundles import bundle
from evac_studio.kernels.compiler import Flags, Floats, Indices, Pairs, inlined, kernel, unsigned
from evac_studio.kernels.draws import uniform
from evac_studio.simulation.crowd.people import TRAPPED, People, own_stair
from evac_studio.simulation.movement.neighbours import Neighbours, apart
from evac_studio.simulation.movement.social_force.pairs import BLOCK, PairLists, blocks_from, stands
from evac_studio.space.barriers import REACH, Barriers, faces, is_solid, nearby, offset_from

# The social force is dropped beyond this many decay lengths, where it is 0.2 % of its value at touch.
CUTOFF = 6.25
# Somebody who makes less than this share of their speed is stalled, and fidgets fully after this many seconds.
_STALLED_SHARE, _STALLED_SECONDS = 0.1, 2.0
_FIDGET_SECONDS = 0.7
# Whoever turns sideways in a gap minds its walls as if they were this many times that much further off.
_TOLERANCE = 5.0
# Turned so, they take up this share of the gap.
_SHARE_OF_ROOM = 0.85
# Whoever stays within this many metres for this many seconds, in a gap of under this many bodies, twists free.
_WEDGED_WITHIN, _WEDGED_SECONDS, _NARROW = 0.5, 20.0, 1.5
_ONCOMING_COSINE, _ONCOMING_GAP = -0.9, 0.35


class Constants(NamedTuple):
    """With `sight` above 0, social forces come only from within that distance and from ahead."""

    relaxation_time: float
    repulsion: float
    repulsion_range: float
    body_stiffness: float
    sliding_friction: float
    sight: float


@bundle
class Moods(NamedTuple):
    """By person: the desired velocity, the seconds stalled, and from 0 to 1 how hard they squeeze past somebody.
    They have been `wedged` for so many seconds in a narrow gap, near the place `wedged_at`.

    For the tick, `minds` is false for those who twist free, and `by_wall` for those whom no wall can reach.
    """

    wish: Pairs
    stalled: Floats
    squeezing: Floats
    wedged: Floats
    wedged_at: Pairs
    minds: Flags
    by_wall: Flags


class Push(NamedTuple):
    """A force, and the symmetric matrix that friction multiplies a person's own velocity by."""

    x: float
    y: float
    drag_xx: float
    drag_xy: float
    drag_yy: float


@inlined
def decay(exponent: float) -> float:
    """exp(x) to 0.1 % between -7 and 5, in a form that compiles to a few multiplications."""
    small = exponent / 16.0
    value = 1.0 + small * (1.0 + small * (1 / 2 + small * (1 / 6 + small * (1 / 24 + small / 120))))
    value *= value
    value *= value
    value *= value
    return value * value


@inlined
def _with_contact(
    push: Push, constants: Constants, overlap: float, normal_x: float, normal_y: float, other_x: float, other_y: float
) -> Push:
    """Add body force and sliding friction (equations 5 and 6) against something moving at (other_x, other_y)."""
    pressure, friction = constants.body_stiffness * overlap, constants.sliding_friction * overlap
    pull = friction * (other_y * normal_x - other_x * normal_y)
    return Push(
        push.x + pressure * normal_x - pull * normal_y,
        push.y + pressure * normal_y + pull * normal_x,
        push.drag_xx + friction * normal_y * normal_y,
        push.drag_xy - friction * normal_x * normal_y,
        push.drag_yy + friction * normal_x * normal_x,
    )


@inlined
def _is_seen(
    constants: Constants, people: People, person: int, normal_x: float, normal_y: float, distance: float
) -> bool:
    """The visual field of equations 4 and 7: the half disc ahead."""
    if constants.sight == 0.0:
        return True
    ahead = normal_x * people.velocity[person, 0] + normal_y * people.velocity[person, 1] <= 0.0
    return ahead and distance <= constants.sight


@inlined
def _measure_pairs(
    pairs: PairLists, block: int, row: int, members: Indices, people: People, decay_length: float
) -> None:
    """Fill a `row` of the work space. The second loop has no branch and no lookup, so it is vectorised."""
    east, north, distance, social = pairs.east[row], pairs.north[row], pairs.distance[row], pairs.social[row]
    member_of, other_of, touch, position = pairs.member[block], pairs.other[block], pairs.touch[block], people.position
    for pair in range(pairs.number[block]):
        person, other = unsigned(members[unsigned(member_of[pair])]), unsigned(other_of[pair])
        east[pair], north[pair] = apart(
            person, other, position[person, 0] - position[other, 0], position[person, 1] - position[other, 1]
        )
    for pair in range(pairs.number[block]):
        length = math.sqrt(east[pair] * east[pair] + north[pair] * north[pair])
        distance[pair], social[pair] = length, decay(min((touch[pair] - length) / decay_length, 5.0)) / length


@inlined
def _sum_pairs(
    pairs: PairLists, block: int, row: int, members: Indices, people: People, moods: Moods, constants: Constants
) -> None:
    """Equation 3. Those who stand only step aside for the others, and do not drive each other apart."""
    sums = pairs.sums[row * BLOCK : (row + 1) * BLOCK]
    sums[:] = 0.0
    member_of, other_of, touch = pairs.member[block], pairs.other[block], pairs.touch[block]
    easts, norths, distances, socials = pairs.east[row], pairs.north[row], pairs.distance[row], pairs.social[row]
    for pair in range(pairs.number[block]):
        member, other = unsigned(member_of[pair]), unsigned(other_of[pair])
        if people.state[other] > TRAPPED:
            continue
        person, east, north, distance = unsigned(members[member]), easts[pair], norths[pair], distances[pair]
        social = constants.repulsion * (1.0 - moods.squeezing[person]) * socials[pair]
        social *= _is_seen(constants, people, person, east, north, distance)
        push = Push(social * east, social * north, 0.0, 0.0, 0.0)
        if stands(people, person):
            ahead_x, ahead_y = people.direction[other, 0], people.direction[other, 1]
            driving = push.x * ahead_x + push.y * ahead_y
            push = _with_force(push, -driving * ahead_x, -driving * ahead_y)
            push = Push(0.0, 0.0, 0.0, 0.0, 0.0) if stands(people, other) else push
        if distance < touch[pair]:
            normal, moving = (east / distance, north / distance), (people.velocity[other, 0], people.velocity[other, 1])
            push = _with_contact(push, constants, touch[pair] - distance, normal[0], normal[1], moving[0], moving[1])
            sums[member, 2] += push.drag_xx
            sums[member, 3] += push.drag_xy
            sums[member, 4] += push.drag_yy
        sums[member, 0] += push.x
        sums[member, 1] += push.y


@inlined
def _with_force(push: Push, east: float, north: float) -> Push:
    return Push(push.x + east, push.y + north, push.drag_xx, push.drag_xy, push.drag_yy)


@inlined
def _with_walls(
    push: Push, person: int, people: People, barriers: Barriers, is_open: Flags, constants: Constants, repulsion: float
) -> Push:
    """Equation 7. The walls' social force steers but does not brake, or nobody would enter a narrow door alone."""
    x, y, surface = people.position[person, 0], people.position[person, 1], people.surface[person]
    first, last = nearby(barriers, surface, x, y)
    own, social_x, social_y = own_stair(people, person, barriers.exit_count), 0.0, 0.0
    half_width = min(people.radius[person], _SHARE_OF_ROOM * people.room[person])
    tolerated = _TOLERANCE * (people.radius[person] - half_width)
    reach = half_width + CUTOFF * constants.repulsion_range
    for segment in barriers.listed[first:last]:
        east, north = offset_from(barriers, segment, x, y)
        if east * east + north * north > reach * reach:
            continue
        if is_solid(barriers, segment, surface, is_open, own) and faces(barriers, segment, x, y):
            distance = max(math.sqrt(east * east + north * north), 1e-9)
            normal_x, normal_y, overlap = east / distance, north / distance, half_width - distance
            if not stands(people, person) and _is_seen(constants, people, person, normal_x, normal_y, distance):
                social = repulsion * decay(min((overlap - tolerated) / constants.repulsion_range, 5.0))
                social_x, social_y = social_x + social * normal_x, social_y + social * normal_y
            if overlap > 0.0:
                push = _with_contact(push, constants, overlap, normal_x, normal_y, 0.0, 0.0)
    ahead_x, ahead_y = people.direction[person, 0], people.direction[person, 1]
    braking = min(social_x * ahead_x + social_y * ahead_y, 0.0)
    return _with_force(push, social_x - braking * ahead_x, social_y - braking * ahead_y)


@inlined
def _fastest(person: int, people: People) -> float:
    return max(1.5 * people.free_speed[person], people.speed[person], 1.0)


@kernel
def accelerate(
    first: int,
    last: int,
    persons: Indices,
    people: People,
    moods: Moods,
    mass: Floats,
    pairs: PairLists,
    barriers: Barriers,
    is_open: Flags,
    constants: Constants,
    step: float,
    velocity: Floats,
) -> None:
    first, last = blocks_from(first, last)
    for block in range(first, last):
        members = persons[block * BLOCK : (block + 1) * BLOCK]
        _measure_pairs(pairs, block, first, members, people, constants.repulsion_range)
        _sum_pairs(pairs, block, first, members, people, moods, constants)
        for member in range(len(members)):
            person, sums = unsigned(members[member]), pairs.sums[first * BLOCK + member]
            push = Push(sums[0], sums[1], sums[2], sums[3], sums[4])
            if moods.by_wall[person]:
                repulsion = constants.repulsion * (1.0 - moods.squeezing[person]) * moods.minds[person]
                push = _with_walls(push, person, people, barriers, is_open, constants, repulsion)
            velocity[person, 0], velocity[person, 1] = _pushed(
                person, people, moods, push, step / mass[person], step / constants.relaxation_time
            )


@inlined
def _pushed(
    person: int, people: People, moods: Moods, push: Push, impulse: float, relaxing: float
) -> tuple[float, float]:
    """Equations 1 and 2. Friction on a person's own velocity is implicit: explicit, it blows up at 0.01 s."""
    east = people.velocity[person, 0] + impulse * push.x + relaxing * moods.wish[person, 0]
    north = people.velocity[person, 1] + impulse * push.y + relaxing * moods.wish[person, 1]
    xx, xy, yy = 1 + relaxing + impulse * push.drag_xx, impulse * push.drag_xy, 1 + relaxing + impulse * push.drag_yy
    east, north = (yy * east - xy * north) / (xx * yy - xy * xy), (xx * north - xy * east) / (xx * yy - xy * xy)
    fastest = _fastest(person, people)
    if east * east + north * north > fastest * fastest:
        scale = fastest / math.sqrt(east * east + north * north)
        return east * scale, north * scale
    return east, north


@inlined
def _meets_oncoming(person: int, people: People, neighbours: Neighbours) -> bool:
    east, north = people.direction[person, 0], people.direction[person, 1]
    for other in neighbours.of[person, : neighbours.number[person]]:
        to_x, to_y = (
            people.position[other, 0] - people.position[person, 0],
            people.position[other, 1] - people.position[person, 1],
        )
        near = math.hypot(to_x, to_y) < people.radius[person] + people.radius[other] + _ONCOMING_GAP
        opposed = east * people.direction[other, 0] + north * people.direction[other, 1] < _ONCOMING_COSINE
        if (
            near
            and (opposed or stands(people, other))
            and to_x * east + to_y * north > 0.0
            and people.state[other] <= TRAPPED
        ):
            return True
    return False


@inlined
def _note_wedging(person: int, people: People, moods: Moods, tick: float) -> None:
    x, y = people.position[person, 0], people.position[person, 1]
    if (x - moods.wedged_at[person, 0]) ** 2 + (y - moods.wedged_at[person, 1]) ** 2 > _WEDGED_WITHIN**2:
        moods.wedged[person], moods.wedged_at[person, 0], moods.wedged_at[person, 1] = 0.0, x, y
    elif people.speed[person] > 0.0 and people.room[person] < _NARROW * people.radius[person]:
        moods.wedged[person] += tick


@kernel
def wished_velocities(
    first: int,
    last: int,
    persons: Indices,
    people: People,
    neighbours: Neighbours,
    barriers: Barriers,
    constants: Constants,
    moods: Moods,
    fidget: float,
    key: int,
    time: float,
    tick: float,
) -> None:
    """The desired velocity of equation 2. The stalled add a random one, which breaks arches and stand-offs.

    Those who are stalled face to face, or behind somebody who stands, also give up their personal space and keep
    right until they have passed.
    """
    wish, stalled, squeezing, by_wall = moods.wish, moods.stalled, moods.squeezing, moods.by_wall
    for listed in persons[first:last]:
        person = unsigned(listed)
        start, end = nearby(barriers, people.surface[person], people.position[person, 0], people.position[person, 1])
        reach = people.radius[person] + CUTOFF * constants.repulsion_range + tick * _fastest(person, people)
        by_wall[person] = start < end or reach > REACH
        east, north, speed = people.direction[person, 0], people.direction[person, 1], people.speed[person]
        progress = east * people.velocity[person, 0] + north * people.velocity[person, 1]
        change = tick if speed > 0.0 and progress < _STALLED_SHARE * speed else -2 * tick
        stalled[person] = min(max(stalled[person] + change, 0.0), _STALLED_SECONDS)
        _note_wedging(person, people, moods, tick if fidget > 0.0 else 0.0)
        moods.minds[person] = moods.wedged[person] < _WEDGED_SECONDS
        pressed = fidget > 0.0 and (squeezing[person] > 0.0 or stalled[person] > 0.25 * _STALLED_SECONDS)
        change = tick if pressed and _meets_oncoming(person, people, neighbours) else -tick
        squeezing[person] = min(max(squeezing[person] + change, 0.0), 1.0)
        right = 0.5 * squeezing[person]
        wish[person, 0], wish[person, 1] = speed * (east + right * north), speed * (north - right * east)
        if stalled[person] > 0.0 and speed > 0.0:
            spell = int(time / _FIDGET_SECONDS + uniform(key, person, 0))
            size = fidget * (stalled[person] / _STALLED_SECONDS) ** 2
            wish[person, 0] += size * (2 * uniform(key, person, 2 * spell + 1) - 1)
            wish[person, 1] += size * (2 * uniform(key, person, 2 * spell + 2) - 1)
